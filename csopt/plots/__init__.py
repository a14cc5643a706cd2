"""Figures. Each takes an optional `ax` and a title, and returns its axes."""

from csopt.plots.maps import route_map, store_map, timetable
from csopt.plots.outcomes import causes, curves, gains, intervals
from csopt.plots.planogram import MOST_SHELVES, store_shelves
from csopt.plots.stock import shelf, stock
from csopt.plots.style import colour, setup

__all__ = [
    "MOST_SHELVES",
    "causes",
    "colour",
    "curves",
    "gains",
    "intervals",
    "route_map",
    "setup",
    "shelf",
    "stock",
    "store_map",
    "store_shelves",
    "timetable",
]
