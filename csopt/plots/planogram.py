"""A picture of one store's shelves, from the table of a plan."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from csopt.errors import unknown
from csopt.plots.style import axes

MOST_SHELVES = 20
ON_A_SHELF, NARROWEST = 8, 0.06  # products, and the share of a shelf that leaves room for a name
LETTERS = 135  # that fit along a shelf
KOREAN_FONTS = (
    "Malgun Gothic",
    "AppleGothic",
    "Apple SD Gothic Neo",
    "NanumGothic",
    "Noto Sans CJK KR",
    "Noto Sans CJK JP",
)
ABOVE, BELOW = "#CFE8F5", "#88BBDD"


def _shelves(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """The products of the fullest shelves. A category may take several, with products of like size together."""
    shelves: list[list[int]] = []
    for _, slots in rows.loc[rows["space"] > 0, "space"].groupby(rows["category"]):
        total = 0
        for row, own in slots.sort_values(ascending=False, kind="stable").items():
            if not total or len(shelves[-1]) == ON_A_SHELF or own < NARROWEST * (total + own):
                shelves.append([])
                total = 0
            shelves[-1].append(row)
            total += own
    totals = pd.Series([rows["space"].loc[shelf].sum() for shelf in shelves], dtype=float)
    return [rows.loc[sorted(shelves[place])] for place in sorted(totals.nlargest(MOST_SHELVES).index)]


def _wrapped(name: str, letters: int, lines: int) -> list[str]:
    """A name on lines of so many letters. One that is too long loses its middle, since its end often tells the size."""
    wrapped = textwrap.wrap(name, letters)
    if len(wrapped) <= lines:
        return wrapped
    return [*wrapped[: lines - 2], wrapped[lines - 2][: letters - 1] + "…", wrapped[-1]]


def store_shelves(plan: pd.DataFrame, store: str, ax: Axes | None = None, title: str = "") -> Axes:
    """One or more shelves for each category, with a box for each product that is as wide as its share of the shelf.

    A name that no installed font can show is replaced by its row in the plan's spreadsheet.
    """
    rows = plan.reset_index(drop=True).loc[lambda table: table["store"] == store]
    if rows.empty:
        raise unknown("store", store, plan["store"].unique())
    installed = {font.name for font in font_manager.fontManager.ttflist}
    families = ["DejaVu Sans", *(name for name in KOREAN_FONTS if name in installed)]
    letters = {code for name in families for code in font_manager.get_font(font_manager.findfont(name)).get_charmap()}
    style: dict[str, Any] = {"family": families, "parse_math": False}

    def legible(text: str, row: int) -> str:
        return text if letters.issuperset(map(ord, text)) else f"row {row + 2}"

    shown, names = _shelves(rows), []
    ax = axes(ax, "", (10, 1.2 + 0.75 * len(shown)))
    for level, products in enumerate(shown):
        total = products["space"].sum()
        width = products["space"].to_numpy(float) / total
        edges, floor = np.append(0, width.cumsum()), level + 0.43
        low = (products["reorder_point"].fillna(0) / products["space"]).clip(upper=1).to_numpy(float)
        ax.stairs([floor - 0.86], [0, 1], baseline=floor, fill=True, color=ABOVE)
        ax.stairs(floor - 0.86 * low, edges, baseline=floor, fill=True, color=BELOW)
        ax.vlines(edges[1:-1], floor - 0.86, floor, color="white", linewidth=1)
        ax.axhline(level + 0.45, color="#555555", linewidth=2)
        for (row, product), x, share in zip(products.iterrows(), edges[1:] - width / 2, width):
            name = legible(product["name"] if isinstance(product.get("name"), str) else product["product"], row)
            text = "\n".join([*_wrapped(name, int(LETTERS * share), 3), f"({product['space']})"])
            ax.text(x, level, text, ha="center", va="center", size=7.5, in_layout=False, **style)
        category = legible(products["category"].iloc[0], products.index[0])
        names.append("\n".join([*_wrapped(category, 22, 2), f"slots: {total:,}"]))
    ax.set_yticks(range(len(shown)), names, **style)
    ax.set(xlim=(0, 1), ylim=(len(shown) - 0.5, -0.5), xticks=[])
    ax.spines[:].set_visible(False)
    drawn = sum(map(len, shown))
    some = f" ({drawn:,} of its {len(rows):,} products)" * (drawn < len(rows))
    where = f" at {legible(store, rows.index[0]):.40}" * (store != "store")  # which stands in where a file names none
    heading = f"Slots for each product{where}, by {rows['method'].iloc[0]}{some}"
    ax.set_title(title or heading, **style)
    key = [Patch(color=BELOW, label="up to the reorder point"), Patch(color=ABOVE, label="the rest of the slots")]
    ax.legend(handles=key, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return ax
