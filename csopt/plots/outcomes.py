"""Profits and gains of a table of runs."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from csopt import results
from csopt.plots.style import SERIES, axes, colour, legend_beside
from csopt.stats import half_width

CAUSES = ["margin on sales", "holding", "waste", "penalties", "transport", "refills"]
CAUSE_COLOURS = dict(zip(CAUSES, [SERIES[k] for k in (0, 1, 3, 5, 2, 4)]))


def intervals(runs: pd.DataFrame, layout: str | None = None, ax: Axes | None = None, title: str = "") -> Axes:
    """The paper's Figure 2: mean daily profit with its 95% interval, for one scenario and layout."""
    ax = axes(ax, title or "Mean daily profit, with 95% intervals")
    table = results.by_replication(runs, layout) / 1000
    for row, (name, error) in enumerate(half_width(table).fillna(0).items()):
        ax.errorbar(table[name].mean(), row, xerr=error, fmt="o", markersize=4, capsize=4, color=colour(name))
    ax.set_yticks(range(table.shape[1]), table.columns)
    ax.set(xlabel="profit (thousand won per store and day)", ylim=(table.shape[1] - 0.5, -0.5))
    ax.grid(axis="x")
    return ax


def gains(runs: pd.DataFrame, layout: str, ax: Axes | None = None, title: str = "", control: str = "CURRENT") -> Axes:
    """Gains over the control in one scenario and layout, with paired 95% intervals and the paper's figures."""
    ax = axes(ax, title or f"Gain over {control}, {layout} layout")
    results.by_replication(runs, layout)  # refuses a mix of scenarios
    table = results.compare(runs[runs["layout"] == layout], control).drop(control, level="method")
    table.index = table.index.get_level_values("method")
    rows = np.arange(len(table))
    ax.barh(rows, table["gain"], 0.7, xerr=table["gain_error"].fillna(0), color=[colour(m) for m in table.index])
    if table["paper"].notna().any():
        ax.scatter(
            table["paper"], rows, 45, "white", marker="D", edgecolors="black", label="the paper's figure", zorder=3
        )
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_yticks(rows, [f"{name} {gain:+5.1f}%" for name, gain in table["gain"].items()])
    ax.set(xlabel=f"profit against {control} (%)", ylim=(len(table) - 0.5, -0.5))
    ax.grid(axis="x")
    return ax


def curves(runs: pd.DataFrame, key: str, ax: Axes | None = None, title: str = "", control: str = "CURRENT") -> Axes:
    """Gain against one column of a sweep, in one layout: a line for each method, with its paired 95% band."""
    ax = axes(ax, title)
    by_level = {level: results.gains(results.by_replication(part), control) for level, part in runs.groupby(key)}
    mean = pd.DataFrame({level: gain.mean() for level, gain in by_level.items()}).drop(control)
    error = pd.DataFrame({level: half_width(gain) for level, gain in by_level.items()}).fillna(0)
    for name, gain in mean.iterrows():
        ax.plot(gain, "o-", markersize=3.5, color=colour(name), label=name)
        ax.fill_between(
            gain.index, gain - error.loc[name], gain + error.loc[name], color=colour(name), alpha=0.25, lw=0
        )
    ax.axhline(0, color=colour(control), linewidth=0.8)
    ax.set(xlabel=key, ylabel=f"gain over {control} (%)")
    return ax


def causes(parts: pd.DataFrame, ax: Axes | None = None, title: str = "", legend: bool = True) -> Axes:
    """The parts of `gain_by_cause` as bars, helpful ones to the right, with a mark for their sum."""
    ax = axes(ax, title or "Where each gain comes from")
    rows = np.arange(len(parts))
    right, left = np.zeros((2, len(parts)))
    for name, part in parts.items():
        shade = CAUSE_COLOURS.get(name, SERIES[6])
        ax.barh(rows, part, 0.7, left=np.where(part > 0, right, left), color=shade, label=name)
        right, left = right + part.clip(lower=0), left + part.clip(upper=0)
    ax.scatter(parts.sum(axis=1), rows, 45, "white", edgecolors="black", label="net gain", zorder=3)
    ax.axvline(0, color="black", linewidth=0.8)
    ax.use_sticky_edges = False
    ax.set_yticks(rows, parts.index)
    ax.set(xlabel="effect on profit (% of CURRENT's)", ylim=(len(parts) - 0.5, -0.5))
    if legend:
        legend_beside(ax)
    return ax
