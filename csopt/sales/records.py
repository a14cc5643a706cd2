"""A user's sales, stock-outs, products and stores, in one form."""

import datetime as dt
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from csopt.errors import InputError


@dataclass(frozen=True, eq=False)
class Records:
    """What the files hold. `store` and `product` count the rows of `stores` and `products`.

    sales       store, product, time, quantity. Times are days since 00:00 on `first_day`; returns are netted off
    stock_outs  store, product, start, end
    resolution  the sales are 'receipts' with their times, or 'hourly' or 'daily' totals
    notes       what was left out, and how anything doubtful was read
    closed      stores × days: true where the store did not trade. None means that every store traded every day
    period      the days that one row of the file covered. Weekly and monthly totals are spread evenly over their days
    doubts      what the shop should check about the reading, since the whole plan rests on it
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
    closed: np.ndarray | None = None
    period: float = 1.0
    doubts: list[str] = field(default_factory=list)

    @property
    def trading(self) -> np.ndarray:
        """Stores × days: true where the store was open."""
        return np.ones((len(self.stores), self.days), bool) if self.closed is None else ~self.closed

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
            closed=~self.trading[:, start:stop],
        )

    def on_trading_days(self) -> "Records":
        """The same records on a clock that stands still while a store is closed.

        Every store's last trading day is the last day. So a store with fewer trading days seems to open later.
        A stray sale on a closed day counts with the next trading day.
        """
        trading = self.trading
        if trading.all():
            return self
        days = max(int(trading.sum(axis=1).max()), 1)
        opening = days - trading.sum(axis=1, keepdims=True)
        midnight = opening + trading.cumsum(axis=1) - trading

        def moved(column: str) -> pd.Series:
            store, moment = self.stock_outs["store"].to_numpy(int), self.stock_outs[column]
            day = np.minimum(moment.to_numpy(int), self.days - 1)
            return midnight[store, day] + (moment - day) * trading[store, day]

        store, day = self.sales["store"].to_numpy(int), self.sales["time"].to_numpy(int)
        sales = self.sales[trading[store, day] | ((opening[store, 0] < days) & (self.sales["quantity"] > 0))]
        whole_days = np.minimum(midnight[sales["store"], sales["time"].astype(int)], days - 1)
        spells = self.stock_outs.assign(start=moved("start"), end=moved("end"))
        return replace(
            self,
            sales=sales.assign(time=whole_days + sales["time"] % 1),
            stock_outs=spells[spells["start"] < spells["end"]],
            days=days,
            closed=np.arange(days) < opening,
        )

    def __repr__(self) -> str:
        kind = "receipt lines" if self.resolution == "receipts" else f"rows of {self.resolution} sales"
        what = f"{len(self.sales):,} {kind}" if self.period == 1 else "totals, spread"
        return (
            f"{what} over {self.days} days from {self.first_day}; stores: {len(self.stores)}, "
            f"products: {len(self.products)}, stock-outs: {len(self.stock_outs):,}"
        )
