"""NEWV, a newsvendor model for each product under the group's space limit (section 3.3)."""

import numpy as np

from csopt.compiled.lagrange import best_interval
from csopt.compiled.shares import apportion
from csopt.errors import unknown
from csopt.methods.common import MAX_INTERVAL
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan, ProductGroup

DISTRIBUTIONS = ("exponential", "printed", "poisson")
SMALLEST = 1e-6  # the floor on s_i and on d_i
PATIENCE = 3  # the paper stops on the third day after Z turns upward


def shortage_cost(group: ProductGroup) -> np.ndarray:
    """(14): s_i, the cost of being one unit short, floored just above 0 to keep (15) convex."""
    tries = group.substitution.sum(axis=1)
    penalty = (1 - tries) * group.stockout_cost + tries * group.substitution_cost
    return np.maximum(group.margin + penalty - group.substitution @ group.margin, SMALLEST)


def newv(group: ProductGroup, distribution: str = DEFAULTS["newv_demand"]) -> Plan:
    """Minimise the daily cost Z of (15) under (16), for H = 1, 2, ..., and keep the best H.

    distribution  a day's demand is 'exponential' with mean d_i, or as 'printed', with mean 1/d_i;
                  or the demand of the H days is 'poisson'

    >>> plan = newv(ProductGroup([10, 30], price=1000, cost=700, substitution=0, space=140), "poisson")
    >>> plan.space, plan.interval
    (array([ 37, 103]), 3)
    """
    if distribution not in DISTRIBUTIONS:
        raise unknown("distribution", distribution, DISTRIBUTIONS)
    daily = np.maximum(group.demand, SMALLEST)
    if distribution == "printed":
        daily = np.where(group.demand > 0, 1 / daily, SMALLEST)
    days, slots = best_interval(
        daily, group.holding, shortage_cost(group), group.space, distribution == "poisson", PATIENCE, MAX_INTERVAL
    )
    return Plan(apportion(slots, group.space), interval=days)
