"""A picture of one store's shelves, from the table of a plan."""

from typing import Any

import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from csopt.errors import unknown
from csopt.plots.style import axes

MOST_SHELVES = 20
KOREAN_FONTS = (
    "Malgun Gothic",
    "AppleGothic",
    "Apple SD Gothic Neo",
    "NanumGothic",
    "Noto Sans CJK KR",
    "Noto Sans CJK JP",
)
ABOVE, BELOW = "#CFE8F5", "#88BBDD"


def store_shelves(plan: pd.DataFrame, store: str, ax: Axes | None = None, title: str = "") -> Axes:
    """A shelf for each of the largest categories, and on it a box for each product, as wide as its share of the slots.

    A name that no installed font can show is replaced by its row in the plan's spreadsheet.
    """
    rows = plan.reset_index(drop=True).loc[lambda table: table["store"] == store]
    if rows.empty:
        raise unknown("store", store, plan["store"].unique())
    installed = {font.name for font in font_manager.fontManager.ttflist}
    families = ["DejaVu Sans", *(name for name in KOREAN_FONTS if name in installed)]
    letters = {code for name in families for code in font_manager.get_font(font_manager.findfont(name)).get_charmap()}
    style: dict[str, Any] = {"family": families, "parse_math": False}

    def legible(text: str, row: int, most: int) -> str:
        text = text if letters.issuperset(map(ord, text)) else f"row {row + 2}"
        return text if len(text) <= most else text[: most - 1] + "…"

    totals = rows.groupby("category")["space"].sum()
    shown = totals.nlargest(MOST_SHELVES).sort_index()
    ax = axes(ax, "", (10, 1.2 + 0.75 * len(shown)))
    names = []
    for level, (category, total) in enumerate(shown.items()):
        products = rows[(rows["category"] == category) & (rows["space"] > 0)]
        width = products["space"].to_numpy(float) / max(total, 1)
        left, low = (width.cumsum() - width, (products["reorder_point"].fillna(0) / products["space"]).clip(upper=1))
        ax.bar(left, -0.86, width, level + 0.43, align="edge", color=ABOVE, edgecolor="white")
        ax.bar(left, -0.86 * low.to_numpy(float), width, level + 0.43, align="edge", color=BELOW, edgecolor="white")
        ax.axhline(level + 0.45, color="#555555", linewidth=2)
        for (row, product), x, share in zip(products.iterrows(), left + width / 2, width):
            name = product["name"] if isinstance(product.get("name"), str) else product["product"]
            text = (f"{legible(name, row, int(130 * share))}\n" if share >= 0.04 else "") + str(product["space"])
            if share >= 0.008 * len(str(product["space"])):
                ax.text(x, level, text, ha="center", va="center", size=8, **style)
        names.append(f"{legible(category, rows.index[rows['category'] == category][0], 22)}\nslots: {total:,}")
    ax.set_yticks(range(len(shown)), names, **style)
    ax.set(xlim=(0, 1), ylim=(len(shown) - 0.5, -0.5), xticks=[])
    ax.spines[:].set_visible(False)
    some = f" (its {len(shown)} largest categories)" * (len(shown) < len(totals))
    heading = f"Slots for each product at {legible(store, rows.index[0], 40)}, by {rows['method'].iloc[0]}{some}"
    ax.set_title(title or heading, **style)
    key = [Patch(color=BELOW, label="up to the reorder point"), Patch(color=ABOVE, label="above it")]
    ax.legend(handles=key, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return ax
