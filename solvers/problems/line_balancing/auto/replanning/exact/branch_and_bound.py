"""Depth-first branch and bound that starts from today's plan and branches on what is wrong with it.

Every task is presumed to stay. While too many slots are in use the search decides whether one closes; while a slot is
overloaded or a rule is broken, whether a task involved leaves; and for a task that has left, where it goes. Each
branching covers all cases and nothing is pruned by dominance, so a search that ends has seen every plan within its
caps. The only symmetry used is that of spare slots. With a small cap on changes the tree is small on any line.
"""

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Ints
from paretoplan.solvers.pareto.archive import Archive, is_covered, no_worse
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.change_bound import bound
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.tree import (
    CLOSED,
    OPEN,
    UNDECIDED,
    UNPLACED,
    Branching,
    Sizes,
    Tree,
    admits,
    set_slot,
    set_task,
    undo,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.windows import (
    follow_windows,
    narrow_windows,
    slots_within,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import (
    NOWHERE,
    ReplanningInstance,
    first_position,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.measures import Tally, measure
from paretoplan.solvers.problems.line_balancing.instance import WORKLOAD_VARIATION
from paretoplan.solvers.problems.line_balancing.kernels import fill_point

RUNNING, FOUND, EXHAUSTED = range(3)
_CLOSE_OR_OPEN, _LEAVE_OR_STAY, _WHERE_TO = range(3)


@lean_kernel
def explore(
    line: ReplanningInstance, sizes: Sizes, tree: Tree, tally: Tally, known: Archive, measures: Ints, work: int
) -> int:
    """Goes on until `tree.slot_of` is a plan within the caps that `known` does not cover, or the work is spent.

    After a find, lower a cap or add to `known` before calling again. `measures` lists every measure's code.
    """
    cursor = tree.cursor
    work += cursor.work
    while cursor.work < work:
        if cursor.backtracking:
            if not cursor.depth:
                return EXHAUSTED
            branching = tree.branchings[cursor.depth - 1]
            undo(line, tree, branching.trail_length)
            cursor.backtracking = not _take_next_branch(line, tree, branching)
            cursor.depth -= cursor.backtracking
            continue
        cursor.nodes += 1
        if _propagate(line, sizes, tree) and _has_promise(line, sizes, tree, known, measures):
            kind, subject = _open_question(line, tree)
            if subject == NOWHERE:
                for task, state in enumerate(tree.task_state):
                    tree.slot_of[task] = line.home[task] if state == UNDECIDED else state
                if not measure(line, tally, tree.slot_of, measures, tree.values) and _is_wanted(line, tree, known):
                    return FOUND
                subject = _undecided_task(line, tree, tally.culprits)
            if subject != NOWHERE:
                branching = tree.branchings[cursor.depth]
                branching.kind, branching.subject, branching.next_choice = kind, subject, 0
                branching.trail_length = cursor.trail_length
                if kind == _WHERE_TO:
                    branching.earliest, branching.latest = tree.earliest[subject], tree.latest[subject]
                cursor.depth += 1
        cursor.backtracking = True
    return RUNNING


@forced_inline_kernel
def _propagate(line: ReplanningInstance, sizes: Sizes, tree: Tree) -> bool:
    """The bound comes first, since it is the cheaper and refutes most nodes."""
    cursor, windows_at = tree.cursor, -1
    while True:
        cursor.work += sizes.round_work
        before = cursor.trail_length
        if not bound(line, sizes, tree):
            return False
        if cursor.trail_length == windows_at:
            return True
        windows_at = cursor.trail_length
        if not narrow_windows(line, tree) or not follow_windows(line, tree):
            return False
        if cursor.trail_length == before:
            return True


@forced_inline_kernel
def _is_wanted(line: ReplanningInstance, tree: Tree, known: Archive) -> bool:
    for place, code in enumerate(line.objectives):
        tree.point[place] = tree.values[code]
    return no_worse(tree.values, tree.caps) and not is_covered(known, tree.point)


@forced_inline_kernel
def _has_promise(line: ReplanningInstance, sizes: Sizes, tree: Tree, known: Archive, measures: Ints) -> bool:
    """Whether the best that the node could give, with some number of stations, is wanted."""
    if not known.tally.points and tree.caps[WORKLOAD_VARIATION] > sizes.total_load:
        return True
    cursor, columns, peak, cycle, available = tree.cursor, len(tree.limits), sizes.largest_load, 0, 0
    for slot in range(line.slots):
        available += tree.slot_state[slot] != CLOSED
        peak = max(peak, tree.placed_load[slot])
        for column in range(line.time_columns):
            cycle = max(cycle, tree.placed[slot * columns + column], sizes.largest[column])
    for stations in range(max(cursor.certainly_open, cursor.min_open), min(cursor.max_open, available) + 1):
        least_cycle, least_peak = cycle, max(peak, -(-sizes.total_load // stations))
        for column in range(line.time_columns):
            least_cycle = max(least_cycle, -(-sizes.totals[column] // stations))
        # The squares are least when the other stations share the rest of the load evenly, in whole units.
        share, fuller = divmod(sizes.total_load - least_peak, max(stations - 1, 1))
        gap = float(least_peak - share)
        squares = (stations - 1 - fuller) * gap**2 + fuller * (gap - 1) ** 2
        groups = max(stations, sizes.components)
        fill_point(measures, stations, groups, squares, least_cycle, cursor.least_changes, tree.values)
        if least_cycle <= tree.limits[0] and _is_wanted(line, tree, known):
            return True
    return False


@forced_inline_kernel
def _open_question(line: ReplanningInstance, tree: Tree) -> tuple[int, int]:
    """The kind of branching and its subject, which is NOWHERE if the presumed plan is whole and within its limits."""
    if tree.cursor.slot_to_close != NOWHERE:
        return _CLOSE_OR_OPEN, tree.cursor.slot_to_close
    if not tree.cursor.unplaced:
        return _LEAVE_OR_STAY, tree.cursor.task_to_move
    chosen, best = NOWHERE, (2 * line.slots, 0)
    for task in line.order:
        if tree.task_state[task] == UNPLACED:
            rank = (tree.latest[task] - tree.earliest[task], -line.loads[task])
            if rank < best:
                chosen, best = task, rank
    return _WHERE_TO, chosen


@forced_inline_kernel
def _undecided_task(line: ReplanningInstance, tree: Tree, culprits: Ints) -> int:
    for task in culprits:
        if task != NOWHERE and tree.task_state[task] == UNDECIDED:
            return int(task)
    chosen = NOWHERE
    for task in line.order:
        if tree.task_state[task] == UNDECIDED and (chosen == NOWHERE or line.loads[task] > line.loads[chosen]):
            chosen = task
    return chosen


@forced_inline_kernel
def _take_next_branch(line: ReplanningInstance, tree: Tree, branching: Branching) -> bool:
    subject, choice = branching.subject, branching.next_choice
    branching.next_choice += 1
    if branching.kind == _CLOSE_OR_OPEN:
        if choice < 2:
            set_slot(tree, subject, OPEN if choice else CLOSED)
        return choice < 2
    low, high = line.home[subject], line.home[subject] if choice == 1 else NOWHERE
    if branching.kind == _WHERE_TO:
        low, high = slots_within(line.slots, branching.earliest, branching.latest)
        low = max(low, choice)
    elif not choice:
        set_task(line, tree, subject, UNPLACED)
        return True
    for slot in range(low, high + 1):
        if branching.kind == _WHERE_TO:
            branching.next_choice = slot + 1
            if not 0 <= first_position(line.u_shaped, line.slots, slot, branching.earliest) <= branching.latest:
                continue
        if admits(line, tree, subject, slot):
            set_task(line, tree, subject, slot)
            return True
    return False
