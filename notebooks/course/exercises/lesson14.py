"""The exercises of lesson 14, on a shop's own sales."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import csopt
from course.exercises.kinds import Calculation, Exercise, Function, Prediction


def _reach_with_more_days() -> tuple[float, str]:
    repeats, shares = 40, np.linspace(0.2, 0.8, 6001)
    mean = 2 * repeats * (40 + 20 * shares)
    curve = 100 * repeats * np.log(mean) - mean
    low, high = shares[curve >= curve.max() - 1.92][[0, -1]]
    return high - low, f"The interval runs from {low:.2f} to {high:.2f}: four times the days, and half the width."


def _share_who_take_tea() -> float:
    coffee, tea, tea_without_coffee = 180 / 15, 300 / 15, 115 / 5
    return (tea_without_coffee - tea) / coffee


def _daily_demand(sold: list[int], in_stock: list[float]) -> float:
    return sum(sold) / sum(in_stock)


def _weeks(random: np.random.Generator) -> list[tuple[list[int], list[float]]]:
    shares = [random.choice([0, 0.25, 0.5, 0.8, 1, 1], days).tolist() + [1.0] for days in range(3, 11)]
    return [(random.poisson(25 * np.array(in_stock)).tolist(), in_stock) for in_stock in shares]


def _fill_rate_on_a_small_shelf() -> tuple[float, str]:
    days = pd.DataFrame({"tea": 20, "water": 40}, index=pd.date_range("2025-01-01", periods=100, name="date"))
    days.iloc[3::5] = [0, 50]
    table = days.reset_index().melt("date", var_name="product", value_name="quantity")
    table = table.assign(category="drinks", out_of_stock=table["quantity"] == 0)
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "sales.csv"), index=False)
        estimates = csopt.estimate(csopt.read_sales(Path(folder, "sales.csv")))
    plan = csopt.plan_shelves(estimates, 240, preset="shop", restock_every=5).table
    fill_rate = float(np.average(plan["fill_rate"], weights=plan["demand"]))
    return fill_rate, f"The fill rate is {fill_rate:.2f}, since 240 bottles have to last five days."


EXERCISES: dict[str, Exercise] = {
    "14a": Prediction(
        _reach_with_more_days, 0.03, "How many times the data is that? The width falls with a square root."
    ),
    "14b": Calculation(
        _share_who_take_tea, "Find three daily rates, each from its own days. The share is of coffee's customers."
    ),
    "14c": Function(_daily_demand, _weeks, "Work with totals, and not day by day. Let a day count in part."),
    "14d": Prediction(
        _fill_rate_on_a_small_shelf,
        0.04,
        "How many bottles are wanted between two restocks, and how many can the shelf hold? Answer between 0 and 1.",
    ),
}
