import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretoplan.solvers.algorithms import linkage
from paretoplan.solvers.compiled.rng import new_rng


def tree_of(population, seed=1, copies=1):
    population = np.array(population, np.int32)
    length = population.shape[1]
    counts, tree = linkage.new_pair_counts(length), linkage.new_tree(length)
    for genome in population:
        linkage.count_pairs(counts, genome)
    linkage.build_tree(tree, linkage.new_workspace(length), counts * copies, len(population) * copies, new_rng(seed))
    return tree


def clusters_of(tree):
    return [frozenset(tree.genes[start : start + size].tolist()) for start, size in zip(*tree[1:3], strict=True)]


def gene_distance(population, first, second):
    def entropy(*genes):
        counts = Counter(tuple(genome[gene] for gene in genes) for genome in population).values()
        return -sum(count / len(population) * math.log(count / len(population)) for count in counts)

    joint = entropy(first, second)
    return 2 - (entropy(first) + entropy(second)) / joint if joint else 0


@pytest.mark.parametrize("copies", [1, 100_000])
def test_the_papers_example_joins_genes_two_and_three_then_gene_one(copies):
    tree = tree_of([[0, 1, 0, 1], [0, 1, 0, 1], [1, 1, 1, 1], [1, 1, 0, 1], [0, 0, 1, 1]], copies=copies)
    assert clusters_of(tree)[4:] == [{1, 2}, {0, 1, 2}, {0, 1, 2, 3}]
    assert tree.height[4:] / linkage.FARTHEST == pytest.approx([0.76, (0.88 + 0.99) / 2, 1], abs=0.01)


@given(st.integers(1, 20), st.integers(1, 12), st.integers(0, 10**6))
def test_the_tree_is_one_that_joining_the_closest_pair_each_time_would_give(length, members, seed):
    population = np.random.default_rng(seed).integers(0, 2, (members, length)).tolist()
    distance = np.array([[gene_distance(population, a, b) for b in range(length)] for a in range(length)])
    tree = tree_of(population, seed)
    clusters = clusters_of(tree)

    def between(pair):
        return distance[np.ix_(list(clusters[pair[0]]), list(clusters[pair[1]]))].mean()

    assert clusters[:length] == [{gene} for gene in range(length)]
    unjoined = set(range(length))
    for _ in range(length - 1):
        siblings = [pair for pair in combinations(unjoined, 2) if tree.parent[pair[0]] == tree.parent[pair[1]]]
        first, second = min(siblings, key=between)
        assert between((first, second)) == pytest.approx(min(map(between, combinations(unjoined, 2))), abs=1e-4)
        assert clusters[tree.parent[first]] == clusters[first] | clusters[second]
        unjoined ^= {first, second, int(tree.parent[first])}


def test_scattered_blocks_of_equal_genes_become_clusters_at_height_zero():
    blocks = np.random.default_rng(1).integers(0, 2, (60, 30))
    tree = tree_of(np.tile(blocks, 5))
    flat = {cluster for cluster, height in zip(clusters_of(tree), tree.height, strict=True) if height == 0}
    assert {cluster for cluster in flat if len(cluster) >= 5} == {frozenset(range(b, 150, 30)) for b in range(30)}
