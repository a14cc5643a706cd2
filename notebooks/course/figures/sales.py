"""The figures of the lesson on a shop's own sales."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from course.figures.shelf import product_colour
from csopt import plots

WATER, TEA, SWITCHED, RAW = product_colour(0), product_colour(1), "#88CC88", "#CC6677"


def ten_days(sales: pd.DataFrame) -> Figure:
    """Daily sales of tea and water, with what water gains while tea is out."""
    figure = Figure((8, 3.2), layout="constrained")
    ax, days, is_out = figure.subplots(), sales.index.to_numpy(), (sales["tea"] == 0).to_numpy()
    usual = sales["water"][~is_out].mean()
    ax.bar(days - 0.2, sales["tea"], 0.38, color=TEA, label="tea")
    ax.bar(days + 0.2, np.minimum(sales["water"], usual), 0.38, color=WATER, label="water")
    extra = sales["water"][is_out] - usual
    ax.bar(days[is_out] + 0.2, extra, 0.38, usual, color=SWITCHED, hatch="//", label="water, in place of tea")
    for day in days[is_out]:
        ax.text(day - 0.2, 1, "tea is out", rotation=90, ha="center", va="bottom", color=TEA)
    ax.set(xticks=days, xlabel="day", ylabel="bottles sold", ylim=(0, 64))
    ax.set_title("While tea is out, water sells more")
    ax.legend(loc="upper left", ncols=3)
    return figure


def likelihood_curves(shares: np.ndarray, curves: dict[str, np.ndarray], drop: float) -> Figure:
    """Log-likelihoods against the share who switch, each measured from its top, with the intervals that they give."""
    figure = Figure((8, 3.6), layout="constrained")
    ax = figure.subplots()
    for (label, curve), colour in zip(curves.items(), (RAW, WATER)):
        below = curve - curve.max()
        low, high = shares[below >= -drop][[0, -1]]
        ax.plot(shares, below, color=colour, label=f"{label}: from {low:.2f} to {high:.2f}")
        ax.plot([low, high], [-drop, -drop], "o", color=colour)
    ax.axhline(-drop, color="black", linewidth=0.8, linestyle="--")
    ax.text(shares[0] + 0.02, -drop + 0.05, f"{drop} below the top", va="bottom")
    ax.set(xlabel="γ, the share of tea's customers who take water", ylabel="log-likelihood, with its top at 0")
    ax.set(ylim=(-4, 1), xlim=(shares[0], shares[-1]))
    ax.set_title("More days give the same peak, and a narrower interval")
    ax.legend(loc="upper center", ncols=2)
    return figure


def errors_against_stock(in_stock: pd.Series, errors: pd.DataFrame) -> Figure:
    """How far raw sales and estimated demand lie from the truth, in per cent, against the time in stock."""
    figure = Figure((8, 3.6), layout="constrained")
    ax = figure.subplots()
    ax.vlines(100 * in_stock, errors["raw_sales"], errors["demand"], color="#CCCCCC", linewidth=0.8, zorder=0)
    ax.scatter(100 * in_stock, errors["raw_sales"], marker="x", color=RAW, label="raw sales")
    ax.scatter(100 * in_stock, errors["demand"], color=WATER, s=22, label="estimated demand")
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set(xlabel="share of the traffic that found the product in stock (%)", ylabel="error against the truth (%)")
    ax.set_title("The more a product is out, the further its sales fall short")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def replayed_profits(replay: pd.DataFrame) -> Figure:
    """A bar for each method of a backtest, with its fill rate."""
    replay = replay.dropna(subset="profit")
    figure = Figure((8, 3.4), layout="constrained")
    ax = figure.subplots()
    bars = ax.barh(replay.index, replay["profit"], 0.7, color=[plots.colour(name) for name in replay.index])
    decimals = 0 if replay["profit"].abs().max() >= 1000 else 2
    labels = [f"{row.profit:,.{decimals}f}, at a fill rate of {row.fill_rate:.1%}" for row in replay.itertuples()]
    ax.bar_label(bars, labels, padding=4)
    ax.margins(x=0.5)
    ax.invert_yaxis()
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.set_xlabel("profit before transport, per store and day")
    ax.set_title(f"On the later sales, {replay['profit'].idxmax()} earns most")
    return figure
