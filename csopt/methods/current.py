"""CURRENT, the company's practice (section 2 of the paper)."""

import numpy as np

from csopt.compiled.shares import apportion
from csopt.errors import unknown
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan, ProductGroup


def current(group: ProductGroup, refill: str = DEFAULTS["current_refill"]) -> Plan:
    """Space in proportion to demand, and a refill when stock is down to one mean day's demand.

    refill  'product': each product on its own; 'group': all of them, as soon as one is low

    >>> current(ProductGroup([10, 30], price=1000, cost=700, substitution=0, space=100)).space
    array([25, 75])
    """
    if refill not in ("product", "group"):
        raise unknown("refill rule", refill, ("product", "group"))
    return Plan(
        space=apportion(group.demand, group.space),
        reorder_point=group.demand.astype(np.int64),
        threshold=1 if refill == "group" else None,
    )
