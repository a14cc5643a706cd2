"""Each row's units, price and cost, from whichever columns of figures the sales have."""

import re

import numpy as np
import pandas as pd

from csopt.errors import InputError
from csopt.sales.arithmetic import ratio, roughly, scatter, unexplained
from csopt.sales.columns import (
    candidates,
    follows,
    give,
    has_currency,
    holds_numbers,
    is_itemised,
    is_open,
    option,
    unused,
)
from csopt.sales.headers import HOURLY, meaning, rank
from csopt.tables.dates import split_stamps
from csopt.tables.headers import as_text, exact
from csopt.tables.numbers import numbers, read_number
from csopt.tables.reading import Column, Table, coded

SEEN = 5_000  # rows, which are enough to tell what a figure belongs to
Figures = dict[str, np.ndarray]


def _whole_share(values: np.ndarray) -> float:
    """The share of the figures, other than 0, that are whole numbers."""
    values = values[np.isfinite(values) & (values != 0)]
    return float(np.mean(np.abs(values - np.rint(values)) < 1e-3)) if len(values) else 0.0


def _has_cents(column: Column) -> bool:
    return column.share(lambda cell: re.search(r"[.,]\d\d$", str(cell))) > 0.9


def _is_money(table: Table, figures: Figures) -> bool:
    """Whether a column such as `sales` or `amount` holds money, in a table that has no other count of units."""
    column, values = table.columns["amount"], figures["amount"]
    says_money = "money" in meaning(column.header) or re.search(r"\b(?:net|gross)", column.header.casefold())
    has_cents = _whole_share(values) < 0.6 or _has_cents(column)
    if says_money or has_cents or has_currency(column) or "amount" in table.options.columns:
        return True
    product = table.columns["product"].codes
    sold = pd.Series(values, product)[np.isfinite(values) & (values > 0)].round().astype(np.int64)
    by_product = sold.groupby(level=0)
    varies = by_product.nunique() > 2
    if "price" in figures and (figures["price"] > 1).any():
        units_if_money = ratio(values, figures["price"])
        if _whole_share(units_if_money) > 0.95:
            if not (varies.any() or is_itemised(table)):
                raise _money_or_units(table, column)
            return True
        if np.nanmedian(units_if_money) < 0.5:
            return False
    # Sums of money are multiples of a price, while counts of units have no common divisor.
    if varies.any():
        return (by_product.agg(np.gcd.reduce)[varies] > 1).mean() > 0.5 or _whole_share(values / 10) > 0.9
    if "amount" in meaning(column.header) or is_itemised(table):
        return by_product.min().median() > 1
    return _whole_share(values / 100) > 0.9


def _money_or_units(table: Table, column: Column) -> InputError:
    otherwise = "--column quantity= if each row is one unit"
    if "price" in table.columns:
        otherwise = f"{option('amount', column)} to divide it by the price, or {otherwise}"
    return InputError(
        f"{table.name} has no quantity column, and {column.header!r} may be money. If it counts units, give "
        f"{option('quantity', column)}. If it is money, export the quantities too, or give {otherwise}."
    )


def _is_shared(column: Column, keys: np.ndarray) -> bool:
    """Whether rows with the same key always have the same figure, though by chance many of them would differ."""
    rows = pd.DataFrame({"key": keys, "figure": column.codes[: len(keys)]})[column.filled[: len(keys)]]
    would_differ = rows["key"].duplicated().sum() * (1 - rows["figure"].value_counts(normalize=True).max())
    return would_differ > 10 and (rows.groupby("key")["figure"].nunique() == 1).all()


def _is_of_the_order(table: Table, column: Column) -> bool:
    """Whether a figure is the same for all that was bought at one time, as an order's total is."""
    when = [table.columns[role].codes[:SEEN] for role in ("date", "time", "store") if role in table.columns]
    return _is_shared(column, coded(zip(*when))[1])


def _is_of_the_day(table: Table, column: Column) -> bool:
    date = table.columns["date"]
    return _is_shared(column, split_stamps([date.values[code] for code in date.codes[:SEEN]])[1])


def _may_count_units(table: Table, column: Column) -> bool:
    """Not if it is money, or if single purchases have the same figure at one time, or a large one for each product."""
    if has_currency(column) or column.share(lambda cell: len(as_text(cell)) < 8) <= 0.5:
        return False
    by_product = follows(column, table.columns["product"])
    if _has_cents(column) and by_product > 0.7:
        return False
    if len(column.codes) < 50 or not is_itemised(table):
        return True
    is_of_the_product = by_product > 0.9 and np.nanmedian(roughly(column)) > 2
    return not (is_of_the_product or _is_of_the_order(table, column) or _is_of_the_day(table, column))


def _units(table: Table, figures: Figures) -> np.ndarray:
    """Each row's units, where no header says quantity."""
    ones = np.ones(len(table.lines))
    if not is_open(table, "quantity"):
        return ones
    if "amount" in figures and not _is_money(table, figures):
        table.columns["quantity"] = column = table.columns.pop("amount")
        table.note(f"{column.header!r} is taken as units, not money; {option('amount', column)} changes that.")
        return figures.pop("amount")
    product = table.columns["product"]
    suspects = [column for column in unexplained(table) if _may_count_units(table, column)]
    for column in suspects if "amount" in figures else []:
        units, amount = roughly(column), figures["amount"]
        is_steadier = scatter(ratio(amount, units), product.codes) < 0.1 * scatter(amount, product.codes)
        # Tax and a second total rise in step with the amount too, but the amount over them is no price.
        gives_price = "price" in figures and 0.5 < np.nanmedian(ratio(amount, units * figures["price"])) < 2
        is_count = "price" not in figures and _whole_share(units) > 0.9 and np.nanmedian(ratio(amount, units)) != 1
        if is_steadier and (gives_price or is_count):
            table.columns["quantity"] = column
            return numbers(table, "quantity")["quantity"]
    if {"amount", "price"} <= set(figures):
        units = ratio(figures["amount"], figures["price"]).round(3)
        if _whole_share(units) >= 0.9 or "amount" in table.options.columns:
            table.note("no quantity column, so the units are the amount over the price.")
            return np.where(figures["amount"] == 0, 0, units)
        is_one_unit = np.mean((units > 0.5) & (units < 1.9)) >= 0.9  # with its fees or postage
        if not (is_one_unit or suspects):
            raise _money_or_units(table, table.columns["amount"])
        del figures["amount"], table.columns["amount"]
    if suspects:
        choices = " or ".join(option("quantity", column) for column in suspects[:4])
        raise InputError(
            f"{table.name} has no quantity column that is recognised. If a column counts the units sold, name it, as "
            f"in {choices}. If each row is one unit, give --column quantity= with no header."
        )
    if "amount" in figures and follows(table.columns["amount"], table.columns["product"]) < 0.5:
        raise _money_or_units(table, table.columns["amount"])
    table.note("no quantity column, so each row counts as one unit; --column quantity=HEADER names one.")
    return ones


def _rises_with_the_units(table: Table, column: Column) -> bool:
    """Whether a column, divided by the units, has about one figure for each product."""
    if "quantity" not in table.columns:
        return False
    figures, product = roughly(column), table.columns["product"].codes
    return scatter(ratio(figures, roughly(table.columns["quantity"])), product) < 0.3 * scatter(figures, product)


def _goes_with_the_product(table: Table, column: Column) -> bool:
    """Whether a column differs far more between products than within one, as written or for each unit."""
    product, figures = table.columns["product"].codes, roughly(column)
    units = roughly(table.columns["quantity"]) if "quantity" in table.columns else np.ones(len(figures))
    readings = figures, ratio(figures, units)
    has_repeats = len(product) > 3 * len(table.columns["product"].values)
    return has_repeats and any(scatter(own, product) < 0.3 * scatter(own, 0 * product) for own in readings)


def _check_no_price_is_missed(table: Table) -> None:
    """Stop at a cost that stands alone, or at an unused column that is money or has one figure for each product."""
    suspects = [table.columns["cost"]] if "cost" in table.columns and "cost" not in table.options.columns else []
    for column in unexplained(table):
        is_money = meaning(column.header) & {"money", "amount", "sales", "price"} or has_currency(column)
        is_flag = column.share(lambda cell: read_number(cell, ".") in (0, 1)) > 0.9
        is_steady = follows(column, table.columns["product"]) > 0.7 or _goes_with_the_product(table, column)
        if is_money or (is_steady and not is_flag) or _rises_with_the_units(table, column):
            suspects.append(column)
    suspects += [
        c for c in unused(table) if "price" in meaning(c.header) and follows(c, table.columns["product"]) > 0.7
    ]
    if suspects:
        column = suspects[0]
        raise InputError(
            f"{table.name} has no price column that is recognised. If {column.header!r} is what customers pay, "
            f"give {option('price', column)} for one unit or {option('amount', column)} for a whole row. "
            "Otherwise give the prices with --products, or go on without them with --column price= and no header."
        )


def _guess_the_money(table: Table) -> None:
    """Where no header plainly names the money, take the largest sum that looks like money and rises with the units.

    A row's cost, tax and profit rise with its units too, but they are parts of what the customer paid.
    """
    taken = table.columns.get("amount")
    if taken and ("?" not in meaning(taken.header) or "amount" in table.options.columns):
        return
    has_currencies = any("currency" in exact(header) for header in table.headers)
    sums = [
        c for c in unexplained(table) if has_currencies or has_currency(c) or _has_cents(c) or rank(c.header, "amount")
    ]
    sums = [column for column in [*filter(None, [taken]), *sums] if _rises_with_the_units(table, column)]
    if not sums or sums == [taken]:
        return
    table.columns["amount"] = largest = max(sums, key=lambda column: np.nansum(np.abs(roughly(column))))
    table.doubt(
        f"{largest.header!r} is taken as what you were paid for each row, and gives the prices. If it is not, name the "
        "right column with --column amount=HEADER or --column price=HEADER, or go without with --column price=."
    )


def _best_amounts(table: Table) -> list[Column]:
    """The columns that could be a row's amount. One that also holds postage, or the rest of the order, goes last."""
    found = [column for column in candidates(table, "amount") if holds_numbers(column)]
    found = [c for c in found if "?" not in meaning(c.header) or c.filled[table.kept].mean() > 0.5]
    if "price" in table.columns:
        found = [column for column in found if not _is_of_the_order(table, column)]
    found.sort(key=lambda column: not re.search(r"(?<![a-z])net", column.header.casefold()))  # tax is no takings
    if len(found) < 2 or "quantity" not in table.columns or "price" in table.columns:
        return found
    units, product = roughly(table.columns["quantity"]), table.columns["product"].codes
    prices = {column: ratio(roughly(column), units) for column in found}
    spread = {column: scatter(own, product) if np.mean(own > 0) > 0.5 else np.inf for column, own in prices.items()}
    return sorted(found, key=lambda column: spread[column] > 2 * min(spread.values()))


def _find_money(table: Table, priced_elsewhere: bool) -> None:
    """Find the amounts, and a price that its header does not give away."""
    if not priced_elsewhere and is_open(table, "price"):
        marked = [c for c in unexplained(table) if has_currency(c) and not rank(c.header, "amount")]
        if len(steady := [c for c in marked if follows(c, table.columns["product"]) > 0.7]) == 1:
            give(table, "price", steady)
            table.note(f"{steady[0].header!r} is taken as the price; {option('cost', steady[0])} changes that.")
    if table.options.columns.get("price") != "" or "quantity" not in table.columns:
        give(table, "amount", _best_amounts(table))
    if not priced_elsewhere and is_open(table, "price") and table.options.columns.get("amount") != "":
        _guess_the_money(table)
    is_priced = priced_elsewhere or not is_open(table, "price") or "amount" in table.columns
    cost, lists_orders = table.columns.get("cost"), any("order" in meaning(header) for header in table.headers)
    is_in_doubt = lists_orders and not is_priced and "cost" not in table.options.columns
    if is_in_doubt and cost and meaning(cost.header) == {"product", "cost"}:  # what the item cost the customer
        table.columns["price"] = table.columns.pop("cost")
        table.note(f"{cost.header!r} is taken as the price; {option('cost', cost)} changes that.")


def _per_unit(table: Table, role: str, values: np.ndarray, units: np.ndarray) -> np.ndarray:
    """A column of prices, amounts or costs, for one unit each."""
    header = table.columns[role].header
    says_total = "money" in meaning(header) or header.casefold().startswith(("cogs", "cost of"))
    is_total = role == "amount" or (says_total and "unit" not in meaning(header))
    divided, product = ratio(values, units), table.columns["product"].codes
    if role == "cost" or role not in table.options.columns:  # per unit, a product's rows should agree with each other
        as_written = scatter(np.where(units > 0, values, 0), product)
        is_total = scatter(divided, product) < (2 if is_total else 0.5) * as_written
    if is_total and role != "amount":
        table.note(f"{header!r} is for all of a row's units, and is divided by them.")
    return divided if is_total else values


def _check_prices_are_steady(table: Table, prices: np.ndarray) -> None:
    """Prices that were worked out from an order's total differ widely, where a column of true prices does not."""
    product, amount, known = table.columns["product"], table.columns.get("amount"), np.isfinite(prices) & (prices > 0)
    if amount is None or "price" in table.columns or "amount" in table.options.columns:
        return
    vary_widely = scatter(prices, product.codes) >= 0.2 * min(known.sum(), 200_000)
    if vary_widely and (steady := [c for c in unexplained(table) if follows(c, product) > 0.7]):
        table.doubt(
            f"The prices worked out from {amount.header!r} vary widely for one product. If "
            f"{steady[0].header!r} is the price, plan again with {option('price', steady[0])}."
        )
    elif vary_widely and _is_of_the_order(table, amount):
        table.doubt(
            f"{amount.header!r} seems to be the total of a whole order, so the prices worked out from it are too high. "
            "Give the prices with --products, or go on without them with --column price= and no header."
        )


def _fill_blank_units(table: Table, figures: Figures) -> None:
    """Where the units are missing, take the amount over the price, if that gives the units of the other rows."""
    units, worked_out = figures["quantity"], ratio(figures["amount"], figures["price"]).round(3)
    missing, known = (table.kept & np.isfinite(worked_out) & test(units) for test in (np.isnan, np.isfinite))
    if missing.any() and known.any() and np.isclose(units, worked_out, 0.01)[known].mean() > 0.95:
        figures["quantity"] = np.where(missing, worked_out, units)
        table.note(f"{missing.sum():,} rows have no readable quantity, so theirs is the amount over the price.")


def read_figures(table: Table, priced_elsewhere: bool) -> Figures:
    """Each row's quantity, and its price and cost for one unit where they are known. NaN marks an unreadable cell."""
    hourly = [role for role in HOURLY if role.startswith("sold") and role in table.columns]
    if not hourly:
        _find_money(table, priced_elsewhere)
    figures = numbers(table, *hourly, "quantity", "price", "amount", "cost")
    if hourly:
        figures["quantity"] = np.sum([figures[role] for role in hourly], axis=0)
    elif "quantity" not in figures:
        figures["quantity"] = _units(table, figures)
    elif {"amount", "price"} <= set(figures):
        _fill_blank_units(table, figures)
    if not (priced_elsewhere or hourly) and is_open(table, "price") and "amount" not in figures:
        _check_no_price_is_missed(table)

    if (figures["quantity"][table.kept] < 0).mean() > 0.8:
        table.note("nearly all quantities are below 0, as in a record of stock going out, so their signs are turned.")
        figures = {role: -values if (values < 0).mean() > 0.5 else values for role, values in figures.items()}
    units = np.abs(figures["quantity"])
    for role in [role for role in ("amount", "price", "cost") if role in figures]:
        if role != "cost":  # money paid back marks a return
            figures["quantity"] = np.where(figures[role] < 0, -units, figures["quantity"])
        figures[role] = _per_unit(table, role, np.abs(figures[role]), units)
    if "amount" in figures:
        if "price" in figures and "quantity" in table.columns:
            del table.columns["amount"]  # it told only of returns
        figures.setdefault("price", figures.pop("amount"))
    if "price" in figures and not priced_elsewhere:
        _check_prices_are_steady(table, figures["price"])
    if {"price", "cost"} <= set(figures) and np.isclose(figures["cost"], figures["price"], rtol=1e-3).mean() > 0.95:
        table.note(f"{table.columns.pop('cost').header!r} only repeats the price, and is not taken as the cost.")
        del figures["cost"]
    return figures
