"""Planning on earlier sales, and replaying the later ones under each method."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from csopt.demand import Customers
from csopt.errors import InputError, expect, whole
from csopt.methods import MethodLike, built_in, resolve
from csopt.plan import gap_note
from csopt.sales.estimation import Estimates, estimate
from csopt.sales.own_chain import with_preset
from csopt.sales.records import Records
from csopt.sales.replay import full_shelves, play
from csopt.sales.stores import MAX_RESTOCK, plan_stores, trading_days
from csopt.scenario import MAX_LOT, Scenario
from csopt.simulation import COSTS

MAX_PURCHASES = 50_000_000  # at one store
CAUTION = (
    "Recorded sales understate demand: what customers could not buy is missing from the replay, and what they "
    "bought instead counts as their first choice. So fill rates are flattered. Transport is left out."
)


def _purchases(sales: pd.DataFrame, estimates: Estimates, store: int) -> tuple[np.ndarray, ...]:
    """Times, products, whole quantities and substitution draws. Totals are spread out as single units."""
    rng, resolution = np.random.default_rng(store), estimates.records.resolution
    so_far = np.floor(sales.groupby("product")["quantity"].cumsum() + 0.5)  # fractions carry over
    units = (so_far - so_far.groupby(sales["product"]).shift(fill_value=0)).to_numpy(np.int64)
    lot = MAX_LOT if resolution == "receipts" or len(estimates.lots) > 1 else 1
    pieces = -(-units // lot)
    if pieces.sum() > MAX_PURCHASES:
        raise InputError(f"A backtest's limit is {MAX_PURCHASES:,} purchases at one store.")
    row = np.repeat(np.arange(len(units)), pieces)
    quantity = np.minimum(units[row] - lot * (np.arange(len(row)) - (pieces.cumsum() - pieces)[row]), lot)
    within = {"receipts": 0, "hourly": 1 / 24, "daily": 1}[resolution] * rng.random(len(row))
    time = sales["time"].to_numpy()[row] + within
    order = time.argsort(kind="stable")
    return (time[order], sales["product"].to_numpy()[row][order], quantity[order], rng.random(len(row), np.float32))


def _days(
    purchases: tuple[np.ndarray, ...], products: np.ndarray, days: int, opening: int
) -> Iterator[tuple[Customers, float, float]]:
    """Each ordering day's customers, and the hours of it that the records cover."""
    time, product, quantity, choice = purchases
    place = pd.Index(products).get_indexer(product)
    hours, place, quantity, choice = (x[place >= 0] for x in (24 * time - opening, place, quantity, choice))
    for day in range(-1, days):
        today = slice(*np.searchsorted(hours, [24 * day, 24 * day + 24]))
        clock = np.minimum(hours[today] - 24 * day, 23.9999).astype(np.float32)
        arrays = clock, place[today].astype(np.uint16), quantity[today].astype(np.uint8), choice[today]
        yield (
            Customers(np.array([0, len(clock)]), *arrays, np.zeros(0)),
            max(-24 * day - opening, 0),
            min(24 * (days - day) - opening, 24),
        )


def backtest(
    records: Records,
    days: int,
    space: int | None = None,
    methods: Iterable[MethodLike] | None = None,
    scenario: Scenario | str = "plain",
    *,
    preset: str | None = None,
    restock_every: int = 1,
) -> pd.DataFrame:
    """Plan once on all but the last `days` days, and replay those from full shelves. A row for each method.

    Profit (before transport), stock and refills are per store and trading day. Only products on sale when the
    plan was made are replayed; `replayed` is their share of the later units. `attrs["caution"]` goes with the table.
    """
    expect("records", records, Records, "what csopt.read_sales returns")
    scenario, restock_every = with_preset(scenario, preset), whole("restock_every", restock_every, 1, MAX_RESTOCK)
    if days not in range(1, records.days):
        raise InputError(
            f"The sales cover {records.days} days, so a backtest can replay from 1 to {records.days - 1} "
            f"of them, not {days}."
        )
    days = int(days)
    split = records.days - days
    estimates, later = estimate(records.between(0, split)), records.between(split, records.days).on_trading_days()
    plans, problems = {}, {}
    chosen = resolve(scenario, list(built_in(scenario)) if methods is None else methods)
    for method in chosen:
        try:
            plans[method.name] = plan_stores(estimates, space, method, scenario, restock_every)[1]
        except InputError as error:
            problems[method.name] = str(error)
    if not plans:
        raise InputError(next(iter(problems.values())))

    for name, planned in plans.items():
        if note := gap_note(plan for _, own, _ in planned.values() for plan in own):
            warnings.warn(f"{name}: {note}", stacklevel=2)

    totals = dict.fromkeys(plans, pd.Series(dtype=float))
    stores, open_days = next(iter(plans.values())), later.trading.sum(axis=1)
    if not (store_days := open_days[list(stores)].sum()):
        raise InputError(f"No store that could be planned traded in the last {days} days.")
    for s, (_, _, products) in stores.items():
        sales, every = later.sales[later.sales["store"] == s], trading_days(estimates.records.trading[s], restock_every)
        purchases = _purchases(sales.assign(time=sales["time"] - (later.days - open_days[s])), estimates, s)
        (early, start, stop), *replay = _days(purchases, products, open_days[s], scenario.working_day[0])
        for name, planned in plans.items():
            shelves = full_shelves(planned[s], every, scenario)
            if open_days[s]:
                shelves.serve(early, np.array([np.inf]), start=start, stop=stop)  # the hours before the first order
                play(shelves, replay, planned[s].store.lead_time, every)
            totals[name] = totals[name].add(pd.Series(shelves.totals(scenario.refill_cost)), fill_value=0)
    sums = pd.DataFrame(totals).T
    means = sums / store_days
    table = pd.DataFrame(
        {
            "profit": means["revenue"] - means.filter(COSTS).sum(axis=1),
            "fill_rate": 1 - (sums["units_switched"] + sums["units_lost"]) / sums["units_wanted"],
            "stock": means["stock"],
            "refills": means["refills"],
            "replayed": (sums["units_wanted"] / later.sales["quantity"].sum()).clip(upper=1),
        }
    ).reindex(pd.Index([method.name for method in chosen], name="method"))
    if problems:
        table["problem"] = pd.Series(problems)
    table.attrs["caution"] = CAUTION
    if scenario.space_elasticity:
        table.attrs["caution"] += " The sales are replayed as they were, so a larger display earns nothing here."
    if records.period > 1:
        table.attrs["caution"] += " Totals were spread evenly over their days, which flatters the fill rates again."
    return table
