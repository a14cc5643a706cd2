"""LEAN's model of a day's profit, and the search for the levels that maximise it.

A product is filled up to y every T days. Until the *next* delivery it must meet N: the demand of T days, of the
wait for the truck, and of customers whom other products turn away. N is a negative binomial number of purchases
of random size, so Panjer's recursion gives its distribution, and running sums give the expected shortage,
holding and waste for every y. A unit short costs its margin and penalty, less what its substitute earns.

The products are tied together by those substitutes and by space. So they are planned in rounds: each on its
own at the others' last shortages, with one price on a slot for all.
"""

import math

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel

# Rows of `data`, for each product. SPREAD is the squared relative error of DEMAND, PERIOD is T,
# WASTE is the loss on a unit left at the next delivery, and LEAST is the smallest level allowed.
DEMAND, SPREAD, MARGIN, HOLDING, STOCKOUT, SWITCHING, WASTE, FRESH, PERIOD, LEAST = range(10)
# Rows of `state`, for each product and period: the units that it is asked for and cannot give, the chance
# that it ends sold out, the share of the time that it is out, its stock cost, and the chance of an order.
ASKED, UNMET, SOLD_OUT, TIME_OUT, STOCK_COST, ORDERED = range(6)
# Rows of a product's table, by level y: E(N - y)⁺, P(N >= y), and the cost of holding and waste.
SHORT, TAIL, COST = range(3)
ROUNDS = 4
NEGLIGIBLE = 2e-3  # a table ends where the tail is this small


@kernel
def also_out(time_out_i: float, sold_out_i: float, time_out_j: float, sold_out_j: float) -> float:
    """The chance that j is out when i is. Both run out late in the period, for about exponential spells."""
    spell_i = time_out_i / max(sold_out_i - time_out_i, 1e-9)
    spell_j = time_out_j / max(sold_out_j - time_out_j, 1e-9)
    return time_out_j + max(sold_out_j - time_out_j, 0.0) * spell_j / (spell_i + spell_j + 1e-12)


@kernel
def _compound(mean: float, spread: float, lots: Array, mass: Array) -> int:
    """Panjer's recursion for the chance of 0, 1, ... units. Returns how many it took to leave a negligible tail."""
    lot = 0.0
    for q in range(len(lots)):
        lot += (q + 1) * lots[q]
    spread = max(spread, 1e-9)
    beta = mean / lot * spread
    a = beta / (1 + beta)
    b = (1 / spread - 1) * a
    log_scale = -math.log1p(beta) / spread  # kept apart, since P(0) may be too small for a float
    scale = math.exp(log_scale)
    mass[0], total, kept = 1.0, scale, 0
    k = 1
    while k < len(mass) and total < 1 - NEGLIGIBLE:
        value, rate = 0.0, b / k
        for q in range(min(k, len(lots)), 0, -1):
            value += (a + rate * q) * lots[q - 1] * mass[np.uint64(k - q)]
        mass[k] = value
        total += value * scale
        k += 1
        if value > 1e100:
            for j in range(kept, k):
                mass[j] *= 1e-100 if j >= k - len(lots) else scale
            kept, log_scale = max(k - len(lots), kept), log_scale + 100 * math.log(10)
            scale = math.exp(log_scale)
    for j in range(kept, k):
        mass[j] *= scale
    return k


@kernel
def _reorder_point(table: Array, top: int, level: int, daily: Array, unit: float, hold: float, row: Array) -> int:
    """The best reorder point for a daily check and a fill up to `level`. Updates the product's `row` of state.

    Between two orders the stock passes through level, level - 1, ..., and spends m(k) mornings at level - k on
    average. The mean cost is that of those mornings (Veinott and Wagner, 1965), and the reorder point is where
    one morning more would raise it. m settles at 1/mean, so only its first cycles are worked out.
    """
    asked = row[ASKED]
    known = min(level, 4 * len(daily)) if level < 6 * len(daily) else 0
    visits = np.zeros(known + len(daily))
    visits[0] = 1.0
    mornings = cost = unmet = sold_out = stock_cost = 0.0
    point, moves = level, max(1 - daily[0], 1e-12)
    if not known and level > top:  # above its table a product is never short, and its cost is a straight line
        point, mornings = top, (level - top) / asked
        cost = stock_cost = mornings * (table[COST, top] + hold * (level - top + 1) / 2)
    while point > 0:
        y, k = min(point, top), level - point
        short = min(table[SHORT, y], asked) if point <= top else 0.0
        held = table[COST, y] + hold * (point - y)
        if mornings and point < top and held + unit * short > cost / mornings and table[TAIL, y] * unit > hold:
            break
        m = 1 / asked
        if k < known:
            m = visits[k] / moves
            ahead = visits[k : k + len(daily)]
            for j in range(len(daily)):
                ahead[j] += m * daily[j]
        mornings += m
        cost += m * (held + unit * short)
        unmet += m * short
        sold_out += m * table[TAIL, y] * (point <= top)
        stock_cost += m * held
        point -= 1
    row[UNMET], row[SOLD_OUT], row[STOCK_COST] = unmet / mornings, sold_out / mornings, stock_cost / mornings
    row[ORDERED] = min(1 / mornings, 1.0)
    return point


@kernel
def _levels(tables: Array, tops: Array, unit: Array, data: Array, price: float, levels: Array) -> int:
    """Give each product every slot that earns more than `price` a day. Returns their sum."""
    for i in range(len(levels)):
        low, high = int(data[LEAST, i]), tops[i]
        while low < high:
            y = (low + high) // 2
            earns = unit[i] * tables[i, TAIL, y + 1] - (tables[i, COST, y + 1] - tables[i, COST, y])
            low, high = (y + 1, high) if earns > price * data[PERIOD, i] else (low, y)
        levels[i] = low
    return levels.sum()


@kernel
def _share_space(tables: Array, tops: Array, unit: Array, data: Array, space: int, fill: bool, levels: Array) -> int:
    """Set the levels, within `space` or, with `fill`, adding up to it. Returns who takes the surplus, or -1.

    A shelf that is left to run down is half full, so a surplus slot costs half its holding, and all the
    surplus is best given to one product.
    """
    low = -data[HOLDING].min() / 2 if fill else 0.0
    surplus = space - _levels(tables, tops, unit, data, low, levels)
    if surplus >= 0:
        if not fill:
            return -1
        taker = data[HOLDING].argmin()
        levels[taker] += surplus
        return taker
    high, more = max(unit.max(), 0.0) + 1, levels.copy()
    for _ in range(50):
        price = (low + high) / 2
        surplus = space - _levels(tables, tops, unit, data, price, levels)
        if surplus == 0:
            return -1
        low, high = (low, price) if surplus > 0 else (price, high)
    _levels(tables, tops, unit, data, low, more)
    surplus = space - _levels(tables, tops, unit, data, high, levels)
    for i in range(len(levels)):  # slots that tie at the final price
        extra = min(more[i] - levels[i], surplus)
        levels[i] += extra
        surplus -= extra
    return -1


@kernel
def optimise(
    data: Array, gamma: Array, edges: Array, lots: Array, wait: float, top_up: bool, space: int, fill: bool
) -> tuple[Array, Array, Array, Array]:
    """Levels, reorder points, and by group a day's profit and the chance of a refill in a period.

    gamma  row i holds γ_ij for the products j of i's group
    wait   the share of a day's demand that comes between the order and the truck
    """
    n = data.shape[1]
    lot = square = 0.0
    for q in range(len(lots)):
        lot += (q + 1) * lots[q]
        square += (q + 1) ** 2 * lots[q]
    lumps = square / lot  # variance over mean
    overshoot = (lumps - 1) / 2  # what the last customer goes without, on average

    state, inflow, refused = np.zeros((n, 6)), np.zeros(n), np.zeros(n)  # flows are a day's
    inflow_variance, unit, own_unit, lag = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    levels, points, tops = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    profit, refill = np.zeros(len(edges) - 1), np.zeros(len(edges) - 1)
    runs_down = np.zeros(n, np.bool_)
    for last in range(ROUNDS + 1):
        # Substitution, at the shortages of the round before.
        for g in range(len(edges) - 1):
            profit[g], no_order = 0.0, 1.0
            for i in range(edges[g], edges[g + 1]):
                row, period = state[i], data[PERIOD, i]
                lost = max(row[UNMET] / period - refused[i], 0.0)
                own_unit[i] = data[MARGIN, i] + data[STOCKOUT, i]
                profit[g] += (data[MARGIN, i] * (row[ASKED] - row[UNMET]) - row[STOCK_COST]) / period
                profit[g] -= data[STOCKOUT, i] * lost
                no_order *= 1 - row[ORDERED]
                lag[i] = lost
            refill[g] = 1 - no_order
            for j in range(edges[g], edges[g + 1]):
                inflow[j] = refused[j] = inflow_variance[j] = 0.0
            for i in range(edges[g], edges[g + 1]):
                relief, lost = data[STOCKOUT, i] - data[SWITCHING, i], lag[i]
                for j in range(edges[g], edges[g + 1]):
                    chance = gamma[i, j - edges[g]]
                    if chance:
                        ends_out = state[j, SOLD_OUT]
                        out = also_out(state[i, TIME_OUT], state[i, SOLD_OUT], state[j, TIME_OUT], ends_out)
                        # A sale from j that ends with stock is a clear gain. Otherwise it displaces a later one.
                        earns = data[MARGIN, j] + relief
                        own_unit[i] -= chance * ((1 - ends_out) * (earns + data[WASTE, j]))
                        own_unit[i] -= chance * max(ends_out - out, 0.0) * (earns - unit[j])
                        flow = chance * lost
                        inflow[j] += flow
                        refused[j] += flow * out
                        inflow_variance[j] += flow**2 * 2 * (1 / max(state[i, SOLD_OUT], 1e-3) - 1)
                        profit[g] += flow * (1 - out) * relief
        if last == ROUNDS:
            break

        # Each product's table.
        means, spreads, width = np.empty(n), np.empty(n), 0
        for i in range(n):
            row, period, demand = state[i], data[PERIOD, i], data[DEMAND, i]
            visitors = min(refused[i] * period / max(row[UNMET], 1e-9), 1.0)  # they have no second try
            unit[i] = (1 - visitors) * own_unit[i] + visitors * (data[MARGIN, i] + data[STOCKOUT, i])
            early = wait * demand  # sold between the order and the truck, and so missing from the refilled shelf
            if not runs_down[i]:
                spell = period * row[TIME_OUT] / max(row[SOLD_OUT], 1e-9)
                early = max(early - row[UNMET] * (1 - math.exp(-wait / max(spell, 1e-9))), 0.0)
                early *= not (top_up or data[FRESH, i])
            row[ASKED] = max((demand + inflow[i]) * period, 1e-9)
            means[i] = row[ASKED] + early
            own = demand * period + early
            spreads[i] = (data[SPREAD, i] * own**2 + inflow_variance[i] * period**2) / means[i] ** 2
            deviation = math.sqrt(lumps * means[i] + spreads[i] * means[i] ** 2)
            width = max(width, int(means[i] + 6 * deviation) + 2 * len(lots) + 2)
        tables, mass = np.empty((n, 3, width + 1)), np.empty(width)
        for i in range(n):
            tops[i] = _compound(means[i], spreads[i], lots, mass)
            period, per_unit = data[PERIOD, i], 1 / state[i, ASKED]
            hold, waste = data[HOLDING, i] * period, data[WASTE, i]
            short, tail, cost = means[i], 1.0, 0.0
            for y in range(tops[i] + 1):
                tables[i, SHORT, y], tables[i, TAIL, y], tables[i, COST, y] = short, tail, cost
                tail = max(tail - mass[min(y, tops[i] - 1)], 0.0)
                short = max(short - tail, 0.0)
                in_stock = 1 - min(max((short - overshoot * tail) * per_unit, 0.0), 1.0)
                cost += hold * in_stock + waste * (1 - tail)

        taker = _share_space(tables, tops, unit, data, space, fill, levels)
        for i in range(n):
            row, y = state[i], min(levels[i], tops[i])
            beyond, hold = levels[i] - y, data[HOLDING, i] * data[PERIOD, i]
            row[UNMET] = min(tables[i, SHORT, y], row[ASKED]) * (beyond == 0)
            row[SOLD_OUT] = tables[i, TAIL, y] * (beyond == 0)
            row[STOCK_COST] = tables[i, COST, y] + beyond * (hold + data[WASTE, i])
            row[ORDERED] = 1 - math.exp(-row[ASKED] / lot)
            points[i] = max(levels[i] - 1, 0)
            forced = i == taker or (levels[i] == data[LEAST, i] and levels[i] > 1)
            runs_down[i] = forced and data[PERIOD, i] == 1 and not data[FRESH, i]
            if runs_down[i]:
                size = _compound(row[ASKED], spreads[i], lots, mass)
                points[i] = _reorder_point(tables[i], tops[i], levels[i], mass[:size], unit[i], hold, row)
            row[TIME_OUT] = min(max((row[UNMET] - overshoot * row[SOLD_OUT]) / row[ASKED], 0.0), row[SOLD_OUT])
    return levels, points, profit, refill
