"""CURRENT, the company's practice (section 2 of the paper)."""

import numpy as np

from csopt.compiled.shares import apportion
from csopt.errors import amount, unknown
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan, ProductGroup


def current(
    group: ProductGroup,
    refill: str = DEFAULTS["current_refill"],
    reorder_days: float = DEFAULTS["current_reorder_days"],
) -> Plan:
    """Space in proportion to demand, and a refill when stock is down to one mean day's demand.

    refill        'product': each product on its own; 'group': all of them, as soon as one is low
    reorder_days  the reorder point, in days of mean demand

    >>> current(ProductGroup([10, 30], price=1000, cost=700, substitution=0, space=100)).space
    array([25, 75])
    """
    if refill not in ("product", "group"):
        raise unknown("refill rule", refill, ("product", "group"))
    return Plan(
        space=apportion(group.demand, group.space),
        reorder_point=(amount("reorder_days", reorder_days) * group.demand).astype(np.int64),
        threshold=1 if refill == "group" else None,
    )
