"""Sharing out slots, and the Poisson quantile."""

import math

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel


@kernel
def share_out(weights: Array, floors: Array, total: float) -> Array:
    """Split `total` in proportion to `weights`, with none below its floor. Weights of all 0 count as equal."""
    n = len(weights)
    shares, pinned = np.empty(n), np.zeros(n, np.bool_)
    changed = True
    while changed:
        changed, rest, weight, free = False, float(total), 0.0, 0
        for i in range(n):
            if pinned[i]:
                rest -= floors[i]
            else:
                weight += weights[i]
                free += 1
        for i in range(n):
            if not pinned[i]:
                shares[i] = rest * (weights[i] / weight if weight > 0 else 1 / free)
                if shares[i] < floors[i]:
                    shares[i], pinned[i], changed = floors[i], True, True
    return shares


@kernel
def round_to_total(shares: Array, total: int) -> Array:
    """Round by largest remainder. The first of equal remainders wins."""
    slots, remainder = np.empty(len(shares), np.int64), np.empty(len(shares))
    for i in range(len(shares)):
        slots[i] = int(shares[i] + 1e-9)
        remainder[i] = shares[i] - slots[i]
    for _ in range(total - slots.sum()):
        largest = remainder.argmax()
        slots[largest] += 1
        remainder[largest] -= 1
    return slots


@kernel
def apportion(weights: Array, total: int) -> Array:
    """`total` whole slots in proportion to `weights`, at least one each."""
    return round_to_total(share_out(weights, np.ones(len(weights)), total), total)


@kernel
def poisson_quantile(means: Array, level: float) -> Array:
    """For each mean, the smallest r with P(Poisson(mean) <= r) >= level."""
    points = np.zeros(len(means), np.int64)
    for i, mean in enumerate(means):
        if mean > 0:
            r = max(int(mean - 9 * math.sqrt(mean)), 0)  # the mass below is under 1e-17
            below = mass = math.exp(r * math.log(mean) - mean - math.lgamma(r + 1))
            while below < level and (r < mean or mass > 1e-18):
                r += 1
                mass *= mean / r
                below += mass
            points[i] = r
    return points
