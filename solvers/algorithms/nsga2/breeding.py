"""Tournaments, crossover and mutation."""

import math
from typing import NamedTuple

import numpy as np

from paretoplan.solvers.algorithms.generations import Population
from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.rng import random_below, random_unit, random_word, shuffle
from paretoplan.solvers.model.arrays import Flags, Floats, Genes, Ints, Words
from paretoplan.solvers.pareto.archive import dominates

# A child that the population has already is bred again, but not for ever.
_TRIES = 10


class Tournament:
    # How many of the shuffled entrants have competed.
    entered: int


class Breeder(NamedTuple):
    is_permutation: bool
    is_cyclic: bool
    # By gene, unless it is a permutation: the values that it may take, and how many they are.
    values: Genes
    value_count: Ints
    crossover_rate: float
    mutation_rate: float
    # An open-addressed table of the fingerprints of this generation's genomes.
    seen: Words
    taken: Flags
    # Parents enter tournaments in a shuffled order, so that none is passed over by chance.
    entrants: Ints
    tournament: Tournament
    rng: Words
    # Starts from the same state for both children of a pair.
    crossover_rng: Words


@lean_kernel
def note_parents(breeder: Breeder, parents: Genes) -> None:
    breeder.seen[:] = 0
    for row in range(len(parents)):
        _is_new(breeder.seen, parents[row])


@lean_kernel
def breed(breeder: Breeder, parents: Population, crowding: Floats, children: Genes) -> None:
    """Two parents have two children, each with what the other did not inherit."""
    done = clones = 0
    while done < len(children):
        mother = parents.genomes[_tournament(breeder, parents, crowding)]
        father = parents.genomes[_tournament(breeder, parents, crowding)]
        crossed, cuts = random_unit(breeder.rng) < breeder.crossover_rate, random_word(breeder.rng)
        for _ in range(min(2, len(children) - done)):
            child, breeder.crossover_rng[0] = children[done], cuts
            if breeder.is_permutation:
                _order_crossover(breeder, mother, father if crossed else mother, child)
                _rearrange(breeder, child)
            else:
                _uniform_crossover(breeder.crossover_rng, mother, father if crossed else mother, child)
                _reset_genes(breeder, child)
            clones = 0 if _is_new(breeder.seen, child) else (clones + 1) % _TRIES
            done += not clones
            mother, father = father, mother


@lean_kernel
def _tournament(breeder: Breeder, parents: Population, crowding: Floats) -> int:
    """Dominance between the two decides, not their fronts, which would breed less from the ends of the later ones."""
    if breeder.tournament.entered + 2 > len(breeder.entrants):
        breeder.tournament.entered = 0
    if not breeder.tournament.entered:
        shuffle(breeder.rng, breeder.entrants)
    one, other = (
        int(breeder.entrants[breeder.tournament.entered]),
        int(breeder.entrants[breeder.tournament.entered + 1]),
    )
    breeder.tournament.entered += 2
    if parents.violations[one] or parents.violations[other]:
        return one if parents.violations[one] <= parents.violations[other] else other
    if dominates(parents.points[one], parents.points[other]):
        return one
    if dominates(parents.points[other], parents.points[one]):
        return other
    return one if crowding[one] >= crowding[other] else other


@forced_inline_kernel
def _uniform_crossover(rng: Words, mother: Genes, father: Genes, child: Genes) -> None:
    for start in range(0, len(child), 64):
        coins, own, hers, his = random_word(rng), child[start : start + 64], mother[start:], father[start:]
        for gene in range(len(own)):
            own[gene] = hers[gene] ^ ((hers[gene] ^ his[gene]) * np.int64(coins >> np.uint64(gene) & np.uint64(1)))


@forced_inline_kernel
def _reset_genes(breeder: Breeder, child: Genes) -> None:
    """Jumps from one mutated gene to the next, and gives each another of its values."""
    place = -1.0
    while breeder.mutation_rate:
        place += 1 + np.floor(
            math.log(1 - random_unit(breeder.rng)) / math.log1p(-min(breeder.mutation_rate, 1 - 1e-12))
        )
        if place >= len(child):
            break
        gene = int(place)
        last = breeder.value_count[gene] - 1
        value = breeder.values[gene, random_below(breeder.rng, last)]
        child[gene] = value if value != child[gene] else breeder.values[gene, last]


@forced_inline_kernel
def _order_crossover(breeder: Breeder, mother: Genes, father: Genes, child: Genes) -> None:
    """A stretch of the mother stays in place, and the rest follows in the father's order: on a ring, from its end."""
    length = len(child)
    one, other = random_below(breeder.crossover_rng, length), random_below(breeder.crossover_rng, length)
    start, end = min(one, other), max(one, other) + 1
    breeder.taken[:] = False
    for place in range(start, end):
        child[place], breeder.taken[mother[place]] = mother[place], True
    first = end % length if breeder.is_cyclic else 0
    place = first
    for step in range(first, first + length):
        item = father[step - length if step >= length else step]
        if not breeder.taken[item]:
            place = end if place == start else 0 if place == length else place
            place = end if place == start else place
            child[place] = item
            place += 1


@forced_inline_kernel
def _rearrange(breeder: Breeder, child: Genes) -> None:
    """Inverts a stretch, or moves one item across it."""
    if random_unit(breeder.rng) >= breeder.mutation_rate:
        return
    origin, end = random_below(breeder.rng, len(child)), random_below(breeder.rng, len(child))
    step = 1 if end > origin else -1
    if random_below(breeder.rng, 4) < (3 if breeder.is_cyclic else 1):
        for offset in range(0, (abs(end - origin) + 1) // 2 * step, step):
            child[origin + offset], child[end - offset] = child[end - offset], child[origin + offset]
    else:
        for place in range(origin, end, step):
            child[place], child[place + step] = child[place + step], child[place]


@lean_kernel
def _is_new(seen: Words, genome: Genes) -> bool:
    fingerprint = np.uint64(1)
    for gene in genome:
        fingerprint = fingerprint * np.uint64(0x9E3779B97F4A7C15) + np.uint64(gene)
    slot = np.int64(fingerprint * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(33)) % len(seen)
    while seen[slot] and seen[slot] != fingerprint:
        slot = (slot + 1) % len(seen)
    new, seen[slot] = not seen[slot], fingerprint
    return new
