"""A line as the order in which its tasks are placed. The decoder mends the order and chooses where to cut it.

Filling each station greedily cannot reach the smoothest plans, and no one way of cutting suits every objective. So the
order's own hash picks an aim, and a dynamic programme cuts the order as best suits that aim.
"""

from typing import Any, NamedTuple

import numpy as np

from paretoplan.solvers.compiled.evaluator import evaluate_genome, make_evaluator, table
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.model.encodings import Encoding, PermutationEncoding
from paretoplan.solvers.problems.line_balancing.encoding import wished_slots
from paretoplan.solvers.problems.line_balancing.encoding.cutting import Cuts, cut_order
from paretoplan.solvers.problems.line_balancing.encoding.order_repair import Ordering, mend_order
from paretoplan.solvers.problems.line_balancing.instance import build_line
from paretoplan.solvers.problems.line_balancing.schema import LinePlan, LineProblem


class _Tables(NamedTuple):
    """What the evaluator reads: fields of the instance, then scratch space."""

    capacity: Any
    max_stations: Any
    u_shaped: Any
    objectives: Any
    loads: Any
    needs: Any
    predecessor_start: Any
    predecessors: Any
    successor_start: Any
    successors: Any
    tied_set: Any
    tied_start: Any
    tied_tasks: Any
    apart_start: Any
    apart_groups: Any
    used: Any
    apart_seen: Any
    place: Any
    mended: Any
    leader: Any
    score: Any
    start: Any
    station_of: Any


# The position of each table.
_AT = _Tables(*range(len(_Tables._fields)))


def encode(problem: LineProblem) -> Encoding:
    return wished_slots.encode(problem) if any(problem.replanning_fields()) else _encode_order(problem)


def _encode_order(problem: LineProblem) -> PermutationEncoding:
    named = build_line(problem)
    line, tasks = named.line, len(named.line.order)
    scratch = {"used": np.zeros(line.needs.shape[1]), "apart_seen": np.zeros(line.apart_count)}
    scratch |= dict.fromkeys(("place", "mended", "leader", "score", "start", "station_of"), np.zeros(tasks + 1))
    tables = [scratch[name] if name in scratch else getattr(line, name) for name in _Tables._fields]
    evaluator = make_evaluator(_evaluate, tables)
    decoder = evaluator.for_another_thread()

    def decode(order: Genes) -> LinePlan:
        evaluate_genome(decoder, order.copy(), np.zeros(len(line.objectives)))
        start = decoder.tables[_AT.station_of]
        return named.plan_of(decoder.tables[start : start + tasks])

    # Compiled now, since decoding happens on a thread that must not stall.
    evaluate_genome(decoder, line.order.astype(np.int32), np.zeros(len(line.objectives)))
    after = np.repeat(np.arange(tasks), np.diff(line.predecessor_start))
    return PermutationEncoding(
        length=tasks,
        evaluator=evaluator,
        units=named.units,
        decode=decode,
        cyclic=False,
        arcs=np.column_stack([line.predecessors, after]),
        from_both_ends=line.u_shaped,
    )


def _evaluate(packed: Ints, order: Genes, point: Floats) -> float:
    ordering = Ordering(
        table(packed, _AT.u_shaped)[0] != 0,
        table(packed, _AT.predecessor_start),
        table(packed, _AT.predecessors),
        table(packed, _AT.successor_start),
        table(packed, _AT.successors),
        table(packed, _AT.tied_set),
        table(packed, _AT.tied_start),
        table(packed, _AT.tied_tasks),
        table(packed, _AT.place),
        table(packed, _AT.mended),
    )
    cuts = Cuts(
        table(packed, _AT.capacity)[0],
        table(packed, _AT.max_stations)[0],
        table(packed, _AT.objectives),
        table(packed, _AT.loads),
        table(packed, _AT.needs),
        table(packed, _AT.apart_start),
        table(packed, _AT.apart_groups),
        table(packed, _AT.used),
        table(packed, _AT.apart_seen),
        table(packed, _AT.leader),
        table(packed, _AT.score),
        table(packed, _AT.start),
        table(packed, _AT.station_of),
    )
    mend_order(ordering, order)
    return cut_order(ordering, cuts, order, point)
