"""From estimates to each store as a method sees it, and to that method's plans."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from csopt.catalogue import Catalogue
from csopt.chain import make_chain
from csopt.demand import lumpiness
from csopt.errors import InputError
from csopt.group import ProductGroup
from csopt.methods import Method
from csopt.methods.common import round_to_total, whole_slots
from csopt.methods.planner import Planner, fresh_space, group_space
from csopt.methods.transport import Tariff
from csopt.plan import Plan
from csopt.routing import Network, Routes
from csopt.sales.estimation import Estimates
from csopt.sales.own_chain import placed, priced
from csopt.scenario import MAX_SHOWN, Scenario
from csopt.store import Store

MAX_RESTOCK = 365  # days
MAX_LINES = 2**16 - 1  # products at one store, which is what the simulator can number


class Planned(NamedTuple):
    """One store as its planner saw it, its plans, and its products with the groups end to end."""

    store: Store
    plans: list[Plan]
    products: np.ndarray


def trading_days(trading: np.ndarray, days: int) -> int:
    """How many days a store trades in so many days of the calendar, going by the busier such spans of late.

    A shop that opens at weekends has two trading days in some spans of three days, and its stock must last for those.
    """
    lately = np.trim_zeros(trading, "b")[-max(56, 2 * days) :]
    if len(lately) < days:
        return max(int(np.ceil(days * trading.mean() - 1e-9)), 1)
    spans = np.convolve(lately, np.ones(days), "valid")
    return int(np.quantile(spans[spans > 0], 0.8, method="higher"))


def _facts(estimates: Estimates, scenario: Scenario, restock_every: int) -> pd.DataFrame:
    """A row for each store and product, in order of category. Beside the estimates and the product's data it has:

    every          the trading days from one restock to the next
    spread         the squared relative scatter of a day's mean demand; `period_spread` is that of a whole period
    need           the slots for the demand between two restocks, plus two standard deviations
    """
    products = priced(estimates, scenario).rename_axis("label").reset_index()
    products["place"] = products.groupby("category").cumcount()
    rows = estimates.demand.join(products, on="product")
    rows = rows.sort_values(["store", "category", "product"], ignore_index=True)
    trading = estimates.records.trading
    rows["every"] = rows["store"].map({s: trading_days(trading[s], restock_every) for s in rows["store"].unique()})

    days, lumps, demand = rows["every"].mask(rows["fresh"], 1), lumpiness(estimates.lots), rows["demand"]
    # A day's variance beyond what the sizes of purchases explain averages out over a period. An error does not.
    unexplained = (rows["dispersion"] - lumps).clip(lower=0) * demand
    for name, length in (("spread", 1), ("period_spread", days)):
        rows[name] = ((unexplained / length + rows["error"] ** 2) / (demand**2).clip(lower=1e-12)).clip(upper=4)
    enough = days * demand + 2 * np.sqrt(days * (lumps * demand + unexplained)) * ~rows["fresh"]
    return rows.assign(need=np.ceil(enough * rows["still_sold"]).clip(lower=1))


def _groups(rows: pd.DataFrame, gammas: dict[str, np.ndarray], slots: int, scenario: Scenario) -> list[ProductGroup]:
    """The groups of one store, from its rows in order of category, with the space that the paper's rules give them."""
    column, groups = {name: rows[name].to_numpy() for name in rows}, []
    for name, own in rows.groupby("category", sort=False).indices.items():
        place, basis = column["place"][own], column[scenario.rate_basis][own]
        # Those who would switch to a product that this store lacks choose among the rest.
        gamma = gammas[name][np.ix_(place, place)]
        gamma = gamma * (gammas[name][place].sum(axis=1) / np.maximum(gamma.sum(axis=1), 1e-12))[:, None]
        group = ProductGroup(
            demand=column["demand"][own],
            price=column["price"][own],
            cost=column["cost"][own],
            substitution=gamma,
            space=len(own),
            holding=scenario.holding_rate * basis,
            stockout_cost=scenario.stockout_rate * basis,
            substitution_cost=scenario.substitution_rate * basis,
            name=name,
            products=tuple(column["label"][own]),
            fresh=bool(column["fresh"][own[0]]),
        )
        groups.append(group)
    spaces = group_space(Catalogue(groups), column["demand"][None], np.array([slots]))[0].tolist()
    return [group._at(group.demand, own) for group, own in zip(groups, spaces)]


def _with_display(store: Store, elasticity: float, week: int) -> Store:
    """The store where space sells, with the slots that its sales are taken to come from, and the most that sell more.

    The present shelf is not known. We take the space as shared in proportion to sales, up to a `week` of them.
    """
    shown, most = [], []
    for group in store.groups:
        limit = np.maximum(group.demand * (1 if group.fresh else week), 1)
        shown.append(limit if group.fresh else np.minimum(whole_slots(group.demand, group.space), limit))
        most.append(np.minimum(MAX_SHOWN * shown[-1], limit))
    groups = [group.replace(space_elasticity=elasticity) for group in store.groups]
    return replace(store, groups=groups, shown=np.concatenate(shown)[None], most_shown=np.concatenate(most))


def _stock_first(for_stock: list[Plan], for_display: list[Plan], space: int) -> list[Plan]:
    """The first plans, with their spare slots shared out as the second wish.

    The effect of display is only assumed, so it must not take slots from a product that needs them for its stock.
    """
    needed, wished = (np.concatenate([plan.space for plan in plans]) for plans in (for_stock, for_display))
    extra, spare = np.maximum(wished - needed, 0), int(space - needed.sum())
    if extra.sum() > spare:
        extra = round_to_total(extra * spare / extra.sum(), spare)
    levels, plans = np.split(needed + extra, np.cumsum([len(plan.space) for plan in for_stock])[:-1]), []
    for level, stock, display in zip(levels, for_stock, for_display):
        points = stock.reorder_point
        if points is not None and display.reorder_point is not None:
            points = np.maximum(points, np.minimum(display.reorder_point, level - 1))
        plans.append(replace(stock, space=level, reorder_point=points, objective=None))
    return plans


def _plan_periods(planner: Planner, store: Store, days: int, spread: np.ndarray) -> list[Plan]:
    """Plan for a store that is restocked every so many days, by showing the method one such period as its day.

    Fresh goods still come daily. So their money is multiplied in place of their demand, to weigh them alike.
    """
    if days == 1:
        return list(planner(store))
    groups, money = [], ("price", "cost", "holding", "stockout_cost", "substitution_cost")
    for group in store.groups:
        scaled = money if group.fresh else ("demand", "holding")
        groups.append(group.replace(**{name: days * getattr(group, name) for name in scaled}))
    wait = np.interp(store.lead_time, np.arange(25), np.append(0, store.traffic.cumsum())) / days
    period = replace(
        store,
        groups=groups,
        lead_time=24 * float(wait),
        traffic=np.full(24, 1 / 24),
        transport_cost=lambda periods, load: store.transport_cost(periods * days, load),
        spread=spread,
    )
    try:
        return [replace(plan, interval=days * (plan.interval or 1), objective=None) for plan in planner(period)]
    except InputError as error:
        raise InputError(f"{error} A day here means the {days} trading days from one restock to the next.") from None


def _plans(method: Method, scenario: Scenario, store: Store, rows: pd.DataFrame, week: int) -> list[Plan]:
    """One store's plans. Display counts only if there is room beyond what the stock needs."""
    days, spread = int(rows["every"].iloc[0]), rows["period_spread"].to_numpy()
    plan = partial(_plan_periods, method.planner(scenario), days=days, spread=spread)
    if not scenario.space_elasticity or store.space <= rows["need"].sum():
        return plan(store)
    for_display = plan(_with_display(store, scenario.space_elasticity, week))
    return _stock_first(plan(store), for_display, store.space) if method.plan == "LEAN" else for_display


def plan_stores(
    estimates: Estimates, space: int | None, method: Method, scenario: Scenario, restock_every: int
) -> tuple[pd.DataFrame, dict[int, Planned], Routes]:
    """All that is known of each store and product, the plans of the stores, and the routes of a mean day."""
    sites, depot = placed(estimates, scenario, space)
    table = _facts(estimates, scenario, restock_every)
    table["slots"] = np.array([site["space"] for site in sites])[table["store"]]
    sold, lines = table[table["still_sold"]], table["store"].value_counts()

    network = Network.of(make_chain(scenario.replace(sites=sites, depot=depot, layouts="own", stores=len(sites))))
    routes = method.route()(network, np.bincount(sold["store"] + 1, sold["demand"], len(sites) + 1).round())
    fresh_load = np.bincount(sold["store"], fresh_space(sold["demand"].to_numpy()) * sold["fresh"], len(sites))
    tariff = Tariff(network, fresh_load, scenario.truck_fixed_cost, scenario.truck_distance_cost)
    stores, opening = {}, scenario.working_day[0]
    for s, rows in sold.groupby("store"):
        try:
            if (slots := sites[s]["space"]) < lines[s]:
                raise InputError(
                    f"Too little space: {slots} slots cannot give {lines[s]} products one each. Give a larger --space, "
                    "which counts single units, or leave out the products of long ago with --last DAYS."
                )
            if len(rows) > MAX_LINES:
                raise InputError(f"{len(rows):,} products are more than the limit of {MAX_LINES:,}.")
            slots -= int(lines[s] - len(rows))  # a product that is no longer sold keeps one
            store = Store(
                groups=_groups(rows, estimates.gamma, slots, scenario),
                space=slots,
                lead_time=routes.start[s + 1] - opening,
                traffic=np.roll(estimates.traffic[s], -opening),
                lots=estimates.lots,
                transport_cost=partial(tariff.cycle_cost, s + 1),
                refill_cost=scenario.refill_cost,
                top_up=scenario.order_quantity == "top_up",
                spread=rows["spread"].to_numpy(),
            )
            plans = _plans(method, scenario, store, rows, trading_days(estimates.records.trading[s], 7))
        except InputError as error:
            raise InputError(f"Store {sites[s]['name']!r}: {error}") from None
        stores[s] = Planned(store, plans, rows["product"].to_numpy())
    return table, stores, routes
