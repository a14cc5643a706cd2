"""From records to demand, its dispersion, the daily pattern and substitution."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from csopt.demand import lumpiness, mean_lot
from csopt.errors import InputError, expect, whole
from csopt.sales import switching
from csopt.sales.changes import COLUMNS, changes
from csopt.sales.exposure import SERIES, gone_quiet, unlisted
from csopt.sales.grouping import DEFAULT_SHARE, assumed_substitution, in_groups
from csopt.sales.lookups import NO_CATEGORY
from csopt.sales.records import Records
from csopt.sales.timeline import Timeline

WIDEST = 0.15  # an estimate is used if chance alone leaves its 95% interval no wider than this to either side
OWN_DAYS = 0.1  # products whose days depart from their group's by more than this share do not follow the model
PLACEBO_ERROR = 0.16  # of a share or a pair on such data: what real sales show where nobody can have switched
FIT_ERROR = 0.007  # the same on data that do follow it: the largest bias of a group's share on simulated records
MAX_LOT = 100
Z = 1.96


@dataclass(frozen=True, eq=False)
class Estimates:
    """What the records say. `store` and `product` in `demand` count the rows of the records' tables.

    demand        by store and product: demand (first-choice units a trading day while listed) with its standard
                  `error`, raw_sales, dispersion (daily variance over mean), days_listed, in_stock (share of the
                  traffic), still_sold, and quiet_days (its last days without a sale, if it seems to be out of stock)
    shares        by group: the share who substitute, its 95% interval, and whether the data identify it
    substitution  for each pair that could be fitted: γ, its 95% interval, and whether it is sharp enough to be used
    gamma         by group, the matrix used
    traffic       by store, the share of each hour from 00:00
    lots          the chance that a purchase is of 1, 2, ... units
    changes       the sales that have lately changed a lot: store, product (-1 for all), days, before and lately
    """

    records: Records
    demand: pd.DataFrame
    shares: pd.DataFrame
    substitution: pd.DataFrame
    gamma: dict[str, np.ndarray]
    traffic: np.ndarray
    lots: np.ndarray
    notes: list[str]
    changes: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))

    def named(self) -> pd.DataFrame:
        """`demand`, with the stores and products by name."""
        stores, products = self.records.stores.index, self.records.products.index
        return self.demand.assign(store=stores[self.demand["store"]], product=products[self.demand["product"]])


def _lots(records: Records) -> np.ndarray:
    """Rows show the sizes of purchases if they have times, or if a product has several on a day."""
    sales = records.sales[records.sales["quantity"] > 0]
    itemised = records.resolution == "receipts" or sales.duplicated([*SERIES, "time"]).mean() > 0.02
    if not itemised or sales.empty:
        return np.ones(1)
    sizes = np.clip(np.rint(sales["quantity"]), 1, MAX_LOT).astype(int)
    counts = np.bincount(sizes[sizes <= 5 * sizes.quantile(0.99)])[1:]  # a rare bulk order is no habit of the shop's
    return counts / counts.sum()


def _dispersion(series: pd.DataFrame, daily: pd.DataFrame) -> pd.Series:
    """Σ(sales - rate × exposure)² over Σ rate × exposure, by day. A slow seller's leans on its group's."""
    rate, sold, in_stock = series["units"] / series["exposure"], daily["quantity"], 1 - daily["out"]
    terms = pd.DataFrame(dict(square=sold**2, cross=sold * in_stock, lost=1 - in_stock**2, days=sold > 0))
    sums = _sums(terms, daily, series)
    squares = sums["square"] - 2 * rate * sums["cross"] + rate**2 * (series["days_listed"] - sums["lost"])
    squares, size = squares.clip(lower=0), series["units"] * (1 - 1 / series["days_listed"].clip(lower=1))
    pooled = squares.groupby(series["group"]).transform("sum") / size.groupby(series["group"]).transform("sum")
    pooled = pooled.fillna(1).replace(np.inf, 1)
    own = (squares / size.where(size > 0)).fillna(pooled)
    pooled = pooled.clip(upper=3 * own.clip(lower=1))  # or one wild product would pass its swings to all the others
    trust = sums["days"] / (sums["days"] + 10)
    return trust * own + (1 - trust) * pooled


def _sharp(fit: switching.Fit, start: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The fitted entries that are used. Among unrelated products an entry must also stand well clear of 0."""
    return free & (Z * fit.error <= WIDEST) & (start.any() | (fit.gamma > 3 * fit.error))


def _used(fit: switching.Fit, start: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Sharp entries as fitted. The rest follow the default pattern, at the group's share if that is known."""
    sharp = _sharp(fit, start, free)
    scale = np.clip(fit.share, 0, 1) / DEFAULT_SHARE if Z * fit.share_error <= WIDEST else 1
    gamma = np.where(sharp, fit.gamma, np.where(free, scale, 1) * start)
    shares = np.clip((gamma * np.where(sharp, fit.presence, 1)).sum(axis=1), 0, 1)
    pattern = np.maximum(gamma, 0)
    return pattern * (shares / np.maximum(pattern.sum(axis=1), 1e-12))[:, None]


def _sums(values: pd.Series | pd.DataFrame, table: pd.DataFrame, series: pd.DataFrame) -> pd.Series | pd.DataFrame:
    """Values that go with a table's rows, summed for each store and product."""
    return values.groupby([table[key] for key in SERIES]).sum().reindex(series.index, fill_value=0).astype(float)


def _daily(sales: pd.DataFrame) -> pd.DataFrame:
    return sales.groupby([*SERIES, sales["time"].astype(int).rename("day")])["quantity"].sum().reset_index()


def _listing(records: Records, daily: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each store and product, with its raw sales and days listed. And the spans when it was not listed."""
    quiet = gone_quiet(daily, records)
    off = unlisted(daily, records, quiet)
    series = (
        pd.concat([daily[SERIES], records.stock_outs[SERIES]]).drop_duplicates().sort_values(SERIES).set_index(SERIES)
    )
    series["days_listed"] = records.days - _sums(off["end"] - off["start"], off, series)
    series["raw_sales"] = _sums(daily["quantity"], daily, series) / series["days_listed"]
    series["quiet_days"] = quiet.reindex(series.index, fill_value=0)
    series["still_sold"] = (_sums(off["end"] == records.days, off, series) == 0) | (series["quiet_days"] > 0)
    return series, off


def _overshoot(records: Records, daily: pd.DataFrame, lots: np.ndarray) -> float:
    """The units that the last customer before a sell-out goes without: (variance over mean - 1)/2 of the lots.

    Totals do not show lots, so the spread of days with no sell-out stands in, up to a cautious 1.
    """
    if len(lots) > 1 or records.resolution == "receipts" or (daily["quantity"] % 1).any():
        return (lumpiness(lots) - 1) / 2
    sold_out = records.stock_outs.assign(day=records.stock_outs["start"].astype(int)).set_index([*SERIES, "day"])
    others = daily[~daily.set_index([*SERIES, "day"]).index.isin(sold_out.index)]
    moments = others.groupby(SERIES)["quantity"].agg(["var", "mean"]).dropna().sum()
    return float(np.clip((moments["var"] / max(moments["mean"], 1e-9) - 1) / 2, 0, 1))


def _summary(fit: switching.Fit | None, free: np.ndarray, used: np.ndarray, bias: float) -> tuple:
    """A group's row of `shares`."""
    share, error = (fit.share, fit.share_error) if fit and fit.share_error < switching.VAGUE else (np.nan, np.nan)
    source = "not identified" if free.any() else "given" if len(used) > 1 else "one product"
    reach = Z * np.hypot(error, bias)
    return share, share - reach, share + reach, used.sum(axis=1).mean(), "estimated" if Z * error <= WIDEST else source


def _notes(records: Records, shares: pd.DataFrame, strays: int, partly_out: int, bias: float) -> list[str]:
    is_unknown, is_unrelated = shares["source"] == "not identified", shares.index.str.startswith(NO_CATEGORY)
    unknown = shares.index[is_unknown & ~is_unrelated]
    notes = [
        (records.stock_outs.empty, "There are no stock-out records, so sales stand for demand, and understate it."),
        (strays, f"{strays:,} sales fall inside a recorded stock-out, and are left out of the estimate."),
        (
            partly_out,
            f"{partly_out:,} periods are marked as out of stock but have sales. They count as in stock, which "
            "understates demand; the times of the stock-outs would mend that.",
        ),
        (
            len(unknown),
            f"The data cannot identify substitution in {', '.join(unknown[:6])}{' and others' * (len(unknown) > 6)}. "
            f"The default is used: {DEFAULT_SHARE:.0%} switch, mostly to neighbours in price.",
        ),
        ((is_unknown & is_unrelated).any(), "Products with no category are not assumed to stand in for each other."),
        (
            bias == PLACEBO_ERROR and shares["share"].notna().any(),
            "Real sales can show substitution where there is none, so its intervals are widened to at least "
            f"±{Z * bias:.2f}.",
        ),
        (records.resolution == "daily", "The sales have no times, so customers are taken to come evenly over the day."),
    ]
    return [note for applies, note in notes if applies]


@dataclass
class _Seen:
    """What the stock-outs of all stores show. A series is one product at one store.

    evidence    by group, what the likelihood needs; `places` has each store's units in it, and their series
    exposure    by series, the traffic that found it in stock, in mean days
    out_by_day  store, product, day, and the share of that day's traffic that found it `out`
    traffic     by store, how busy each hour is
    The rest are the sums of the stores' Timelines.
    """

    evidence: list[switching.Evidence]
    places: list[list[tuple[slice, np.ndarray]]]
    exposure: np.ndarray
    out_by_day: list[pd.DataFrame]
    traffic: np.ndarray
    strays: list[int] = field(default_factory=list)
    partly_out: int = 0
    own_days: np.ndarray = field(default_factory=lambda: np.zeros(3))

    @property
    def bias(self) -> float:
        """The standard error that is added to each estimate of substitution. Daily totals never earn the small one."""
        agreement, squares, scale = self.own_days
        return FIT_ERROR if agreement + Z * np.sqrt(squares) < OWN_DAYS**2 * scale else PLACEBO_ERROR


def _study_stock_outs(
    records: Records, series: pd.DataFrame, off: pd.DataFrame, members: list[np.ndarray], last_unmet: float
) -> _Seen:
    sales, traffic = records.sales[records.sales["quantity"] > 0], np.ones((len(records.stores), 24))
    if records.resolution != "daily":
        hour = sales["store"] * 24 + (sales["time"] * 24 + 1e-6).astype(int) % 24
        traffic[:] = 1e-9 + np.bincount(hour, sales["quantity"], traffic.size).reshape(traffic.shape)
    evidence = [switching.Evidence(len(own)) for own in members]
    seen = _Seen(evidence, [[] for _ in members], series["days_listed"].to_numpy(copy=True), [], traffic)
    store_of, product_of = (series.index.get_level_values(key).to_numpy() for key in SERIES)
    for store, spells in records.stock_outs.groupby("store"):
        here = np.flatnonzero(store_of == store)
        products, group = product_of[here], series["group"].to_numpy()[here]
        own_sales = sales.iloc[slice(*sales["store"].searchsorted([store, store + 1]))]
        timeline = Timeline(records, own_sales, spells, off[off["store"] == store], products, group)
        for g in np.unique(group[np.isin(products, spells["product"])]).tolist():
            rows = here[group == g]
            seen.places[g].append((timeline.add_to(evidence[g], g, members[g], last_unmet), rows))
            seen.exposure[rows] = evidence[g].exposure[-1].reshape(-1, len(rows)).sum(axis=0)
        row, day = np.nonzero(out := timeline.out_by_day)
        seen.out_by_day.append(pd.DataFrame(dict(store=store, product=products[row], day=day, out=out[row, day])))
        seen.traffic[store] = timeline.profile
        seen.strays += timeline.strays
        seen.partly_out += timeline.partly_out
        seen.own_days += timeline.own_days
    return seen


def _fit_groups(
    records: Records, series: pd.DataFrame, seen: _Seen, lumps: float
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, np.ndarray], np.ndarray]:
    """The `shares`, `substitution` and `gamma` of Estimates, and the share of each series' sales that are its own."""
    # A day's total cannot show who switched in the part of it after a sell-out.
    visible = records.resolution != "daily" or not (records.stock_outs[["start", "end"]] % 1).any(axis=None)
    shares, pairs, gammas, first_choice = {}, [], {}, np.ones(len(series))
    for g, (name, products) in enumerate(records.products.groupby("category")):
        (start, free), fit = assumed_substitution(products), None
        if seen.places[g]:
            own = series[series["group"] == g]
            spread = np.average(own["dispersion"], weights=own["units"] + 1e-9)
            spread = max(spread / lumps, 1) if records.resolution == "receipts" else spread + 1e-9
            fit = switching.fit(seen.evidence[g], start, free & visible, spread)
            counts = np.concatenate(seen.evidence[g].count)
            for units, rows in seen.places[g]:
                first, every = (sold[units].reshape(-1, len(rows)).sum(axis=0) for sold in (fit.own, counts))
                first_choice[rows] = np.divide(first, every, out=np.ones(len(rows)), where=every > 0)
            labels, sharp = products.index, _sharp(fit, start, free)
            for i, j in zip(*np.nonzero(fit.error < switching.VAGUE)):
                value, reach = fit.gamma[i, j], Z * np.hypot(fit.error[i, j], seen.bias)
                pairs.append((name, labels[i], labels[j], value, value - reach, value + reach, sharp[i, j]))
        gammas[name] = _used(fit, start, free) if fit else start
        shares[name] = _summary(fit, free, gammas[name], seen.bias)
    return (
        pd.DataFrame(shares.values(), pd.Index(shares, name="category"), ["share", "low", "high", "used", "source"]),
        pd.DataFrame(pairs, columns=["category", "from", "to", "estimate", "low", "high", "used"]),
        gammas,
        first_choice,
    )


def _from_last_days(records: Records, last: int) -> Estimates:
    """As `estimate`, but a good seller that has gone quiet keeps the demand that all the days show."""
    recent, earlier = estimate(records.between(records.days - last, records.days)), estimate(records).demand
    quiet = earlier[(earlier["quiet_days"] > 0) & earlier["store"].isin(recent.demand["store"])]
    demand = pd.concat([quiet, recent.demand]).drop_duplicates(SERIES).sort_values(SERIES, ignore_index=True)
    if unsold := len(earlier) - len(demand):
        recent.notes.append(
            f"The plan has no row for what a store did not sell in the last {last} days ({unsold:,} in all)."
        )
    return replace(recent, demand=demand)


def estimate(records: Records, *, last: int | None = None) -> Estimates:
    """Estimate demand for each store and product, and substitution for each group, from all days or the `last` few."""
    expect("records", records, Records, "what csopt.read_sales returns")
    if last is not None and whole("last", last, 1, 10**9) < records.days:
        return _from_last_days(records, int(last))
    calendar = replace(records, products=in_groups(records.products))
    records = calendar.on_trading_days()
    if not (records.sales["quantity"] > 0).any():
        raise InputError("There are no sales to estimate from.")
    daily, lots, spells = _daily(records.sales), _lots(records), records.stock_outs
    series, off = _listing(records, daily)
    group_of, names = pd.factorize(records.products["category"], sort=True)
    series["group"] = group_of[series.index.get_level_values("product")]

    # Whole hours and days are flags on periods. Other times mark the moment when a customer emptied the shelf.
    sell_outs = spells[(spells["start"] * 86400).round() % 3600 > 0]
    overshoot = _overshoot(records, daily, lots) if len(sell_outs) else 0.0
    last_unmet = 1 - 1 / mean_lot(lots) if records.resolution == "receipts" and len(sell_outs) else overshoot
    seen = _study_stock_outs(
        records, series, off, [np.flatnonzero(group_of == g) for g in range(len(names))], last_unmet
    )
    if seen.strays:
        daily = _daily(records.sales[records.sales["quantity"] > 0].drop(seen.strays))
    outs = pd.concat([daily[:0].rename(columns={"quantity": "out"}), *seen.out_by_day])
    daily = daily.merge(outs, "outer", [*SERIES, "day"]).fillna(0)
    series["units"], series["exposure"] = _sums(daily["quantity"], daily, series), np.maximum(seen.exposure, 1e-9)
    series["dispersion"] = _dispersion(series, daily)
    if records.period > 1:  # totals that were spread evenly hide the scatter of the days
        series["dispersion"] = (records.period * series["dispersion"]).clip(lower=1)

    shares, pairs, gammas, first_choice = _fit_groups(records, series, seen, lumpiness(lots))
    wanted = series["units"] + overshoot * _sums(sell_outs["start"] > 0, sell_outs, series) * (series["units"] > 0)
    series["demand"] = first_choice * wanted / series["exposure"]
    series["error"] = np.sqrt(series["dispersion"] * series["demand"] / series["exposure"])
    series["in_stock"] = (series["exposure"] / series["days_listed"]).clip(upper=1)
    columns = ["demand", "error", "raw_sales", "dispersion", "days_listed", "in_stock", "still_sold", "quiet_days"]
    traffic = seen.traffic / seen.traffic.sum(axis=1, keepdims=True)
    notes = _notes(records, shares, len(seen.strays), seen.partly_out, seen.bias)
    changed = changes(calendar, daily, off, lumpiness(lots))
    return Estimates(calendar, series[columns].reset_index(), shares, pairs, gammas, traffic, lots, notes, changed)
