"""What the days with no sales are: closed days, slow days, or part of a week's or month's total."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from csopt.errors import InputError
from csopt.sales.headers import meaning
from csopt.sales.records import Records
from csopt.tables import reading
from csopt.tables.dates import read_period
from csopt.tables.reading import Table

BLANK_DAYS = ("closed", "open", "totals")
UNLIKELY = 0.005  # blank days that chance would give less often than this mean that the store was closed
STRAYS = 0.03  # a weekday that sells less than this share of the busiest one's sales may count as closed
SELDOM = 0.02  # if open days are blank more often than this, a single blank day is never taken for a closure


def _chance_of_a_blank_day(sales: pd.DataFrame, purchases: np.ndarray) -> np.ndarray:
    """For each weekday, the chance that the store is open and sells nothing, judged from the days when it did sell.

    It takes both many purchases and products that sell on most days to make that chance small. One large order now
    and then is no sign of a busy shop. Purchases follow a negative binomial distribution about their weekday's mean.
    """
    days = np.flatnonzero(purchases)
    counts = pd.Series(purchases[days])
    mean = counts.groupby(days % 7).mean().reindex(range(7)).fillna(counts.mean()).to_numpy()
    spread = max(((counts - mean[days % 7]) ** 2 - counts).sum() / (mean[days % 7] ** 2).sum(), 1e-6)
    chance = (1 + spread * mean) ** (-1 / spread)
    # A few very busy days inflate that. A busy store that is hardly ever nearly blank is hardly ever blank.
    chance = np.where(mean < 10, chance, np.minimum(chance, ((counts <= 2).sum() + 0.1) / len(days)))
    days_sold = sales.drop_duplicates(["product", "day"])["product"].value_counts()
    return np.maximum(chance, np.prod(1 - days_sold / len(days)))


def _closed_by_weekday(blank: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """The blank days of the weekdays that are nearly always blank, or blank far more often than chance allows."""
    from scipy.special import bdtrc  # the upper tail of the binomial distribution

    weekday = np.arange(len(blank)) % 7
    blanks, days = np.bincount(weekday[blank], minlength=7), np.bincount(weekday, minlength=7)
    nearly_always = blanks >= 0.9 * days
    on_other_weekdays = (blanks[~nearly_always].sum() + 0.5) / (days[~nearly_always].sum() + 1)
    regular = nearly_always & (bdtrc(blanks - 1, days, np.maximum(chance, on_other_weekdays)) < UNLIKELY)
    too_busy = (chance < SELDOM) & (blanks > 10 * chance * days) & (bdtrc(blanks - 1, days, chance) < UNLIKELY)
    return blank & (regular | too_busy)[weekday]


def _all_but_closed(purchases: np.ndarray) -> np.ndarray:
    """The days of the weekdays that are mostly blank, and otherwise have a few stray sales beside a busy weekday's."""
    weekday = np.arange(len(purchases)) % 7
    usual = pd.Series(purchases).groupby(weekday).agg(["median", "mean"])
    busiest = usual["median"].max()
    return ((usual["median"] == 0) & (usual["mean"] < STRAYS * busiest) & (busiest >= 10)).to_numpy()[weekday]


def _long_closures(blank: np.ndarray) -> np.ndarray:
    """The runs of blank days that are too long to be chance, given how often the other days are blank."""
    from scipy.special import betaln

    run = np.cumsum(~blank)
    length, selling_days = np.bincount(run, blank)[run], (~blank).sum()
    others = blank.sum() - length
    chance = np.exp(betaln(selling_days, others + 1 + length) - betaln(selling_days, others + 1))
    is_at_an_end = (run == 0) | (run == selling_days)  # a run between two sales had many places to occur
    return blank & (chance * np.where(is_at_an_end, 1, selling_days) < UNLIKELY) & (length > 1)


def _sold_out(sales: pd.DataFrame, spells: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """Whether, at noon on each of these days, the products that make half of the store's sales were out of stock."""
    share = spells["product"].map(sales.groupby("product")["quantity"].sum() / sales["quantity"].sum()).fillna(0)
    out = (spells[["start"]].to_numpy() <= days + 0.5) & (days + 0.5 < spells[["end"]].to_numpy())
    return share.to_numpy() @ out >= 0.5


def _closed_days(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Stores × days, twice: where nothing was sold, and where neither chance nor a stock-out explains that."""
    blanks, closed = np.zeros((2, len(records.stores), records.days), bool)
    sold = records.sales[records.sales["quantity"] > 0]
    sold = sold.assign(day=sold["time"].astype(int))
    for store, sales in sold.groupby("store"):
        weights = None if records.resolution == "receipts" else sales["quantity"]
        purchases = np.bincount(sales["day"], weights, records.days)
        blanks[store] = blank = purchases == 0
        if blank.any():
            spells = records.stock_outs[records.stock_outs["store"] == store]
            blank[blank] = ~_sold_out(sales, spells, np.flatnonzero(blank))
            shut = _closed_by_weekday(blank, _chance_of_a_blank_day(sales, purchases))
            shut |= _all_but_closed(purchases) & (blank | (purchases > 0)) & (len(blank) >= 28)
            shut[~shut] = _long_closures(blank[~shut])
            closed[store] = shut
    return blanks, closed


def _months(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The first day of each month or quarter from the first of these dates, up to the one after the last."""
    months = dates.to_period("M")
    step = int(np.diff(12 * dates.year + dates.month).min()) if len(dates) > 1 else 1
    first = months[0] - (step - 1 if dates.is_month_end.all() else 0)
    return pd.period_range(first, months[-1] + step, freq="M")[::step].to_timestamp()


def _edges_of_totals(records: Records, table: Table, blank_days: str | None) -> np.ndarray | None:
    """If the rows are totals of weeks or months, the days on which these begin, and the day after the last."""
    days, column = np.unique(records.sales["time"].astype(int)), table.columns["date"]
    dates, gaps = pd.Timestamp(records.first_day) + pd.to_timedelta(days, "D"), np.diff(days)
    words = meaning(column.header) | meaning(table.columns.get("quantity", column).header)
    is_spaced = len(days) > 1 and np.median(gaps) >= 7 and records.resolution == "daily"
    is_stated = blank_days == "totals" or column.share(lambda cell: read_period(cell) > 0) > 0.5
    is_stated = is_stated or (is_spaced and bool(words & {"week", "month"}))
    if blank_days in ("closed", "open") or not (is_stated or is_spaced):
        return None
    # Receipts have several small rows for a product. So has a report by region, but its rows are large.
    is_itemised = records.sales.duplicated(["store", "product", "time"]).mean() > 0.02
    is_itemised = is_itemised and records.sales["quantity"].median() <= 5
    by_week = not (gaps % 7).any()
    by_month = (gaps >= 28).all() and (dates.day.nunique() == 1 or dates.is_month_end.all())
    if by_month and (dates.is_month_start | dates.is_month_end).all():
        return (_months(dates) - dates[0]).days.to_numpy()
    if not is_stated:
        is_regular = by_week or np.isin(gaps, (7, 28, 29, 30, 31)).mean() > 0.7  # a first or last period may be short
        if is_itemised or len(days) < 3 or not is_regular:
            return None
        # A report has every week, and seldom dates it by its Saturday. A stall misses weeks, and favours Saturdays.
        if not by_month and (dates[0].day_name() == "Saturday" or not table.knows_weekdays or (gaps != 7).any()):
            raise InputError(
                f"{table.name} has dates that lie about {np.median(gaps):.0f} days apart. If the shop trades on those "
                "days alone, give --blank-days closed. If each row is a total for the days between, give "
                "--blank-days totals."
            )
    if not (is_stated or by_month) and dates[0].day_name() == "Sunday":  # which suits a report and a stall alike
        table.doubt(
            "All dates are Sundays, and each row is taken as a week's total. If you trade on Sundays only, "
            "plan again with --blank-days closed."
        )
    if by_month and len(days) > 1:
        return (_months(dates) - dates[0]).days.to_numpy()
    length = int(gaps.min(initial=gaps.max(initial=7)) if by_week else np.median(gaps))
    edges = np.arange(0, days[-1] + length + 1, length) if by_week else np.append(days, days[-1] + length)
    is_dated_by_its_end = re.search(r"(?<![a-z])end|weekend", column.header.casefold())
    return edges - (length - 1 if is_dated_by_its_end else 0)


def _spread(records: Records, edges: np.ndarray, name: str) -> Records:
    """Totals, spread evenly over their days."""
    lengths = np.diff(edges)
    period = np.minimum(np.searchsorted(edges, records.sales["time"], "right"), len(lengths)) - 1
    totals = records.sales.assign(time=period).groupby(["store", "product", "time"], as_index=False)["quantity"].sum()
    as_days = replace(records, sales=totals, stock_outs=records.stock_outs[:0], days=len(lengths))
    closed = _closed_days(as_days)[1]
    period = totals["time"].to_numpy()
    if lengths[period].sum() > reading.MAX_ROWS:
        raise reading.too_many_rows(f"{name}, when spread over its days,")
    sales = totals.assign(time=edges[period] - edges[0], quantity=totals["quantity"] / lengths[period])
    sales = sales.loc[sales.index.repeat(lengths[period])]
    sales["time"] += sales.groupby(level=0).cumcount().to_numpy(float)
    spells = records.stock_outs.assign(**{k: records.stock_outs[k] - edges[0] for k in ("start", "end")})
    span = f"{lengths.min()} to {lengths.max()}" if np.ptp(lengths) else lengths[0]
    note = (
        f"{name}: each row is taken as the total of {span} days, and is spread evenly over them. "
        "If the shop traded only on the dates given, give --blank-days closed."
    )
    return replace(
        records,
        sales=sales.reset_index(drop=True),
        stock_outs=spells,
        first_day=records.first_day + dt.timedelta(int(edges[0])),
        days=int(lengths.sum()),
        resolution="daily",
        notes=[*records.notes, note],
        closed=closed.repeat(lengths, axis=1),
        period=float(lengths.mean()),
    )


def _with_whole_nights(records: Records) -> Records:
    """Where trade runs past midnight and then stops, the small hours are counted with the evening before."""
    hour = (records.sales["time"] % 1 * 24 + 1e-6).astype(int) % 24
    share = np.bincount(hour, minlength=24) / len(hour)
    is_still = np.convolve(share, np.ones(3), "valid") < 0.001
    if min(share[0], share[23]) < 0.01 or not is_still.any() or len(records.stock_outs):  # whose times would not fit
        return records
    time = records.sales["time"] - (hour < is_still.argmax())
    first = int(np.floor(time.min()))
    return replace(
        records,
        sales=records.sales.assign(time=time - first).sort_values(["store", "product", "time"], ignore_index=True),
        first_day=records.first_day + dt.timedelta(first),
        days=int(time.max() - first) + 1,
        notes=[*records.notes, f"Sales from midnight to {is_still.argmax()}:00 are counted with the day before."],
    )


def with_calendar(records: Records, table: Table, blank_days: str | None) -> Records:
    """The records with their totals spread, or with their closed days marked. `blank_days` overrules the judgement."""
    if (edges := _edges_of_totals(records, table, blank_days)) is not None:
        return _spread(records, edges, table.name)
    records = _with_whole_nights(records)
    blank, closed = _closed_days(records)
    closed = (blank | closed) & (blank_days == "closed") if blank_days else closed
    notes, days = [], "days" if len(records.stores) == 1 else "days, counted store by store,"
    if closed.any():
        sales = "almost no sales" if (closed & ~blank).any() else "no sales"
        notes.append(
            f"{table.name}: {closed.sum():,} of the {closed.size:,} {days} have {sales} and are taken as closed, so "
            "demand is per trading day; --blank-days open counts them as days that sold nothing."
        )
    if not blank_days and (slow := (blank & ~closed).sum()) > 0.05 * (~closed).sum():
        notes.append(
            f"{table.name}: {slow:,} {days} have no sales but count as open, since sales are slow enough for that; "
            "--blank-days closed leaves them out."
        )
    return replace(records, closed=closed, notes=records.notes + notes)
