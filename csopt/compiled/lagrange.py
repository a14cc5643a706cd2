"""Finding the multiplier ρ at which a group's slots add up, for NEWV and EOQS.

Where ρ can approach its lower limit, the search is over t, the logarithm of the distance to that limit:
with room to spare, ρ itself comes closer than a float can show.
"""

import math

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel

TOLERANCE = 1e-4  # in slots


@kernel
def newsvendor_exponential(mean: Array, over: Array, under: Array, space: int) -> tuple[Array, float]:
    """Minimise Σ over·E(Q - X)⁺ + under·E(X - Q)⁺ for exponential X, with ΣQ = space and Q >= 1."""
    n, cheapest = len(mean), over.argmin()
    slots, top = np.empty(n), np.log(under + over)
    low, high = top[cheapest] - space / mean[cheapest], top.max()
    for _ in range(200):
        t = (low + high) / 2
        distance = math.exp(t)
        for i in range(n):
            extra = over[i] - over[cheapest]
            slots[i] = max(mean[i] * (top[i] - (math.log(extra + distance) if extra > 0 else t)), 1.0)
        if abs(slots.sum() - space) < TOLERANCE:
            break
        low, high = (t, high) if slots.sum() > space else (low, t)
    cost = 0.0
    for i in range(n):
        short = mean[i] * math.exp(-slots[i] / mean[i])
        cost += over[i] * (slots[i] - mean[i] + short) + under[i] * short
    return slots, cost


@kernel
def newsvendor_poisson(mean: Array, over: Array, under: Array, space: int) -> tuple[Array, float]:
    """The same for Poisson X, in whole slots. Slot Q + 1 saves (under + over)·P(X > Q) - over."""
    n, cheapest = len(mean), over.argmin()
    base, size = np.empty(n, np.int64), np.empty(n, np.int64)
    for i in range(n):
        base[i] = max(int(mean[i] - 7 * math.sqrt(mean[i])), 0)
        size[i] = int(mean[i] + 7 * math.sqrt(mean[i])) + 12 - base[i]
    tail = np.empty((n, size.max()))  # P(X > base + k); taken as 1 below the table and 0 above it
    for i in range(n):
        last = base[i] + size[i]
        mass, above, inverse = (math.exp(last * math.log(mean[i]) - mean[i] - math.lgamma(last + 1)), 0.0, 1 / mean[i])
        for k in range(size[i] - 1, -1, -1):
            above += mass
            tail[i, k] = min(above, 1.0)
            mass *= (base[i] + k + 1) * inverse

    # Bisect on ρ. `few` are the slots that save more than the upper ρ, and `many` than the lower.
    few, many, trial = np.ones(n, np.int64), base + size, np.empty(n, np.int64)
    low, high, rho = -over[cheapest], under.max(), -over[cheapest]
    for step in range(60):
        for i in range(n):
            level, a, b = (rho + over[i]) / (under[i] + over[i]), few[i], many[i]
            while a < b:
                middle = (a + b) // 2
                saves = (tail[i, middle - base[i]] if middle >= base[i] else 1.0) > level
                a, b = (middle + 1, b) if saves else (a, middle)
            trial[i] = a
        if trial.sum() > space:
            low, many, trial = rho, trial, many
        else:
            high, few, trial = rho, trial, few
            if step == 0:  # room for every slot worth having: the rest goes where it costs least
                few[cheapest] += space - few.sum()
        if few.sum() == space:
            break
        rho = (low + high) / 2
    slots, left, cost = np.empty(n), space - few.sum(), 0.0
    for i in range(n):
        tied = max(min(many[i] - few[i], left), 0)
        slots[i], left = few[i] + tied, left - tied
        short = max(base[i] - slots[i], 0.0) + tail[i, max(few[i] + tied - base[i], 0) : size[i]].sum()
        cost += over[i] * (slots[i] - mean[i] + short) + under[i] * short
    return slots, cost


@kernel
def best_interval(
    daily: Array, holding: Array, shortage: Array, space: int, poisson: bool, patience: int, max_days: int
) -> tuple[int, Array]:
    """Solve the newsvendors for H = 1, 2, ..., until `patience` days bring no gain. Returns the best H and slots."""
    best_cost, best_days, best_slots = np.inf, 0, np.ones(len(daily))
    for days in range(1, max_days + 1):
        if poisson:
            slots, cost = newsvendor_poisson(days * daily, holding, shortage / days, space)
        else:
            slots, cost = newsvendor_exponential(days * daily, holding, shortage / days, space)
        if cost < best_cost:
            best_cost, best_days, best_slots = cost, days, slots
        elif days - best_days == patience:
            break
    return best_days, best_slots


@kernel
def eoq_filling(ordering: Array, holding: Array, space: int) -> Array:
    """Q_i = sqrt(ordering_i / (holding_i + 2ρ)), at least 1, with ρ such that ΣQ = space."""
    slots, least = np.empty(len(ordering)), holding.min()
    low, high = -200.0, 200.0
    for _ in range(200):
        t = (low + high) / 2
        distance = math.exp(t)
        for i in range(len(slots)):
            slots[i] = max(math.sqrt(ordering[i] / (holding[i] - least + distance)), 1.0)
        if abs(slots.sum() - space) < TOLERANCE:
            break
        low, high = (t, high) if slots.sum() > space else (low, t)
    return slots
