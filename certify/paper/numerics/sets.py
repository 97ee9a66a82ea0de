"""Projections onto common sets."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError

Projection = Callable[[Any], Any]


def box(low: Any = -np.inf, high: Any = np.inf) -> Projection:
    """low <= x <= high, with numbers or arrays as ends."""
    if not np.all(np.asarray(low, float) <= np.asarray(high, float)):
        raise InputError("the box is empty: low must be at most high")
    return lambda x: np.clip(x, low, high)


def ball(radius: float = 1.0, centre: Any = 0.0) -> Projection:
    if not radius >= 0:
        raise InputError("the radius of a ball cannot be negative")
    middle = np.asarray(centre, float)

    def project(x: Any) -> Any:
        distance = np.linalg.norm(x - middle)
        return x if distance <= radius else middle + (x - middle) * (radius / distance)

    return project


def simplex(total: float = 1.0) -> Projection:
    """x >= 0 with sum `total`, by sorting (Held, Wolfe and Crowder, 1974)."""
    if not total > 0:
        raise InputError("the total of a simplex must be positive")

    def project(x: Any) -> Any:
        shifts = (np.cumsum(np.sort(x, axis=None)[::-1]) - total) / np.arange(1, x.size + 1)
        return np.maximum(x - shifts.max(), 0)

    return project
