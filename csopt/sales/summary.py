"""A plan in a shopkeeper's words: what needs a decision, what the plan comes to, and what it assumes.

`rows` is the plan before it gets its names, with `store` and `product` as places in the records' tables.
"""

import numpy as np
import pandas as pd

from csopt.plan import gap_note
from csopt.sales.estimation import Estimates
from csopt.sales.own_chain import PRESETS, UNPRICED
from csopt.sales.stores import Planned
from csopt.scenario import Scenario

MOST_NAMED = 5
POOR_FILL_RATE = 0.95

LONG_COVER = 30  # days of sales


def _some(phrases: list[str]) -> str:
    rest = len(phrases) - MOST_NAMED
    return "; ".join(phrases[:MOST_NAMED]) + f"; and {rest:,} more" * (rest > 0)


def _figure(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.1f}" if abs(number) >= 1 else f"{number:.2f}"


def _name(estimates: Estimates, store: int, product: int = -1) -> str:
    stores, products = estimates.records.stores.index, estimates.records.products
    if product < 0:
        return f"store {stores[store]}" if len(stores) > 1 else "the shop"
    name = products["name"].iloc[product]
    return (name if isinstance(name, str) else products.index[product]) + f" at {stores[store]}" * (len(stores) > 1)


def _by_store(rows: pd.DataFrame) -> pd.DataFrame:
    sold = rows[rows["still_sold"]]
    sums = sold.assign(served=sold["demand"] * sold["fill_rate"]).groupby("store")[["demand", "served", "profit"]]
    space = rows.groupby("store").agg(used=("space", "sum"), need=("need", "sum"), slots=("slots", "first"))
    return space.join(sums.sum(min_count=1))


def _largest_need(estimates: Estimates, rows: pd.DataFrame) -> str:
    """A sentence on a product that needs most of a store's space, as fuel does if it is counted in millilitres."""
    largest = next(rows.nlargest(1, "need").itertuples())
    if len(rows) < 10 or largest.need < 0.5 * rows["need"].sum():
        return ""
    return (
        f" Most of that need is for {_name(estimates, largest.store, largest.product)}. If it is sold by weight or "
        "volume, or takes no shelf, leave it out of the file."
    )


def decisions(estimates: Estimates, rows: pd.DataFrame, method: str) -> list[str]:
    """What the shopkeeper should look at before using the plan."""
    stores, alerts = _by_store(rows), list(estimates.records.doubts)
    stores = stores.assign(missed=1 - stores["served"] / stores["demand"], cover=stores["used"] / stores["demand"])
    is_full = (stores["used"] >= 0.98 * stores["slots"]) & (stores["slots"] < stores["need"])
    tight = stores[is_full & (stores["missed"] > 1 - POOR_FILL_RATE)].sort_values("missed", ascending=False)
    if phrases := [
        f"{_name(estimates, store.Index)} has {store.slots:,} slots and needs about {store.need:,.0f}, so "
        f"{store.missed:.0%} of its demand is lost or has to switch"
        for store in tight.itertuples()
    ]:
        alerts.append(
            f"There is too little space: {_some(phrases)}. Find more room, restock more often or sell fewer lines."
            + _largest_need(estimates, rows[rows["store"] == tight.index[0]])
        )

    quiet = rows[(rows["quiet_days"] > 0) & rows["still_sold"]].sort_values("demand", ascending=False)
    if phrases := [
        f"{_name(estimates, row.store, row.product)} sold {_figure(row.raw_sales)} a day, and then none for the last "
        f"{row.quiet_days} days"
        for row in quiet.itertuples()
    ]:
        alerts.append(
            f"A good seller that has gone quiet may be out of stock: {_some(phrases)}. The plan keeps the slots, so "
            "check the shelf, and free them only if the product is delisted."
        )

    changes = estimates.changes
    changes = changes[(changes["product"] >= 0) | (changes.groupby("store")["product"].transform("size") != 2)]
    changes = changes.iloc[np.argsort(-abs(changes["lately"] - changes["before"]).to_numpy(float), kind="stable")]
    if phrases := [
        f"{_name(estimates, row.store, row.product)} sold {_figure(row.lately)} a day in the last {row.days} days, "
        f"and {_figure(row.before)} before"
        for row in changes.itertuples()
    ]:
        alerts.append(
            f"Sales have lately changed a lot: {_some(phrases)}. The plan rests on the mean of all days. If the "
            f"change will last, plan again with --last {changes['days'].iloc[0]}."
        )

    piled = stores[(stores["cover"] > LONG_COVER) & (stores["used"] > 3 * stores["need"])]
    if phrases := [
        f"{store.cover:,.0f} days of sales in {_name(estimates, store.Index)}" for store in piled.itertuples()
    ]:
        alerts.append(f"{method} puts {_some(phrases)}. If the goods do not keep so long, give a smaller --space.")
    at_a_loss = rows[rows["still_sold"] & (rows["cost"] > rows["price"])].drop_duplicates("product")
    if names := at_a_loss["name"].where(at_a_loss["name"].notna(), at_a_loss["label"]).tolist():
        alerts.append(
            f"Some products cost more than their price, so LEAN gives them hardly any stock: {_some(names)}. Check "
            "that both figures are for one unit."
        )
    keeps = _by_store(rows[~rows["fresh"]]).sum()
    if tight.empty and not method.startswith("LEAN") and keeps["served"] < 0.9 * keeps["demand"] and keeps["served"]:
        alerts.append(
            f"{method} is expected to miss {1 - keeps['served'] / keeps['demand']:.0%} of the demand for goods that "
            "keep. Compare it with --method LEAN."
        )
    if stores["profit"].sum() < 0:
        alerts.append(
            "The plan expects a loss. Check the costs and the holding rate in the notes, which without --preset shop "
            "is the paper's high one, or sell fewer slow lines."
        )
    return alerts


def totals(estimates: Estimates, rows: pd.DataFrame, method: str, scenario: Scenario, preset: str | None) -> list[str]:
    """The space used, the reason for any that is left, and what the plan should sell and earn."""
    stores = _by_store(rows)
    total, where = stores.sum(), f" over {len(stores):,} stores" * (len(stores) > 1)
    products = rows["product"].nunique()
    said = [
        f"Planned {products:,} product{'s' * (products > 1)} by {method}, in {total['used']:,.0f} of the "
        f"{total['slots']:,.0f} slots{where}."
    ]
    if (left := total["slots"] - total["used"]) > 0:
        reason = f"{method} asks for no more"
        if method.partition("/")[0] == "LEAN":
            reason = "more stock would cost more to hold, or to throw out, than the few sales that it would save"
            if scenario.space_elasticity:
                reason += ", and no product is given more than about a week of sales just for display"
        said.append(f"That leaves {left:,.0f} free, because {reason}.")
    if len(known := stores.dropna()) and (demand := known["demand"].sum()):
        profit, basis = known["profit"].sum(), "on the assumptions in the notes"
        if estimates.records.products["price"].isna().all():
            basis = f"at an invented price of {UNPRICED:g} for everything, since the files give no prices"
        said.append(
            f"Customers want {_figure(demand)} units on a trading day, and should find "
            f"{min(known['served'].sum() / demand, 0.999):.1%} of them on the shelf (the fill rate). The expected "
            f"profit is {profit:,.{0 if abs(profit) >= 1000 else 2}f} a day, before transport and {basis}."
        )
    if estimates.records.period > 1:
        said.append("Totals hide the busy days within them, so the true fill rate is lower if some days sell far more.")
    if (rows["still_sold"] & rows["fill_rate"].isna()).any():
        said.append("Where a store sells too many units to simulate, its fill rates and profits are left out.")
    if len(gone := rows[~rows["still_sold"]].sort_values("demand", ascending=False)):
        names = _some([_name(estimates, row.store, row.product) for row in gone.itertuples()])
        said.append(f"Products that seem no longer to be sold keep one slot each ({len(gone):,} in all): {names}.")
    open_days = estimates.records.trading.sum(axis=1)[rows["store"]]
    part_time = rows[rows["still_sold"] & (rows["days_listed"] + rows["quiet_days"] < open_days)]
    if phrases := [
        f"{_name(estimates, row.store, row.product)} ({row.days_listed:.0f} days)"
        for row in part_time.sort_values("demand", ascending=False).itertuples()
    ]:
        said.append(
            f"Some products seem to have been on offer for only part of the time, and their demand is that of those "
            f"days: {_some(phrases)}."
        )
    if preset is None and scenario.name not in PRESETS:
        said.append(
            "The paper's rates stand wherever you gave none. For a real shop try --preset shop (in Python, "
            "preset='shop'), in which stock is cheaper to hold and a fuller shelf sells more."
        )
    return said


def assumptions(estimates: Estimates, stores: dict[int, Planned], scenario: Scenario, restock_every: int) -> list[str]:
    """What stands in for all that the files do not say."""
    products, depot, notes = estimates.records.products, estimates.records.depot, []
    if missing := products["price"].isna().sum():
        taken = f"{UNPRICED:g}" if missing == len(products) else "the median of their category"
        notes.append(f"Assumed: a product with no price ({missing} of {len(products)}) sells at {taken}.")
    if missing := products["cost"].isna().sum():
        notes.append(
            f"Assumed: a product with no cost ({missing} of {len(products)}) is bought at {scenario.cost_ratio:.0%} of "
            "its price (cost_ratio)."
        )
    sold = estimates.demand[estimates.demand["still_sold"]]
    if (sold["demand"] * (1 - scenario.cost_ratio) < scenario.holding_rate).mean() > 0.25:
        notes.append("Many products sell too slowly to pay for holding a single unit at the rate below.")
    if not products["fresh"].any():
        notes.append("Assumed: everything keeps. Mark what is thrown out daily in a column 'fresh' of --products.")
    notes.append(
        f"Assumed, as shares of the {scenario.rate_basis}: holding costs {scenario.holding_rate:.2%} a day "
        f"(holding_rate), a lost sale {scenario.stockout_rate:.0%} beyond its margin (stockout_rate), and a "
        f"substitution {scenario.substitution_rate:.0%} (substitution_rate). --set changes these."
    )
    if scenario.space_elasticity:
        notes.append(
            f"Assumed by LEAN: twice the slots sell {2**scenario.space_elasticity - 1:.0%} more (space_elasticity), "
            "up to a week of sales. Your present shelf is not known, so the fill rates and profits count "
            "no sales won or lost by display."
        )
    if depot:
        notes.append(
            f"Assumed: trucks carry {scenario.truck_capacity:,} units at {scenario.truck_speed:g} "
            f"distance units an hour, and stop for {scenario.stop_minutes:g} minutes."
        )
    how_often = "every day (--restock-every)" if restock_every == 1 else f"every {restock_every} days"
    if restock_every > 1 and products["fresh"].any():
        how_often += ", but fresh goods daily"
    wait = np.mean([planned.store.lead_time for planned in stores.values()] or 0)
    source = "" if depot else ", as at a random place on the paper's map"
    notes.append(
        f"Assumed: shelves can be restocked {how_often}. Stock is counted at {scenario.working_day[0]}:00, and the "
        f"goods come about {wait:.1f} hours later{source}."
    )
    if cut_short := gap_note(plan for planned in stores.values() for plan in planned.plans):
        notes.append(cut_short)
    return notes
