"""LEAN and LEAN_FULL. These are ours, and no part of the paper. compiled/lean.py has the model."""

from typing import NamedTuple

import numpy as np

from csopt.compiled import forecast as compiled_forecast
from csopt.compiled import lean as model
from csopt.demand import lumpiness, mean_lot
from csopt.errors import InputError, amount
from csopt.methods.common import MAX_INTERVAL
from csopt.methods.planner import Store, fresh_space
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan

MAX_CYCLE_DEMAND = 200_000  # units of one product, which sizes the model's tables
DAYS_IN_MONTH = 365 / 12


class _Problem(NamedTuple):
    """Some of a store's groups, end to end, and the space that they share."""

    data: np.ndarray
    gamma: np.ndarray
    edges: np.ndarray
    space: int


def lean(store: Store, display_minimum: int = DEFAULTS["display_minimum"]) -> list[Plan]:
    """The order-up-to levels and reorder points with the highest expected profit, within the store's space.

    display_minimum  the fewest slots that a product may have; 0 lets LEAN drop a product. A fresh product is never
                     held to more than one mean day, since the excess would be thrown away daily.
    """
    problem = _describe(store, display_minimum)
    return _solve(store, problem, fill=False)


def lean_full(store: Store) -> list[Plan]:
    """LEAN under the paper's rules: its fresh shelves and group space, and every slot allotted."""
    data, gamma, edges, _ = _describe(store, 1)
    plans = []
    for group, start, end in zip(store.groups, edges.tolist(), edges[1:].tolist()):
        if group.fresh:
            plans.append(Plan(fresh_space(group.demand)))
        else:
            alone = _Problem(data[:, start:end].copy(), gamma[start:end], np.array([0, end - start]), group.space)
            plans += _solve(store, alone, fill=True)
    return plans


def _describe(store: Store, least: int) -> _Problem:
    edges = np.cumsum([0, *map(len, store.groups)])
    gamma = np.zeros((edges[-1], max(map(len, store.groups))))
    for group, start in zip(store.groups, edges.tolist()):
        gamma[start : start + len(group), : len(group)] = group.substitution
    columns = [(g.demand, g.price, g.cost, g.holding, g.stockout_cost, g.substitution_cost) for g in store.groups]
    demand, price, cost, holding, stockout, switching = np.concatenate(columns, axis=1)
    fresh = np.repeat([group.fresh for group in store.groups], np.diff(edges))

    spread = np.zeros(len(demand)) if store.spread is None else store.spread.copy()
    if store.history is not None:
        lumps = lumpiness(store.lots)
        past = compiled_forecast.unconstrain(store.history, gamma, edges, (lumps - 1) / 2)
        demand, spread = compiled_forecast.smooth(past, lumps / DAYS_IN_MONTH, edges)
    if store.promotion is not None:  # free units take stock and earn nothing, on some of the month's days
        product, share, buy = store.promotion
        free = np.arange(1, len(store.lots) + 1) // buy @ store.lots / mean_lot(store.lots)
        demand[product] *= 1 + free * share
        price[product] /= 1 + free * share
        spread[product] += free**2 * share * (1 - share)
    if demand.max() > MAX_CYCLE_DEMAND:
        raise InputError(f"LEAN's limit for one product is {MAX_CYCLE_DEMAND:,} units a day.")
    floors = np.minimum(int(amount("display_minimum", least)), np.where(fresh, fresh_space(demand), least))
    if floors.sum() > store.space:
        raise InputError(
            f"Too little space: display_minimum = {least} needs {floors.sum():.0f} of a store's {store.space} slots."
        )
    ones = np.ones(len(demand))
    data = np.array([demand, spread, price - cost, holding, stockout, switching, cost * fresh, fresh, ones, floors])
    return _Problem(data, gamma, edges, store.space)


def _solve(store: Store, problem: _Problem, fill: bool) -> list[Plan]:
    """Plan for daily refills. Then lengthen each group's interval for as long as the refills saved pay for it."""
    data, gamma, edges, space = problem
    hours = int(store.lead_time)
    wait = float(store.traffic[:hours].sum() + (store.lead_time - hours) * store.traffic[hours % 24])
    slices = [slice(start, end) for start, end in zip(edges.tolist(), edges[1:].tolist())]
    general = data[model.FRESH, edges[:-1]] == 0

    def attempt() -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        levels, points, profit, refill = model.optimise(data, gamma, edges, store.lots, wait, store.top_up, space, fill)
        profit -= store.refill_cost * general * refill / data[model.PERIOD, edges[:-1]]
        return profit.sum(), profit, levels, points

    best = attempt()
    for products in (s for s, chosen in zip(slices, general) if chosen and store.refill_cost):
        # One day more between refills holds at least half a day's sales more, unless the shelf is full anyway.
        dearer = 0 if fill else data[model.HOLDING, products] @ data[model.DEMAND, products] / 4
        longest, days = min(MAX_INTERVAL, MAX_CYCLE_DEMAND / max(data[model.DEMAND, products].max(), 1)), 1
        while (longer := days + 1 + days // 4) <= longest and store.refill_cost / (days * longer) > dearer:
            data[model.PERIOD, products] = longer
            if (trial := attempt())[0] <= best[0]:
                data[model.PERIOD, products] = days
                break
            best, days = trial, longer
    _, profits, levels, points = best
    return [
        Plan(levels[s], points[s] if days == 1 and chosen else None, None, days if days > 1 else None, profit)
        for s, chosen, days, profit in zip(slices, general, data[model.PERIOD, edges[:-1]].tolist(), profits.tolist())
    ]
