"""Branch, bound and remember (Sewell and Jacobson, 2012), run as a beam search. Do m stations suffice at this cycle?

A state is the set of tasks that are left once some stations are filled. The search fills one station per level.

- Branch: a state's children are the undominated loads of the next station (`load_enumerator`).
- Bound: a state or a load is dropped when what is left cannot fit in the remaining stations (`open_station`).
- Remember: a set of tasks that was reached before, with no more stations, is not searched again (`beam`).

None of the three loses the last plan with m stations. A level also keeps only its best states, and that can. So a
narrow beam is a heuristic in the manner of Hoffmann (1963), and a search that ends with no such loss is a proof.
"""

from paretoplan.solvers.compiled.jit import inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Floats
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
)
from paretoplan.solvers.problems.line_balancing.auto.graph import Graph
from paretoplan.solvers.problems.line_balancing.auto.scope import CLASSIC_LINE
from paretoplan.solvers.problems.line_balancing.schema import LineProblem

# Once a proof is out of reach, a band of sizes gets this many steps for each load that is wanted.
_STEPS_PER_LOAD = 60
# Until then a state gets more, in step with the width, so that a wide enough beam lists every load.
_LEAST_STEPS_TO_PROVE = 1000
_STEPS_TO_PROVE_PER_WIDTH = 1200
# Loads are listed in bands of size, the fullest first. The first is this fine, and each is wider than the last.
_FIRST_BANDS_PER_CYCLE = 2048
_BAND_GROWTH = 3


def supports(problem: LineProblem) -> bool:
    """Maximal loads, Jackson's rule and the memory of task sets all take stations to be interchangeable."""
    return CLASSIC_LINE.covers(problem)


@lean_kernel
def branch_bound_remember(
    graph: Graph,
    rules: StationRules,
    enumerator: LoadEnumerator,
    beam: Beam,
    worth: Floats,
    loads_per_state: int,
    steps: int,
) -> int:
    """Searches for about `steps` more. When FOUND, one more station takes all that `next_parent` has left.

    A state scores the `worth` of the nodes that it has placed.
    """
    frontier, last_step = beam.frontier, enumerator.cursor.steps + steps
    while enumerator.cursor.steps < last_step:
        if frontier.next_parent == frontier.level_start and not open_level(graph, rules, enumerator, beam):
            return ENDED
        if _branch(graph, rules, enumerator, beam, worth, loads_per_state):
            return FOUND
        frontier.next_parent += 1
    return RUNNING


@inline_kernel
def _branch(
    graph: Graph, rules: StationRules, enumerator: LoadEnumerator, beam: Beam, worth: Floats, loads_per_state: int
) -> bool:
    """Tries the fullest loads first: all of them while nothing has been lost, and after that only a few."""
    frontier, cursor = beam.frontier, enumerator.cursor
    move_to(graph, rules, enumerator, beam.left_sets[frontier.next_parent])
    stations_left = rules.stations - frontier.level + 1
    least = open_station(graph, rules, enumerator, beam.sides[frontier.level], stations_left, frontier.to_far_end)
    ceiling, band = min(rules.room, enumerator.entries[0].rest), rules.room // _FIRST_BANDS_PER_CYCLE
    # A level with few parents is a bottleneck of the line, so it gets as many loads as a full one.
    wanted, loads, lenient = loads_per_state * max(beam.width // frontier.parent_count, 1), 0, False
    steps_per_band = min(4 * cursor.entry_count + _STEPS_PER_LOAD * wanted, MAX_STEPS_PER_STATE)
    patience = cursor.steps + min(_LEAST_STEPS_TO_PROVE + _STEPS_TO_PROVE_PER_WIDTH * beam.width, MAX_STEPS_PER_STATE)
    while ceiling >= least and (loads < wanted or not frontier.lossy):
        start_loads(enumerator, max(ceiling - band, least), ceiling, lenient)
        last_step = cursor.steps + steps_per_band
        while True:
            allowed = max(last_step, patience)
            if frontier.lossy:
                allowed = last_step if loads < wanted else 0
            outcome = next_load(graph, rules, enumerator, allowed)
            if outcome != LOAD:
                break
            if cursor.depth == cursor.tasks_left:
                return True
            loads += 1
            _remember(enumerator, beam, worth, frontier.next_parent)
        if outcome == GAVE_UP:
            frontier.lossy = True
        if outcome == GAVE_UP and not loads and not lenient:
            # One early choice can make all the loads near it dominated, and any load beats none.
            lenient = True
        else:
            ceiling, band = ceiling - band - 1, _BAND_GROWTH * band + 1
    frontier.loads += loads
    return False


@inline_kernel
def _remember(enumerator: LoadEnumerator, beam: Beam, worth: Floats, parent: int) -> None:
    """Stores the state that the load leaves, unless it is known already or the level is full of better ones."""
    score = beam.scores[parent]
    for entry in enumerator.taken[: enumerator.cursor.depth]:
        score += worth[enumerator.entries[entry].node]
    outscored = is_outscored(beam, score)
    if not (outscored and beam.frontier.lossy):
        enumerator.cursor.steps += 5 + len(beam.child) // 4
        known = form_child(enumerator, beam)
        while known and not same_set(beam.left_sets[known], beam.child):
            known = beam.next_in_chain[known]
        if not known and outscored:
            beam.frontier.lossy = True
        elif not known:
            keep_child(beam, parent, score)
