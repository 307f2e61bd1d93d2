"""A labelling algorithm: multi-objective dynamic programming over the plans with a given number of stations.

A state is a set of tasks left, with a label: the groups, squares, largest load and cycle of the stations so far. It is
dropped when a state with the same set has a better label, or when the front covers its best conceivable completion.
Neither loses a point of the front, so a search whose beam is not lossy has listed all that this count can add.
"""

from typing import NamedTuple

from paretoplan.solvers.compiled.jit import inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import Records
from paretoplan.solvers.compiled.union_find import unite
from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.pareto.archive import Archive, is_covered
from paretoplan.solvers.problems.line_balancing.auto.exact.beam import (
    ENDED,
    FOUND,
    MAX_STEPS_PER_STATE,
    RUNNING,
    Beam,
    form_child,
    is_outscored,
    keep_child,
    open_level,
    same_set,
)
from paretoplan.solvers.problems.line_balancing.auto.exact.candidate_forest import move_to, open_station
from paretoplan.solvers.problems.line_balancing.auto.exact.load_enumerator import (
    GAVE_UP,
    LOAD,
    LoadEnumerator,
    StationRules,
    next_load,
    start_loads,
    task_at,
)
from paretoplan.solvers.problems.line_balancing.auto.graph import Graph
from paretoplan.solvers.problems.line_balancing.auto.scope import CLASSIC_LINE
from paretoplan.solvers.problems.line_balancing.auto.totals import even_squares
from paretoplan.solvers.problems.line_balancing.kernels import fill_point
from paretoplan.solvers.problems.line_balancing.schema import LineProblem

# Once a proof is out of reach, a state gets this many loads on each side of the mean, and a band so many steps.
_LOADS_PER_STATE = 200
_STEPS_PER_BAND = 4000
# Until then a state gets more, in step with the width, so that a wide enough beam lists every load.
_LEAST_STEPS_TO_PROVE = 20_000
_STEPS_TO_PROVE_PER_WIDTH = 1000
# The first band of sizes is this fine, and each is twice as wide as the last.
_FIRST_BANDS_PER_CYCLE = 64


class Label:
    """What the stations so far add to the objectives. `squares` sums (peak - load) ** 2."""

    groups: int
    squares: float
    peak: int
    cycle: int


class Prices(NamedTuple):
    """What a state's best completion costs in the beam's ranking."""

    groups: float
    variation: float
    cycle: float
    unplaced_work: float


class Labelling(NamedTuple):
    # By state, and for the child that is being considered.
    labels: Records[Label]
    child: Label
    objectives: Ints
    point: Floats
    # The sum of all loads, and lower bounds on the finished line's largest load and cycle.
    total: int
    least_peak: int
    least_cycle: int
    counts_groups: bool
    counts_squares: bool
    counts_cycle: bool
    prices: Prices
    leader: Ints


def supports(problem: LineProblem) -> bool:
    """A label holds the four classic objectives, and says nothing of which station has which number."""
    return CLASSIC_LINE.covers(problem)


@lean_kernel
def extend_labels(
    graph: Graph,
    rules: StationRules,
    enumerator: LoadEnumerator,
    beam: Beam,
    labelling: Labelling,
    front: Archive,
    steps: int,
) -> int:
    """Searches for about `steps` more. When FOUND, the state before `next_parent` completes to an uncovered plan."""
    frontier, last_step = beam.frontier, enumerator.cursor.steps + steps
    while enumerator.cursor.steps < last_step:
        if frontier.next_parent == frontier.level_start and not open_level(graph, rules, enumerator, beam):
            return ENDED
        frontier.next_parent += 1
        if _branch(graph, rules, enumerator, beam, labelling, front):
            return FOUND
    return RUNNING


@inline_kernel
def _branch(
    graph: Graph, rules: StationRules, enumerator: LoadEnumerator, beam: Beam, labelling: Labelling, front: Archive
) -> bool:
    """Tries loads in bands of size, outwards from the mean, until even the best in a band would be covered."""
    frontier, cursor = beam.frontier, enumerator.cursor
    parent, later, found = frontier.next_parent - 1, rules.stations - frontier.level, False
    move_to(graph, rules, enumerator, beam.left_sets[parent])
    least = open_station(graph, rules, enumerator, beam.sides[frontier.level], later + 1, frontier.to_far_end)
    left = cursor.size_left
    patience = cursor.steps + min(_LEAST_STEPS_TO_PROVE + _STEPS_TO_PROVE_PER_WIDTH * beam.width, MAX_STEPS_PER_STATE)
    for upwards in range(2):
        nearest, band, loads = left // (later + 1) + upwards, rules.room // _FIRST_BANDS_PER_CYCLE, 0
        while least <= nearest <= min(rules.room, left) or (upwards and nearest < least <= rules.room):
            _label_child(labelling, parent, frontier.level, later, left, nearest, 1, 0)
            if is_covered(front, labelling.point) or (frontier.lossy and loads > _LOADS_PER_STATE):
                break
            floor, ceiling = (nearest, nearest + band) if upwards else (nearest - band, nearest)
            start_loads(enumerator, max(floor, least), min(ceiling, rules.room), False)
            last_step = cursor.steps + 4 * cursor.entry_count + _STEPS_PER_BAND
            while True:
                outcome = next_load(graph, rules, enumerator, last_step if frontier.lossy else max(last_step, patience))
                if outcome != LOAD:
                    break
                loads += 1
                unplaced = cursor.tasks_left - cursor.depth
                if unplaced >= later and (later or not unplaced):
                    found |= _consider(graph, enumerator, beam, labelling, front, parent, later)
            if outcome == GAVE_UP:
                frontier.lossy = True
            nearest, band = ceiling + 1 if upwards else floor - 1, 2 * band + 1
        frontier.loads += loads
    return found


@inline_kernel
def _consider(
    graph: Graph, enumerator: LoadEnumerator, beam: Beam, labelling: Labelling, front: Archive, parent: int, later: int
) -> bool:
    """Keeps the load's child if it may lead to a new point, and says whether it is one."""
    frontier, cursor, labels, child = beam.frontier, enumerator.cursor, labelling.labels, labelling.child
    cycle = cursor.load_size if not len(enumerator.used) else 0
    for used in enumerator.used:
        cycle = max(cycle, used)
    groups = _groups_in_load(graph, enumerator, labelling.leader) if labelling.counts_groups else 1
    score = _label_child(labelling, parent, frontier.level, later, cursor.size_left, cursor.load_size, groups, cycle)
    cursor.steps += 10 + front.tally.points // 16
    outscored = later > 0 and is_outscored(beam, score)
    if (outscored and frontier.lossy) or is_covered(front, labelling.point):
        return False
    if not later:
        return True
    done = labelling.total - cursor.size_left + cursor.load_size
    known, state = form_child(enumerator, beam), 0
    while known:
        if known >= frontier.level_start and same_set(beam.left_sets[known], beam.child):
            if _no_worse(labels[known], child, frontier.level, done):
                return False
            if _no_worse(child, labels[known], frontier.level, done):
                state = known
        known = beam.next_in_chain[known]
    if state:
        beam.parents[state] = parent
    elif outscored:
        frontier.lossy = True
        return False
    else:
        state = keep_child(beam, parent, score)
    labels[state] = child
    return False


@lean_kernel
def _label_child(
    labelling: Labelling, parent: int, level: int, later: int, left: int, load: int, groups: int, cycle: int
) -> float:
    """Writes the label after one more load and the point of its best conceivable completion. Returns its score."""
    before, child, prices = labelling.labels[parent], labelling.child, labelling.prices
    child.groups = before.groups + groups
    child.cycle = max(before.cycle, cycle, labelling.least_cycle) if labelling.counts_cycle else 0
    child.peak, child.squares, squares = 0, 0.0, 0.0
    if labelling.counts_squares:
        # The finished line's largest load is at least this, so squares may as well be measured from here.
        peak = max(before.peak, load, labelling.least_peak, -((load - left) // later) if later else 0)
        child.squares = _squares_from(before, peak, level - 1, labelling.total - left) + float(peak - load) ** 2
        child.peak = peak
        squares = child.squares + even_squares(peak, left - load, later)
    stations = level + later
    fill_point(labelling.objectives, stations, child.groups + later, squares, child.cycle, 0, labelling.point)
    return float(
        -prices.groups * child.groups
        - prices.variation * (squares / stations) ** 0.5
        - prices.cycle * child.cycle
        - prices.unplaced_work * (left - load)
    )


@lean_kernel
def _squares_from(label: Label, peak: int, stations: int, done: int) -> float:
    """The label's squares measured from a higher peak. Every term is positive, so no digits cancel."""
    rise = float(peak - label.peak)
    return label.squares + rise * (2 * (stations * float(label.peak) - done) + stations * rise)


@lean_kernel
def _no_worse(first: Label, second: Label, stations: int, done: int) -> bool:
    if first.groups > second.groups or first.cycle > second.cycle or first.peak > second.peak:
        return False
    return _squares_from(first, second.peak, stations, done) <= second.squares


@inline_kernel
def _groups_in_load(graph: Graph, enumerator: LoadEnumerator, leader: Ints) -> int:
    """Outside this function every task's `leader` is -1."""
    groups = tasks = enumerator.cursor.depth
    for depth in range(tasks):
        leader[task_at(enumerator, depth)] = task_at(enumerator, depth)
    for depth in range(tasks):
        task = task_at(enumerator, depth)
        for arc in range(graph.onward_start[task], graph.onward_start[task + 1]):
            if leader[graph.onward[arc]] >= 0:
                groups -= unite(leader, task, graph.onward[arc])
    for depth in range(tasks):
        leader[task_at(enumerator, depth)] = -1
    return groups
