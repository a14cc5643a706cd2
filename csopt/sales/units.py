"""Each row's units, where no header says quantity or a cell is missing."""

import re

import numpy as np
import pandas as pd

from csopt.errors import InputError
from csopt.sales.arithmetic import is_of_the_day, is_of_the_order, ratio, roughly, scatter, unexplained, whole_share
from csopt.sales.columns import follows, has_currency, has_times, is_open, option, share_with_cents, unused
from csopt.sales.headers import meaning
from csopt.tables.headers import as_text
from csopt.tables.numbers import numbers
from csopt.tables.reading import Column, Table

Figures = dict[str, np.ndarray]


def _has_cents(column: Column) -> bool:
    return share_with_cents(column) > 0.9


def _is_itemised(table: Table) -> bool:
    """Whether the rows are single purchases: they have times, or a product has several on one date."""
    keys = pd.DataFrame({r: table.columns[r].codes for r in ("date", "store", "product") if r in table.columns})
    return "time" in table.columns or has_times(table.columns["date"]) or keys.duplicated().mean() > 0.02


def _is_money(table: Table, figures: Figures) -> bool:
    """Whether a column such as `sales` or `amount` holds money, in a table that has no other count of units."""
    column, values = table.columns["amount"], figures["amount"]
    says_money = "money" in meaning(column.header) or re.search(r"\b(?:net|gross)", column.header.casefold())
    has_cents = whole_share(values) < 0.6 or _has_cents(column)
    if says_money or has_cents or has_currency(column) or "amount" in table.options.columns:
        return True
    product = table.columns["product"].codes
    sold = pd.Series(values, product)[np.isfinite(values) & (values > 0)].round().astype(np.int64)
    by_product = sold.groupby(level=0)
    varies = by_product.nunique() > 2
    if "price" in figures and (figures["price"] > 1).any():
        units_if_money = ratio(values, figures["price"])
        if whole_share(units_if_money) > 0.95:
            if not (varies.any() or _is_itemised(table)):
                raise _money_or_units(table, column)
            return True
        if np.nanmedian(units_if_money) < 0.5:
            return False
    # Sums of money are multiples of a price, while counts of units have no common divisor.
    if varies.any():
        return (by_product.agg(np.gcd.reduce)[varies] > 1).mean() > 0.5 or whole_share(values / 10) > 0.9
    if "amount" in meaning(column.header) or _is_itemised(table):
        return by_product.min().median() > 1
    return whole_share(values / 100) > 0.9


def _money_or_units(table: Table, column: Column) -> InputError:
    otherwise = "--column quantity= if each row is one unit"
    if "price" in table.columns:
        otherwise = f"{option('amount', column)} to divide it by the price, or {otherwise}"
    return InputError(
        f"{table.name} has no quantity column, and {column.header!r} may be money. If it counts units, give "
        f"{option('quantity', column)}. If it is money, export the quantities too, or give {otherwise}."
    )


def _may_count_units(table: Table, column: Column) -> bool:
    """Not if it is money, or if single purchases have the same figure at one time, or a large one for each product."""
    if has_currency(column) or column.share(lambda cell: len(as_text(cell)) < 8) <= 0.5:
        return False
    by_product = follows(column, table.columns["product"])
    if _has_cents(column) and by_product > 0.7:
        return False
    if len(column.codes) < 50 or not _is_itemised(table):
        return True
    is_of_the_product = by_product > 0.9 and np.nanmedian(roughly(column)) > 2
    return not (is_of_the_product or is_of_the_order(table, column) or is_of_the_day(table, column))


def _has_a_row_each_day(table: Table) -> bool:
    """Whether most products have just one row on most dates, which single purchases would not keep to."""
    dates, products = (len(table.columns[role].values) for role in ("date", "product"))
    return dates >= 5 and table.kept.sum() > 0.7 * dates * products and not _is_itemised(table)


def _is_a_count(column: Column) -> bool:
    is_whole = column.share(lambda cell: as_text(cell).removesuffix(".0").isdigit()) > 0.9
    return is_whole and len(column.values) > 2 and not meaning(column.header) & {"code", "day", "week", "month"}


def _gives_the_amount(table: Table, column: Column, figures: Figures) -> bool:
    """Whether the amounts rise in step with a column. So do tax and a second total, but they leave no price over."""
    units, amount, product = roughly(column), figures["amount"], table.columns["product"].codes
    if scatter(ratio(amount, units), product) >= 0.1 * scatter(amount, product):
        return False
    if "price" in figures:
        return 0.5 < np.nanmedian(ratio(amount, units * figures["price"])) < 2
    return whole_share(units) > 0.9 and np.nanmedian(ratio(amount, units)) != 1


def _check_each_row_is_one_unit(table: Table, suspects: list[Column]) -> None:
    """Stop if a column may count the units, or if the amounts vary as those of several units would."""
    product, amount = table.columns["product"], table.columns.get("amount")
    if not suspects and _has_a_row_each_day(table):  # as totals have, so that any count at all may be the units
        suspects = [c for c in unused(table) if _is_a_count(c) and follows(c, product) < 0.7]
    choices = " or ".join(option("quantity", column) for column in suspects[:4])
    if amount and follows(amount, product) < 0.5:
        otherwise = f" If another column counts the units sold, name it, as in {choices}." if suspects else ""
        raise InputError(f"{_money_or_units(table, amount)}{otherwise}")
    if suspects:
        raise InputError(
            f"{table.name} has no quantity column that is recognised. If a column counts the units sold, name it, as "
            f"in {choices}. If each row is one unit, give --column quantity= with no header."
        )


def find_units(table: Table, figures: Figures) -> np.ndarray:
    """Each row's units, where no header says quantity. An amount that is no sum of money is taken from `figures`."""
    ones = np.ones(len(table.lines))
    if not is_open(table, "quantity"):
        return ones
    if "amount" in figures and not _is_money(table, figures):
        table.columns["quantity"] = column = table.columns.pop("amount")
        table.note(f"{column.header!r} is taken as units, not money; {option('amount', column)} changes that.")
        return figures.pop("amount")
    suspects = [column for column in unexplained(table) if _may_count_units(table, column)]
    for column in suspects:
        if "amount" in figures and _gives_the_amount(table, column, figures):
            table.columns["quantity"] = column
            return numbers(table, "quantity")["quantity"]
    if {"amount", "price"} <= set(figures):
        units = ratio(figures["amount"], figures["price"]).round(3)
        if whole_share(units) >= 0.9 or "amount" in table.options.columns:
            table.note("no quantity column, so the units are the amount over the price.")
            return np.where(figures["amount"] == 0, 0, units)
        is_one_unit = np.mean((units > 0.5) & (units < 1.9)) >= 0.9  # with its fees or postage
        if not (is_one_unit or suspects):
            raise _money_or_units(table, table.columns["amount"])
        del figures["amount"], table.columns["amount"]
    _check_each_row_is_one_unit(table, suspects)
    table.note("no quantity column, so each row counts as one unit; --column quantity=HEADER names one.")
    return ones


def fill_blank_units(table: Table, figures: Figures) -> None:
    """Where the units are missing, take the amount over the price, if that gives the units of the other rows."""
    units, worked_out = figures["quantity"], ratio(figures["amount"], figures["price"]).round(3)
    usable = table.kept & np.isfinite(worked_out)
    missing, known = usable & np.isnan(units), usable & np.isfinite(units)
    if missing.any() and known.any() and np.isclose(units, worked_out, 0.01)[known].mean() > 0.95:
        figures["quantity"] = np.where(missing, worked_out, units)
        table.note(f"{missing.sum():,} rows have no readable quantity, so theirs is the amount over the price.")
