"""The plan that a shop is given: a row for each store and product, with its rule in words and what to expect of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from csopt.errors import expect, whole
from csopt.group import ProductGroup
from csopt.methods import MethodLike, resolve
from csopt.plan import Plan
from csopt.routing import Routes
from csopt.sales import summary
from csopt.sales.estimation import Estimates
from csopt.sales.own_chain import with_preset
from csopt.sales.replay import outlook
from csopt.sales.stores import MAX_RESTOCK, Planned, plan_stores
from csopt.scenario import Scenario

FORMAT_VERSION = 1  # of the table of a plan
PURCHASES = 2_000_000  # simulated for the fill rates and profits: over all stores, and at most half at one
COLUMNS = [
    "store", "category", "product", "name", "demand", "space", "reorder_point", "refill", "threshold", "interval",
    "price", "raw_sales", "dispersion", "days_listed", "in_stock", "method", "format_version", "fill_rate", "profit",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class ShelfPlan:
    """A plan for each store and product, the routes of a mean day if the stores have places, and what was assumed.

    stores   for each store, the planner's view, its plans, and its products with the groups end to end
    alerts   what needs a decision; `notes` starts with these
    summary  the space used, the reason for any that is left, the fill rate and the profit
    """

    method: str
    table: pd.DataFrame
    routes: pd.DataFrame | None
    notes: list[str]
    stores: dict[int, Planned] = field(repr=False)
    alerts: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)


def _instructions(group: ProductGroup, plan: Plan, every: int, restock_every: int) -> Iterator[dict[str, object]]:
    """For each product, the plan's numbers and its rule in words. `every` is `restock_every` in trading days."""
    regularly = f"every {restock_every} days" if restock_every > 1 else "every day"
    for k, slots in enumerate(plan.space.tolist()):
        row: dict[str, object] = {"space": slots, "reorder_point": None, "threshold": None, "interval": None}
        if group.fresh:
            when, row["interval"] = "every day: throw out what is left", 1
        elif plan.reorder_point is None:
            row["interval"] = days = (plan.interval or 1) // every * restock_every
            when = f"every {days} days" if days > 1 else "every day"
        else:
            row["reorder_point"], row["threshold"] = (point := int(plan.reorder_point[k])), plan.threshold
            when = regularly if point >= slots - 1 else f"at {point} or fewer"
            if plan.threshold:
                when = f"when {plan.threshold} of the category are at their reorder point"
            if restock_every > 1:
                row["interval"], when = restock_every, when if when == regularly else f"{regularly}, {when}"
        yield row | {"refill": f"{when}, fill to {slots}"}


def _timetable(routes: Routes, stores: pd.Index) -> pd.DataFrame:
    table = routes.timetable().astype({"load": int})
    table["store"] = stores[table["store"] - 1]
    for column in ("opens", "closes", "start", "back"):
        table[column] = [f"{m // 60:02}:{m % 60:02}" for m in np.rint(60 * table[column]).astype(int)]
    return table


def _with_plans(rows: pd.DataFrame, stores: dict[int, Planned], scenario: Scenario, restock_every: int) -> pd.DataFrame:
    """The rows with their slots, their rules, and their expected fill rates and profits."""
    kinds = dict.fromkeys(["space", "reorder_point", "threshold", "interval", "fill_rate", "profit"], float)
    parts = []
    for s, own in rows[rows["still_sold"]].groupby("store"):
        (store, plans, _), every = stores[s], int(own["every"].iloc[0])
        rules = [row for pair in zip(store.groups, plans) for row in _instructions(*pair, every, restock_every)]
        expected = outlook(stores[s], every, scenario, PURCHASES // max(len(stores), 2))
        parts.append(pd.DataFrame(rules).join(expected).astype(kinds).set_axis(own.index))
    rows = rows.join(pd.concat(parts or [pd.DataFrame(columns=[*kinds, "refill"]).astype(kinds)]))
    return rows.fillna({"space": 1, "refill": "not sold lately: keep one slot, or delist it"}).astype({"space": int})


def plan_shelves(
    estimates: Estimates,
    space: int | None = None,
    method: MethodLike = "LEAN",
    scenario: Scenario | str = "plain",
    *,
    preset: str | None = None,
    restock_every: int = 1,
) -> ShelfPlan:
    """Plan every store by one method.

    space          slots in a store, where the store table does not say
    scenario       gives the cost rates, the trucks and the methods' parameters
    preset         'shop' takes rates that suit a real shop, for the keys that `scenario` leaves at their defaults
    restock_every  the days of the calendar from one chance to restock to the next; fresh goods come daily
    """
    expect("estimates", estimates, Estimates, "what csopt.estimate returns")
    scenario, records = with_preset(scenario, preset), estimates.records
    restock_every, chosen = whole("restock_every", restock_every, 1, MAX_RESTOCK), resolve(scenario, [method])[0]
    rows, stores, routes = plan_stores(estimates, space, chosen, scenario, restock_every)
    rows = _with_plans(rows, stores, scenario, restock_every)
    alerts = summary.decisions(estimates, rows, chosen.name)
    notes = [*alerts, *summary.assumptions(estimates, stores, scenario, restock_every)]
    table = (
        rows.astype(dict.fromkeys(["space", "reorder_point", "threshold", "interval", "days_listed"], "Int64"))
        .assign(store=records.stores.index[rows["store"]], product=rows["label"])
        .assign(method=chosen.name, format_version=FORMAT_VERSION)
        .filter([column for column in COLUMNS if column != "name" or rows["name"].notna().any()])
        .round({"demand": 4, "raw_sales": 4, "dispersion": 2, "in_stock": 3, "fill_rate": 3, "profit": 3})
    )
    timetable = None if records.depot is None else _timetable(routes, records.stores.index)
    totals = summary.totals(estimates, rows, chosen.name, scenario, preset)
    return ShelfPlan(chosen.name, table, timetable, notes, stores, alerts, totals)
