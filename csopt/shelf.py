"""What a method is given, a product group, and what it returns, a plan."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from csopt.errors import InputError, amount, amounts
from csopt.scenario import DEFAULTS, MAX_GROUP_SIZE, MAX_SPACE


class ProductGroup:
    """Products that share a shelf and stand in for each other. Its arrays are read-only.

    demand             d_i, mean units a day
    price, cost        p_i and v_i
    substitution       γ_ij, the chance that a customer who misses product i tries j
    space              C, the group's slots
    holding            a_i, per unit and day
    stockout_cost      b_i, per unit lost
    substitution_cost  g_i, per unit substituted away from i

    The last three default to the paper's shares of the price.

    >>> ProductGroup([10, 20], [1000, 1500], [700, 1050], [[0, 0.4], [0.5, 0]], space=90).margin
    array([300., 450.])
    """

    def __init__(
        self,
        demand: ArrayLike,
        price: ArrayLike,
        cost: ArrayLike,
        substitution: ArrayLike,
        space: int,
        holding: ArrayLike | None = None,
        stockout_cost: ArrayLike | None = None,
        substitution_cost: ArrayLike | None = None,
        *,
        name: str = "group",
        products: tuple[str, ...] | None = None,
        fresh: bool = False,
    ) -> None:
        self.demand = amounts("demand", demand)
        n = self.demand.size
        if self.demand.ndim != 1 or not 1 <= n <= MAX_GROUP_SIZE:
            raise InputError(f"demand must be a list with one number for each of 1 to {MAX_GROUP_SIZE} products.")
        if self.demand.max() > MAX_SPACE:
            raise InputError(f"demand is above the limit of {MAX_SPACE:,} units a day.")
        self.price = amounts("price", price, (n,))
        self.cost = amounts("cost", cost, (n,))
        self.margin = self.price - self.cost
        self.margin.flags.writeable = False

        def charge(label: str, given: ArrayLike | None, rate: str) -> np.ndarray:
            return amounts(label, DEFAULTS[rate] * self.price if given is None else given, (n,))

        self.holding = charge("holding", holding, "holding_rate")
        self.stockout_cost = charge("stockout_cost", stockout_cost, "stockout_rate")
        self.substitution_cost = charge("substitution_cost", substitution_cost, "substitution_rate")
        self.name, self.fresh = name, fresh
        self.products = tuple(products or (f"product {i + 1}" for i in range(n)))
        if len(self.products) != n:
            raise InputError(f"products must hold {n} names, not {len(self.products)}.")

        self.substitution = amounts("substitution", substitution, (n, n))
        if self.substitution.diagonal().any():
            raise InputError("A product cannot substitute for itself: the diagonal of substitution must be 0.")
        shares = self.substitution.sum(axis=1)
        if shares.max() > 1 + 1e-9:
            worst = self.products[shares.argmax()]
            raise InputError(f"The substitution shares of {worst} add up to {shares.max():g}, above 1.")

        if amount("space", space) != int(space) or space > MAX_SPACE:
            raise InputError(f"space must be a whole number of at most {MAX_SPACE:,} slots, not {space}.")
        if space < n:
            raise InputError(f"Too little space: {space} slots cannot give {n} products one each.")
        self.space = int(space)

    def __len__(self) -> int:
        return len(self.demand)

    def replace(self, **changes: Any) -> "ProductGroup":
        """A checked copy with some arguments changed. Holding and penalties do not follow a new price."""
        return ProductGroup(**({k: v for k, v in vars(self).items() if k != "margin"} | changes))

    def _at(self, demand: np.ndarray, space: int) -> "ProductGroup":
        """The same products at another store, unchecked: an experiment needs over 400,000 of these."""
        twin = object.__new__(ProductGroup)
        twin.__dict__ = self.__dict__ | {"demand": demand, "space": space}
        return twin

    def table(self, plan: "Plan | None" = None) -> pd.DataFrame:
        """A row for each product, with the plan's columns if one is given."""
        columns = {"price": self.price, "margin": self.margin, "demand": self.demand}
        if plan is not None:
            columns["space"] = plan.space
            columns["days of cover"] = plan.space / np.where(self.demand > 0, self.demand, np.nan)
            if plan.reorder_point is not None:
                columns["reorder point"] = plan.reorder_point
        return pd.DataFrame(columns, index=list(self.products))

    def __repr__(self) -> str:
        return f"ProductGroup({self.name!r}, {len(self)} products, space={self.space})"


@dataclass(eq=False)
class Plan:
    """One group's shelf, and when to refill it. A refill brings a product up to its `space`.

    The first rule whose fields are set applies:

    threshold      refill the whole group once this many products are at or below their reorder point (ψ)
    reorder_point  refill each product when its stock is at or below this (r_i)
    interval       refill the whole group every so many days (H)
    none of them   refill every day

    A fresh group is emptied and filled daily, whatever its plan says. ILPM also reports `objective`,
    the value of (2), and `end_stock`, the L'_i that it expects after `interval` days.

    >>> Plan(space=[30, 60], interval=3).rule
    'refill the whole group every 3 days'
    """

    space: np.ndarray
    reorder_point: np.ndarray | None = None
    threshold: int | None = None
    interval: int | None = None
    objective: float | None = None
    end_stock: np.ndarray | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not _whole(self.space):
            space = amounts("A plan's space", self.space)
            if space.ndim != 1 or (space != np.rint(space)).any() or (space > MAX_SPACE).any():
                raise InputError(f"A plan's space must be a list of whole slots, not {space}. Round it.")
            self.space = space.astype(np.int64)
        if self.reorder_point is not None and not _whole(self.reorder_point, len(self.space)):
            points = amounts("A plan's reorder_point", self.reorder_point, self.space.shape)
            self.reorder_point = np.minimum(points, MAX_SPACE).astype(np.int64)
        if self.interval is not None:
            self.interval = _count("interval", self.interval, MAX_SPACE)
        if self.threshold is not None:
            self.threshold = _count("threshold", self.threshold, len(self.space))
            if self.reorder_point is None:
                raise InputError("A plan with a threshold needs a reorder_point as well.")

    @property
    def rule(self) -> str:
        """The refill rule in words."""
        if self.threshold is not None:
            return f"refill the whole group once {self.threshold} of its products are at their reorder point"
        if self.reorder_point is not None:
            return "refill each product at its reorder point"
        return "refill the whole group every " + (f"{self.interval} days" if (self.interval or 1) > 1 else "day")


def _whole(values: object, size: int | None = None) -> bool:
    return (
        isinstance(values, np.ndarray) and values.dtype == np.int64 and values.ndim == 1 and size in (None, len(values))
    )


def _count(name: str, value: int, most: int) -> int:
    if not 1 <= amount(name, value) <= most or value != int(value):
        raise InputError(f"A plan's {name} must be a whole number from 1 to {most:,}, not {value}.")
    return int(value)
