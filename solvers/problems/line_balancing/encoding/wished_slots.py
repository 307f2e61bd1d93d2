"""A line with numbered stations or station limits as a wished slot per task, which the filling turns into a plan.

Half of a gene's values wish for today's station, so that a random population is not far from today's plan. A last
gene says whether stations are filled eagerly, which gives few of them.
"""

from typing import Any

import numpy as np

from paretoplan.solvers.compiled.evaluator import evaluate_genome, make_evaluator, table
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.model.encodings import ChoiceEncoding
from paretoplan.solvers.problems.line_balancing.auto.replanning.heuristic.filling import Filling, fill, new_filling
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE, ReplanningInstance
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import Tally, measure, new_tally
from paretoplan.solvers.problems.line_balancing.auto.replanning.standing_line import build
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem

# On a longer line the wishes are spread evenly over the slots, which bounds the memory of the table of options.
_MAX_WISHES = 256


def _positions(kind: Any, first: int) -> Any:
    return kind(*range(first, first + len(kind._fields)))


# The position of each of the evaluator's tables.
_LINE = _positions(ReplanningInstance, 0)
_FILLING = _positions(Filling, len(_LINE))
_TALLY = _positions(Tally, len(_LINE) + len(_FILLING))


def encode(problem: LineProblem) -> ChoiceEncoding:
    standing = build(problem)
    line, tasks = standing.line, len(problem.tasks)
    evaluator = make_evaluator(_evaluate, [*line, *new_filling(line), *new_tally(line)])
    decoder = evaluator.for_another_thread()

    def decode(genome: Genes) -> LinePlan:
        evaluate_genome(decoder, genome.copy(), np.zeros(len(line.objectives)))
        start = decoder.tables[_FILLING.slot_of]
        return standing.plan_of(decoder.tables[start : start + tasks])

    # Compiled now, since decoding happens on a thread that must not stall.
    evaluate_genome(decoder, np.zeros(tasks + 1, np.int32), np.zeros(len(line.objectives)))
    wishes = min(line.slots, _MAX_WISHES)
    allowed = np.ones((tasks + 1, 2 * wishes), np.bool_)
    allowed[:tasks, wishes:], allowed[tasks, 2:] = (line.home != NOWHERE)[:, None], False
    return ChoiceEncoding(length=tasks + 1, evaluator=evaluator, units=standing.units, decode=decode, allowed=allowed)


def _evaluate(packed: Ints, genome: Genes, point: Floats) -> float:
    line = ReplanningInstance(
        table(packed, _LINE.u_shaped)[0] != 0,
        table(packed, _LINE.slots)[0],
        table(packed, _LINE.min_open)[0],
        table(packed, _LINE.max_open)[0],
        table(packed, _LINE.time_columns)[0],
        table(packed, _LINE.limits),
        table(packed, _LINE.needs),
        table(packed, _LINE.loads),
        table(packed, _LINE.order),
        table(packed, _LINE.predecessor_start),
        table(packed, _LINE.predecessors),
        table(packed, _LINE.successor_start),
        table(packed, _LINE.successors),
        table(packed, _LINE.next_tied),
        table(packed, _LINE.previous_tied),
        table(packed, _LINE.apart_start),
        table(packed, _LINE.apart_groups),
        table(packed, _LINE.group_start),
        table(packed, _LINE.group_tasks),
        table(packed, _LINE.home),
        table(packed, _LINE.allowed_start),
        table(packed, _LINE.allowed_bits),
        table(packed, _LINE.last_allowed),
        table(packed, _LINE.only_allowed),
        table(packed, _LINE.follows_spare),
        table(packed, _LINE.objectives),
    )
    filling = Filling(
        table(packed, _FILLING.usable),
        table(packed, _FILLING.capacity),
        table(packed, _FILLING.wish),
        table(packed, _FILLING.preferred),
        table(packed, _FILLING.rank),
        table(packed, _FILLING.slot_of),
        table(packed, _FILLING.waiting_before),
        table(packed, _FILLING.waiting_after),
        table(packed, _FILLING.queued),
        table(packed, _FILLING.heap),
        table(packed, _FILLING.misfits),
        table(packed, _FILLING.trial),
        table(packed, _FILLING.held),
        table(packed, _FILLING.left),
        table(packed, _FILLING.present),
    )
    tally = Tally(
        table(packed, _TALLY.sums),
        table(packed, _TALLY.loads),
        table(packed, _TALLY.sizes),
        table(packed, _TALLY.open_slots),
        table(packed, _TALLY.position),
        table(packed, _TALLY.leader),
        table(packed, _TALLY.occupant),
        table(packed, _TALLY.culprits),
    )
    wishes = min(line.slots, _MAX_WISHES)
    for task in range(len(line.order)):
        wish = genome[task] * line.slots // wishes if genome[task] < wishes else line.home[task]
        filling.wish[task] = wish if line.only_allowed[task] == NOWHERE else line.only_allowed[task]
    fill(line, filling, genome[len(line.order)] == 1)
    return measure(line, tally, filling.slot_of, line.objectives, point)
