"""Ordering for, delivering to and selling from every shelf of the chain."""

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel

# The ledger has these entries for each store and product, all in units but three: stock_hours is stock summed
# over time, unseen counts the purchases made while the product was out, and sell_outs the times that it ran out.
ENTRIES = (
    "sold", "stock_hours", "free", "switched", "stood_in", "lost", "unseen", "sell_outs", "delivered", "waste",
    "returned",
)  # fmt: skip
SOLD, STOCK_HOURS, FREE, SWITCHED, STOOD_IN, LOST, UNSEEN, SELL_OUTS, DELIVERED, WASTE, RETURNED = range(len(ENTRIES))


@kernel
def order(
    stock: Array,
    space: Array,
    reorder_point: Array,
    threshold: Array,
    interval: Array,
    age: Array,
    edges: Array,
    fresh: Array,
    orders: Array,
) -> Array:
    """Fill `orders` (-1: the product is not due) and return each store's load, after a 0 for the depot."""
    load = np.zeros(len(stock) + 1)
    for s in range(len(stock)):
        for g in range(len(fresh)):
            low = 0
            for i in range(edges[g], edges[g + 1]):
                low += stock[s, i] <= reorder_point[s, i]
            whole = 0 < threshold[s, g] <= low or 0 < interval[s, g] <= age[s, g]
            singly = threshold[s, g] == 0 and interval[s, g] == 0
            age[s, g] = 1 if whole else age[s, g] + 1
            for i in range(edges[g], edges[g + 1]):
                if fresh[g]:
                    orders[s, i] = space[s, i]
                elif whole or (singly and stock[s, i] <= reorder_point[s, i]):
                    orders[s, i] = space[s, i] - stock[s, i]
                else:
                    orders[s, i] = -1
                load[s + 1] += max(orders[s, i], 0)
    return load


@kernel
def _deliver(
    stock: Array,
    ledger: Array,
    space: Array,
    orders: Array,
    edges: Array,
    fresh: Array,
    top_up: bool,
    hours_left: float,
    purchases_left: int,
) -> int:
    """Unload at one store. Returns the number of general groups that got any stock."""
    refills = 0
    for g in range(len(fresh)):
        refilled = False
        for i in range(edges[g], edges[g + 1]):
            if orders[i] >= 0:
                before = stock[i]
                waste = before if fresh[g] else 0
                units = space[i] - before + waste if top_up else orders[i]
                stock[i] += units - waste
                ledger[i, DELIVERED] += units
                ledger[i, WASTE] += waste
                ledger[i, STOCK_HOURS] += (units - waste) * hours_left
                ledger[i, UNSEEN] += (int(stock[i] == 0) - int(before == 0)) * purchases_left
                refilled |= units > 0
        refills += refilled and not fresh[g]
    return refills


@kernel
def serve(
    first: Array,
    time: Array,
    product: Array,
    quantity: Array,
    choice: Array,
    start: float,
    stop: float,
    promoted: int,
    buy: int,
    arrival: Array,
    orders: Array,
    space: Array,
    top_up: bool,
    edges: Array,
    group_of: Array,
    fresh: Array,
    substitution: Array,
    stocks: Array,
    ledgers: Array,
    receipts: Array,
    log: Array,
) -> int:
    """Play hours [start, stop) at every store, a purchase at a time. Returns the number of group refills.

    STOCK_HOURS and UNSEEN are booked as if nothing more happened before `stop`, and corrected at each event.
    `receipts` counts the purchases of each size that left stock on the shelf. If `log` has rows, a purchase that did
    not go as asked gets: units paid, whether that sold out, the substitute, its units, and whether that sold out.
    """

    def sell(s: int, i: int, wanted: int, hours_left: float, purchases_left: int) -> int:
        """Sell what there is of product i, with any free units. Returns the units paid for."""
        paid = min(wanted, stocks[s, i])
        free = min(paid // buy, stocks[s, i] - paid) if i == promoted else 0
        stocks[s, i] -= paid + free
        ledgers[s, i, SOLD] += paid
        ledgers[s, i, FREE] += free
        ledgers[s, i, STOCK_HOURS] -= (paid + free) * hours_left
        emptied = (paid > 0) & (stocks[s, i] == 0)
        ledgers[s, i, UNSEEN] += purchases_left * emptied
        ledgers[s, i, SELL_OUTS] += emptied
        return paid

    refills = 0
    for s in range(len(stocks)):
        stock, ledger, sizes = stocks[s], ledgers[s], receipts[s]
        times = time[first[s] : first[s + 1]]
        low = first[s] + np.searchsorted(times, start)
        cut = first[s] + np.searchsorted(times, min(max(arrival[s], start), stop))
        high = first[s] + np.searchsorted(times, stop)
        for i in range(len(stock)):
            ledger[i, STOCK_HOURS] += stock[i] * (stop - start)
            ledger[i, UNSEEN] += (high - low) * (stock[i] == 0)
        for after_truck in range(2):
            if after_truck and start <= arrival[s] < stop:
                refills += _deliver(
                    stock, ledger, space[s], orders[s], edges, fresh, top_up, stop - arrival[s], high - cut
                )
            c, last = np.uint64(cut if after_truck else low), np.uint64(high if after_truck else cut)
            while True:
                # Most purchases leave stock behind and bring no gift. Unsigned indices spare a check here.
                while c < last:
                    k, wanted = product[c], quantity[c]
                    if stock[k] <= wanted or k == promoted:
                        break
                    stock[k] -= wanted
                    ledger[k, SOLD] += wanted
                    ledger[k, STOCK_HOURS] -= wanted * (stop - time[c])
                    sizes[wanted] += 1
                    c += np.uint64(1)
                if c == last:
                    break
                i, missing = int(product[c]), int(quantity[c])
                hours_left, left = stop - time[c], high - np.int64(c) - 1
                paid = sell(s, i, missing, hours_left, left)
                sizes[missing] += stock[i] > 0
                missing -= paid
                if len(log):
                    log[c, 0], log[c, 1] = paid, paid > 0 and stock[i] == 0
                if missing:
                    # Whoever gives up "tries" i again, which is empty. That spares a branch that cannot be foreseen.
                    tried = np.uint32(0)
                    for column in range(np.uint64(substitution.shape[1])):
                        tried += substitution[k, column] <= choice[c]
                    j = edges[group_of[k]] + np.int64(tried)
                    j = j if j < edges[group_of[k] + 1] else i
                    moved = sell(s, j, missing, hours_left, left)
                    ledger[i, SWITCHED] += moved
                    ledger[j, STOOD_IN] += moved
                    missing -= moved
                    if len(log):
                        log[c, 2], log[c, 3], log[c, 4] = j, moved, moved > 0 and stock[j] == 0
                    ledger[i, LOST] += missing
                c += np.uint64(1)
    return refills
