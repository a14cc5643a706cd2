"""Branch and bound for the integer model (2)-(13).

Fix H, and start from Q_i = D_i. A product may then run short by U_i, which frees slots and sends customers
to other products, or take in such customers, which needs a slot for each. By (4) and (8) it cannot do both.
Slots left over lie idle on the receiver that is cheapest to hold.

The bound lets a product do both. Each product's choice then stands alone, but for the freed slots having to
cover any overshoot of ΣD over C: a knapsack, solved by dynamic programming. The search branches on a product
that did both. A product with D_i = 0 must still have a slot, which can serve one substitute at no extra
space; the bound lets every product use that slot, and the search branches on who gets it.
"""

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel

EITHER, NEVER_SHORT, NEVER_RECEIVES = 0, 1, 2
ANYONE = -1
ROLE, OWNER = 0, 1
DEMAND, MARGIN, HOLDING, STOCKOUT, SWITCHING = range(5)
EPSILON = 1e-9


@kernel
def _cycle(data: Array, days: int, max_shortage: float) -> tuple[Array, Array, Array]:
    """D_i, the largest U_i, and the products by what a substitute is worth to them, best first."""
    n = data.shape[1]
    need, most, rank = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    worth = np.empty(n)
    for i in range(n):
        need[i] = np.rint(days * data[DEMAND, i])
        most[i] = max(min(max_shortage * data[DEMAND, i] + EPSILON, need[i] - 1), 0)
        worth[i] = data[MARGIN, i] - data[HOLDING, i] * days / 2
        k = i
        while k and worth[rank[k - 1]] < worth[i]:
            rank[k] = rank[k - 1]
            k -= 1
        rank[k] = i
    return need, most, rank


@kernel
def _knapsack(value: Array, most: Array, target: int, exactly: bool, freed: Array) -> float:
    """Choose freed[i] to maximise Σ value[i, freed[i]], with Σ freed at least, or exactly, `target`."""
    n = len(most)
    best = np.full((n + 1, target + 1), -np.inf)  # best[i, k]: products i onwards must still free k slots
    best[n, 0] = 0.0
    for i in range(n - 1, -1, -1):
        for net in range(most[i] + 1):
            gain = value[i, net]
            if not exactly:
                for k in range(min(net, target + 1)):
                    best[i, k] = max(best[i, k], best[i + 1, 0] + gain)
            row, later = best[i, net:], best[i + 1]
            for k in range(len(row)):
                row[k] = later[k] + gain if later[k] + gain > row[k] else row[k]
    left = target
    for i in range(n):
        for net in range(min(most[i], left) + 1 if exactly else most[i] + 1):
            if value[i, net] + best[i + 1, max(left - net, 0)] == best[i, left]:
                freed[i], left = net, max(left - net, 0)
                break
    return best[0, target]


@kernel
def _relax(
    data: Array,
    gamma: Array,
    space: int,
    days: int,
    need: Array,
    most: Array,
    rank: Array,
    node: Array,
    cutoff: float,
    answer: Array,
) -> tuple[float, int]:
    """A node's bound, and the work it took. Above `cutoff`, the rows of `answer` get U, L, inflow and riders."""

    def substitutes(i: int, j: int, short: int) -> tuple[int, int, float]:
        """Of i's customers who may buy j: those who need a slot, the one who may not, and a slotted one's worth."""
        units = int(gamma[i, j] * short + EPSILON) * (node[ROLE, j] != NEVER_RECEIVES)
        worth = data[MARGIN, j] - data[HOLDING, j] * days / 2 + data[STOCKOUT, i] - data[SWITCHING, i]
        rides = 0
        if need[j] == 0 and units > 0 and worth + data[HOLDING, j] * days > 0:
            rides = int(node[OWNER, j] == ANYONE or node[OWNER, j] == i)
        return units - rides, rides, worth

    n, any_riders = len(need), need.min() == 0
    total, spare, idle_on, work = 0.0, space, -1, n * n
    for i in range(n):
        total += data[MARGIN, i] * need[i] - data[HOLDING, i] * days * (need[i] / 2 if need[i] else 1.0)
        spare -= max(need[i], 1)
        if node[ROLE, i] != NEVER_RECEIVES and (idle_on < 0 or data[HOLDING, i] < data[HOLDING, idle_on]):
            idle_on = i
    if idle_on < 0 and spare > 0:
        return -np.inf, work
    idle_cost = data[HOLDING, idle_on] * days if idle_on >= 0 else 0.0
    total -= idle_cost * spare

    # value[i, net]: the best that product i can add while freeing `net` slots; shortage[i, net] is its U.
    value = np.full((n, most.max() + 1), -np.inf)
    shortage = np.zeros(value.shape, np.int64)
    freed, reach, alone = np.zeros(n, np.int64), np.zeros(n, np.int64), 0.0
    for i in range(n):
        value[i, 0] = 0.0
        reach[i] = most[i] if node[ROLE, i] != NEVER_SHORT else 0
        work += reach[i] * (n + reach[i] // 2) * 2
        for short in range(1, reach[i] + 1):
            held = (days - short / data[DEMAND, i]) * (need[i] - short) - days * need[i]
            gain = -(data[MARGIN, i] + data[STOCKOUT, i] + idle_cost) * short - data[HOLDING, i] * held / 2
            for j in range(n * any_riders):
                if need[j] == 0:
                    _, rides, worth = substitutes(i, j, short)
                    gain += rides * (worth + data[HOLDING, j] * days)
            net = short
            value[i, net], shortage[i, net] = gain, short
            for j in rank:
                units, _, worth = substitutes(i, j, short)
                for _ in range(min(units, net)):
                    net, gain = net - 1, gain + worth + idle_cost
                    if gain > value[i, net]:
                        value[i, net], shortage[i, net] = gain, short
        freed[i] = value[i].argmax()
        alone += value[i, freed[i]]
    if total + alone > cutoff and (freed.sum() + spare < 0 or idle_on < 0):
        alone = _knapsack(value, reach, -spare, idle_on < 0, freed)
        work -= spare * (int(reach.sum()) + n) // 4
    if total + alone <= cutoff:
        return total + alone, work

    answer[:] = 0
    for i in range(n):
        short = answer[0, i] = shortage[i, freed[i]]
        slotted = short - freed[i]
        for j in rank:
            units, rides, _ = substitutes(i, j, short)
            units = min(units, slotted)
            slotted -= units
            answer[1, j] += units
            answer[2, j] += units + rides
            answer[3, j] += rides
    answer[1, idle_on] += spare + freed.sum()
    return total + alone, work


@kernel
def _branch(node: Array, answer: Array, gamma: Array, most: Array, stack: list[Array]) -> bool:
    """Push the children of a node whose answer breaks a rule. False if it breaks none."""
    worst, crowded = -1, -1
    for j in range(len(most)):
        if answer[0, j] and answer[1, j] and (worst < 0 or answer[1, j] > answer[1, worst]):
            worst = j
        if answer[3, j] > 1:
            crowded = j
    if worst >= 0:
        likelier = NEVER_SHORT if answer[1, worst] >= answer[0, worst] else NEVER_RECEIVES
        for role in (NEVER_SHORT + NEVER_RECEIVES - likelier, likelier):
            stack.append(node.copy())
            stack[-1][ROLE, worst] = role
    elif crowded >= 0:
        for i in range(len(most)):
            if gamma[i, crowded] * most[i] + EPSILON >= 1:
                stack.append(node.copy())
                stack[-1][OWNER, crowded] = i
    return worst >= 0 or crowded >= 0


@kernel
def solve(
    data: Array,
    gamma: Array,
    space: int,
    max_shortage: float,
    transport_cost: float,
    per_day: bool,
    max_days: int,
    budget: int,
) -> tuple[int, float, Array, Array]:
    """The best H (0 if there is none), objective, Q and L'. Exact, unless the work exceeds `budget`."""
    n = data.shape[1]
    root = np.zeros((2, n), np.int64)
    root[OWNER] = ANYONE
    answer = np.zeros((4, n), np.int64)
    bounds = np.full(max_days + 1, -np.inf)
    for days in range(1, max_days + 1):
        need, most, rank = _cycle(data, days, max_shortage)
        least = 0
        for i in range(n):
            least += max(need[i] - most[i], 1)
        if least > space:
            break
        bound, _ = _relax(data, gamma, space, days, need, most, rank, root, np.inf, answer)
        bounds[days] = (bound - transport_cost) / (days if per_day else 1)

    best, best_days = -np.inf, 0
    slots, end_stock = np.zeros(n, np.int64), np.zeros(n, np.int64)
    while bounds.max() > best:
        days = int(bounds.argmax())
        bounds[days] = -np.inf
        divisor = days if per_day else 1
        need, most, rank = _cycle(data, days, max_shortage)
        stack, spent, allowance = [root], 0, budget // 2
        # Even with no budget left, dive once: a later H may still be the better one.
        leaves = 0
        while stack and (spent < allowance or leaves == 0):
            node = stack.pop()
            cutoff = best * divisor + transport_cost + 1e-6
            bound, work = _relax(data, gamma, space, days, need, most, rank, node, cutoff, answer)
            spent += work
            if bound <= cutoff:
                leaves += best_days > 0
            elif not _branch(node, answer, gamma, most, stack):
                best, best_days, leaves = (bound - transport_cost) / divisor, days, leaves + 1
                for i in range(n):
                    slots[i] = max(need[i], 1) - answer[0, i] + answer[1, i]
                    end_stock[i] = (need[i] == 0) + answer[1, i] - answer[2, i]
        budget = max(budget - spent, 0)
    return best_days, best, slots, end_stock
