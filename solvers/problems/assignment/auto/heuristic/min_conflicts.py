"""Brings a plan within the room by min-conflicts search with constraint weighting.

A job that has a part in a broken row takes its best move or swap; if none helps, the row weighs more from then on.
Unlike the ejection chains it looks at every pair, which is what packing many like agents tightly needs.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.rng import random_below
from paretoplan.solvers.model.arrays import Floats, Genes, Ints, Words
from paretoplan.solvers.problems.assignment.auto.programme import NEVER, Model, add_usage, changes_of, row_of, usage_of

# About five milliseconds.
PROBES_PER_SLICE = 1_000_000
# A job looks for a partner among a random run of this many.
_MAX_PARTNERS = 2000
# A typical job too many first weighs as much as this many mean costs, and this share of that is added each time.
_FIRST_WEIGHT, _INCREMENT = 5, 0.3
_NO_JOB = -1


class Conflicts(NamedTuple):
    genome: Genes
    # By row: the usage above its room, the weight of each unit of that, and the step by which the weight rises.
    excess: Ints
    weight: Floats
    increment: Floats
    # 1 to prefer cheap moves, 0 to ignore costs.
    cost_weight: float


def new_conflicts(model: Model, room: Ints, genome: Genes, minds_cost: bool) -> Conflicts:
    weight = _FIRST_WEIGHT * (float(model.cost.mean()) + 1) / model.typical
    excess = usage_of(model, np.arange(len(genome)), genome) - room
    return Conflicts(genome.copy(), excess, weight, _INCREMENT * weight, float(minds_cost))


@lean_kernel
def resolve(model: Model, conflicts: Conflicts, work: int, rng: Words) -> bool:
    """Says whether the plan is now within the room."""
    genome, options = conflicts.genome, model.load.shape[1]
    while work > 0:
        row = _some_broken_row(conflicts.excess, rng)
        if row < 0:
            return True
        work -= min(len(genome), _MAX_PARTNERS) + options + len(conflicts.excess)
        job = _some_job_behind(model, genome, row, rng)
        change, target, partner = _best_move(model, conflicts, job, rng)
        if change >= 0:
            conflicts.weight[row] += conflicts.increment[row]
        if change <= 0:
            if partner != _NO_JOB:
                _move(model, conflicts, partner, genome[job])
            _move(model, conflicts, job, target)
    return False


@lean_kernel
def _some_broken_row(excess: Ints, rng: Words) -> int:
    chosen, count = -1, 0
    for row in range(len(excess)):
        if excess[row] > 0:
            count += 1
            chosen = row if random_below(rng, count) == 0 else chosen
    return chosen


@lean_kernel
def _some_job_behind(model: Model, genome: Genes, row: int, rng: Words) -> int:
    """One that counts in the row or, for a minimum, that could."""
    options, job = model.load.shape[1], 0
    resource, agent = row // options - 1, row % options
    for _ in range(4 * len(genome)):
        job = random_below(rng, len(genome))
        if resource == model.uses.shape[1]:
            is_behind = changes_of(model, job, genome[job]) > 0
        elif resource >= 0 and resource == model.minimum:
            is_behind = genome[job] != agent and model.load[job, agent] < NEVER
        else:
            is_behind = genome[job] == agent
        if is_behind:
            break
    return job


@lean_kernel
def _best_move(model: Model, conflicts: Conflicts, job: int, rng: Words) -> tuple[float, int, int]:
    """The change in weighted excess, the job's target, and the job that takes its place."""
    genome, (jobs, options) = conflicts.genome, model.load.shape
    best, best_target, best_partner = np.inf, 0, _NO_JOB
    first_option, first_partner = random_below(rng, options), random_below(rng, jobs)
    for turn in range(options + min(jobs, _MAX_PARTNERS)):
        partner = _NO_JOB if turn < options else (first_partner + turn) % jobs
        target = (first_option + turn) % options if partner == _NO_JOB else genome[partner]
        if target != genome[job] and model.load[job, target] < NEVER:
            change = _change(model, conflicts, job, target, partner)
            if change < best:
                best, best_target, best_partner = change, target, partner
    return best, best_target, best_partner


@forced_inline_kernel
def _change(model: Model, conflicts: Conflicts, job: int, target: int, partner: int) -> float:
    source = conflicts.genome[job]
    there, here = model.load[job, target], -model.load[job, source]
    cost = model.cost[job, target] - model.cost[job, source]
    moved = changes_of(model, job, target) - changes_of(model, job, source)
    if partner != _NO_JOB:
        if model.load[partner, source] >= NEVER:
            return np.inf
        there, here = there - model.load[partner, target], here + model.load[partner, source]
        cost += model.cost[partner, source] - model.cost[partner, target]
        moved += changes_of(model, partner, source) - changes_of(model, partner, target)
    change = _weighed(conflicts, target, there) + _weighed(conflicts, source, here) + _weighed(conflicts, -1, moved)
    for resource in range(model.uses.shape[1]):
        shifted = model.uses[job, resource] - (0 if partner == _NO_JOB else model.uses[partner, resource])
        change += _weighed(conflicts, row_of(model, resource, target), shifted)
        change += _weighed(conflicts, row_of(model, resource, source), -shifted)
    return float(change + conflicts.cost_weight * cost)


@forced_inline_kernel
def _weighed(conflicts: Conflicts, row: int, added: int) -> float:
    return float(conflicts.weight[row] * (max(conflicts.excess[row] + added, 0) - max(conflicts.excess[row], 0)))


@lean_kernel
def _move(model: Model, conflicts: Conflicts, job: int, target: int) -> None:
    add_usage(model, conflicts.excess, job, conflicts.genome[job], -1)
    add_usage(model, conflicts.excess, job, target, 1)
    conflicts.genome[job] = target
