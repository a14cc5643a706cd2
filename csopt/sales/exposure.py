"""When each product could be bought: the days that it was listed, and the traffic that passed while it was out."""

import numpy as np
import pandas as pd

UNLIKELY = 0.005  # a run of days without a sale that is less likely than this means "not listed"
LONG_GAP = 7  # days; between two sales, or at the end, a shorter gap is never taken so
SERIES = ["store", "product"]


def _gaps(seen: pd.DataFrame, keys: list[str], low: pd.Series | int, high: pd.Series | int) -> pd.DataFrame:
    """Spans [start, end) of days in which a series was not listed, given its sorted days with any record.

    A series seen on n days, and missed on z between them, has a chance of being seen that follows a beta
    distribution. That gives the chance of each gap. One usual gap is left listed beside each span.
    """
    from scipy.special import betaln

    day, series = seen["day"], seen.groupby(keys)["day"]
    n, first, last = (series.transform(how) for how in ("size", "min", "max"))
    missed = last - first + 1 - n
    spans = []
    for start, end, inner in (
        (low, day.where(day == first), False),
        (day + 1, series.shift(-1), True),
        (day.where(day == last) + 1, high, False),
    ):
        gap = pd.Series(end - start).fillna(0)
        others = missed - inner * gap
        hits = (n - 1 - inner).clip(lower=0)
        chance = np.exp(betaln(hits + 1e-9, others + 1 + gap) - betaln(hits + 1e-9, others + 1)) * (n if inner else 1)
        usual = np.rint(others / hits.clip(lower=1))
        span = seen[keys].assign(start=start + usual * (start is not low), end=end - usual * (end is not high))
        spans.append(
            span[(chance < UNLIKELY) & (gap >= (2 if start is low else LONG_GAP)) & (span["start"] < span["end"])]
        )
    return pd.concat(spans, ignore_index=True)


def unlisted(daily: pd.DataFrame, stock_outs: pd.DataFrame, days: int) -> pd.DataFrame:
    """By store and product, the spans of days in which it was not on offer, or the store not yet or no more open.

    A sale, a row with a quantity of 0 and a stock-out all show that a product was listed.
    """
    first, length = (
        np.floor(stock_outs["start"]),
        (np.ceil(stock_outs["end"]) - np.floor(stock_outs["start"])).astype(int),
    )
    out = stock_outs[SERIES].assign(day=first.astype(int)).loc[stock_outs.index.repeat(length)]
    out["day"] += out.groupby(level=0).cumcount().to_numpy()
    seen = pd.concat([daily[[*SERIES, "day"]], out]).drop_duplicates().sort_values([*SERIES, "day"], ignore_index=True)
    closed = _gaps(seen[["store", "day"]].drop_duplicates().sort_values(["store", "day"]), ["store"], 0, days)
    opened = seen["store"].map(closed[closed["start"] == 0].set_index("store")["end"]).fillna(0)
    shut = seen["store"].map(closed[closed["end"] == days].set_index("store")["start"]).fillna(days)
    outside = seen[SERIES].drop_duplicates().merge(closed[(closed["start"] == 0) | (closed["end"] == days)], on="store")
    return pd.concat(
        [_gaps(seen, SERIES, opened, shut).assign(closed=False), outside.assign(closed=True)], ignore_index=True
    )


def covered(spans: pd.DataFrame, row: np.ndarray, rows: int, grid: np.ndarray) -> np.ndarray:
    """The share of each cell of `grid` that lies inside a span, for rows × cells. A row's spans must not overlap."""
    share = np.zeros((rows, len(grid) - 1), np.float32)
    knots = spans[["start", "end"]].to_numpy(float)
    for k in np.unique(row):
        own = knots[row == k]
        own = own[own[:, 0].argsort()]
        lengths = own[:, 1] - own[:, 0]
        so_far = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()])
        share[k] = np.diff(np.interp(grid, own.ravel(), so_far.ravel())) / np.diff(grid)
    return share


def _ratio(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return np.divide(observed, expected, out=np.ones(expected.shape), where=expected > 0)


def _shared_levels(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """For products × periods, each period's level, shrunk towards 1 by as much as its spread looks like chance.

    What the products' residuals have in common measures the true spread. The rest is each one's own noise.
    """
    residual, total = observed - expected, expected.sum(axis=0)
    own = (residual**2).sum()
    common = (residual.sum(axis=0) ** 2).sum() - own
    pairs = (total**2).sum() - (expected**2).sum()
    if len(observed) < 2 or common <= 0 or pairs <= 0:
        return np.ones(len(total))
    spread = common / pairs
    prior = max(own - spread * (expected**2).sum(), 1e-6 * total.sum()) / total.sum() / spread
    return (observed.sum(axis=0) + prior) / (total + prior)


def traffic(sold: np.ndarray, on_offer: np.ndarray, others_out: np.ndarray, group: np.ndarray) -> dict[int, np.ndarray]:
    """For each group of a store, its traffic by day and hour, in mean days. The arrays are products × days × hours.

    Fits sales = rate × the store's hour × the store's day × the group's hour × the group's day × lift. The lift, one
    for each count of other products out in the group, keeps substitution from passing for a busy time.
    """
    sold, expected = sold * (on_offer > 0), on_offer.astype(float)
    groups, place = np.unique(group, return_inverse=True)
    kind = (4 * place[:, None, None] + np.minimum(np.rint(others_out), 3).astype(int)).ravel()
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
