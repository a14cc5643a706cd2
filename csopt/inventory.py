"""The shelves of a whole chain: stock, the plans in force, and a ledger of what happened to each unit."""

from collections.abc import Sequence

import numpy as np

from csopt.catalogue import Catalogue
from csopt.compiled import shelves as compiled
from csopt.demand import Customers
from csopt.errors import InputError
from csopt.scenario import Scenario
from csopt.shelf import Plan

MAX_LOT = 255
NO_LOG = np.zeros((0, 5), np.int64)


class Shelves:
    """Arrays are stores × products, or stores × groups. The simulator knows plans, and no method's name."""

    def __init__(self, catalogue: Catalogue, capacity: np.ndarray, scenario: Scenario) -> None:
        self.catalogue, self.capacity = catalogue, capacity
        self._top_up, self._buy = scenario.order_quantity == "top_up", scenario.promotion_buy
        shape = (len(capacity), len(catalogue.products))
        self.stock, self.space, self.reorder_point, self.orders = np.zeros((4, *shape), np.int64)
        self.threshold, self.interval, self.age = np.zeros((3, shape[0], len(catalogue.groups)), np.int64)
        self.ledger = np.zeros((*shape, len(compiled.ENTRIES)))
        self.receipts = np.zeros((shape[0], MAX_LOT + 1), np.int64)
        self.refills = 0
        self.plans: Sequence[Sequence[Plan]] = []

    def adopt(self, plans: Sequence[Sequence[Plan]]) -> None:
        """Put a plan in force for each store and group. The first plans find the shelves full."""
        self._read(plans)
        if self.plans:
            excess = np.maximum(self.stock - self.space, 0)
            self.stock -= excess
            self.ledger[..., compiled.RETURNED] += excess
        else:
            self.stock[:] = self.space
            self.age[:] = np.indices(self.age.shape).sum(axis=0) % np.maximum(self.interval, 1)  # staggered
        self.plans = plans

    def _read(self, plans: Sequence[Sequence[Plan]]) -> None:
        sizes = self.catalogue.sizes.tolist()
        for store in plans:
            found = [len(p.space) for p in store if isinstance(p, Plan)] if isinstance(store, list | tuple) else None
            if found != sizes or len(store) != len(sizes):
                raise InputError(f"A store needs a list of Plans, one for each group, with {sizes} products.")
        flat = [plan for store in plans for plan in store]
        self.space.flat[:] = np.concatenate([plan.space for plan in flat])
        self.reorder_point.flat[:] = np.concatenate(
            [plan.space if plan.reorder_point is None else plan.reorder_point for plan in flat]
        )
        self.threshold.flat[:] = [plan.threshold or 0 for plan in flat]
        self.interval.flat[:] = [plan.interval or 1 if plan.reorder_point is None else 0 for plan in flat]
        if self.space.min() < 0:
            raise InputError("A plan's space must not be negative.")
        for used, capacity in zip(self.space.sum(axis=1).tolist(), self.capacity.tolist()):
            if used > capacity:
                raise InputError(f"The plans for a store use {used} slots, but it has {capacity}.")

    def order(self) -> np.ndarray:
        """Turn stock into the day's orders. Returns the load for each store, after a 0 for the depot."""
        return compiled.order(
            self.stock, self.space, self.reorder_point, self.threshold, self.interval, self.age,
            self.catalogue.edges, self.catalogue.fresh_group, self.orders,
        )  # fmt: skip

    def serve(
        self,
        customers: Customers,
        arrival: np.ndarray,
        promoted: int = -1,
        start: float = 0,
        stop: float = 24,
        log: np.ndarray = NO_LOG,
    ) -> None:
        """Play the hours from `start` to `stop`. All times count from the order."""
        catalogue = self.catalogue
        self.refills += compiled.serve(
            *customers[:5], float(start), float(stop), promoted, self._buy, arrival, self.orders, self.space,
            self._top_up, catalogue.edges, catalogue.group_of, catalogue.fresh_group,
            catalogue.cumulative_substitution, self.stock, self.ledger, self.receipts, log,
        )  # fmt: skip

    def entry(self, name: str) -> np.ndarray:
        """One of the ledger's running totals, by store and product; see compiled.shelves.ENTRIES."""
        return self.ledger[..., compiled.ENTRIES.index(name)]

    def totals(self, refill_cost: float) -> dict[str, float]:
        """Money and units so far, summed over the chain."""
        units = dict(zip(compiled.ENTRIES, self.ledger.sum(axis=0).T))
        column = self.catalogue.column
        return {
            "revenue": column("price") @ units["sold"],
            "purchase_cost": column("cost") @ (units["sold"] + units["free"] + units["waste"]),
            "holding_cost": column("holding") @ units["stock_hours"] / 24,
            "stockout_cost": column("stockout_cost") @ units["lost"],
            "substitution_cost": column("substitution_cost") @ units["switched"],
            "refill_cost": refill_cost * self.refills,
            "waste_cost": column("cost") @ units["waste"],
            "units_wanted": (units["sold"] + units["lost"]).sum(),
            "units_switched": units["switched"].sum(),
            "units_lost": units["lost"].sum(),
            "stock": units["stock_hours"].sum() / 24,
            "refills": self.refills,
        }
