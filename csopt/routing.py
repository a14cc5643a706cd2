"""Truck routes from one depot, with capacity, hard time windows and a lunch break."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from csopt.chain import Chain
from csopt.compiled import routes as compiled
from csopt.errors import InputError, amount, amounts
from csopt.scenario import MAX_STORES

MAX_DIRECT_TRIPS = 1_000_000


class Network:
    """What stays the same from day to day. Index 0 is the depot; see `savings` for the arguments."""

    def __init__(
        self,
        distance: ArrayLike,
        capacity: float,
        windows: ArrayLike | None = None,
        travel_time: ArrayLike | None = None,
        service_time: ArrayLike = 0.0,
        lunch: tuple[float, float] | None = None,
    ) -> None:
        self.distance = amounts("distance", distance)
        n = len(self.distance) if self.distance.ndim else 0
        if self.distance.shape != (n, n) or not np.allclose(self.distance, self.distance.T):
            raise InputError("distance must be a square, symmetric matrix, with the depot at index 0.")
        if n > MAX_STORES + 1:
            raise InputError(f"{n - 1:,} stores are more than the limit of {MAX_STORES:,}.")
        self.capacity = 1e300 if capacity == np.inf else amount("capacity", capacity)
        if not self.capacity:
            raise InputError("capacity must be above 0.")
        self.travel = self.distance if travel_time is None else amounts("travel_time", travel_time, (n, n))
        self.service = amounts("service_time", service_time, (n,))
        self.lunch = amounts("lunch", lunch or (0, 0), (2,))
        self.windows = amounts("windows", [(0, 1e300)] * n if windows is None else windows, (n, 2))
        if self.lunch[0] > self.lunch[1]:
            raise InputError("lunch must not end before it starts.")
        # On the working clock lunch takes no time, so that no rule of the routers needs to know of it.
        self._working_windows = self.windows - np.clip(self.windows - self.lunch[0], 0, np.ptp(self.lunch))
        self._times = (self.travel, self._working_windows, self.service)
        for store, (opens, closes) in enumerate(self.windows[1:], start=1):
            in_lunch = self.lunch[0] <= opens and closes < self.lunch[1]
            if in_lunch or not compiled.on_time(np.array([store]), *self._times):
                raise InputError(
                    f"No truck can serve store {store} in its window, {opens:g} to {closes:g}, and be back by "
                    f"{self.windows[0, 1]:g}: it is {self.travel[0, store]:.3g} away in travel time."
                )

    @classmethod
    def of(cls, chain: Chain) -> "Network":
        """The roads and trucks of a chain, with times in hours of the clock."""
        scenario, points = chain.scenario, chain.points
        distance = np.linalg.norm(points[:, None] - points, axis=2)
        windows = np.vstack([scenario.working_day, chain.stores[["opens", "closes"]]])
        travel, stop = distance / scenario.truck_speed, scenario.stop_minutes / 60
        return cls(distance, scenario.truck_capacity, windows, travel, stop, scenario.lunch)

    @cached_property
    def pairs(self) -> np.ndarray:
        """Pairs of stores, by falling saving d(0,i) + d(0,j) - d(i,j). Negative savings are left out."""
        pairs = np.transpose(np.triu_indices(len(self.distance) - 1, k=1)) + 1
        i, j = pairs.T
        saving = self.distance[0, i] + self.distance[0, j] - self.distance[i, j]
        ranked = np.argsort(-saving, kind="stable")[: np.count_nonzero(saving > -compiled.SLACK)]
        return np.ascontiguousarray(pairs[ranked], dtype=np.uint16)

    @cached_property
    def _neighbours(self) -> np.ndarray:
        return (np.argsort(self.distance[:, 1:], axis=1, kind="stable") + 1).astype(np.uint16)

    @cached_property
    def _outwards(self) -> np.ndarray:
        return np.tile(self._neighbours[0], (len(self.distance), 1))

    def savings(self, load: ArrayLike, merges: int | None = None) -> "Routes":
        """Parallel Clarke-Wright savings, stopped after `merges` merges if that is given."""
        trips, rest = self._split(load)
        limit = len(rest) if merges is None else merges
        return Routes(self, trips, rest, *compiled.savings(self.pairs, rest, self.capacity, *self._times, limit))

    def nearest(self, load: ArrayLike) -> "Routes":
        """Proximity routing: next is the feasible store nearest to the truck."""
        trips, rest = self._split(load)
        return Routes(self, trips, rest, *compiled.greedy(self._neighbours, rest, self.capacity, *self._times))

    def nearest_to_depot(self, load: ArrayLike) -> "Routes":
        """The other reading of proximity: next is the feasible store nearest to the depot."""
        trips, rest = self._split(load)
        return Routes(self, trips, rest, *compiled.greedy(self._outwards, rest, self.capacity, *self._times))

    def follow(self, routes: Sequence[Sequence[int]], load: ArrayLike) -> "Routes":
        """Check and time routes that were built elsewhere. Direct trips are added where a load needs them."""
        trips, rest = self._split(load)
        stops = [np.array(route, dtype=np.int64) for route in routes if len(route)]
        order = np.concatenate([np.zeros(0, np.int64), *stops])
        if sorted(order) != list(range(1, len(rest))):
            raise InputError(f"The routes must visit each of the stores 1 to {len(rest) - 1} exactly once.")
        for route in stops:
            if rest[route].sum() > self.capacity + compiled.SLACK:
                raise InputError(f"Route {route.tolist()} carries more than a truck's {self.capacity:g} units.")
            if not compiled.on_time(route, *self._times):
                raise InputError(f"Route {route.tolist()} misses a window or returns too late.")
        return Routes(self, trips, rest, order, np.cumsum([0, *map(len, stops)]))

    def _split(self, load: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Full direct trips for loads above one truck, and what then remains for the routes."""
        shape, name = self.service.shape, "load (with the depot's 0 first)"
        if not (isinstance(load, np.ndarray) and load.shape == shape and load.dtype == float):
            load = amounts(name, load, shape).copy()
        trips, rest, total = compiled.split(load, self.capacity)
        if not total <= MAX_DIRECT_TRIPS:
            amounts(name, load)
            raise InputError(f"These loads need more than the limit of {MAX_DIRECT_TRIPS:,} direct trips.")
        return trips, rest

    def _on_the_clock(self, working_time: np.ndarray) -> np.ndarray:
        after_lunch = working_time > self.lunch[0] + compiled.SLACK
        return working_time + (self.lunch[1] - self.lunch[0]) * after_lunch


class Routes:
    """One day's routes.

    routes    lists of stores, one for each truck, without the depot; direct trips come first
    distance  total length
    trucks    number of routes
    start     by store, when its last truck starts unloading
    """

    def __init__(
        self, network: Network, trips: np.ndarray, load: np.ndarray, order: np.ndarray, bounds: np.ndarray
    ) -> None:
        self.network, self._trips, self._load, self._order, self._bounds = network, trips, load, order, bounds
        start, self._length, self._back = compiled.timetable(order, bounds, network.distance, *network._times)
        self.start = np.maximum(network._on_the_clock(start), network.windows[:, 0])
        self.distance = float(self._length.sum() + 2 * trips @ network.distance[0])
        self.trucks = len(self._length) + int(trips.sum())

    @cached_property
    def _shared(self) -> list[list[int]]:
        return [self._order[a:b].tolist() for a, b in zip(self._bounds, self._bounds[1:])]

    @property
    def routes(self) -> list[list[int]]:
        return [[store] for store, count in enumerate(self._trips) for _ in range(count)] + self._shared

    def cost(self, fixed: float, per_distance: float) -> float:
        return fixed * self.trucks + per_distance * self.distance

    def bill(self, store: int, fixed: float, per_distance: float) -> tuple[float, float, float, float]:
        """For one store: the cost of its direct trips, its route's cost, its own load on it, and the route's."""
        route = next(r for r, stops in enumerate(self._shared) if store in stops)
        direct = self._trips[store] * (fixed + 2 * per_distance * self.network.distance[0, store])
        shared = fixed + per_distance * self._length[route]
        return (float(direct), float(shared), float(self._load[store]), float(self._load[self._shared[route]].sum()))

    def timetable(self) -> pd.DataFrame:
        """A row for each stop: truck, store, window, when unloading starts, load, and when the truck is back."""
        network = self.network
        rows: list[tuple[object, ...]] = []
        for store in np.repeat(np.arange(len(self._trips)), self._trips):
            alone = compiled.timetable(np.array([store]), np.array([0, 1]), network.distance, *network._times)
            start = max(network._on_the_clock(alone[0])[store], network.windows[store, 0])
            rows.append((len(rows) + 1, store, start, network.capacity, network._on_the_clock(alone[2])[0]))
        back = network._on_the_clock(self._back)
        direct = len(rows)
        for r, stops in enumerate(self._shared):
            rows += [(direct + r + 1, store, self.start[store], self._load[store], back[r]) for store in stops]
        table = pd.DataFrame(rows, columns=["truck", "store", "start", "load", "back"])
        table[["opens", "closes"]] = network.windows[table["store"].to_numpy(int)]
        return table[["truck", "store", "opens", "closes", "start", "load", "back"]]

    def __repr__(self) -> str:
        return f"Routes({self.trucks} trucks, distance {self.distance:.1f})"


Router = Callable[[Network, np.ndarray], Routes]
ROUTERS: dict[str, Router] = {"savings": Network.savings, "nearest": Network.nearest, "depot": Network.nearest_to_depot}


def savings(
    distance: ArrayLike,
    load: ArrayLike,
    capacity: float,
    windows: ArrayLike | None = None,
    travel_time: ArrayLike | None = None,
    service_time: ArrayLike = 0.0,
    lunch: tuple[float, float] | None = None,
) -> Routes:
    """Route by parallel Clarke-Wright savings. Index 0 is the depot, in every argument.

    load          units for each store; a load above `capacity` goes by full direct trips first
    windows       a row (earliest, latest) for the start of each unloading; row 0 is (leave, be back by)
    travel_time   a matrix like `distance`, which is its default
    service_time  time to unload, one number or one for each store
    lunch         (from, to), during which driving and unloading pause

    >>> savings([[0, 4, 5], [4, 0, 3], [5, 3, 0]], load=[0, 10, 10], capacity=25)
    Routes(1 trucks, distance 12.0)
    """
    return Network(distance, capacity, windows, travel_time, service_time, lunch).savings(load)
