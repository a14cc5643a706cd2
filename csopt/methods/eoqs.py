"""EOQS, the economic order quantity under the group's space limit (section 3.5)."""

import numpy as np

from csopt.compiled.lagrange import eoq_filling
from csopt.compiled.shares import apportion
from csopt.errors import amount, unknown
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan, ProductGroup

YEAR = 365
SMALLEST = 1e-12  # keeps (24) defined at K = 0, d_i = 0 and a_i = 0


def eoqs(group: ProductGroup, transport_cost: float, space_limit: str = DEFAULTS["eoqs_space"]) -> Plan:
    """(24): Q_i = sqrt(2 D_i K / (A_i + 2ρ)). A product is refilled when it has run out.

    transport_cost  K, per order
    space_limit     (22) as ΣQ 'at_most' C, where ρ is 0 if the plain EOQs fit, or as 'exact' equality

    >>> eoqs(ProductGroup([15, 60], price=1000, cost=700, substitution=0, space=500), transport_cost=100).space
    array([10, 20])
    """
    if space_limit not in ("at_most", "exact"):
        raise unknown("space limit", space_limit, ("at_most", "exact"))
    per_order = max(amount("transport_cost", transport_cost), SMALLEST)
    ordering = 2 * YEAR * per_order * np.maximum(group.demand, SMALLEST**2)
    holding = YEAR * group.holding + SMALLEST
    slots = np.maximum(np.rint(np.sqrt(ordering / holding)), 1)
    if space_limit == "exact" or slots.sum() > group.space:
        slots = apportion(eoq_filling(ordering, holding, group.space), group.space)
    return Plan(slots.astype(np.int64), reorder_point=np.zeros(len(group), np.int64))
