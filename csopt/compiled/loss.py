"""Steps 2 to 4 of LOSS."""

import numpy as np
from numpy import ndarray as Array

from csopt.compiled import kernel


@kernel
def level(slots: Array, demand: Array, excess: Array) -> float:
    """Move slots, in place, until none can move, and return the longest cover.

    `excess` is each product's loss less its gain from substitution, per unit short.
    """
    while True:
        # A product that is down to its last slot has nothing to give, so it does not set the cycle.
        giver, cover = -1, 0.0
        for i in range(len(slots)):
            if slots[i] > 1 and (giver < 0 or slots[i] / demand[i] > cover):
                giver, cover = i, slots[i] / demand[i]
        if giver < 0:
            return 1 / demand.max()
        taker, largest, moved = -1, 0.0, 0
        for i in range(len(slots)):
            if i != giver and demand[i] > 0:
                total_excess = (min(cover, 1e12) * demand[i] - slots[i]) * excess[i]
                even = (slots[giver] * demand[i] - slots[i] * demand[giver]) / (demand[giver] + demand[i])
                whole = min(int(np.floor(even + 1e-9)), slots[giver] - 1)
                if whole >= 1 and total_excess > largest:
                    taker, largest, moved = i, total_excess, whole
        if taker < 0:
            return cover
        slots[giver] -= moved
        slots[taker] += moved
