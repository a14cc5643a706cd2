"""The table of stock-outs, as spells with a start and an end."""

import numpy as np
import pandas as pd

from csopt.sales import lookups
from csopt.sales.columns import require
from csopt.sales.unsold import drop_totals
from csopt.tables.dates import dates, is_date, moments, times
from csopt.tables.reading import Table

STOCK_OUT_ROLES = ("start", "end", "store", "product", "name", "date", "time")


def listed_spells(table: Table, stores: pd.Index, products: pd.Index, order: str | None) -> pd.DataFrame:
    """Store, product, start and end, in days from 1970. `order` is that of day and month in the sales."""
    require(table, "product", *["store"] * (len(stores) > 1), *["date"] * ("start" not in table.columns))
    drop_totals(table)
    if "start" not in table.columns:  # a row for each day, or hour, out of stock
        start, _ = moments(table, order)
        end = start + (1 / 24 if (start[table.kept] % 1).any() else 1)
    elif "date" in table.columns and table.columns["start"].share(is_date) < 0.5:  # a date, and two times of day
        require(table, "end")
        day, since, until = np.floor(moments(table, order)[0]), times(table, "start"), times(table, "end")
        table.drop_unreadable("start", since)
        table.drop_unreadable("end", until)
        start, end = day + since, day + until + (until < since)
    else:
        require(table, "end")
        (start, end), _ = dates(table, "start", "end", usual_order=order)
        table.drop_unreadable("start", start)
        table.drop_unreadable("end", end, blank_is_fine=True)
        whole_days = not np.nan_to_num(np.concatenate([start, end]) % 1).any()
        end = np.nan_to_num(end + whole_days, nan=np.inf)  # a last day is included; no end means still out
    table.drop(end < start, "it ends before it starts")
    store = lookups.find(table, "store", stores) if "store" in table.columns and len(stores) > 1 else 0
    product = lookups.find(table, "product", products)
    return pd.DataFrame(dict(store=store, product=product, start=start, end=end))[table.kept]


def merged(spells: pd.DataFrame, days: int) -> pd.DataFrame:
    """The spells within so many days from 0, to the second. Those that touch or overlap are joined."""
    spells = spells.assign(**{end: np.rint(spells[end].clip(0, days) * 86400) / 86400 for end in ("start", "end")})
    spells = spells[spells["start"] < spells["end"]].sort_values(["store", "product", "start"], ignore_index=True)
    keys = [spells["store"], spells["product"]]
    reached = spells["end"].groupby(keys).cummax().groupby(keys).shift()
    joined = spells.groupby((~(spells["start"] <= reached + 1e-7)).cumsum())
    return joined.agg(dict(store="first", product="first", start="min", end="max")).reset_index(drop=True)
