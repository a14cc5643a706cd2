"""One look for every figure, and one colour for each method."""

import zlib

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, and Tol's muted one for the rest. Both are made for colour-blind readers.
METHOD_COLOURS = {
    "CURRENT": "#555555",
    "ILPM": "#0072B2",
    "LOSS": "#E69F00",
    "NEWV": "#009E73",
    "PART": "#CC79A7",
    "EOQS": "#D55E00",
    "LEAN": "#332288",
    "LEAN_FULL": "#56B4E9",
}
SERIES = ["#332288", "#88CCEE", "#44AA99", "#999933", "#DDCC77", "#CC6677", "#882255", "#117733", "#AA4499"]


def colour(method: str) -> str:
    """A method's colour. 'ILPM/nearest' has ILPM's, and any other name always gets the same one."""
    spare = SERIES[2:]
    return METHOD_COLOURS.get(method.partition("/")[0], spare[zlib.crc32(method.encode()) % len(spare)])


def setup() -> None:
    """Set the look of the notebooks' figures and tables."""
    matplotlib.rcParams.update(
        {
            "figure.figsize": (8, 3.6),
            "figure.dpi": 100,
            "figure.constrained_layout.use": True,
            "figure.titlesize": 12,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 11,
            "axes.titlelocation": "left",
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(color=SERIES),
            "grid.color": "#e5e5e5",
            "legend.frameon": False,
            "legend.fontsize": 9,
        }
    )
    pd.set_option("display.max_colwidth", None)
    pd.set_option("display.float_format", lambda x: f"{x:,.0f}" if abs(x) >= 1000 else f"{x:.4g}")


def axes(ax: Axes | None, title: str, size: tuple[float, float] = (8, 3.6)) -> Axes:
    """The axes given, or new ones, with the title set."""
    if ax is None:
        import matplotlib.pyplot as plt  # which takes time, and which a figure for a file does not need

        _, ax = plt.subplots(figsize=size, layout="constrained")
    ax.set_title(title)
    return ax


def legend_beside(ax: Axes, title: str | None = None) -> None:
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), title=title, alignment="left")
