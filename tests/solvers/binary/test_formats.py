import pytest

from paretoplan.solvers import InvalidInput, import_problem, parse_problem

BARE_KNAPSACK = "2 2\n\n+9\n1\n+4\n+5\n2\n+6\n+7\n+8\n1\n+3\n+2\n2\n+1\n+0.5\n"
LABELLED_KNAPSACK = "knapsack problem specification (2 knapsacks, 2 items)\n" + "".join(
    f"=\nknapsack {sack}:\n capacity: +{capacity}\n"
    + "".join(f" item {n}:\n  weight: +{weight}\n  profit: +{profit}\n" for n, (weight, profit) in enumerate(items, 1))
    for sack, capacity, items in [(1, 9, [(4, 5), (6, 7)]), (2, 8, [(3, 2), (1, 0.5)])]
)


def imported(text):
    problem = import_problem(text.encode()).problem
    parse_problem(problem)
    return problem


@pytest.mark.parametrize("text", [BARE_KNAPSACK, LABELLED_KNAPSACK])
def test_knapsack_blocks_become_columns(text):
    items = [{"id": "1", "weights": [4, 3], "profits": [5, 2]}, {"id": "2", "weights": [6, 1], "profits": [7, 0.5]}]
    assert imported(text) == {"type": "knapsack", "capacities": [9, 8], "items": items}


def test_joined_edge_lists_are_matched_by_their_ends():
    edges = imported("3 2\n1 2 5\n2 3 -1\n3 2\n3 1 4\n2 1 7\n")["edges"]
    assert [(e["ends"], e["weights"]) for e in edges] == [([0, 1], [5, 7]), ([1, 2], [-1, 0]), ([0, 2], [0, 4])]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("% a comment\n2 3\n1 2\n\n2 3 1\n", {}),
        ("2 3 1\n7 1 2\n8 2 3 1\n", {"net_weights": [7, 8]}),
        ("2 3 10\n1 2\n2 3 1\n4\n0\n6\n", {"node_weights": [4, 0, 6]}),
        ("2 3 11\r\n7 1 2\r\n8 2 3 1\r\n4\r\n0\r\n6", {"net_weights": [7, 8], "node_weights": [4, 0, 6]}),
    ],
)
def test_hmetis_weights_follow_the_format_code(text, weights):
    assert imported(text) == {"type": "bisection", "nodes": 3, "nets": [[0, 1], [1, 2, 0]], **weights}


@pytest.mark.parametrize(
    ("format", "text", "cause"),
    [
        ("hmetis", "2 3\n1 2\n", "ends before net 2 of 2"),
        ("hmetis", "1 3\n0 2\n", "Line 2: A node must be a whole number from 1 to 3"),
        ("hmetis", "1 3\n1 2\n2 3\n", "Line 3: There is more"),
        ("hmetis", "1 3 2\n1 2\n", "0, 1, 10 or 11"),
        ("hmetis", "% only a comment", "ends before"),
        ("maxcut", "3 1\n1 2 1,5\n", "Line 2: Expected a number"),
        ("maxcut", "3 1\n1 2 5\n4 1\n1 2 5\n", "Line 3: Every list"),
        ("maxcut", "3 1\n1 2 5\n2 3 5\n", "Line 3: There are more edges"),
        ("knapsack", BARE_KNAPSACK.replace("+5\n", ""), "number must be 2"),
        ("knapsack", "999999999 999999999\n5\n", "ends before item 1"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(format, text, cause):
    with pytest.raises(InvalidInput, match=cause):
        import_problem(text.encode(), format)
