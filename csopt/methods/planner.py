"""What head office knows of a store, and the planner that the paper's methods share."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from csopt.catalogue import Catalogue
from csopt.compiled.shares import round_to_total, share_out
from csopt.errors import InputError
from csopt.methods.transport import settle
from csopt.shelf import Plan, ProductGroup


@dataclass(eq=False)
class Store:
    """One store at the start of a month, as head office sees it. A planner returns a plan for each group.

    groups          with estimated demand, and the space that the paper's rules give them
    space           slots in the whole store
    lead_time       hours from the order to the truck's arrival, on average last month
    traffic         share of last month's purchases in each hour after the order
    lots            share of last month's purchases that were of 1, 2, ... units
    transport_cost  K as a function of a cycle's days and load
    refill_cost     what it costs each time a general group gets any stock
    top_up          whether a shelf is filled on arrival, and not by the gap at the time of the order
    history         None in month one; then up to 12 past months × 3 × products, the groups end to end:
                    units paid for a day, the share of purchases made while in stock, and sell-outs a day
    promotion       (product, counted over all groups; share of this month's days; units paid for one free)
    spread          without a history: by product, the variance of a day's demand beyond its lots, over its mean²
    """

    groups: list[ProductGroup]
    space: int
    lead_time: float
    traffic: np.ndarray
    lots: np.ndarray
    transport_cost: Callable[[int, float], float]
    refill_cost: float = 0.0
    top_up: bool = False
    history: np.ndarray | None = None
    promotion: tuple[int, float, int] | None = None
    spread: np.ndarray | None = None


Planner = Callable[[Store], Sequence[Plan]]


def fresh_space(demand: np.ndarray) -> np.ndarray:
    """A fresh product's shelf holds one mean day's demand."""
    return np.maximum(demand + 0.5, 1).astype(np.int64)


def group_space(catalogue: Catalogue, demand: np.ndarray, space: np.ndarray) -> np.ndarray:
    """C by store and group: what the fresh products leave is split in proportion to the groups' demand."""
    general = ~catalogue.fresh_group
    result = catalogue.group_sums(fresh_space(demand) * catalogue.fresh)
    weights, floors = catalogue.group_sums(demand), catalogue.sizes[general].astype(float)
    for s, rest in enumerate((space - result.sum(axis=1)).tolist()):
        if rest < floors.sum():
            raise InputError(
                f"Too little space: of a store's {space[s]} slots the fresh products take {space[s] - rest}, "
                f"and {floors.sum():.0f} other products need at least one each."
            )
        if general.any():
            result[s, general] = round_to_total(share_out(weights[s, general], floors, float(rest)), rest)
    return result


def each_group(rule: Callable[..., Plan]) -> Planner:
    """A planner that applies `rule(group)` to each general group, and keeps the paper's fresh shelves.

    If the rule has a parameter `transport_cost`, K is found for it by the paper's iteration.
    """
    wants_cost = "transport_cost" in inspect.signature(rule).parameters

    def plan_group(group: ProductGroup, store: Store) -> Plan:
        if group.fresh:
            return Plan(fresh_space(group.demand))
        plan = settle(rule, group, store.transport_cost)[0] if wants_cost else rule(group)
        if not isinstance(plan, Plan):
            raise InputError(f"A method must return a csopt.Plan, not {type(plan).__name__}.")
        if (slots := sum(plan.space.tolist())) > group.space:
            raise InputError(f"The plan for {group.name} uses {slots} slots, but the group has {group.space}.")
        return plan

    return lambda store: [plan_group(group, store) for group in store.groups]
