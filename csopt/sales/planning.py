"""From estimates to a shelf plan for each store, a day's routes, or a scenario for the experiment."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from csopt.catalogue import Catalogue
from csopt.chain import make_chain
from csopt.demand import lumpiness, mean_lot
from csopt.errors import InputError
from csopt.methods import MethodLike, resolve
from csopt.methods.planner import Store, fresh_space, group_space
from csopt.methods.transport import Tariff
from csopt.routing import Network
from csopt.sales.estimation import Estimates
from csopt.scenario import MAX_SPACE, Scenario, load_scenario
from csopt.shelf import Plan, ProductGroup

FORMAT_VERSION = 1  # of the table of a plan
UNPRICED = 1000.0


@dataclass(frozen=True, eq=False)
class ShelfPlan:
    """A plan for each store and product, the routes of a mean day if the stores have places, and what was assumed."""

    method: str
    table: pd.DataFrame
    routes: pd.DataFrame | None
    notes: list[str]
    stores: dict[int, tuple[Store, list[Plan], np.ndarray]] = field(
        repr=False
    )  # with the products, groups end to end


def _priced(estimates: Estimates, scenario: Scenario, notes: list[str]) -> pd.DataFrame:
    products = estimates.records.products
    usual = products.groupby("category")["price"].transform("median").fillna(products["price"].median())
    price = products["price"].fillna(usual).fillna(UNPRICED)
    if missing := products["price"].isna().sum():
        taken = f"{UNPRICED:g}" if missing == len(products) else "the median of their category"
        notes.append(f"Assumed: {missing} products with no price sell at {taken}.")
    if missing := products["cost"].isna().sum():
        notes.append(
            f"Assumed: {missing} products with no cost are bought at {scenario.cost_ratio:.0%} of their "
            "price (cost_ratio)."
        )
    if at_a_loss := (products["cost"] > price).sum():
        notes.append(f"{at_a_loss} products cost more than their price. Check that both are for one unit.")
    sold = estimates.demand[estimates.demand["still_sold"]]
    if (sold["demand"] * (1 - scenario.cost_ratio) < scenario.holding_rate).mean() > 0.25:
        notes.append(
            "Many products sell too slowly to pay for holding a single unit at the rate below. "
            "If yours is lower, give it, as in --set holding_rate=0.001."
        )
    if not products["fresh"].any():
        notes.append("Assumed: no product is fresh. A product table with a column 'fresh' changes that.")
    notes.append(
        f"Assumed, as shares of the {scenario.rate_basis}: holding {scenario.holding_rate:.2%} a day "
        "(holding_rate), a lost sale "
        f"{scenario.stockout_rate:.0%} (stockout_rate), a substitution {scenario.substitution_rate:.0%} "
        "(substitution_rate). "
        f"A truck can call every day, and orders are placed at {scenario.working_day[0]}:00. --set changes these."
    )
    return products.assign(price=price, cost=products["cost"].fillna(scenario.cost_ratio * price))


def _sites(
    estimates: Estimates, scenario: Scenario, space: int | None, notes: list[str]
) -> tuple[list[dict], tuple[float, float]]:
    """Each store's keys for a scenario, and the depot."""
    records = estimates.records
    if space is not None and not (1 <= space <= MAX_SPACE and space == int(space)):
        raise InputError(f"space must be a whole number of slots from 1 to {MAX_SPACE:,}, not {space}.")
    sites = records.stores.fillna(
        {"space": space or np.nan, "opens": scenario.working_day[0], "closes": scenario.working_day[1]}
    )
    if sites["space"].isna().any():
        raise InputError(
            f"The space of store {sites['space'].isna().idxmax()!r} is not known. Give --space, or a store table."
        )
    if records.depot is None:
        notes.append(
            "Assumed: the stores lie at random on the paper's map, which sets delivery times and transport costs."
        )
        sites[["x", "y"]] = make_chain(scenario.replace(stores=len(sites))).stores[["x", "y"]].to_numpy()
    else:
        notes.append(
            f"Assumed: trucks carry {scenario.truck_capacity:,} units at {scenario.truck_speed:g} "
            f"distance units an hour, and stop for {scenario.stop_minutes:g} minutes."
        )
    rows = sites.astype({"space": int}).rename_axis("name").reset_index().to_dict("records")
    return [
        row | {"traffic": hours.tolist()} for row, hours in zip(rows, estimates.traffic)
    ], records.depot or scenario.depot


def _groups(
    estimates: Estimates, products: pd.DataFrame, rows: pd.DataFrame, scenario: Scenario
) -> list[ProductGroup]:
    """The groups of one store, from its rows of demand, which are in order of category."""
    groups, column = (
        [],
        {
            name: products[name].to_numpy()[rows["product"]]
            for name in ("price", "cost", "fresh", "place", "category")
        },
    )
    names, demand = products.index.to_numpy()[rows["product"]], rows["demand"].to_numpy()
    for own in np.split(
        np.arange(len(rows)), np.flatnonzero(column["category"][1:] != column["category"][:-1]) + 1
    ):
        name, place, basis = (
            column["category"][own[0]],
            column["place"][own],
            column[scenario.rate_basis][own],
        )
        whole = estimates.gamma[name][place]
        gamma = whole[
            :, place
        ]  # those who would switch to a product that this store lacks choose among the rest
        gamma = gamma * (whole.sum(axis=1) / np.maximum(gamma.sum(axis=1), 1e-12))[:, None]
        rates = (
            rate * basis
            for rate in (scenario.holding_rate, scenario.stockout_rate, scenario.substitution_rate)
        )
        groups.append(
            ProductGroup(
                demand[own],
                column["price"][own],
                column["cost"][own],
                gamma,
                len(own),
                *rates,
                name=name,
                products=tuple(names[own]),
                fresh=bool(column["fresh"][own[0]]),
            )
        )
    return groups


def _describe(group: ProductGroup, plan: Plan) -> list[str]:
    if group.fresh:
        return [f"every day: throw out what is left, and fill to {q}" for q in plan.space]
    if plan.reorder_point is None:
        return [
            f"every {f'{plan.interval} days' if (plan.interval or 1) > 1 else 'day'}, fill to {q}"
            for q in plan.space
        ]
    if plan.threshold is not None:
        return [
            f"when {plan.threshold} of the category are at their reorder point, fill to {q}"
            for q in plan.space
        ]
    return [
        f"every day, fill to {q}" if r >= q - 1 else f"at {r} or fewer, fill to {q}"
        for q, r in zip(plan.space, plan.reorder_point)
    ]


def plan_shelves(
    estimates: Estimates,
    space: int | None = None,
    method: MethodLike = "LEAN",
    scenario: Scenario | str = "plain",
) -> ShelfPlan:
    """Plan every store by one method.

    space     slots in a store, where the store table does not say
    scenario  gives the cost rates, the trucks and the methods' parameters
    """
    scenario, records = load_scenario(scenario), estimates.records
    notes: list[str] = []
    chosen = resolve(scenario, [method])[0]
    planner, products = chosen.planner(scenario), _priced(estimates, scenario, notes)
    products["place"] = products.groupby("category").cumcount()
    sites, depot = _sites(estimates, scenario, space, notes)
    network = Network.of(
        make_chain(scenario.replace(sites=sites, depot=depot, layouts="own", stores=len(sites)), "own")
    )
    demand = estimates.demand.join(products[["category", "fresh"]].reset_index(drop=True), on="product")
    demand = demand.sort_values(["store", "category", "product"], ignore_index=True)
    current = demand[demand["still_sold"]]

    def loads(units: np.ndarray) -> np.ndarray:
        return np.bincount(current["store"] + 1, units, len(sites) + 1)

    routes = chosen.route()(network, loads(current["demand"]).round())
    fresh_load = loads(fresh_space(current["demand"].to_numpy()) * current["fresh"])[1:]
    tariff = Tariff(network, fresh_load, scenario.truck_fixed_cost, scenario.truck_distance_cost)
    lumps = lumpiness(estimates.lots)
    dropped = np.bincount(demand["store"], ~demand["still_sold"], len(sites)).astype(int)
    stores, planned = {}, []
    for s, rows in current.groupby("store"):
        slots, mean = sites[s]["space"] - int(dropped[s]), rows["demand"].to_numpy()
        try:
            if slots < len(rows):
                raise InputError(
                    f"Too little space: {sites[s]['space']} slots cannot give {len(rows) + dropped[s]} "
                    "products one each."
                )
            groups = _groups(estimates, products, rows, scenario)
            spaces = group_space(Catalogue(groups), mean[None], np.array([slots]))[0].tolist()
            # Variance that the sizes of purchases do not explain, and the estimate's own error, relative to the mean.
            spread = (np.maximum(rows["dispersion"] - lumps, 0) * mean + rows["error"] ** 2) / np.maximum(
                mean**2, 1e-12
            )
            store = Store(
                groups=[group._at(group.demand, own) for group, own in zip(groups, spaces)],
                space=slots,
                lead_time=routes.start[s + 1] - scenario.working_day[0],
                traffic=np.roll(estimates.traffic[s], -scenario.working_day[0]),
                lots=estimates.lots,
                transport_cost=partial(tariff.cycle_cost, s + 1),
                refill_cost=scenario.refill_cost,
                top_up=scenario.order_quantity == "top_up",
                spread=np.minimum(spread.to_numpy(), 4),
            )
            plans = list(planner(store))
        except InputError as error:
            raise InputError(f"Store {sites[s]['name']!r}: {error}") from None
        stores[s] = store, plans, rows["product"].to_numpy()
        for group, plan in zip(store.groups, plans):
            points = (
                [None] * len(group)
                if plan.reorder_point is None or group.fresh
                else plan.reorder_point.tolist()
            )
            every = 1 if group.fresh else (plan.interval or 1) if plan.reorder_point is None else None
            planned += [
                (*row, plan.threshold, every)
                for row in zip(plan.space.tolist(), points, _describe(group, plan))
            ]

    numbers = ["space", "reorder_point", "threshold", "interval"]
    table = demand.join(pd.DataFrame(planned, current.index, [*numbers[:2], "refill", *numbers[2:]]))
    table = table.fillna({"space": 1, "refill": "not sold lately: keep one slot, or delist it"}).astype(
        dict.fromkeys(numbers, "Int64")
    )
    if dropped.any():
        notes.append(
            f"{dropped.sum()} of the {len(demand)} rows are for products that seem no longer to be sold "
            "at that store. Each keeps one slot."
        )
    about = products.iloc[table["product"]].reset_index()
    table = table.assign(
        store=records.stores.index[table["store"]],
        product=about["product"],
        name=about["name"],
        price=about["price"],
    )
    order = [
        "store",
        "category",
        "product",
        "name",
        "demand",
        *numbers[:2],
        "refill",
        *numbers[2:],
        "price",
        "raw_sales",
        "dispersion",
        "days_listed",
        "in_stock",
    ]
    table = table[[c for c in order if c != "name" or table[c].notna().any()]].astype({"days_listed": int})
    table = table.round({"demand": 4, "raw_sales": 4, "dispersion": 2, "in_stock": 3}).assign(
        method=chosen.name, format_version=FORMAT_VERSION
    )

    timetable = None
    if records.depot is not None:
        timetable = routes.timetable().astype({"load": int})
        timetable["store"] = records.stores.index[timetable["store"] - 1]
        for column in ("opens", "closes", "start", "back"):
            timetable[column] = [
                f"{m // 60:02}:{m % 60:02}" for m in np.rint(60 * timetable[column]).astype(int)
            ]
    return ShelfPlan(chosen.name, table, timetable, notes, stores)


def to_scenario(
    estimates: Estimates, space: int | None = None, scenario: Scenario | str = "plain"
) -> Scenario:
    """The user's stores, products and estimated demand in place of the generated chain, for any experiment.

    All stores of an experiment share one catalogue. So a product that a store does not sell gets no customers
    there, and one slot that is added to the store's space.
    """
    scenario = load_scenario(scenario)
    products = _priced(estimates, scenario, []).reset_index()
    sites, depot = _sites(estimates, scenario, space, [])
    current = estimates.demand[estimates.demand["still_sold"]]
    weights = np.zeros((len(sites), len(products)))
    weights[current["store"], current["product"]] = current["demand"] / mean_lot(estimates.lots)
    products = products.sort_values("category", kind="stable")
    for site, own in zip(sites, weights[:, products.index]):
        site |= {"weights": own.tolist(), "space": site["space"] + int((own == 0).sum())}
    groups = [
        dict(
            name=name,
            fresh=bool(rows["fresh"].any()),
            products=rows["product"].tolist(),
            prices=rows["price"].tolist(),
            costs=rows["cost"].tolist(),
            substitution=estimates.gamma[name].tolist(),
        )
        for name, rows in products.groupby("category", sort=False)
    ]
    return scenario.replace(
        name="own chain",
        caveat="",
        layouts="own",
        stores=len(sites),
        sites=sites,
        depot=depot,
        groups=groups,
        shelf_space=max(len(products), *(site["space"] for site in sites)),
        quantity_probabilities=estimates.lots.tolist(),
        quantity_applies_to="all",
        multi_group_share=0,
        promotion_days=0,
        monthly_weights="scaled",
        demand_floor=0,
    )
