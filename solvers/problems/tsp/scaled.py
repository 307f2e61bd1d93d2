"""Distances between coordinates. The metrics in capitals are TSPLIB's (Reinelt, 1991), which give whole numbers."""

from typing import Literal

import numpy as np

from paretoplan.solvers.model.arrays import Floats, Ints
from paretoplan.solvers.model.numbers import MILLION

Metric = Literal[
    "euclidean", "manhattan", "maximum",
    "EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO",
]  # fmt: skip

_EARTH_RADIUS = 6378.388
# TSPLIB's published optima rest on this value.
_PI = 3.141592


def leg_lengths(origins: Floats, ends: Floats, metric: Metric) -> Ints:
    """In millionths. The last axis holds a place's coordinates; the others broadcast."""
    steps = np.abs(origins - ends)
    if metric in ("manhattan", "MAN_2D", "MAN_3D"):
        length = steps.sum(axis=-1)
    elif metric in ("maximum", "MAX_2D", "MAX_3D"):
        length = steps.max(axis=-1)
    elif metric == "GEO":
        length = np.floor(_on_the_globe(_radians(origins), _radians(ends)) + 1) * steps.any(axis=-1)
    else:
        length = np.sqrt((steps * steps).sum(axis=-1) / (10 if metric == "ATT" else 1))
    if metric.isupper():
        whole = np.ceil(length) if metric in ("CEIL_2D", "ATT") else np.floor(length + 0.5)
        return np.array(whole, np.int64) * MILLION
    return np.array(np.rint(length * MILLION), np.int64)


def _radians(places: Floats) -> Floats:
    """From degrees and minutes, written DDD.MM."""
    radians: Floats = _PI * (np.trunc(places) + 5 * (places - np.trunc(places)) / 3) / 180
    return radians


def _on_the_globe(origins: Floats, ends: Floats) -> Floats:
    across = np.cos(np.abs(origins[..., 1] - ends[..., 1]))
    apart, beside = np.cos(np.abs(origins[..., 0] - ends[..., 0])), np.cos(origins[..., 0] + ends[..., 0])
    kilometres: Floats = _EARTH_RADIUS * np.arccos(np.clip(((1 + across) * apart - (1 - across) * beside) / 2, -1, 1))
    return kilometres
