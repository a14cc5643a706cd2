"""Dates that have a day and a month but no year, such as 03-Mar or 24/03 08:15."""

import re
from typing import Any

import numpy as np

from csopt.tables.dates import is_date, month_number
from csopt.tables.reading import Table
from csopt.tables.stamps import in_usual_form

_STAMP = re.compile(r"(?P<date>.*?)(?P<time> \d\d?:\d.*|)")
_NUMBERS = re.compile(r"(\d\d?)(?:[-/]|\.(?=\d+\.))(\d\d?)\.?", re.ASCII)  # 24.03. is a date, and 24.03 a price


def _spelled(text: str) -> tuple[int, int] | None:
    """The day and the month, if words tell which is which."""
    if found := re.fullmatch(r"(\d\d?) ?[월月] ?(\d\d?) ?[일日]", text, re.ASCII):
        return int(found[2]), int(found[1])
    found = re.fullmatch(r"(\d\d?)[-. /]+([^\W\d]{3,})\.?|([^\W\d]{3,})[-. /]+(\d\d?)", text)
    month = found and month_number(found[2] or found[3])
    return (int(found[1] or found[4]), month) if found and month else None


def _days_and_months(table: Table, texts: set[str]) -> dict[str, tuple[int, int]]:
    """Of two bare numbers, the month is the one that never passes 12. If neither does, the user must say."""
    pairs = {text: (int(found[1]), int(found[2])) for text in texts if (found := _NUMBERS.fullmatch(text))}
    readings = {"dmy": pairs, "mdy": {text: pair[::-1] for text, pair in pairs.items()}}
    orders = [order for order, reading in readings.items() if all(1 <= month <= 12 for _, month in reading.values())]
    if table.options.date_order:
        orders = ["dmy" if table.options.date_order == "dmy" else "mdy"]
    spelled = {text: pair for text in texts if (pair := _spelled(text))}
    return spelled | (readings[orders[0]] if len(orders) == 1 else {})


def _date_and_time(cell: Any) -> tuple[str, str]:
    found = _STAMP.fullmatch(in_usual_form(cell))
    return (found["date"], found["time"]) if found else ("", "")


def with_years(table: Table, cells: list[Any]) -> dict[Any, str]:
    """Those cells that are a day and a month, with an invented year. Mar-25 is more often a month."""
    if not any(_spelled(date) or _NUMBERS.fullmatch(date) for date, _ in map(_date_and_time, cells[:200])):
        return {}
    stamps = {cell: _date_and_time(cell) for cell in cells}
    parts = _days_and_months(table, {date for date, _ in stamps.values()})
    days, months = {day for day, _ in parts.values()}, sorted({month for _, month in parts.values()})
    days_may_be_years = all(is_date(text) or _NUMBERS.fullmatch(text) for text in parts)
    if len(parts) < 3 or (days_may_be_years and len(days) <= min(10, 3 * len(months))):
        return {}
    first_month = months[np.diff(months, prepend=months[-1] - 12).argmax()]  # the one after the longest gap
    year_of_february = 2004 if (29, 2) in parts.values() else 2002
    first_year = year_of_february - (first_month > 2)
    table.note(f"the dates have no year, so they are counted from {first_year}.")
    full = {text: f"{first_year + (month < first_month)}-{month:02}-{day:02}" for text, (day, month) in parts.items()}
    return {cell: full[date] + time for cell, (date, time) in stamps.items() if date in full}
