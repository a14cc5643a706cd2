"""Sales that have lately risen or fallen so much that a mean over all days misleads."""

import numpy as np
import pandas as pd

from csopt.sales.exposure import as_spans, covered
from csopt.sales.records import Records

FACTOR = 1.5  # a smaller rise or fall is not worth a decision
FALSE_ALARMS = 0.002  # the chance allowed for any one date of change, over all the stores and products of a run
SHORTEST, LONGEST, LOOK_BACK = 7, 90, 365  # trading days: of "lately", and of all that is compared
FEWEST_UNITS = 20
COLUMNS = ["store", "product", "days", "before", "lately"]


def _step(sold: np.ndarray, exposure: np.ndarray, period: float, lumps: float) -> pd.DataFrame:
    """For each row of days, the likeliest step: its days, the rates before and after it, and its chance by luck.

    The step's deviance is set against the scatter of the days around the two rates, in an F test.
    """
    from scipy.special import fdtrc, xlogy

    days, least = sold.shape[1], max(SHORTEST, round(period))
    lengths = np.arange(least, min(max(LONGEST, least), days - least) + 1)
    sold = np.minimum(sold, np.partition(sold, -2, axis=1)[:, [-2]])  # one large order is no change
    late_units, late_days = (values[:, ::-1].cumsum(axis=1)[:, lengths - 1] for values in (sold, exposure))
    early_units = np.maximum(sold.sum(axis=1, keepdims=True) - late_units, 0)
    early_days = exposure.sum(axis=1, keepdims=True) - late_days
    before, lately = early_units / np.maximum(early_days, 1e-9), late_units / np.maximum(late_days, 1e-9)
    overall = sold.sum(axis=1, keepdims=True) / np.maximum(exposure.sum(axis=1, keepdims=True), 1e-9) + 1e-12
    deviance = 2 * (xlogy(early_units, before / overall) + xlogy(late_units, lately / overall))
    deviance[np.minimum(early_days, late_days) < least / 2] = 0
    best = np.arange(len(sold)), deviance.argmax(axis=1)
    length, before, lately = lengths[best[1]], before[best], lately[best]

    expected = exposure * np.where(np.arange(days) < days - length[:, None], before[:, None], lately[:, None])
    freedom = np.maximum((expected > 0).sum(axis=1) / period - 2, 1)
    scatter = ((sold - expected) ** 2 / np.where(expected > 0, expected, np.inf)).sum(axis=1) / freedom
    chance = fdtrc(1, freedom, np.maximum(deviance[best], 0) / np.maximum(scatter, lumps))
    return pd.DataFrame({"days": length, "before": before, "lately": lately, "chance": chance})


def changes(records: Records, daily: pd.DataFrame, off: pd.DataFrame, lumps: float) -> pd.DataFrame:
    """Store, product (-1 for all together), the calendar days since the change, and daily sales before and lately.

    daily  on the clock of trading days: store, product, day, quantity, and the share of the day that it was `out`
    off    the spans in which products were not listed
    lumps  the least that the variance of a day's sales can be, over their mean
    """
    trading, found = records.trading, []
    days = int(trading.sum(axis=1).max())
    if min(days, LOOK_BACK) < 2 * max(SHORTEST, round(records.period)):
        return pd.DataFrame(columns=COLUMNS)
    first, unlisted = max(days - LOOK_BACK, 0), dict(list(off.groupby("store")))
    for store, rows in daily[daily["day"] >= first].groupby("store"):
        products, row = np.unique(rows["product"], return_inverse=True)
        spans = unlisted.get(store, off[:0])
        spans = as_spans(spans[spans["product"].isin(products)], products)
        exposure = 1.0 - covered(spans, len(products), np.arange(first, days + 1))
        sold, cells = np.zeros(exposure.shape), (row, rows["day"].to_numpy(int) - first)
        sold[cells] = rows["quantity"]
        exposure[cells] = np.maximum(exposure[cells] - rows["out"], 0)
        rate = sold.sum(axis=1) / np.maximum(exposure.sum(axis=1), 1e-9)
        tested = (sold.sum(axis=1) >= FEWEST_UNITS) & (exposure[:, -SHORTEST:].sum(axis=1) > 0)
        # The store's own row allows for products that came and went, which change its sales but mislead no plan.
        whole = rate @ exposure / max(rate @ (exposure[:, -SHORTEST:].max(axis=1) > 0), 1e-9)
        step = _step(
            np.vstack([sold[tested], sold.sum(axis=0)]), np.vstack([exposure[tested], whole]), records.period, lumps
        )
        days_ago = records.days - np.flatnonzero(trading[store])[::-1]
        step["days"] = days_ago[np.minimum(step["days"], len(days_ago)) - 1]
        found.append(step.assign(store=store, product=[*products[tested], -1]))
    steps = pd.concat(found, ignore_index=True)
    is_large = (steps["lately"] >= FACTOR * steps["before"]) | (steps["before"] >= FACTOR * steps["lately"])
    steps = steps[is_large & (steps["chance"] < FALSE_ALARMS / len(steps))]
    return steps[COLUMNS].reset_index(drop=True)
