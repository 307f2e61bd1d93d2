"""Drops dominated states of the dynamic programme, by a sweep with a two-dimensional Fenwick tree.

The rows are taken by their first column. The tree, over a grid of the next two, remembers the rows that are least in
the other columns. It only suggests rivals: a row is dropped once a rival has been compared with it in full. So a coarse
grid or a fifth column can leave a dominated row in, and nothing can take a needed one out.
"""

import math

import moocore
import numpy as np

from paretoplan.solvers.compiled.jit import forced_inline_kernel, lean_kernel
from paretoplan.solvers.model.arrays import Flags, Floats, Genes, Ints

# So few rows cost less to carry along than to compare.
_FEW_ROWS = 12
# Up to this many columns, moocore's exact filter is as fast.
_FEW_COLUMNS = 3
# The grid has this many cells a row, so that clearing it costs no more than the sweep, and stays within 4 MB.
_CELLS_PER_ROW = 30
_MAX_SIDE = 1024


def undominated_rows(sums: Floats) -> Ints:
    """Every row that is left out is equalled or dominated by one that is kept."""
    if len(sums) <= _FEW_ROWS:
        return np.arange(len(sums))
    if sums.shape[1] <= _FEW_COLUMNS:
        return np.flatnonzero(moocore.is_nondominated(sums))
    # An irrational mix of the columns settles ties, so that a row follows its betters and lies next to its equals.
    mix = sums @ np.sqrt(np.arange(2, sums.shape[1] + 2) + np.pi)
    order = np.argsort(sums[:, 0] + mix / (2 * mix.max() + 1))
    sums, side = sums[order], min(math.isqrt(_CELLS_PER_ROW * len(sums)), _MAX_SIDE)
    across, down, kept = _cells(sums[:, 1], side), _cells(sums[:, 2], side), np.zeros(len(sums), np.bool_)
    tree = np.full((across.max() + 1, down.max() + 1), -1, np.int32)
    _sweep(sums, across, down, sums[:, 3:].sum(axis=1), tree, kept)
    return order[kept]


@lean_kernel
def _sweep(sums: Floats, across: Ints, down: Ints, rest: Floats, tree: Genes, kept: Flags) -> None:
    width, height, latest = len(tree) - 1, tree.shape[1] - 1, -1
    for row in range(len(sums)):
        if _is_beaten(sums, row, latest) or _has_rival(sums, tree, rest, row, across[row], down[row]):
            continue
        kept[row], latest, x = True, row, across[row]
        while x <= width:
            y = down[row]
            while y <= height and (tree[x, y] < 0 or rest[row] < rest[tree[x, y]]):
                tree[x, y] = row
                y += y & -y
            x += x & -x


def _cells(values: Floats, side: int) -> Ints:
    """Each value's cell, from 1. A cell is one whole value wide if `side` allows."""
    lowest = values.min()
    cells: Ints = ((values - lowest) / max((values.max() - lowest) / side, 1.0)).astype(np.int64) + 1
    return cells


@forced_inline_kernel
def _has_rival(sums: Floats, tree: Genes, rest: Floats, row: int, x: int, down: int) -> bool:
    while x:
        y = down
        while y:
            if tree[x, y] >= 0 and rest[tree[x, y]] <= rest[row] and _is_beaten(sums, row, tree[x, y]):
                return True
            y -= y & -y
        x -= x & -x
    return False


@forced_inline_kernel
def _is_beaten(sums: Floats, row: int, rival: int) -> bool:
    beaten = rival >= 0
    for column in range(sums.shape[1]):
        beaten &= sums[rival, column] <= sums[row, column]
    return beaten
