"""LOSS, space by expected lost sales (section 3.2)."""

import numpy as np

from csopt.compiled.loss import level
from csopt.compiled.shares import apportion
from csopt.errors import unknown
from csopt.methods.common import whole_days
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan, ProductGroup


def loss(group: ProductGroup, rounding: str = DEFAULTS["loss_rounding"]) -> Plan:
    """Start from equal space, and move slots from the longest cover to where a shortage would cost most.

    As printed, each move raises the taker to the longest cover, so that cover never falls and the procedure
    does not end. Here a move only levels the two covers.

    rounding  the final cover becomes the interval H, to the 'nearest' day or 'down'

    >>> plan = loss(ProductGroup([10, 30], price=1000, cost=700, substitution=0, space=120))
    >>> plan.space, plan.interval
    (array([30, 90]), 3)
    """
    if rounding not in ("nearest", "down"):
        raise unknown("rounding", rounding, ("nearest", "down"))
    gamma, margin = group.substitution, group.margin
    lost = margin + group.stockout_cost
    gained = gamma @ margin - gamma.sum(axis=1) * (margin + group.substitution_cost)
    slots = apportion(np.sign(group.demand), group.space)  # a product that never sells keeps one slot
    cover = level(slots, group.demand, lost - gained)
    return Plan(slots, interval=whole_days(cover, down=rounding == "down"))
