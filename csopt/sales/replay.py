"""Playing customers against one store's plans, and from that each product's expected fill rate and profit."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from csopt.catalogue import Catalogue
from csopt.demand import Customers, mean_lot
from csopt.sales.stores import Planned
from csopt.scenario import Scenario
from csopt.simulation.selling import NOT_DUE, Ledger
from csopt.simulation.shelves import Shelves
from csopt.store import Store

MOST_PURCHASES = 10_000_000  # that are drawn for one store
MOST_DAYS = 20_000  # over all copies of a store


def full_shelves(planned: Planned, every: int, scenario: Scenario, copies: int = 1) -> Shelves:
    """Copies of a store that is restocked `every` so many trading days."""
    shelves = Shelves(Catalogue(planned.store.groups), copies, scenario)
    shelves.adopt([planned.plans] * copies)
    if every > 1:
        shelves.age[:] = 0  # so that groups fall due on the days of restocking
    return shelves


def play(shelves: Shelves, days: Iterable[tuple[Customers, float, float]], lead_time: float, every: int) -> None:
    """Order and serve on each day, which comes with the hours of it to play. Only fresh goods come between restocks."""
    arrival = np.full(len(shelves.stock), lead_time)
    for day, (customers, start, stop) in enumerate(days):
        shelves.order()
        if day % every:
            shelves.orders[:, ~shelves.catalogue.fresh] = NOT_DUE
        shelves.serve(customers, arrival, start=start, stop=stop)


def _customers(store: Store, demand: np.ndarray, days: int, rng: np.random.Generator) -> Customers:
    """Purchases on so many days, at the estimated demand with its scatter, hours and sizes.

    A day's purchases are negative binomial. That is a Poisson number of bursts of logarithmic size, which can be drawn
    without visiting the many days on which a slow seller sells nothing.
    """
    rate = demand / mean_lot(store.lots)
    excess = np.maximum(rate * (0 if store.spread is None else store.spread), 1e-9)  # variance over mean, less 1
    product = np.repeat(np.arange(len(demand)), rng.poisson(days * rate * np.log1p(excess) / excess))
    # One number holds the day, the moment and the product of a purchase, so that one quick sort orders them all.
    keys = np.repeat(
        rng.integers(days, size=len(product)) << 32 | product, rng.logseries((excess / (1 + excess))[product])
    )
    keys = np.sort(keys | rng.integers(2**16, size=len(keys)) << 16)
    hour = np.interp(np.arange(0.5, 2**16) / 2**16, np.append(0, store.traffic.cumsum()), np.arange(25))
    time = np.minimum(hour, 23.9999).astype(np.float32)[keys >> 16 & 0xFFFF]
    quantity = 1 + np.searchsorted(store.lots.cumsum()[:-1], rng.random(len(keys))).astype(np.uint8)
    first, choice = np.searchsorted(keys, np.arange(days + 1) << 32), rng.random(len(keys), np.float32)
    return Customers(first, time, keys.astype(np.uint16), quantity, choice, np.zeros(0))


def _length(planned: Planned, every: int, purchases: int) -> tuple[int, int, int]:
    """The days of warming up, the days counted and the copies of the store, which make about so many purchases.

    Both spans are whole cycles of the slowest group. There are no copies if one cycle takes too many purchases.
    """
    store, plans, _ = planned
    daily = sum(group.demand.sum() / mean_lot(store.lots) + len(group.demand) / 20 for group in store.groups)
    longest = max(
        min(group.space / max(group.demand.sum(), 1e-9), 365) if plan.threshold else plan.interval or 1
        for group, plan in zip(store.groups, plans)
    )
    cycle = every * int(np.ceil(longest / every))
    warm_up = cycle * (1 + 4 // cycle)
    for days in (cycle * max(int(np.clip(purchases / daily, 28, 112)) // cycle, 6), cycle):
        if daily * (warm_up + days) <= MOST_PURCHASES:
            return warm_up, days, max(int(min(purchases / daily, MOST_DAYS) / (warm_up + days)), 1)
    return warm_up, cycle, 0


def outlook(planned: Planned, every: int, scenario: Scenario, purchases: int) -> pd.DataFrame:
    """Each product's fill rate and daily profit, from about so many simulated purchases. NaN if it would take too many.

    Demand stays as estimated whatever the slots, so no effect of display is counted. Nor is transport.
    """
    warm_up, days, copies = _length(planned, every, purchases)
    if not copies:
        return pd.DataFrame(np.nan, range(len(planned.products)), ["fill_rate", "profit"])
    store, shelves, rng = planned.store, full_shelves(planned, every, scenario, copies), np.random.default_rng(0)
    column, rules = shelves.catalogue.column, shelves.rules
    demand = column("demand")
    drawn = _customers(store, demand, copies * (warm_up + days), rng)
    each_day = [
        (drawn._replace(first=drawn.first[k : k + copies + 1]), 0, 24) for k in range(0, len(drawn.first) - 1, copies)
    ]
    # A slow seller would take years to forget a full shelf, so each starts somewhere above its reorder point.
    one_by_one = (rules.threshold + rules.interval == 0)[:, shelves.catalogue.group_of]
    shelves.stock -= one_by_one * rng.integers(np.maximum(rules.space - rules.reorder_point, 1))
    play(shelves, each_day[:warm_up], store.lead_time, every)
    for entry in shelves.ledger:
        entry[:] = 0
    shelves.refills = 0
    play(shelves, each_day[warm_up:], store.lead_time, every)

    units = Ledger(*(entry.mean(axis=0) / days for entry in shelves.ledger))
    wanted = units.sold - units.stood_in + units.switched + units.lost
    fill_rate = 1 - (units.switched + units.lost) / np.maximum(wanted, 1e-12)
    refilled = demand * ~shelves.catalogue.fresh
    profit = (
        column("margin") * (units.sold + fill_rate * (demand - wanted))  # less the luck in the number of customers
        - column("cost") * units.waste
        - column("holding") * units.stock_hours / 24
        - column("stockout_cost") * units.lost
        - column("substitution_cost") * units.switched
        - store.refill_cost * shelves.refills / (copies * days) * refilled / max(refilled.sum(), 1e-12)
    )
    return pd.DataFrame({"fill_rate": fill_rate, "profit": profit})
