"""PART, space by Pareto classes (section 3.4)."""

from collections.abc import Sequence

import numpy as np

from csopt.compiled.shares import apportion, share_out
from csopt.errors import InputError
from csopt.methods.common import reorder_points
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan, ProductGroup


def part(
    group: ProductGroup,
    product_shares: Sequence[float] = tuple(DEFAULTS["pareto_products"]),
    space_shares: Sequence[float] = tuple(DEFAULTS["pareto_space"]),
    *,
    service_level: float = DEFAULTS["service_level"],
) -> Plan:
    """Rank products by daily profit into classes A, B and C, and give each class a fixed share of the space.

    product_shares  x_A and x_B; class C has the remaining products
    space_shares    y_A and y_B; class C has the remaining space

    >>> part(ProductGroup([30, 20, 10], price=1000, cost=700, substitution=0, space=200)).space
    array([80, 60, 60])
    """
    for name, pair in (("product_shares", product_shares), ("space_shares", space_shares)):
        if len(pair) != 2 or not (min(pair) >= 0 and sum(pair) <= 1):
            raise InputError(f"{name} must be two shares that add up to at most 1, not {pair}.")
    n, base = len(group), np.maximum(group.demand, 1)
    if base.sum() > group.space + 1e-6:
        raise InputError(
            f"Too little space for PART in {group.name}: it gives each product a day's demand, "
            f"{base.sum():.0f} slots in all, and the group has {group.space}."
        )
    profit = group.margin * group.demand
    rank = np.argsort(np.argsort(-profit, kind="stable"))
    in_a, in_b = (int(share * n + 0.5) for share in product_shares)
    classes = np.searchsorted((in_a, in_a + in_b), rank, side="right")

    # A tiny weight keeps the shares defined where a class has no share, or none of its products earns.
    filled = np.bincount(classes, minlength=3) > 0
    class_share = np.array([*space_shares, 1 - sum(space_shares)]) + 1e-12
    class_base = np.bincount(classes, base, minlength=3)
    spare = share_out(class_share * filled, class_base, float(group.space)) - class_base
    weight = np.maximum(profit, 1e-12)
    slots = base + spare[classes] * weight / np.bincount(classes, weight)[classes]
    return Plan(apportion(slots, group.space), reorder_points(group, service_level))
