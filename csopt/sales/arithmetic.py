"""What columns of figures show of each other, whatever their headers: a row's amount is its units times its price."""

import itertools
import re

import numpy as np
import pandas as pd

from csopt.errors import InputError
from csopt.sales.columns import candidates, follows, holds_numbers, option, unused
from csopt.sales.headers import meaning, rank
from csopt.tables.dates import split_stamps
from csopt.tables.headers import as_text
from csopt.tables.numbers import read_number
from csopt.tables.reading import Column, Table, coded

SAMPLE = 500  # rows
SEEN = 5_000  # rows, which are enough to tell what a figure belongs to
MOST_TRIED = 15  # columns for each role


def _likely_mark(text: str) -> str:
    """The last point or comma is the decimal mark, unless just three digits follow it, as in 1,250 but not 0.125."""
    found = re.search(r"(?P<whole>[\d.,]*)(?P<mark>[.,])(?P<rest>\d+)\D*$", text)
    if not found:
        return "."
    mark, other = (".", ",") if found["mark"] == "." else (",", ".")
    parts_thousands = len(found["rest"]) == 3 and re.fullmatch(rf"[1-9]\d?\d?(?:[{mark}]\d+)*", found["whole"])
    return other if parts_thousands else mark


def roughly(column: Column) -> np.ndarray:
    """A column's figures, for judging it before its decimal mark is settled."""
    used, places = np.unique(column.codes, return_inverse=True)
    cells = [column.values[code] for code in used]
    return np.array([read_number(cell, _likely_mark(str(cell))) for cell in cells], float)[places]


def ratio(money: np.ndarray, divisor: np.ndarray) -> np.ndarray:
    return money / np.where(divisor > 0, divisor, np.nan)


def scatter(money: np.ndarray, product: np.ndarray) -> float:
    """How far sums of money lie from their product's median, on a scale of logarithms."""
    rows = np.flatnonzero(np.isfinite(money) & (money > 0))[:200_000]
    logs = pd.Series(np.log(money[rows]))
    return (logs - logs.groupby(product[rows]).transform("median")).abs().sum() + 1e-6


def whole_share(values: np.ndarray) -> float:
    """The share of the figures, other than 0, that are whole numbers."""
    values = values[np.isfinite(values) & (values != 0)]
    return float(np.mean(np.abs(values - np.rint(values)) < 1e-3)) if len(values) else 0.0


def _is_shared(column: Column, keys: np.ndarray) -> bool:
    """Whether rows with the same key always have the same figure, though by chance many of them would differ."""
    rows = pd.DataFrame({"key": keys, "figure": column.codes[: len(keys)]})[column.filled[: len(keys)]]
    would_differ = rows["key"].duplicated().sum() * (1 - rows["figure"].value_counts(normalize=True).max())
    return would_differ > 10 and (rows.groupby("key")["figure"].nunique() == 1).all()


def is_of_the_order(table: Table, column: Column) -> bool:
    """Whether a figure is the same for all that was bought at one time or in one order, as its total is."""
    when = [table.columns[role].codes[:SEEN] for role in ("date", "time", "store") if role in table.columns]
    when += [c.codes[:SEEN] for c in unused(table) if meaning(c.header) - {"code"} == {"order"}][:1]
    return _is_shared(column, coded(zip(*when))[1])


def is_of_the_day(table: Table, column: Column) -> bool:
    """Whether a figure is the same all day, as the number of the weekday is."""
    date = table.columns["date"]
    return _is_shared(column, split_stamps([date.values[code] for code in date.codes[:SEEN]])[1])


def unexplained(table: Table) -> list[Column]:
    """The unused columns of figures whose headers do not say what they are, other than the numbers of rows."""
    vague = {"?", "unit", "amount", "money", "sales", "sold", "price", "quantity", "order", "line"}
    found = [c for c in unused(table) if c.header and meaning(c.header) <= vague and meaning(c.header) != {"order"}]
    found = [c for c in found if len(c.values) > 1 and c.filled.mean() > 0.5 and holds_numbers(c)]
    return [c for c in found if not (as_text(c.values[0]) in ("0", "1") and len(c.values) == len(c.codes) > 5)]


def _over_the_units(table: Table, column: Column) -> Column:
    """Each row's figure over its units, to three figures."""
    prices = pd.Series(ratio(roughly(column), roughly(table.columns["quantity"]))).abs()
    codes, values = pd.factorize(np.log(prices[prices > 0]).round(3).reindex(prices.index), use_na_sentinel=False)
    return Column(column.header, list(values), codes)


def unit_prices(table: Table) -> list[Column]:
    """What each row's price for one unit could be, with the likeliest first."""
    if "price" in table.columns:
        return [table.columns["price"]]
    amounts = [column for column in candidates(table, "amount") if holds_numbers(column)][:1]
    if "quantity" not in table.columns:
        return amounts
    return [_over_the_units(table, column) for column in amounts or unexplained(table)[:MOST_TRIED]] + amounts


def _is_settled(table: Table, role: str) -> bool:
    """Whether the user has spoken for a role, or it has a column whose header is wholly understood."""
    column = table.columns.get(role)
    return role in table.options.columns or (column is not None and "?" not in meaning(column.header))


def _might_have(table: Table, role: str) -> list[Column]:
    """The columns that could have a role. One that is settled has no rivals, and nor have plainly headed amounts."""
    own = [table.columns[role]] if role in table.columns else []
    if _is_settled(table, role):
        return own
    by_words = [column for column in candidates(table, role) if holds_numbers(column)]
    if role == "amount" and any("?" not in meaning(column.header) for column in by_words):
        return by_words[:MOST_TRIED]
    unknown = [column for column in unexplained(table) if "?" in meaning(column.header)]
    return list(dict.fromkeys(own + by_words + unknown))[:MOST_TRIED]


def _multiplications(table: Table) -> list[dict[str, Column]]:
    """Each choice of units, price and amount that multiplies out in nearly all rows, with the largest amounts first."""
    choices = {role: _might_have(table, role) for role in ("quantity", "price", "amount")}
    rows = np.flatnonzero(table.kept)
    rows = rows[:: len(rows) // SAMPLE + 1]
    figures = {column: np.abs(roughly(column.take(rows))) for columns in choices.values() for column in columns}
    found = []
    for columns in itertools.product(*choices.values()):
        units, price, amount = (figures[column] for column in columns)
        tells = (amount > 0) & (units != 1) & (price != 1)  # since any column is itself times 1
        if len(set(columns)) < 3 or tells.sum() < 5 or np.isclose(units * price, amount, 0.005)[tells].mean() < 0.9:
            continue
        found.append(dict(zip(choices, columns)))
    # The two factors fit either way round. The price is the one that a label, such as the product's, settles.
    labels = [column for column in unused(table) if not holds_numbers(column) or rank(column.header, "product")]
    prices = {roles["price"] for roles in found}
    steadiness = {price: np.nanmax([0, *(follows(price, label) for label in labels)]) for price in prices}
    return sorted(found, key=lambda roles: (-np.nansum(figures[roles["amount"]]), -steadiness[roles["price"]]))


def _check_one_counts_the_sales(table: Table) -> None:
    """Stop if only words that are not known tell the best columns of units apart, as in Qty baked and Qty left."""
    taken = table.columns["quantity"]
    rivals = [c for c in candidates(table, "quantity") if rank(c.header, "quantity") == rank(taken.header, "quantity")]
    rivals = [taken, *filter(holds_numbers, rivals)]
    if len({tuple(column.each(as_text, object)[:200]) for column in rivals}) > 1 and len(rivals) < 5:
        choices = " or ".join(option("quantity", column) for column in rivals)
        raise InputError(f"{table.name} has several columns of units. Name the one that counts the sales: {choices}.")


def settle_by_arithmetic(table: Table) -> None:
    """Where the words leave the units or the price in doubt, take the columns that multiply to a row's amount."""
    if _is_settled(table, "quantity") and _is_settled(table, "price"):
        return
    found = _multiplications(table)
    factors = [{roles["quantity"], roles["price"]} for roles in found]
    if found and all(found[0]["quantity"] in pair for pair in factors):  # a cost may multiply out too, but no plan
        headed, fitting = table.columns.get("price"), found[0]["price"]
        if headed and headed not in found[0].values() and not rank(fitting.header, "price"):
            if "?" in meaning(found[0]["amount"].header):  # which may as well add up costs or deposits
                table.columns["quantity"] = found[0]["quantity"]
                return
            table.doubt(
                f"{fitting.header!r} is taken as the price, since with the units it makes each row's amount. "
                f"If {headed.header!r} is the price, plan again with {option('price', headed)}."
            )
        table.columns |= {role: found[0][role] for role in ("quantity", "price", "amount")}
    elif "quantity" in table.columns and not _is_settled(table, "quantity"):
        _check_one_counts_the_sales(table)
