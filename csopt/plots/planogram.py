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
ON_A_SHELF = 8  # products, so that their names have room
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
    """The products of the fullest shelves. A large category takes several, with products of like size together."""
    shelves = []
    for _, products in rows[rows["space"] > 0].groupby("category"):
        if len(products) > ON_A_SHELF:
            products = products.sort_values("space", ascending=False, kind="stable")
        parts = -(-len(products) // ON_A_SHELF)
        shelves += [products.iloc[places] for places in np.array_split(np.arange(len(products)), parts)]
    slots = pd.Series([shelf["space"].sum() for shelf in shelves], dtype=float)
    return [shelves[place] for place in sorted(slots.nlargest(MOST_SHELVES).index)]


def _wrapped(name: str, letters: int, lines: int) -> list[str]:
    """A name on lines of so many letters. One that is too long loses its middle, since its end often tells the size."""
    wrapped = textwrap.wrap(name, letters)
    return (
        wrapped
        if len(wrapped) <= lines
        else [*wrapped[: lines - 2], wrapped[lines - 2][: letters - 1] + "…", wrapped[-1]]
    )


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
        left, low = (width.cumsum() - width, (products["reorder_point"].fillna(0) / products["space"]).clip(upper=1))
        ax.bar(left, -0.86, width, level + 0.43, align="edge", color=ABOVE)
        ax.bar(left, -0.86 * low.to_numpy(float), width, level + 0.43, align="edge", color=BELOW)
        ax.vlines(left[1:], level - 0.43, level + 0.43, color="white", linewidth=1)
        ax.axhline(level + 0.45, color="#555555", linewidth=2)
        for (row, product), x, share in zip(products.iterrows(), left + width / 2, width):
            name = legible(product["name"] if isinstance(product.get("name"), str) else product["product"], row)
            room, slots = int(LETTERS * share), str(product["space"])
            if room >= len(slots):
                lines = _wrapped(name, room, 3) if room >= 4 else []
                ax.text(
                    x,
                    level,
                    "\n".join([*lines, f"({slots})" if room > 5 else slots]),
                    ha="center",
                    va="center",
                    size=7.5,
                    in_layout=False,
                    **style,
                )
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
