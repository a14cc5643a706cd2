"""One store's sales and stock-outs on a clock that counts traffic, in the form that the likelihood needs."""

import numpy as np
import pandas as pd

from csopt.sales.exposure import covered, traffic
from csopt.sales.records import Records
from csopt.sales.switching import Evidence

SALES_PER_MONTH = 100  # of each product, from which on each month gets rates of its own


class Timeline:
    """The records of one store. A *row* is a place in `products`, and `group` gives each row's group.

    out_by_day  rows × days: the share of a mean day's traffic that found the product out
    profile     the share of the store's demand in each hour, or in the one period of a day
    strays      the index of receipts that fall inside a stock-out, which are not counted
    """

    def __init__(
        self,
        records: Records,
        sales: pd.DataFrame,
        spells: pd.DataFrame,
        off: pd.DataFrame,
        products: np.ndarray,
        group: np.ndarray,
    ) -> None:
        self._records, self.products, self.group = records, products, group
        self._receipts, slots = records.resolution == "receipts", 1 if records.resolution == "daily" else 24
        sales, spells, off = (t.assign(row=np.searchsorted(products, t["product"])) for t in (sales, spells, off))
        sales["count"] = 1.0 if self._receipts else sales["quantity"]
        sales["cell"] = (sales["time"] * slots + 1e-6).astype(int)
        self._sales, self._spells, self._off = sales, spells, off
        self._grid, shape = np.arange(records.days * slots + 1) / slots, (len(products), records.days, slots)

        out, unlisted = (covered(t, t["row"].to_numpy(), len(products), self._grid) for t in (spells, off))
        sold = np.bincount(sales["row"] * out.shape[1] + sales["cell"], sales["count"], out.size).reshape(out.shape)
        # A total from a period marked as out shows that there was stock for some of it. It counts as in stock.
        self._restocked = (out > 1 - 1e-5) & (sold > 0) & (not self._receipts)
        out[self._restocked] = 0
        on_offer = (1 - out - unlisted) * (1 - out - unlisted > 1e-5)
        others = pd.DataFrame(out).groupby(group).transform("sum").to_numpy() - out
        self._traffic = traffic(sold.reshape(shape), on_offer.reshape(shape), others.reshape(shape), group)
        passing = np.array([self._traffic[g] for g in group.tolist()])
        self.out_by_day = (out.reshape(shape) * passing).sum(axis=2)
        self._rate = (sold * (on_offer > 0)).sum(axis=1) / np.maximum(
            (on_offer.reshape(shape) * passing).sum(axis=(1, 2)), 1e-9
        )
        self.profile = self._rate @ passing.sum(axis=1) + 1e-9
        self.partly_out = int(self._restocked.sum())
        self.strays: list[int] = []

    def add_to(self, evidence: Evidence, g: int, members: np.ndarray, last_unmet: float) -> slice:
        """Add group g, whose products over the whole chain are `members`. Returns its units in the evidence.

        A sell-out leaves its last customer short by `last_unmet` on average. To the other products that is as
        if the stock-out had begun a little sooner.
        """
        rows, passed = np.flatnonzero(self.group == g), np.concatenate([[0], self._traffic[g].cumsum()])
        sales, spells, off = (t[t["row"].isin(rows)] for t in (self._sales, self._spells, self._off))

        def clock(time: np.ndarray) -> np.ndarray:
            return np.interp(time, self._grid, passed)

        sooner = np.minimum(last_unmet / np.maximum(self._rate[spells["row"]], 1e-9), 0.5)
        spans = [
            (t["row"], np.maximum(clock(t["start"]) - by, 0), clock(t["end"]))
            for t, by in ((spells, 0), (off, 0), (spells, sooner))
        ]
        days = self._records.days
        firsts = np.flatnonzero(pd.date_range(self._records.first_day, periods=days).day[10 : days - 10] == 1) + 10
        monthly = sales["count"].sum() > SALES_PER_MONTH * len(rows) * (len(firsts) + 1)
        months = clock(firsts if monthly else firsts[:0])
        periods = passed[[0, -1]] if self._receipts else passed
        knots = np.unique(np.concatenate([periods, months, *(times for span in spans for times in span[1:])]))

        def inside(row: np.ndarray, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
            steps = np.zeros((len(knots), len(rows)), np.int32)
            for times, step in ((begin, 1), (end, -1)):
                np.add.at(steps, (np.searchsorted(knots, times), np.searchsorted(rows, row)), step)
            return steps.cumsum(axis=0)[:-1] > 0

        out, unlisted, turning_away = (inside(*span) for span in spans)
        restocked = self._restocked[rows].T[np.searchsorted(passed, knots[:-1], "right") - 1]
        in_stock, place = ~(out | unlisted) | restocked, np.searchsorted(rows, sales["row"])
        if self._receipts:  # a sale at the very start or end of a stock-out belongs to the side with stock
            before, after = (
                np.clip(np.searchsorted(knots, clock(sales["time"]), side) - 1, 0, len(knots) - 2)
                for side in ("left", "right")
            )
            first = np.where(in_stock[after, place], after, before)
            last = first + 1
            self.strays += sales.index[~in_stock[first, place]].tolist()
        else:
            first, last = (np.searchsorted(knots, passed[sales["cell"] + k]) for k in (0, 1))
        summed = sales["count"].groupby([place, first, last]).sum().reset_index().to_numpy()
        block = np.searchsorted(months, knots[:-1], "right")
        products = np.searchsorted(members, self.products[rows])
        return evidence.add(
            products, knots, block, in_stock, turning_away & ~restocked, tuple(summed.T), self._receipts
        )
