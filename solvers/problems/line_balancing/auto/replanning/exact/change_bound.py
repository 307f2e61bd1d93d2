"""How many more tasks must move, given a node's decisions.

A change takes one task from one slot to one other. So the departures that overloaded and closing slots need add up to
a bound, and so do the arrivals that slots need when the others could not hold the rest of the work. Where the bound
leaves no change to spare, the tasks that it does not count on must stay.
"""

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.problems.line_balancing.auto.replanning.exact.tree import (
    CLOSED,
    OPEN,
    UNDECIDED,
    Sizes,
    Tree,
    admits,
    set_slot,
    set_task,
)
from paretoplan.solvers.problems.line_balancing.auto.replanning.instance import NOWHERE, ReplanningInstance

_IMPOSSIBLE = 2**40


@lean_kernel
def bound(line: ReplanningInstance, sizes: Sizes, tree: Tree) -> bool:
    """Fills the cursor's bounds and makes the decisions that they force. False if the node holds no plan."""
    cursor = tree.cursor
    if not _settle_slots(line, tree):
        return False
    in_use = undecided = 0
    for slot in range(line.slots):
        in_use += tree.slot_state[slot] == OPEN or tree.presumed_count[slot] > 0
        undecided += tree.presumed_count[slot]
    surplus = in_use - cursor.max_open
    departures = _count_departures(line, sizes, tree)
    if cursor.changes + departures > cursor.budget:
        return False
    closing, closing_another = _closing_costs(line, tree, surplus)
    cursor.least_changes = cursor.changes + departures + closing
    spare = cursor.budget - cursor.least_changes
    movers = cursor.unplaced + min(cursor.budget - cursor.changes, undecided)
    arrivals = _count_arrivals(line, sizes, tree, in_use)
    if spare < 0 or arrivals > movers:
        return False
    cursor.least_changes = max(cursor.least_changes, cursor.changes + arrivals - cursor.unplaced)
    # Opening a slot means opening the empty spare ones before it too: `openings` counts them all.
    openings = 0
    for slot in range(line.slots):
        openings = openings if line.follows_spare[slot] else 0
        if tree.slot_state[slot] == UNDECIDED:
            openings += 1
            too_dear = not tree.presumed_count[slot] and (openings > movers or closing_another > spare)
            if too_dear or cursor.certainly_open + openings > cursor.max_open:
                set_slot(tree, slot, CLOSED)
    return spare > 0 or _keep_the_rest(line, tree, surplus)


@forced_inline_kernel
def _settle_slots(line: ReplanningInstance, tree: Tree) -> bool:
    """A run of spare slots opens from its start."""
    count, needed = 0, False
    for slot in range(line.slots - 1, -1, -1):
        if needed or tree.placed_count[slot]:
            if tree.slot_state[slot] == CLOSED:
                return False
            if tree.slot_state[slot] == UNDECIDED:
                set_slot(tree, slot, OPEN)
        count += tree.slot_state[slot] == OPEN
        needed = tree.slot_state[slot] == OPEN and line.follows_spare[slot] != 0
    tree.cursor.certainly_open = count
    return max(count, tree.cursor.min_open) <= tree.cursor.max_open


@forced_inline_kernel
def _count_departures(line: ReplanningInstance, sizes: Sizes, tree: Tree) -> int:
    """A slot sheds an overload with the fewest tasks by shedding its largest."""
    columns, homed, total, worst = len(tree.limits), sizes.resident_start[line.slots], 0, 0.0
    tree.cursor.task_to_move = NOWHERE
    for slot in range(line.slots):
        tree.departures[slot] = 0
        for column in range(columns):
            excess = tree.placed[slot * columns + column] + tree.presumed[slot * columns + column] - tree.limits[column]
            count, entry = 0, sizes.resident_start[slot]
            while excess > 0:
                if entry == sizes.resident_start[slot + 1]:
                    return _IMPOSSIBLE
                task, entry = sizes.residents[column * homed + entry], entry + 1
                if tree.task_state[task] == UNDECIDED:
                    # The larger an overload is beside the slot's tasks, the fewer ways there are to mend it.
                    urgency = excess / max(tree.presumed[slot * columns + column], 1)
                    if not count and urgency > worst:
                        worst, tree.cursor.task_to_move = urgency, task
                    excess, count = excess - line.needs[task * columns + column], count + 1
            tree.departures[slot] = max(tree.departures[slot], count)
        total += tree.departures[slot]
    return total


@forced_inline_kernel
def _closing_costs(line: ReplanningInstance, tree: Tree, surplus: int) -> tuple[int, int]:
    """The further changes that closing the cheapest `surplus` slots takes, and those for one slot more."""
    tree.cursor.slot_to_close = NOWHERE
    if surplus < 0:
        return 0, 0
    cheapest, dearest = _IMPOSSIBLE, 0
    for slot in range(line.slots):
        if tree.slot_state[slot] != OPEN and tree.presumed_count[slot]:
            cost = tree.presumed_count[slot] - tree.departures[slot]
            tree.closing_costs[cost] += 1
            dearest = max(dearest, cost)
            if surplus and cost < cheapest and tree.slot_state[slot] == UNDECIDED:
                cheapest, tree.cursor.slot_to_close = cost, slot
    total, another = 0, _IMPOSSIBLE
    for cost in range(dearest + 1):
        taken = min(surplus, tree.closing_costs[cost])
        total, surplus = total + taken * cost, surplus - taken
        if tree.closing_costs[cost] > taken:
            another = min(another, cost)
        tree.closing_costs[cost] = 0
    return (_IMPOSSIBLE if surplus else total), another


@forced_inline_kernel
def _count_arrivals(line: ReplanningInstance, sizes: Sizes, tree: Tree, in_use: int) -> int:
    """If a slot in use closes instead, an empty one must open for it, and that takes no fewer arrivals."""
    columns, cursor, most = len(tree.limits), tree.cursor, 0
    others = cursor.max_open - 1
    for slot in range(line.slots):
        most += tree.slot_state[slot] == OPEN and not tree.placed_count[slot] + tree.presumed_count[slot]
    most += max(cursor.min_open - in_use, 0)
    for column in range(columns):
        limit, largest = tree.limits[column], max(sizes.largest[column], 1)
        if others and limit > sizes.totals[column] // others:
            continue
        floor = sizes.totals[column] - others * limit
        if floor > limit:
            return _IMPOSSIBLE
        arrivals = max(cursor.max_open - in_use, 0) * ((floor + largest - 1) // largest)
        for slot in range(line.slots):
            if tree.slot_state[slot] == OPEN or (tree.presumed_count[slot] and in_use <= cursor.max_open):
                lacking = floor - tree.placed[slot * columns + column] - tree.presumed[slot * columns + column]
                if lacking > 0:
                    arrivals += (lacking + largest - 1) // largest
        most = max(most, arrivals)
    return most


@forced_inline_kernel
def _keep_the_rest(line: ReplanningInstance, tree: Tree, surplus: int) -> bool:
    columns = len(tree.limits)
    for task in range(len(line.order)):
        slot = line.home[task]
        if tree.task_state[task] != UNDECIDED or tree.departures[slot] > 1:
            continue
        if surplus > 0 and tree.slot_state[slot] != OPEN:
            continue
        stays = tree.departures[slot] == 0
        for column in range(columns):
            held = tree.placed[slot * columns + column] + tree.presumed[slot * columns + column]
            stays |= held - line.needs[task * columns + column] > tree.limits[column]
        if stays:
            if not admits(line, tree, task, slot):
                return False
            set_task(line, tree, task, slot)
    return True
