"""Depth-first Lagrangian branch and bound with variable fixing, after Posta, Ferland and Michelon (2012).

A node is pruned, or a pair ruled out, only when the Lagrangian bound shows that no plan there is under the cutoff.
Rows and costs are checked in integers. So once the tree is searched, no plan within the room is under the cutoff.
"""

from typing import NamedTuple

import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.compiled.records import new_record
from paretoplan.solvers.model.arrays import Floats, Genes, Ints
from paretoplan.solvers.problems.assignment.auto.bounds.lagrangian import Relaxation, find_rises
from paretoplan.solvers.problems.assignment.auto.bounds.subgradient import MARGIN, raise_bound
from paretoplan.solvers.problems.assignment.auto.programme import (
    ABSENT,
    Model,
    add_usage,
    changes_of,
    has_side_rows,
    row_of,
)

# With more jobs the margin on rounding errors would not do, and with more pairs a node would take too long.
MAX_JOBS, MAX_PAIRS = 400, 20_000
# A node starts from its parent's prices, so it needs far fewer subgradient steps than the root. The prices of
# side rows move those of many jobs at once, and take longer to settle.
_ROOT_STEPS, _NODE_STEPS, _NODE_STEPS_WITH_SIDE_ROWS = 120, 12, 36
# As a depth: not yet.
_OPEN = 2**30


class Progress:
    # -1 once the whole tree is searched.
    depth: int
    # Only cheaper plans are sought. Finding one lowers it.
    cutoff: int
    nodes: int


class Tree(NamedTuple):
    progress: Progress
    # The depths at which each pair was ruled out and each job placed, so that backtracking can undo them.
    closed_at: Ints
    placed_at: Ints
    genome: Genes
    # By depth: the pair that was branched on, and the prices to return to.
    job: Ints
    agent: Ints
    prices: Floats
    # By agent: a number that it shares with the agents that are the same to every job.
    twin: Ints
    # The plan that lowered the cutoff last.
    found: Genes


def supports(jobs: int, options: int) -> bool:
    """It knows every row, so only the size matters."""
    return jobs <= MAX_JOBS and jobs * options <= MAX_PAIRS


def new_tree(relaxation: Relaxation, twin: Ints, cutoff: int) -> Tree:
    jobs, progress = len(relaxation.free), new_record(Progress)
    progress.cutoff = cutoff
    return Tree(
        progress=progress,
        closed_at=np.full(relaxation.open.shape, _OPEN, np.int64),
        placed_at=np.full(jobs, _OPEN, np.int64),
        genome=np.zeros(jobs, np.int32),
        job=np.zeros(jobs + 1, np.int64),
        agent=np.zeros(jobs + 1, np.int64),
        prices=np.zeros((jobs + 1, len(relaxation.prices))),
        twin=twin,
        found=np.zeros(jobs, np.int32),
    )


@lean_kernel
def explore(model: Model, tree: Tree, relaxation: Relaxation, max_steps: int) -> int:
    """Searches for about that many subgradient steps, and returns how many it allowed."""
    progress, steps = tree.progress, 0
    inner_steps = _NODE_STEPS_WITH_SIDE_ROWS if has_side_rows(model) else _NODE_STEPS
    while steps < max_steps and progress.depth >= 0:
        node_steps = _ROOT_STEPS if progress.depth == 0 else inner_steps
        progress.nodes, steps = progress.nodes + 1, steps + node_steps
        headroom = -1.0
        if _propagate(model, tree, relaxation) and _can_reach_minimums(model, relaxation):
            cost, is_complete = _placed_cost(model, tree, relaxation)
            if cost < progress.cutoff and is_complete:
                progress.cutoff = cost
                for job, agent in enumerate(tree.genome):
                    tree.found[job] = agent
            elif cost < progress.cutoff:
                budget = progress.cutoff - 1 - cost
                headroom = raise_bound(model, relaxation, budget, tree.prices[progress.depth], node_steps)
        if headroom < 0:
            _backtrack(model, tree, relaxation)
        else:
            _narrow_or_branch(model, tree, relaxation, headroom)
    return steps


@lean_kernel
def _propagate(model: Model, tree: Tree, relaxation: Relaxation) -> bool:
    """Places jobs with one agent left, and sets which pairs are open. False when a job has none."""
    jobs, agents = model.cost.shape
    changed = True
    while changed:
        changed = False
        for job in range(jobs):
            choices, last = 0, 0
            for agent in range(agents):
                is_open = relaxation.free[job] and tree.closed_at[job, agent] == _OPEN
                relaxation.open[job, agent] = is_open and _fits(model, relaxation.room, job, agent)
                if relaxation.open[job, agent]:
                    choices, last = choices + 1, agent
            if choices == 0 and relaxation.free[job]:
                return False
            if choices == 1:
                _place(model, tree, relaxation, job, last)
                changed = True
    return True


@forced_inline_kernel
def _fits(model: Model, room: Ints, job: int, agent: int) -> bool:
    fits: bool = model.load[job, agent] <= room[agent]
    if fits and has_side_rows(model):
        fits = not changes_of(model, job, agent) or room[-1] > 0
        for resource in range(model.uses.shape[1]):
            if resource != model.minimum and model.uses[job, resource] > room[row_of(model, resource, agent)]:
                return False
    return fits


@forced_inline_kernel
def _place(model: Model, tree: Tree, relaxation: Relaxation, job: int, agent: int) -> None:
    tree.genome[job], tree.placed_at[job], relaxation.free[job] = agent, tree.progress.depth, False
    add_usage(model, relaxation.room, job, agent, -1)


@lean_kernel
def _can_reach_minimums(model: Model, relaxation: Relaxation) -> bool:
    """Whether enough jobs are left for each agent's `min_jobs`. With none left, that is the rule itself."""
    jobs, agents = model.cost.shape
    for agent in range(0 if model.minimum == ABSENT else agents):
        missing = -relaxation.room[row_of(model, model.minimum, agent)]
        for job in range(jobs if missing > 0 else 0):
            missing -= relaxation.open[job, agent]
        if missing > 0:
            return False
    return True


@lean_kernel
def _placed_cost(model: Model, tree: Tree, relaxation: Relaxation) -> tuple[int, bool]:
    """With whether every job is placed."""
    cost, is_complete = 0, True
    for job, agent in enumerate(tree.genome):
        if relaxation.free[job]:
            is_complete = False
        else:
            cost += model.cost[job, agent]
    return cost, is_complete


@lean_kernel
def _narrow_or_branch(model: Model, tree: Tree, relaxation: Relaxation, headroom: float) -> None:
    """Rules out the pairs that would lift the bound too far. Then tries the best agent of the highest priced job."""
    jobs, agents = model.cost.shape
    depth = tree.progress.depth
    for agent in range(agents):
        find_rises(model, relaxation, agent)
    highest, narrowed = -np.inf, False
    for job in range(jobs):
        elsewhere, least, choice, choices = 0.0, np.inf, 0, 0
        for agent in range(agents):
            elsewhere += relaxation.rise_without[job, agent]
        for agent in range(agents):
            if relaxation.open[job, agent]:
                rise = relaxation.rise_with[job, agent] + elsewhere - relaxation.rise_without[job, agent]
                if rise - MARGIN * model.cost[job, agent] > headroom:
                    tree.closed_at[job, agent] = depth
                    continue
                choices += 1
                if rise < least:
                    least, choice = rise, agent
        if relaxation.free[job]:
            narrowed |= choices < 2
            if relaxation.job_price[job] > highest:
                highest, tree.job[depth], tree.agent[depth] = relaxation.job_price[job], job, choice
    if not narrowed:
        tree.progress.depth = depth + 1
        _place(model, tree, relaxation, tree.job[depth], tree.agent[depth])


@lean_kernel
def _backtrack(model: Model, tree: Tree, relaxation: Relaxation) -> None:
    """Returns to the parent, and rules out its pair there, along with those of twin agents that have equal room."""
    depth = tree.progress.depth = tree.progress.depth - 1
    if depth < 0:
        return
    for position in range(len(relaxation.prices)):
        relaxation.prices[position] = tree.prices[depth, position]
    for job, agent in enumerate(tree.genome):
        if not relaxation.free[job] and tree.placed_at[job] > depth:
            add_usage(model, relaxation.room, job, agent, 1)
            relaxation.free[job] = True
        for other in range(len(tree.twin)):
            if tree.closed_at[job, other] > depth:
                tree.closed_at[job, other] = _OPEN
    job, tried, room = tree.job[depth], tree.agent[depth], relaxation.room
    for other in range(len(tree.twin)):
        is_twin = tree.twin[other] == tree.twin[tried] and room[other] == room[tried]
        for resource in range(model.uses.shape[1]):
            is_twin &= room[row_of(model, resource, other)] == room[row_of(model, resource, tried)]
        if is_twin:
            tree.closed_at[job, other] = min(tree.closed_at[job, other], depth)
