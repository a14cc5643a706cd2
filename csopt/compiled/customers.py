"""Turning one day's random numbers into customers."""

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel

CELLS_PER_PRODUCT = 32


@kernel
def unit_interval(words: Array) -> Array:
    """Uniform draws from [0, 1), one from each random 32-bit word."""
    draws = np.empty(len(words), np.float32)
    for k in range(len(words)):
        draws[k] = np.float32(np.int32(words[k] >> 8)) * np.float32(2.0**-24)
    return draws


@kernel
def guide_table(cumulative: Array) -> Array:
    """For equal cells of each store's total weight, the first product that reaches into the cell."""
    stores, products = cumulative.shape[0], cumulative.shape[1] - 1
    cells = CELLS_PER_PRODUCT * products
    guide = np.empty((stores, cells + 1), np.uint16)
    for s in range(stores):
        product = 0
        for cell in range(cells + 1):
            while product < products - 1 and cumulative[s, product + 1] <= cumulative[s, -1] * cell / cells:
                product += 1
            guide[s, cell] = product
    return guide


@kernel
def draw(
    arrivals: Array,
    gaps: Array,
    pairs: Array,
    picks: Array,
    sizes: Array,
    cumulative: Array,
    guide: Array,
    edges: Array,
    group_of: Array,
    lots: Array,
) -> tuple[Array, Array, Array, Array, Array]:
    """`first`, `time`, `product`, `quantity` and `hourly` of demand.Customers.

    arrivals      customers by store and hour
    gaps          an exponential draw for each customer, and one more for each store and hour
    pairs         in rising order, the customers who buy a second product, and then a number past the last
    picks, sizes  a uniform draw for each purchase
    """
    stores, hours = arrivals.shape
    first, hourly = np.zeros(stores + 1, np.int64), np.zeros((stores, hours), np.int64)
    time, product = np.empty(len(picks), np.float32), np.empty(len(picks), np.uint16)
    quantity = np.ones(len(picks), np.uint8)
    for step in lots[0, :-1]:
        for k in range(len(sizes)):
            quantity[k] += sizes[k] >= step
    one = np.uint64(1)  # unsigned indices spare the check for negative ones
    n, gap, pair, customer = np.uint64(0), np.uint64(0), np.uint64(0), 0
    for s in range(stores):
        upto, cell_of, total = cumulative[s], guide[s], cumulative[s, -1]
        scale = (len(cell_of) - 1) / total
        for hour in range(hours):
            start, clock = n, 0.0
            for _ in range(arrivals[s, hour]):
                clock += gaps[gap]
                point = picks[n] * total
                i = np.uint64(cell_of[np.uint64(point * scale)])
                while upto[i + one] <= point:
                    i += one
                time[n], product[n] = clock, i
                n, gap = n + one, gap + one
                if customer == pairs[pair]:
                    pair += one
                    below = upto[edges[group_of[i]]]
                    own = upto[edges[group_of[i] + 1]] - below
                    if own < total * (1 - 1e-7):
                        point = picks[n] * (total - own)
                        point += own * (point >= below)  # step over the customer's own group
                        i = np.uint64(cell_of[np.uint64(point * scale)])
                        while upto[i + one] <= point:
                            i += one
                        time[n], product[n] = clock, i
                        quantity[n - one] = quantity[n] = 1
                        for k in range(lots.shape[1] - 1):
                            quantity[n - one] += sizes[n - one] >= lots[1, k]
                            quantity[n] += sizes[n] >= lots[1, k]
                        n += one
                customer += 1
            # Running sums of exponentials, over one sum more, are sorted uniform times.
            stretch = (1 - 1e-5) / (clock + gaps[gap] + 1e-30)
            gap += one
            for c in range(start, n):
                time[c] = hour + time[c] * stretch
            hourly[s, hour] = n - start
        first[s + 1] = n
    return first, time[:n], product[:n], quantity[:n], hourly
