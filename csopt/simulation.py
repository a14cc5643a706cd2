"""The day-by-day run of a chain under one or more methods, all meeting the same customers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from csopt.chain import Chain, make_chain
from csopt.demand import Day, days
from csopt.errors import InputError
from csopt.inventory import Shelves
from csopt.methods import Method, MethodLike, resolve
from csopt.methods.planner import Store
from csopt.office import HeadOffice
from csopt.routing import Network, Routes
from csopt.scenario import Scenario
from csopt.shelf import Plan, ProductGroup

COSTS = ["purchase_cost", "holding_cost", "stockout_cost", "substitution_cost", "transport_cost", "refill_cost"]


class Operation:
    """The chain under one method."""

    def __init__(self, chain: Chain, network: Network, method: Method) -> None:
        self.chain, self.network, self.name = chain, network, method.name
        self._planner, self._router = method.planner(chain.scenario), method.route()
        self.shelves = Shelves(chain.catalogue, chain.stores["space"].to_numpy(), chain.scenario)
        self._office = HeadOffice(chain, network, self._router, self.shelves)
        self.stores: list[Store] = []
        self._trucks, self._distance = 0, 0.0

    def begin(self, day: Day) -> Routes:
        """The morning's work: plan if a month starts, order, and route the trucks."""
        if day.starts_month:
            self.stores = self._office.review(day.month)
            try:
                self.shelves.adopt([self._planner(store) for store in self.stores])
            except InputError as error:
                raise InputError(f"{self.name}, planning {day.month.start:%Y-%m}: {error}") from error
        routes = self._router(self.network, self.shelves.order())
        self.arrival = routes.start[1:] - self.chain.scenario.working_day[0]
        self._office.record(day.customers, self.arrival)
        self._trucks += routes.trucks
        self._distance += routes.distance
        return routes

    def serve(self, day: Day, start: float = 0, stop: float = 24) -> None:
        """Let the customers shop, from `start` to `stop` hours after the order."""
        self.shelves.serve(day.customers, self.arrival, day.promoted, start, stop)

    def totals(self) -> pd.Series:
        """Money and units so far, summed over the chain."""
        scenario = self.chain.scenario
        transport = scenario.truck_fixed_cost * self._trucks + scenario.truck_distance_cost * self._distance
        moved = {"transport_cost": transport, "trucks": self._trucks, "distance": self._distance}
        totals = pd.Series(self.shelves.totals(scenario.refill_cost) | moved, dtype=float)
        totals["profit"] = totals["revenue"] - totals[COSTS].sum()
        return totals


def per_store_day(totals: pd.DataFrame, store_days: int) -> pd.DataFrame:
    """Totals as means per store and day, money first, with the share of units that customers got as asked."""
    means = totals / store_days
    missed = means["units_switched"] + means["units_lost"]
    means["fill_rate"] = 1 - (missed / means["units_wanted"]).fillna(0)
    money = ["revenue", *COSTS, "profit"]
    return means[money + [column for column in means if column not in money]]


def simulate(
    scenario: Scenario, layout: str = "uniform", replication: int = 1, methods: Iterable[MethodLike] | None = None
) -> pd.DataFrame:
    """One replication: a row for each method, with money and units per store and day."""
    chain = make_chain(scenario, layout)
    network = Network.of(chain)
    operations = [Operation(chain, network, method) for method in resolve(scenario, methods)]
    warm_up = pd.DataFrame()
    for day in days(chain, replication):
        if day.number == scenario.warm_up_days:
            warm_up = pd.DataFrame([operation.totals() for operation in operations])
        for operation in operations:
            operation.begin(day)
            operation.serve(day)
    totals = pd.DataFrame([operation.totals() for operation in operations]) - warm_up
    totals.index = pd.Index([operation.name for operation in operations], name="method")
    return per_store_day(totals, len(chain.stores) * (scenario.days - scenario.warm_up_days))


@dataclass(frozen=True, eq=False)
class Trace:
    """A close look at one run.

    store, plans  the watched store as head office saw it in the first month, and its plans
    stock         the watched store's stock: a column for each product, indexed by days since the start
    routes        for each day, the chain's routes
    daily         for each day, the chain's money and units per store
    """

    chain: Chain
    store: Store
    plans: dict[str, Plan]
    stock: pd.DataFrame
    routes: list[Routes]
    daily: pd.DataFrame

    @property
    def groups(self) -> dict[str, ProductGroup]:
        return {group.name: group for group in self.store.groups}


def trace(
    scenario: Scenario,
    method: MethodLike = "CURRENT",
    layout: str = "uniform",
    store: int = 1,
    replication: int = 1,
    looks_per_day: int = 48,
) -> Trace:
    """Run one method for the scenario's days, and note one store's stock `looks_per_day` times a day."""
    chain = make_chain(scenario, layout)
    if not 1 <= store <= len(chain.stores):
        raise InputError(f"store must be a number from 1 to {len(chain.stores)}, not {store}.")
    if not 1 <= looks_per_day <= 1440:
        raise InputError(f"looks_per_day must be from 1 to 1440, not {looks_per_day}.")
    operation = Operation(chain, Network.of(chain), resolve(scenario, [method])[0])
    hours = np.linspace(0, 24, looks_per_day + 1)
    stock, routes, totals = [], [], [operation.totals()]
    for day in days(chain, replication):
        routes.append(operation.begin(day))
        if day.number == 0:
            seen, plans = operation.stores[store - 1], operation.shelves.plans[store - 1]
            stock.append(operation.shelves.stock[store - 1].copy())
        for start, stop in zip(hours, hours[1:]):
            operation.serve(day, start, stop)
            stock.append(operation.shelves.stock[store - 1].copy())
        totals.append(operation.totals())
    time = pd.Index(np.arange(len(stock)) / looks_per_day, name="day")
    return Trace(
        chain,
        seen,
        {group.name: plan for group, plan in zip(seen.groups, plans)},
        pd.DataFrame(stock, time, chain.catalogue.products),
        routes,
        per_store_day(pd.DataFrame(totals).diff().iloc[1:].rename_axis("day"), len(chain.stores)),
    )
