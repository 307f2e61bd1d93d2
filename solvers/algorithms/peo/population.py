"""Gives members of the population their successors, one evaluation each."""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.algorithms.peo.definition import PeoOptions
from paretoplan.solvers.algorithms.peo.extremal import Ranking, choose_job, restore_partly
from paretoplan.solvers.algorithms.peo.local_search import Descent, descend, start_descent
from paretoplan.solvers.algorithms.peo.solution import Solution, Tables, overload, random_agent, reassign, recount
from paretoplan.solvers.compiled.jit import lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.compiled.rng import random_below, random_unit
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.model.encodings import TOTAL_COST
from paretoplan.solvers.pareto.archive import Archive, dominates, offer

# Where a successor comes from.
UNIFORM, GRADED, EXTREMAL, BRED = 0, 1, 2, 3
# A graded start draws up to this many further agents for each job, and takes the one with the least load.
_MAX_REDRAWS = 5


class Renewal:
    # How many solutions have entered the archive.
    entered: int
    # The successor in the making: whether it is in local search, and the pair that EO chose for it.
    descending: bool
    job: int
    agent: int


class Population(NamedTuple):
    genomes: Genes
    points: Floats
    overloads: Ints
    progress: Renewal
    # The objectives of the successor in the making.
    point: Floats
    local_search: bool
    mutation_rate: float
    memory_step: float


def new_population(options: PeoOptions, jobs: int, objectives: int) -> Population:
    size = options.population_size
    return Population(
        genomes=np.zeros((size, jobs), np.int32),
        points=np.zeros((size, objectives)),
        overloads=np.zeros(size, np.int64),
        progress=new_record(Renewal),
        point=np.zeros(objectives),
        local_search=options.local_search,
        mutation_rate=float(options.mutation_rate),
        memory_step=options.social_factor / size,
    )


@lean_kernel
def renew(
    tables: Tables,
    population: Population,
    solution: Solution,
    ranking: Ranking,
    descent: Descent,
    archive: Archive,
    members: Ints,
    origin: int,
    work: int,
    rng: Words,
) -> int:
    """Returns how many of the members it finished. The next call must begin with the first unfinished one."""
    jobs, agents = tables.cost.shape
    for done, member in enumerate(members):
        if not population.progress.descending:
            if origin == EXTREMAL:
                _step(tables, population, solution, ranking, member, rng)
            elif origin == BRED:
                _breed(tables, solution, archive, population.mutation_rate, rng)
            else:
                _randomise(tables, solution, random_unit(rng) ** 2 * _MAX_REDRAWS * (origin == GRADED), rng)
            # Array cells touched, roughly: ranking the jobs is quadratic, and breeding is not.
            work -= 8 * jobs if origin == BRED else jobs * (jobs // 2 + 8 * agents + 50)
            population.progress.descending = population.local_search and not overload(tables, solution)
            start_descent(tables, solution, descent, random_below(rng, jobs))
        if population.progress.descending:
            work = descend(tables, solution, descent, work)
            if work <= 0:
                return done
            population.progress.descending = False
        excess = _evaluate(tables, solution, population.point)
        if origin == EXTREMAL:
            verdict = _verdict(population.points[member], population.overloads[member], population.point, excess)
            ranking.memory[population.progress.job, population.progress.agent] += verdict * population.memory_step
        _store(population, member, solution.genome, excess)
        if not excess:
            population.progress.entered += offer(archive, population.point, solution.genome)
        if work <= 0:
            return done + 1
    return len(members)


@lean_kernel
def _step(
    tables: Tables, population: Population, solution: Solution, ranking: Ranking, member: int, rng: Words
) -> None:
    for job, agent in enumerate(population.genomes[member]):
        solution.genome[job] = agent
    recount(tables, solution)
    job = choose_job(tables, solution, ranking, rng)
    agent = random_agent(tables, job, solution.genome[job], rng)
    population.progress.job, population.progress.agent = job, agent
    reassign(tables, solution, job, agent)
    restore_partly(tables, solution)


@lean_kernel
def _breed(tables: Tables, solution: Solution, archive: Archive, mutation_rate: float, rng: Words) -> None:
    """Algorithm 2: two-point crossover of two random parents from the archive, then mutation."""
    genome, jobs = solution.genome, len(solution.genome)
    outer = archive.genomes[archive.slots[random_below(rng, archive.tally.points)]]
    inner = archive.genomes[archive.slots[random_below(rng, archive.tally.points)]]
    cut, other_cut = random_below(rng, jobs + 1), random_below(rng, jobs + 1)
    for job in range(jobs):
        genome[job] = inner[job] if min(cut, other_cut) <= job < max(cut, other_cut) else outer[job]
    if random_unit(rng) < mutation_rate:
        job = random_below(rng, jobs)
        genome[job] = random_agent(tables, job, genome[job], rng)
    recount(tables, solution)


@lean_kernel
def _randomise(tables: Tables, solution: Solution, redraws: float, rng: Words) -> None:
    """Each job draws an agent, then `redraws` more on average, and takes the one where its load is least."""
    no_agent = len(tables.capacity)
    for job in range(len(solution.genome)):
        agent = random_agent(tables, job, no_agent, rng)
        for _ in range(int(redraws + random_unit(rng))):
            other = random_agent(tables, job, no_agent, rng)
            agent = other if tables.load[job, other] < tables.load[job, agent] else agent
        solution.genome[job] = agent
    recount(tables, solution)


@lean_kernel
def _evaluate(tables: Tables, solution: Solution, point: Floats) -> int:
    """Fills in the objectives and returns the overload."""
    cost, largest = 0, 0
    for job, agent in enumerate(solution.genome):
        cost += tables.cost[job, agent]
    for used in solution.used:
        largest = max(largest, used)
    for position, objective in enumerate(tables.objectives):
        point[position] = cost if objective == TOTAL_COST else largest
    return overload(tables, solution)


@lean_kernel
def _verdict(old: Floats, old_overload: int, new: Floats, new_overload: int) -> int:
    """Table 1: 1 when a step did harm, -1 when it did good, else 0."""
    if (old_overload > 0) != (new_overload > 0):
        return 1 if new_overload else -1
    return int(dominates(old, new)) - int(dominates(new, old))


@lean_kernel
def _store(population: Population, member: int, genome: Genes, excess: int) -> None:
    for job, agent in enumerate(genome):
        population.genomes[member, job] = agent
    for position, value in enumerate(population.point):
        population.points[member, position] = value
    population.overloads[member] = excess
