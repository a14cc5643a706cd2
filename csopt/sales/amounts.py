"""Each row's price and cost for one unit, from whichever columns of figures the sales have."""

import re

import numpy as np

from csopt.errors import InputError
from csopt.sales.arithmetic import is_of_the_order, ratio, roughly, scatter, unexplained
from csopt.sales.columns import (
    candidates,
    follows,
    give,
    has_currency,
    holds_numbers,
    is_open,
    option,
    share_with_cents,
    unused,
)
from csopt.sales.headers import HOURLY, meaning, rank
from csopt.sales.units import Figures, fill_blank_units, find_units
from csopt.tables.headers import exact
from csopt.tables.numbers import numbers, read_number
from csopt.tables.reading import Column, Table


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
        words = meaning(column.header)
        if "quantity" in words and "price" not in words:
            continue
        is_money = words & {"money", "amount", "sales", "price"} or has_currency(column)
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


def _looks_like_money(column: Column) -> bool:
    """By a word of its header, a currency, or cents, of which a last 0 is often left off."""
    has_cents = share_with_cents(column) > 0.5
    return bool(meaning(column.header) & {"money", "amount", "sales"}) or has_currency(column) or has_cents


def _guess_the_money(table: Table) -> None:
    """Where no header plainly names the money, take the largest sum that looks like money and rises with the units.

    A row's cost, tax and profit rise with its units too, but they are parts of what the customer paid.
    """
    taken = table.columns.get("amount")
    if taken and ("?" not in meaning(taken.header) or "amount" in table.options.columns):
        return
    has_currencies = any("currency" in exact(header) for header in table.headers)
    sums = [column for column in unexplained(table) if has_currencies or _looks_like_money(column)]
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
        found = [column for column in found if not is_of_the_order(table, column)]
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
    elif vary_widely and is_of_the_order(table, amount):
        table.doubt(
            f"{amount.header!r} seems to be the total of a whole order, so the prices worked out from it are too high. "
            "Give the prices with --products, or go on without them with --column price= and no header."
        )


def read_figures(table: Table, priced_elsewhere: bool) -> Figures:
    """Each row's quantity, and its price and cost for one unit where they are known. NaN marks an unreadable cell."""
    hourly = [role for role in HOURLY if role.startswith("sold") and role in table.columns]
    if not hourly:
        _find_money(table, priced_elsewhere)
    figures = numbers(table, *hourly, "quantity", "price", "amount", "cost")
    if hourly:
        figures["quantity"] = np.sum([figures[role] for role in hourly], axis=0)
    elif "quantity" not in figures:
        figures["quantity"] = find_units(table, figures)
    elif {"amount", "price"} <= set(figures):
        fill_blank_units(table, figures)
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
