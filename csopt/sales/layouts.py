"""Bringing other layouts to one row for each date and product: dates or products across the columns, or split dates."""

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd

from csopt.errors import InputError
from csopt.sales.arithmetic import roughly
from csopt.sales.columns import candidates, give, has_currency, holds_numbers, is_open, unused
from csopt.sales.headers import meaning, rank
from csopt.sales.headings import carry_down, ungroup
from csopt.sales.short_dates import in_full, with_part_beside
from csopt.tables import reading
from csopt.tables.dates import is_date, month_number
from csopt.tables.headers import as_text, exact
from csopt.tables.numbers import read_number
from csopt.tables.reading import Column, Table, coded

START = dt.date(2001, 1, 1)  # a Monday, which stands in where days, weeks or months are only numbered
_NO_SALE = {"", "-", "–", "closed", "holiday", "n/a", "geschlossen", "fermé", "cerrado", "휴무"}
_STEPS = {"d": "day", "day": "day", "w": "week", "wk": "week", "week": "week", "m": "month", "month": "month"}


def _numbered(step: str, number: int) -> str:
    """An invented date for the day, week or month with this number."""
    if step == "month":
        return f"{START.year + (number - 1) // 12}-{(number - 1) % 12 + 1:02}"
    return str(START + dt.timedelta(number * (7 if step == "week" else 1)))


def _step_and_number(text: str) -> tuple[str, int] | None:
    """What a cell such as `d_12`, `Week 3` or `March` counts."""
    if found := re.fullmatch(r"([a-z]+)[ _]?(\d{1,4})", exact(text), re.ASCII):
        return (_STEPS[found[1]], int(found[2])) if found[1] in _STEPS else None
    month = text.isalpha() and month_number(exact(text))
    return ("month", month) if month else None


def _invented_dates(table: Table, counted: list[tuple[str, int]]) -> list[str]:
    table.note(f"the {counted[0][0]}s have no dates, so they are counted from {START}.")
    dates, years = [], 0
    for (step, number), (_, before) in zip(counted, [counted[0], *counted]):
        years += step == "month" and (before, number) == (12, 1)
        dates.append(_numbered(step, number + 12 * years))
    return dates


def _stack(table: Table, columns: list[Column], role: str, labels: list[str]) -> None:
    """Turn columns of quantities into rows, in which their labels have this role. Blank cells give no row."""
    if len(columns) * len(table.lines) > reading.MAX_ROWS:
        raise reading.too_many_rows(table.name)
    if priced := [column for column in columns if has_currency(column)]:
        raise InputError(f"{table.name} has money under {priced[0].header!r}. Export the units that were sold.")
    values, places = coded(value for column in columns for value in column.values)
    starts = np.cumsum([0] + [len(column.values) for column in columns])
    cells = Column("the cells", values, np.concatenate([places[k + c.codes] for k, c in zip(starts, columns)]))
    filled = np.flatnonzero(cells.each(lambda cell: exact(cell) not in _NO_SALE) & np.tile(table.kept, len(columns)))
    label, row = np.divmod(filled, len(table.lines))
    kept = {name: c.take(row) for name, c in table.columns.items() if c not in columns and name != "quantity"}
    # Any other figures, such as a row's total, are not about one cell.
    others = [c for c in unused(table) if meaning(c.header) & {"product", "sku", "code"} or not holds_numbers(c)]
    table.read = [column.take(row) for column in others if column not in columns]
    table.columns = kept | {role: Column("the headers", labels, label), "quantity": cells.take(filled)}
    table.lines, table.kept, table.unit = table.lines[row], table.kept[row], "cells"


def _dates_across(table: Table) -> None:
    has_dates = "date" in table.columns  # then headers such as 20001 are products, and not Excel's days
    if not has_dates and (full := in_full(table, [column.header for column in table.read])):
        dated = [column for column in table.read if column.header in full]
        _stack(table, dated, "date", [full[column.header] for column in dated])
    elif len(dated := [c for c in table.read if is_date(c.header) and not (has_dates and c.header.isdigit())]) > 1:
        table.columns.pop("date", None)
        _stack(table, dated, "date", [column.header for column in dated])
    elif not has_dates and len(counted := {c: n for c in table.read if (n := _step_and_number(c.header))}) > 2:
        _stack(table, list(counted), "date", _invented_dates(table, list(counted.values())))


def _products_across(table: Table) -> None:
    """A table with one row for each date, and figures under headers that are no known words, has products there."""
    when = [table.columns[role] for role in ("date", "time") if role in table.columns]
    figures = [column for column in table.read if column.header and column not in when and holds_numbers(column)]
    products = [c for c in figures if "?" in meaning(c.header) and not meaning(c.header) & {"money", "price"}]
    keys = when + [column for role, column in table.columns.items() if role == "store" and column not in products]
    if (
        len(products) < 2
        or pd.DataFrame(np.transpose([c.codes for c in keys]))[when[0].filled].duplicated().mean() > 0.1
    ):
        return
    if any(
        c not in products
        for c in [*candidates(table, "product", "name"), *filter(None, [table.columns.get("category")])]
    ):
        return
    for column in figures:  # a column of sales shows that the others are something else, unless it adds them up
        if column not in products and any(rank(column.header, role) for role in ("quantity", "amount", "price")):
            cells = np.nan_to_num([c.each(lambda cell: read_number(cell, "."), float) for c in [column, *products]])
            if not np.isclose(cells[0], cells[1:].sum(axis=0), rtol=0.01).mean() > 0.9:
                return
    cells = np.nan_to_num([roughly(column) for column in products])
    if len(products) > 2 and len(table.lines) > 4:  # nor is a column that adds up the others, whatever its header
        products = [c for c, own in zip(products, cells) if not np.allclose(2 * own, cells.sum(axis=0))] or products
    table.note(f"each of these columns is taken as a product: {', '.join(c.header for c in products):.200}.")
    if unread := [column.header for column in figures if column not in products + keys]:
        table.note(f"these are not taken as products: {', '.join(unread):.200}.")
    _stack(table, products, "product", [column.header for column in products])


def _date_in_parts(table: Table) -> None:
    """Join columns for the year, the month or week, and the day. Or date the days, weeks or months by their numbers."""
    parts = {
        part: column
        for part in ("year", "month", "week", "day")
        for column in unused(table)[::-1]
        if meaning(column.header) - {"code", "name", "order", "sales"} == {part}
        and column.share(lambda cell: re.fullmatch("[0-9]{1,4}", as_text(cell)) or _step_and_number(as_text(cell)))
        > 0.5
    }
    for column in unused(table) if "month" in parts else []:
        if (
            meaning(column.header) == {"?"}
            and column.share(lambda cell: re.fullmatch("20[0-3][0-9]", as_text(cell))) == 1
        ):
            parts.setdefault("year", column)
    forms = [
        ("year", "month", "day"),
        ("year", "week"),
        ("year", "month"),
        ("month", "day"),
        ("day",),
        ("week",),
        ("month",),
    ]
    if not (form := next((form for form in forms if set(form) <= set(parts)), None)):
        return

    def number(cell: Any) -> int:
        text = as_text(cell)
        return int(text) if re.fullmatch("[0-9]{1,4}", text) else (_step_and_number(text) or ("", -1))[1]

    rows, codes = coded(zip(*(parts[part].each(number, int).tolist() for part in form)))
    if len(form) == 1:
        dates = _invented_dates(table, [(form[0], row[0]) for row in rows])
    else:
        layout = "{}-W{}" if "week" in form else "-".join(["2000"] * ("year" not in form) + ["{}"] * len(form))
        dates = [layout.format(*row) for row in rows]
    dates = ["" if min(row) < 0 else date for row, date in zip(rows, dates)]
    table.columns["date"] = Column(" and ".join(parts[part].header for part in form), dates, codes)
    table.read = [column for column in table.read if column not in parts.values()]


def straighten(table: Table) -> None:
    """Give the table a column of dates, and rows that each hold one product, if its layout allows."""
    ungroup(table)
    _dates_across(table)
    if "date" not in table.columns:
        _date_in_parts(table)
    give(table, "date", [c for c in candidates(table, "date") if meaning(c.header) & {"date", "stamp", "week"}])
    give(table, "date", [c for c in candidates(table, "date") if "month" in meaning(c.header) and not holds_numbers(c)])
    if not (date := table.columns.get("date")):
        return
    for part in [column for column in unused(table) if meaning(column.header) in ({"year"}, {"day"})]:
        date = table.replace(date, with_part_beside(date, part))
    full = in_full(table, date.values)
    are_months = any(re.fullmatch(r"\d+-\d+", text) for text in full.values())
    if len(full) > len(date.values) / 2 and not (are_months and "week" in meaning(date.header)):
        date = table.replace(date, Column(date.header, [full.get(cell, cell) for cell in date.values], date.codes))
    if any(type(cell) is float and re.fullmatch(r"\d{4}\.0\d", str(cell)) for cell in date.values[:60]):
        periods = [f"{cell:.2f}" if type(cell) is float else cell for cell in date.values]  # 2025.1 is then 2025.10
        date = table.replace(date, Column(date.header, periods, date.codes))
    if "week" in meaning(date.header):  # 202510 and 10/2025 are then a week, and not October
        weeks = [re.sub(r"^(\d{4})[-/.]?(\d\d?)$", r"\1-W\2", as_text(cell)) for cell in date.values]
        weeks = [re.sub(r"^(\d\d?)[-/.](\d{4})$", r"\2-W\1", cell) for cell in weeks]
        date = table.replace(date, Column(date.header, weeks, date.codes))
    carry_down(table, date)
    if is_open(table, "product"):
        _products_across(table)
