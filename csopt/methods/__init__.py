"""Methods. In an experiment a method is a planner and a router."""

import inspect
import pickle
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from csopt.errors import InputError, unknown
from csopt.fingerprint import pack
from csopt.methods import current, eoqs, ilpm, lean, loss, newv, part
from csopt.methods.planner import Planner, each_group
from csopt.routing import ROUTERS, Router
from csopt.scenario import Scenario


@dataclass(frozen=True)
class Method:
    """A name, a way to plan shelves and a way to route trucks.

    plan    a built-in method's name; a function from a ProductGroup to a Plan; or a function whose first
            parameter is called `store`, from a Store to a Plan for each of its groups
    router  'savings', 'nearest' or 'depot'; or a function from a Network and the loads to Routes
    """

    name: str
    plan: str | Callable[..., Any]
    router: str | Router = "savings"

    def planner(self, scenario: Scenario) -> Planner:
        plan = self.plan
        if isinstance(plan, str):
            plan = built_in(scenario)[_known(plan, scenario)]
        first = next(iter(inspect.signature(plan).parameters), None)
        return plan if first == "store" else each_group(plan)

    def __reduce__(self) -> tuple[Callable[[bytes], "Method"], tuple[bytes]]:
        return _unpack, (pack((self.name, self.plan, self.router)),)

    def route(self) -> Router:
        if isinstance(self.router, str) and self.router not in ROUTERS:
            raise unknown("router", self.router, ROUTERS)
        return ROUTERS[self.router] if isinstance(self.router, str) else self.router


def _unpack(packed: bytes) -> Method:
    return Method(*pickle.loads(packed))


MethodLike = str | Method | Callable[..., Any]


def built_in(scenario: Scenario) -> dict[str, Callable[..., Any]]:
    """The built-in methods by name, set to the scenario's parameters and readings."""
    s = scenario
    integer = partial(ilpm.ilpm, max_shortage=s.max_shortage, service_level=s.service_level)
    return {
        "CURRENT": partial(current.current, refill=s.current_refill, reorder_days=s.current_reorder_days),
        # K is a constant in the per-cycle objective, so iterating on it would return the same plan.
        "ILPM": partial(integer, objective="day")
        if s.ilpm_objective == "day"
        else lambda group: integer(group, objective="cycle"),
        "LOSS": partial(loss.loss, rounding=s.loss_rounding),
        "NEWV": partial(newv.newv, distribution=s.newv_demand),
        "PART": partial(
            part.part, product_shares=s.pareto_products, space_shares=s.pareto_space, service_level=s.service_level
        ),
        "EOQS": partial(eoqs.eoqs, space_limit=s.eoqs_space),
        "LEAN": partial(lean.lean, display_minimum=s.display_minimum),
        "LEAN_FULL": lean.lean_full,
    }


def _known(name: str, scenario: Scenario) -> str:
    if name.upper() not in built_in(scenario):
        raise unknown("method", name, built_in(scenario))
    return name.upper()


def listed(methods: MethodLike | Iterable[MethodLike]) -> list[MethodLike]:
    return [methods] if isinstance(methods, str | Method) or callable(methods) else list(methods)


def resolve(scenario: Scenario, methods: MethodLike | Iterable[MethodLike] | None = None) -> list[Method]:
    """Turn names such as 'ILPM' or 'ILPM/nearest', and plain functions, into Methods with distinct names."""
    resolved = []
    for method in scenario.methods if methods is None else listed(methods):
        if isinstance(method, str):
            plan, _, router = method.partition("/")
            plan = _known(plan, scenario)
            usual = scenario.current_router if plan == "CURRENT" else "savings"
            method = Method(f"{plan}/{router}" if router else plan, plan, router or usual)
        elif callable(method):
            method = Method(getattr(getattr(method, "func", method), "__name__", "method"), method)
        elif not isinstance(method, Method):
            raise InputError(f"A method is a name, a function or a csopt.Method, not {method!r}.")
        method.route()
        resolved.append(method)
    names = [method.name for method in resolved]
    if not names or len(set(names)) < len(names):
        raise InputError(f"Give at least one method, each with a name of its own, not {names}.")
    return resolved
