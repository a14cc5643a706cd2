"""Dunnett's and Duncan's tests, one-way or blocked by replication.

Each takes a table with a column for each method and a row for each replication, and NaN where sizes differ.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from csopt.errors import InputError, probability, unknown

LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"


class _Fit(NamedTuple):
    means: pd.Series
    sizes: pd.Series
    mse: float
    df: int


def _fit(table: pd.DataFrame, blocked: bool) -> _Fit:
    """The analysis of variance behind both tests."""
    try:
        table = pd.DataFrame(table).astype(float)
    except (TypeError, ValueError):
        raise InputError("The table must hold numbers only: a column for each method.") from None
    if not 2 <= table.shape[1] <= len(LETTERS) or table.columns.has_duplicates:
        raise InputError(f"A test needs from 2 to {len(LETTERS)} methods, each in a column with its own name.")
    if np.isinf(table.to_numpy()).any():
        raise InputError("The table holds an infinite value.")
    sizes, means = table.count(), table.mean()
    if sizes.min() == 0:
        raise InputError(f"The table has no result for {sizes.idxmin()}.")
    if sizes.max() < 2:
        raise InputError("A test needs at least two replications, to tell a difference from chance.")
    residuals, df = table - means, sizes.sum() - len(sizes)
    if blocked:
        if residuals.dropna(how="all").isna().any(axis=None):
            raise InputError("A blocked test needs every method in every replication, but the table has gaps.")
        residuals, df = residuals.sub(residuals.mean(axis=1), axis=0), df - (sizes.max() - 1)
    mse = float(np.nansum(residuals**2) / df)
    # Constant columns leave rounding error only. It is kept as a floor, so that equal means stay equal.
    return _Fit(means, sizes, max(mse, (1e-13 * means.abs().max()) ** 2, 1e-300), int(df))


def _beyond(t: float, loadings: np.ndarray, df: int) -> float:
    """P(max |T_i| > t), where T_i and T_j correlate by loadings[i] * loadings[j].

    Given the control's error z and the pooled deviation s, the comparisons are independent (Dunnett, 1955),
    so two nested sums over fixed grids give the probability, with no random numbers.
    """
    from scipy import special, stats

    spread = stats.chi(df, scale=df**-0.5)
    log_s = np.linspace(np.log(spread.ppf(1e-12)), np.log(spread.isf(1e-12)), 400)
    s, z = np.exp(log_s), np.linspace(-8.5, 8.5, 401)[:, None]
    inside = np.ones((len(z), len(s)))
    for loading, count in zip(*np.unique(loadings, return_counts=True)):
        rest = np.sqrt(1 - loading**2)
        inside *= (special.ndtr((t * s - loading * z) / rest) - special.ndtr((-t * s - loading * z) / rest)) ** count
    weight = np.exp(-(z**2) / 2) * s * spread.pdf(s)
    return float(((1 - inside) * weight).sum() / weight.sum())


@cache
def _dunnett_critical(loadings: tuple[float, ...], df: int, alpha: float) -> float:
    from scipy import optimize, stats

    bonferroni = stats.t.isf(alpha / 2 / len(loadings), df)
    return optimize.brentq(lambda t: _beyond(t, np.array(loadings), df) - alpha, 0, 2 * bonferroni + 1, xtol=1e-8)


def dunnett(table: pd.DataFrame, control: str = "CURRENT", alpha: float = 0.05, blocked: bool = False) -> pd.DataFrame:
    """Each method against the control, two-sided, with simultaneous intervals from `low` to `high`.

    >>> table = pd.DataFrame({"CURRENT": [10, 11, 12], "NEW": [14, 16, 15]})
    >>> dunnett(table).loc["NEW", ["difference", "p_value"]].round(3).tolist()
    [4.0, 0.008]
    """
    fit = _fit(table, blocked)
    if control not in fit.means.index:
        raise unknown("control", control, map(str, fit.means.index))
    sizes, control_size = fit.sizes.drop(control), fit.sizes[control]
    difference = fit.means.drop(control) - fit.means[control]
    error = np.sqrt(fit.mse * (1 / sizes + 1 / control_size))
    loadings = np.sqrt(sizes / (sizes + control_size)).to_numpy()
    margin = error * _dunnett_critical(tuple(loadings), fit.df, probability("alpha", alpha))
    t = difference / error
    p_value = [_beyond(abs(value), loadings, fit.df) for value in t]
    columns = dict(difference=difference, p_value=p_value, low=difference - margin, high=difference + margin, t=t)
    return pd.DataFrame(columns).rename_axis("method")


@dataclass(frozen=True, eq=False)
class Duncan:
    """Duncan's test, with the methods from the highest mean down. Methods that share a letter do not differ.

    ranges   the least significant range for each number of means spanned
    subsets  the homogeneous subsets, in the order of their letters
    """

    means: pd.Series
    letters: pd.Series
    subsets: list[list[str]]
    ranges: pd.Series
    mse: float
    df: int

    def table(self) -> pd.DataFrame:
        """The means, each under the subsets that it belongs to."""
        columns = {LETTERS[k]: self.means[subset] for k, subset in enumerate(self.subsets)}
        return pd.DataFrame(columns, index=self.means.index)

    def __repr__(self) -> str:
        return pd.DataFrame({"mean": self.means, "subsets": self.letters}).to_string()


@cache
def _duncan_quantile(span: int, df: int, alpha: float) -> float:
    """The studentized range's quantile. Bounds from Student's t make the search much shorter than `ppf`'s."""
    from scipy import optimize, stats

    level = (1 - alpha) ** (span - 1)
    low, high = (2**0.5 * stats.t.isf((1 - level) / 2 / pairs, df) for pairs in (1, span * (span - 1) / 2))
    if span == 2:
        return float(low)
    return optimize.brentq(lambda q: stats.studentized_range.cdf(q, span, df) - level, low, high, xtol=1e-6)


def duncan(table: pd.DataFrame, alpha: float = 0.05, blocked: bool = False) -> Duncan:
    """Duncan's multiple range test.

    >>> duncan(pd.DataFrame({"A": [10, 11, 12], "B": [14, 16, 15], "C": [11, 12, 10.5]})).letters.to_dict()
    {'B': 'a', 'C': 'b', 'A': 'b'}
    """
    fit = _fit(table, blocked)
    means = fit.means.sort_values(ascending=False, kind="stable").rename_axis("method")
    spans = range(2, len(means) + 1)
    quantiles = [_duncan_quantile(span, fit.df, probability("alpha", alpha)) for span in spans]
    ranges = pd.Series(np.maximum.accumulate(quantiles) * np.sqrt(fit.mse * (1 / fit.sizes).mean()), spans)

    # From each mean, the widest range that is not significant. Nothing inside such a range may differ.
    subsets: list[list[str]] = []
    reached = -1
    for top in range(len(means)):
        alike = [k for k in range(top + 1, len(means)) if means.iloc[top] - means.iloc[k] <= ranges[k - top + 1]]
        if (bottom := max(alike, default=top)) > reached:
            subsets.append(list(means.index[top : bottom + 1]))
            reached = bottom
    letters = ["".join(LETTERS[k] for k, subset in enumerate(subsets) if name in subset) for name in means.index]
    return Duncan(means, pd.Series(letters, means.index, name="letters"), subsets, ranges, fit.mse, fit.df)


def half_width(values: pd.DataFrame, alpha: float = 0.05) -> pd.Series:
    """Half the width of each column's t interval for its mean. NaN with one replication."""
    from scipy import stats

    return values.sem() * stats.t.isf(alpha / 2, values.count() - 1)
