"""ILPM, the integer model of one refill cycle (section 3.1). ilpm_model.py states it for a MILP solver."""

import numpy as np

from csopt.compiled import ilpm as compiled
from csopt.errors import InputError, amount, unknown
from csopt.methods.common import MAX_INTERVAL, reorder_points
from csopt.scenario import DEFAULTS
from csopt.shelf import Plan, ProductGroup

MAX_SHORTAGE_UNITS = 20_000  # of λ·Σd, which sizes the solver's tables
WORK_BUDGET = 300_000_000  # elementary steps, so that the answer does not depend on the machine


def ilpm(
    group: ProductGroup,
    max_shortage: float = DEFAULTS["max_shortage"],
    *,
    service_level: float = DEFAULTS["service_level"],
    transport_cost: float = 0.0,
    objective: str = DEFAULTS["ilpm_objective"],
) -> Plan:
    """Solve (2)-(13) by compiled branch and bound.

    max_shortage    λ in (12): the largest shortage, in days of demand
    service_level   SL in (1)
    transport_cost  K, per cycle
    objective       'cycle' maximises (2), as printed; 'day' maximises (2)/H, and reports that

    >>> plan = ilpm(ProductGroup([10, 20], [1000, 2000], [700, 1400], [[0, 0.5], [0.5, 0]], space=90))
    >>> plan.space, plan.interval, round(plan.objective)
    (array([30, 60]), 3, 38250)
    """
    check(group, max_shortage, transport_cost, objective)
    data = np.array([group.demand, group.margin, group.holding, group.stockout_cost, group.substitution_cost])
    days, value, space, end_stock = compiled.solve(
        data, group.substitution, group.space, float(max_shortage), float(transport_cost),
        objective == "day", MAX_INTERVAL, WORK_BUDGET,
    )  # fmt: skip
    if not days:
        raise infeasible(group, max_shortage)
    return to_plan(space, end_stock, days, value, reorder_points(group, service_level))


def check(group: ProductGroup, max_shortage: float, transport_cost: float, objective: str) -> None:
    amount("transport_cost", transport_cost)
    if objective not in ("cycle", "day"):
        raise unknown("ILPM objective", objective, ("cycle", "day"))
    if amount("max_shortage", max_shortage) * group.demand.sum() > MAX_SHORTAGE_UNITS:
        raise InputError(f"ILPM's limit for max_shortage times a group's daily demand is {MAX_SHORTAGE_UNITS:,} units.")


def infeasible(group: ProductGroup, max_shortage: float) -> InputError:
    return InputError(
        f"ILPM is infeasible for {group.name}: {group.space} slots cannot cover a day's demand of "
        f"{group.demand.sum():.0f} with max_shortage = {max_shortage:g}. Give it more space, or raise max_shortage."
    )


def to_plan(space: np.ndarray, end_stock: np.ndarray, days: int, value: float, points: np.ndarray) -> Plan:
    """(9) and (10): ψ counts the products that end the cycle at or below their reorder point."""
    threshold = max(int(np.count_nonzero(end_stock <= points)), 1)
    return Plan(space, points, threshold, days, value, end_stock)
