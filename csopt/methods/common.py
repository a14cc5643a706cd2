"""What several methods share."""

import numpy as np
from numpy.typing import ArrayLike

from csopt.compiled import shares
from csopt.errors import InputError, amounts, probability
from csopt.scenario import DEFAULTS
from csopt.shelf import ProductGroup

MAX_INTERVAL = 365  # the longest cycle that any method considers, in days


def apportion(weights: ArrayLike, slots: int) -> np.ndarray:
    """Whole slots in proportion to `weights`: by largest remainder, and at least one each.

    >>> apportion([1, 1, 0, 2], 10)
    array([2, 2, 1, 5])
    """
    checked = amounts("weights", weights)
    if checked.ndim != 1 or not 1 <= len(checked) <= slots:
        raise InputError(f"Too little space: {slots} slots cannot give {checked.size} products one each.")
    return shares.apportion(checked, int(slots))


def reorder_points(group: ProductGroup, service_level: float = DEFAULTS["service_level"]) -> np.ndarray:
    """(1): r_i is the smallest r with P(Poisson(d_i) <= r) >= SL."""
    return shares.poisson_quantile(group.demand, probability("service_level", service_level))


def whole_days(cover: float, down: bool = False) -> int:
    """A cover as a refill interval: to the nearest day, or down, and at least 1."""
    return max(int(min(cover + (1e-9 if down else 0.5), MAX_INTERVAL)), 1)
