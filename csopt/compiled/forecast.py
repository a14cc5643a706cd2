"""Next month's demand and its likely error, from past months' sales and stock-outs."""

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel
from csopt.compiled.lean import also_out  # after editing that, touch this file to renew its cache

SALES, IN_STOCK, SELL_OUTS = range(3)


@kernel
def unconstrain(history: Array, gamma: Array, edges: Array, overshoot: float) -> Array:
    """Each month's demand for each product as a first choice.

    Sales lack what was wanted while the product was out, and what its last customer went without. They include
    what it sold in place of others, which is taken off by the substitution matrix.
    """
    months, _, n = history.shape
    demand = np.empty((months, n))
    for t in range(months):
        for g in range(len(edges) - 1):
            for j in range(edges[g], edges[g + 1]):
                wanted = history[t, SALES, j] + overshoot * history[t, SELL_OUTS, j]
                demand[t, j] = wanted / max(history[t, IN_STOCK, j], 1e-3)
            for j in range(edges[g], edges[g + 1]):
                visitors, out_j, ends_j = 0.0, 1 - history[t, IN_STOCK, j], min(history[t, SELL_OUTS, j], 1.0)
                for i in range(edges[g], edges[g + 1]):
                    out_i, ends_i = 1 - history[t, IN_STOCK, i], min(history[t, SELL_OUTS, i], 1.0)
                    if ends_i or out_i:
                        unmet = demand[t, i] * out_i + overshoot * history[t, SELL_OUTS, i]
                        visitors += gamma[i, j - edges[g]] * unmet * (1 - also_out(out_i, ends_i, out_j, ends_j))
                demand[t, j] = max(demand[t, j] - visitors / max(1 - out_j, 1e-3), 0.0)
    return demand


@kernel
def smooth(demand: Array, noise: float, edges: Array) -> tuple[Array, Array]:
    """A forecast, and its squared relative error. A month's figure has a sampling variance of noise × its mean.

    From the plain mean to the last month alone, it takes the weight on recent months that would have forecast
    the store's own past best. The errors left, less their sampling part, are pooled by group.
    """
    months, n = demand.shape
    best, forecast, misses = np.inf, demand[-1].copy(), np.zeros(n)
    for weight in (0.0, 0.25, 0.5, 1.0):
        level, squares, total = demand[0].copy(), np.zeros(n), 0.0
        for t in range(1, months):
            for i in range(n):
                miss = demand[t, i] - level[i]
                squares[i] += miss**2
                level[i] += max(weight, 1 / (t + 1)) * miss
        for i in range(n):
            total += squares[i]
        if total < best:
            best, forecast, misses = total, level, squares
    spread = np.empty(n)
    for g in range(len(edges) - 1):
        unexplained, size = 0.0, 1e-12
        for i in range(edges[g], edges[g + 1]):
            unexplained += misses[i] / max(months - 1, 1) - noise * forecast[i] * (1 + 1 / months)
            size += forecast[i] ** 2
        for i in range(edges[g], edges[g + 1]):
            spread[i] = min(max(unexplained / size, 0.0) + noise / months / max(forecast[i], 1e-9), 1.0)
    return forecast, spread
