"""Dates that only their whole column explains: 03-Mar with no year, 01/24 as a month, and 202513 as a week."""

import re
from typing import Any

import numpy as np

from csopt.sales.headers import meaning
from csopt.tables.dates import MAX_DAYS, as_date, is_date, month_number, read_period
from csopt.tables.headers import as_text, exact
from csopt.tables.reading import Column, Table, coded
from csopt.tables.stamps import in_usual_form

_LAST_DAYS = {2: (28, 29), 4: (30,), 6: (30,), 9: (30,), 11: (30,)}
_STAMP = re.compile(r"(?P<date>.*?)(?P<time> \d\d?:\d.*|)")
_YEAR_AND_NUMBER = re.compile(r"(20\d\d)([-/.]?)([0-5]\d)")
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


def _with_years(table: Table, cells: list[Any]) -> dict[Any, str]:
    """Those cells that are a day and a month, with an invented year, and those that are a month and a short year."""
    if not any(_spelled(date) or _NUMBERS.fullmatch(date) for date, _ in map(_date_and_time, cells[:200])):
        return {}
    stamps = {cell: _date_and_time(cell) for cell in cells}
    parts = _days_and_months(table, {date for date, _ in stamps.values()})
    days, months = {day for day, _ in parts.values()}, sorted({month for _, month in parts.values()})
    if len(parts) < 3:
        return {}
    are_month_ends = all(day in _LAST_DAYS.get(month, (31,)) for day, month in parts.values())
    are_close = len(months) >= 3 and max(days) - min(days) < 10 and not are_month_ends
    if are_close or max(days) >= 70:  # then the days are years
        full = {text: f"{2000 + year - 100 * (year >= 70)}-{month:02}" for text, (year, month) in parts.items()}
        return {cell: full[date] for cell, (date, _) in stamps.items() if date in full}
    first_month = months[np.diff(months, prepend=months[-1] - 12).argmax()]  # the one after the longest gap
    year_of_february = 2004 if (29, 2) in parts.values() else 2002
    first_year = year_of_february - (first_month > 2)
    table.note(f"the dates have no year, so they are counted from {first_year}.")
    table.knows_weekdays = False
    if len(months) == 12:
        table.doubt("The dates have no year. If they span more than twelve months, add their years and plan again.")
    full = {text: f"{first_year + (month < first_month)}-{month:02}-{day:02}" for text, (day, month) in parts.items()}
    return {cell: full[date] + time for cell, (date, time) in stamps.items() if date in full}


def _past_twelve(cells: list[Any]) -> dict[Any, str]:
    """Cells such as 202513 or 2025-13, of which several are too large for months. They are weeks, or days of 2020."""
    found = {cell: own for cell in cells[:MAX_DAYS] if (own := _YEAR_AND_NUMBER.fullmatch(as_text(cell)))}
    if len(found) < len(cells) / 2 or sum(int(own[3]) > 12 for own in found.values()) < 2:
        return {}
    if all(own[1] <= "2012" and not own[2] and own[3] <= "31" for own in found.values()):
        return {cell: f"20{own[0]}" for cell, own in found.items()}
    return {cell: f"{own[1]}-W{own[3]}" for cell, own in found.items()}


def in_full(table: Table, cells: list[Any]) -> dict[Any, str]:
    """Those of a column's dates, or of a table's headers, that cannot be read alone, in a form that can."""
    return _past_twelve(cells) or _with_years(table, cells)


def with_part_beside(date: Column, part: Column) -> Column:
    """Dates such as 03-Mar joined to a column of years, or months to one of days. Other dates stay as they are."""
    lacks_year = date.share(lambda cell: _spelled(exact(cell)) and not is_date(cell)) > 0.5
    lacks_day = date.share(lambda cell: read_period(cell) > 0 and as_date(read_period(cell)).day == 1) == 1
    if meaning(part.header) == {"year"} and lacks_year:
        starts = [f"{cell} " for cell in date.values]
    elif meaning(part.header) == {"day"} and lacks_day and part.share(lambda cell: as_text(cell).isdigit()) == 1:
        starts = [f"{as_date(first):%Y-%m}-" if (first := read_period(cell)) > 0 else "" for cell in date.values]
    else:
        return date
    pairs, codes = coded(zip(date.codes.tolist(), part.codes.tolist()))
    return Column(date.header, [starts[own] + as_text(part.values[other]) for own, other in pairs], codes)
