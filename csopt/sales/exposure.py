"""When each product could be bought: the days that it was listed, and the traffic that passed while it was out."""

import numpy as np
import pandas as pd

from csopt.sales.records import Records

UNLIKELY = 0.005  # a run of days without a sale that is less likely than this means "not listed"
FALSE_GAPS = 0.02  # and of all the runs in a file that are taken so, about this share may be chance
LONG_GAP = 7  # days; between two sales, or at the end, a shorter gap is never taken so
QUIET_DAYS = 30  # a good seller that has sold nothing for up to so long is taken to be out of stock
SERIES = ["store", "product"]


def _chance(gap: pd.Series, hits: pd.Series, misses: pd.Series, period: float) -> pd.Series:
    """The chance of so many days in a row with no sale, after so many days with and without one.

    The chance of a sale on one day is not known, and follows a beta distribution. A period's total counts once.
    """
    from scipy.special import betaln

    hits, misses = hits / period + 1e-9, misses / period + 1
    return np.exp(betaln(hits, misses + gap / period) - betaln(hits, misses))


def gone_quiet(daily: pd.DataFrame, records: Records) -> pd.Series:
    """By store and product, the last days without a sale of each good seller whose silence no record explains.

    A good seller has sold a unit a day, or is in the top fifth of its store.
    """
    sold = daily[daily["quantity"] > 0].groupby(SERIES)
    days = sold["day"].agg(["size", "min", "max"])
    units, span = sold["quantity"].sum(), days["max"] - days["min"] + 1
    is_good = (units >= span) | (units.groupby("store").rank(pct=True) > 0.8)
    explained = np.ceil(records.stock_outs.groupby(SERIES)["end"].max()).reindex(days.index)
    gap = records.days - np.fmax(days["max"] + 1, explained).astype(int)
    chance = _chance(gap, days["size"] - 1, span - days["size"], records.period)
    is_unlikely = chance * is_good.sum() < UNLIKELY  # among many products, some are silent by luck
    # A few totals cannot make a blank one unlikely by their number, but they can by their size.
    is_unlikely |= (days["size"] == span) & (span >= max(7, 2 * records.period)) & (units / span * records.period >= 20)
    return gap[is_good & is_unlikely & gap.between(2, max(QUIET_DAYS, 2.1 * records.period))]


def unlisted(daily: pd.DataFrame, records: Records, quiet: pd.Series) -> pd.DataFrame:
    """By store and product, the spans [start, end) of days on which it was not on offer, or its store not yet open.

    A sale, a row with a quantity of 0 and a stock-out all show that a product was listed, unless it has gone quiet.
    One usual gap is left listed beside each span.
    """
    spells, days = records.stock_outs, records.days
    first = np.floor(spells["start"]).astype(int)
    out = spells[SERIES].assign(day=first).loc[spells.index.repeat(np.ceil(spells["end"]).astype(int) - first)]
    out["day"] += out.groupby(level=0).cumcount().to_numpy()
    seen = pd.concat([daily[[*SERIES, "day"]], out]).drop_duplicates().sort_values([*SERIES, "day"], ignore_index=True)
    until = days - seen.join(quiet.rename("quiet"), on=SERIES)["quiet"].fillna(0)
    seen, until = seen[seen["day"] < until], until[seen["day"] < until]
    opened = pd.Series((~records.trading).sum(axis=1)[seen["store"]], seen.index)

    day, series = seen["day"], seen.groupby(SERIES)["day"]
    n, first, last = (series.transform(how) for how in ("size", "min", "max"))
    spans = [
        seen[SERIES].assign(start=0, end=opened)[day == first],
        seen[SERIES].assign(start=until, end=days)[day == last],
    ]
    gaps = []
    for start, end, where in (
        (opened, day.where(day == first), "before"),
        (day + 1, series.shift(-1), "between"),
        (day.where(day == last) + 1, until, "after"),
    ):
        gap, inner = (end - start)[end - start >= (2 if where == "before" else LONG_GAP)], where == "between"
        hits, misses = (n - 1 - inner).clip(lower=0)[gap.index], (last - first + 1 - n)[gap.index] - inner * gap
        chance = _chance(gap, hits, misses, records.period) * (n[gap.index] if inner else 1)
        if where == "after":  # a short silence must stand out among all products, as in `gone_quiet`
            chance *= np.where(gap <= QUIET_DAYS, series.ngroups, 1)
        usual = np.rint(misses / hits.clip(lower=1))
        span = seen.loc[gap.index, SERIES].assign(
            start=start + usual * (where != "before"), end=end - usual * (where != "after")
        )
        gaps.append(span.loc[chance.index].assign(chance=chance)[chance < UNLIKELY])
    # Among many products some have a long gap by luck. Benjamini and Hochberg's rule asks for more where gaps are rare.
    found = pd.concat(gaps, ignore_index=True)
    chance = found.pop("chance")
    passes = chance <= FALSE_GAPS * chance.rank(method="max") / max(series.ngroups, 1)
    return pd.concat([*spans, found[chance <= chance[passes].max()]], ignore_index=True).query("start < end")


def as_spans(table: pd.DataFrame, products: np.ndarray) -> np.ndarray:
    """Each span's `row` among the sorted products, its `start` and its `end`. This is quicker to use than a table."""
    spans = np.empty(len(table), [("row", int), ("start", float), ("end", float)])
    spans["row"], spans["start"], spans["end"] = (
        np.searchsorted(products, table["product"]),
        table["start"],
        table["end"],
    )
    return spans


def covered(spans: np.ndarray, rows: int, grid: np.ndarray) -> np.ndarray:
    """The share of each cell of `grid` that lies inside a span, for rows × cells. A row's spans must not overlap."""
    share = np.zeros((rows, len(grid) - 1), np.float32)
    knots = np.column_stack([spans["start"], spans["end"]])
    for k in np.unique(spans["row"]):
        own = knots[spans["row"] == k]
        own = own[own[:, 0].argsort()]
        lengths = own[:, 1] - own[:, 0]
        so_far = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()])
        share[k] = np.diff(np.interp(grid, own.ravel(), so_far.ravel())) / np.diff(grid)
    return share


def _ratio(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return np.divide(observed, expected, out=np.ones(expected.shape), where=expected > 0)


def _shared_levels(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """For products × periods, each period's level, shrunk towards 1 by as much as its spread looks like chance.

    What the products' residuals have in common measures the true spread. The rest is each one's own noise. A
    spread that luck could give counts as none, or the run of sales that empties a shelf would pass for a busy day.
    """
    residual, total = observed - expected, expected.sum(axis=0)
    own = (residual**2).sum()
    common = (residual.sum(axis=0) ** 2).sum() - own
    pairs = (total**2).sum() - (expected**2).sum()
    luck = np.sqrt(2 * max(((residual**2).sum(axis=0) ** 2).sum() - (residual**4).sum(), 0))
    if len(observed) < 2 or common <= 2.5 * luck or pairs <= 0:
        return np.ones(len(total))
    spread = common / pairs
    prior = max(own - spread * (expected**2).sum(), 1e-6 * total.sum()) / total.sum() / spread
    return (observed.sum(axis=0) + prior) / (total + prior)


def own_days(sold: np.ndarray, expected: np.ndarray, group: np.ndarray) -> np.ndarray:
    """How far products have busy days of their own, unlike their group's: sums of agreement, its square, and its scale.

    Chance moves a day's odd and even hours apart from each other, while an offer or the weather moves both alike.
    """
    agreement, scale = np.ones(sold.shape[:2]), np.ones(sold.shape[:2])
    for half in (0, 1):
        seen, due = (values[:, :, half::2].sum(axis=2) for values in (sold, expected))
        due *= _ratio(*(pd.DataFrame(values).groupby(group).transform("sum").to_numpy() for values in (seen, due)))
        agreement *= seen - due
        scale *= due
    return np.array([agreement.sum(), (agreement**2).sum(), scale[np.bincount(group)[group] > 1].sum()])


def traffic(sold: np.ndarray, on_offer: np.ndarray, others_out: np.ndarray, group: np.ndarray) -> dict[int, np.ndarray]:
    """For each group of a store, its traffic by day and hour, in mean days. The arrays are products × days × hours.

    Fits sales = rate × the store's hour × the store's day × the group's hour × the group's day × lift. The lift, one
    for each count of other products out in the group, keeps substitution from passing for a busy time. The count is
    rounded up to a half, since even a short stock-out would otherwise raise its hour's traffic, and hide who switched.
    """
    sold, expected = sold * (on_offer > 0), on_offer.astype(float)
    groups, place = np.unique(group, return_inverse=True)
    kind = (8 * place[:, None, None] + np.minimum(np.ceil(2 * others_out - 1e-4), 7).astype(int)).ravel()
    by_kind, by_day, by_hour = np.bincount(kind, sold.ravel()), sold.sum(axis=2), sold.sum(axis=1)
    hours, days = np.ones(sold.shape[2]), np.ones(sold.shape[1])
    own_hours, own_days = np.ones((len(groups), len(hours))), np.ones((len(groups), len(days)))
    members = [np.flatnonzero(place == g) for g in range(len(groups))]
    for _ in range(6):
        expected *= _ratio(by_day.sum(axis=1), expected.sum(axis=(1, 2)))[:, None, None]
        step = _ratio(by_hour.sum(axis=0), expected.sum(axis=(0, 1)))
        hours, expected = hours * step, expected * step
        expected *= _ratio(by_kind, np.bincount(kind, expected.ravel()))[kind].reshape(sold.shape)
        due = expected.sum(axis=1) / own_hours[place]
        fitted = np.array([_shared_levels(by_hour[m], due[m]) for m in members])
        expected *= (fitted / own_hours)[place, None, :]
        own_hours, before = fitted, days * own_days
        due = expected.sum(axis=2) / before[place]
        days = _shared_levels(by_day, due)
        own_days = np.array([_shared_levels(by_day[m], due[m] * days) for m in members])
        expected *= (days * own_days / before)[place, :, None]
    found = {}
    for g, m, profile, level in zip(groups.tolist(), members, hours * own_hours, days * own_days):
        profile = profile + 1e-6 * profile.mean() + 1e-300
        is_open = on_offer[m].any(axis=(0, 2))
        found[g] = np.outer(
            np.maximum(level / (level[is_open].mean() if is_open.any() else 1), 1e-6), profile / profile.sum()
        )
    return found
