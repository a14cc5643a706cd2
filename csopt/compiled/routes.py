"""Building routes. Times are on the working clock, which stands still over lunch.

A set of routes is `order`, the stores as they are visited, and `bounds`, where each route starts in it.
"""

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel

SLACK = 1e-9


@kernel
def on_time(stops: Array, travel: Array, windows: Array, service: Array) -> bool:
    """Whether a truck can start unloading inside each window, and be back in time."""
    clock, here = windows[0, 0], 0
    for stop in stops:
        clock = max(clock + travel[here, stop], windows[stop, 0])
        if clock > windows[stop, 1] + SLACK:
            return False
        clock, here = clock + service[stop], stop
    return clock + travel[here, 0] <= windows[0, 1] + SLACK


@kernel
def split(load: Array, capacity: float) -> tuple[Array, Array, float]:
    """Each store's full direct trips, the load that remains, and all trips together (NaN for a faulty load)."""
    trips, rest, total = np.zeros(len(load), np.int64), np.zeros(len(load)), 0.0
    for i in range(1, len(load)):
        full = max(np.ceil(load[i] / capacity) - 1, 0.0)
        total += full if 0 <= load[i] < np.inf else np.nan
        trips[i], rest[i] = full, min(load[i] - full * capacity, capacity)
    return trips, rest, total


@kernel
def _walk(end: int, links: Array, into: Array, at: int) -> int:
    """Copy the route that ends in store `end`, from that end, to into[at:]. Returns where the copy stops."""
    previous = 0
    while end:
        into[at] = end
        at += 1
        previous, end = end, links[end, 0] + links[end, 1] - previous
    return at


@kernel
def savings(
    pairs: Array, load: Array, capacity: float, travel: Array, windows: Array, service: Array, merges: int
) -> tuple[Array, Array]:
    """Join route ends in the order of `pairs`, at most `merges` times, wherever the joined route is feasible."""
    n = len(load)
    links = np.zeros((n, 2), np.int64)  # a store's two neighbours; 0 is the depot
    other_end = np.arange(n)  # these three are kept up to date at the ends of routes only
    carried = load.copy()
    is_start = np.ones(n, np.bool_)
    is_end = np.ones(n, np.bool_)
    stops = np.empty(n, np.int64)
    for k in range(len(pairs)):
        i, j = pairs[k, 0], pairs[k, 1]
        if not (is_end[i] & is_end[j]) or other_end[i] == j or carried[i] + carried[j] > capacity + SLACK:
            continue
        if not merges:
            break
        a, b = other_end[i], other_end[j]
        size = _walk(j, links, stops, _walk(a, links, stops, 0))
        forwards = on_time(stops[:size], travel, windows, service)
        if not forwards:
            _walk(i, links, stops, _walk(b, links, stops, 0))
            if not on_time(stops[:size], travel, windows, service):
                continue
        links[i, int(links[i, 0] > 0)], links[j, int(links[j, 0] > 0)] = j, i
        is_end[i], is_end[j] = i == a, j == b
        other_end[a], other_end[b] = b, a
        carried[a] = carried[b] = carried[i] + carried[j]
        is_start[a], is_start[b] = forwards, not forwards
        merges -= 1
    bounds, routes = np.zeros(n, np.int64), 0
    for i in range(1, n):
        if is_end[i] and is_start[i]:
            bounds[routes + 1] = _walk(i, links, stops, bounds[routes])
            routes += 1
    return stops[: n - 1], bounds[: routes + 1]


@kernel
def greedy(
    preference: Array, load: Array, capacity: float, travel: Array, windows: Array, service: Array
) -> tuple[Array, Array]:
    """Fill one truck after another. From `here`, go to the first feasible store of preference[here]."""
    n = len(load)
    stops, bounds = np.empty(n - 1, np.int64), np.zeros(n, np.int64)
    waiting = np.ones(n, np.bool_)
    done = routes = 0
    while done < n - 1:
        clock, here, room = windows[0, 0], 0, capacity + SLACK
        while True:
            for store in preference[here]:
                if waiting[store] and load[store] <= room:
                    start = max(clock + travel[here, store], windows[store, 0])
                    back = start + service[store] + travel[store, 0]
                    if start <= windows[store, 1] + SLACK and back <= windows[0, 1] + SLACK:
                        break
            else:
                break
            clock, here, room = start + service[store], int(store), room - load[store]
            stops[done], waiting[store] = store, False
            done += 1
        routes += 1
        bounds[routes] = done
    return stops, bounds[: routes + 1]


@kernel
def timetable(
    order: Array, bounds: Array, distance: Array, travel: Array, windows: Array, service: Array
) -> tuple[Array, Array, Array]:
    """When unloading starts at each store, and each route's length and time of return."""
    start = np.full(len(distance), windows[0, 0])
    length, back = np.zeros(len(bounds) - 1), np.zeros(len(bounds) - 1)
    for r in range(len(length)):
        clock, here = windows[0, 0], 0
        for stop in order[bounds[r] : bounds[r + 1]]:
            start[stop] = max(clock + travel[here, stop], windows[stop, 0])
            length[r] += distance[here, stop]
            clock, here = start[stop] + service[stop], stop
        length[r] += distance[here, 0]
        back[r] = clock + travel[here, 0]
    return start, length, back
