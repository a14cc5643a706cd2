"""A user's sales, stock-outs, products and stores, in one form."""

import datetime as dt
from dataclasses import dataclass, replace

import pandas as pd

from csopt.errors import InputError


@dataclass(frozen=True, eq=False)
class Records:
    """What the files hold. `store` and `product` count the rows of `stores` and `products`.

    sales       store, product, time, quantity. Times are days since 00:00 on `first_day`; returns are netted off
    stock_outs  store, product, start, end
    resolution  the sales are 'receipts' with their times, or 'hourly' or 'daily' totals
    notes       what was left out, and how anything doubtful was read
    """

    sales: pd.DataFrame
    stock_outs: pd.DataFrame
    products: pd.DataFrame
    stores: pd.DataFrame
    depot: tuple[float, float] | None
    first_day: dt.date
    days: int
    resolution: str
    notes: list[str]

    def between(self, start: int, stop: int) -> "Records":
        """The records of the days from `start` up to `stop`, counted from 0."""
        if not 0 <= start < stop <= self.days:
            raise InputError(f"The sales cover {self.days} days, so days {start} to {stop} cannot be taken from them.")
        sales = self.sales[(self.sales["time"] >= start) & (self.sales["time"] < stop)]
        spells = self.stock_outs.assign(**{k: self.stock_outs[k].clip(start, stop) - start for k in ("start", "end")})
        return replace(
            self,
            sales=sales.assign(time=sales["time"] - start),
            stock_outs=spells[spells["start"] < spells["end"]],
            first_day=self.first_day + dt.timedelta(start),
            days=stop - start,
        )

    def __repr__(self) -> str:
        kind = "receipt lines" if self.resolution == "receipts" else f"rows of {self.resolution} sales"
        return (
            f"{len(self.sales):,} {kind} over {self.days} days from {self.first_day}; stores: {len(self.stores)}, "
            f"products: {len(self.products)}, stock-outs: {len(self.stock_outs):,}"
        )
