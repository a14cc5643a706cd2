"""Dates and times, as people write them. Both come out in days, and dates count from 1970-01-01.

dateutil and pandas are not used. They read no month names but the English, no East Asian dates, weeks or Excel's days,
and dateutil takes a bare number or `Mar-25` for a day of the present year.
"""

import datetime as dt
import itertools
import re
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from csopt.errors import InputError
from csopt.tables.headers import as_text, exact
from csopt.tables.reading import Table, coded
from csopt.tables.stamps import in_usual_form

MAX_DAYS = 3_660
ORDERS = ("ymd", "dmy", "mdy")
EPOCH, EXCEL_EPOCH = dt.date(1970, 1, 1), -25569
_LANGUAGES = tuple("en de fr es it pt nl sv da pl cs hu ro tr id ru uk nb fi el ms".split())  # noqa: SIM905
_HALVES = {"오전": "a", "오후": "p", "上午": "a", "下午": "p", "午前": "a", "午後": "p"}
_TIME = re.compile(
    rf"({'|'.join(_HALVES)})? ?(\d{{1,2}})"
    r"(?:[:h](\d\d?)(?::(\d\d?(?:[.,]\d+)?))?|[시時时](?: ?(\d{1,2})[분分])?(?: ?(\d{1,2})[초秒])?)?"  # or 3시 45분
    r" ?(?:([ap])(?:\.? ?m\.?)?\b\.?)? ?(?:z|utc|[a-z]{2,3}t)? ?(?:[+-]\d\d?:?(?:\d\d)?)?",
    re.ASCII,
)
_TIME_STARTS = re.compile(rf"(?:[ ,]+|(?<=\d)t)(?:at )?(?={'|'.join(_HALVES)}|\d{{1,2}}(?:[:시時时]| ?[ap]\.?m))")
_AM_OR_PM = re.compile(r"(?<![a-z])[ap](?:\.? ?m)?\b", re.IGNORECASE)
_FILLERS = re.compile(
    r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|г|r|ngày|tháng|thg|năm)\b|\b\w+-feira|[_\\']"
    r"|.요일|.曜日?|(?:星期|周|週)[一二三四五六日天]|\(.{0,3}\)|[년월일年月日]"
)


@cache
def _months(languages: tuple[str, ...]) -> dict[str, int]:
    """The number of each month by its names, full and short. The names of the weekdays give 0."""
    from babel.dates import get_day_names, get_month_names

    found = {"sept": 9, "tues": 0, "thur": 0, "thurs": 0}
    for names, is_month in ((get_month_names, True), (get_day_names, False)):
        for language, width, use in itertools.product(languages, ("wide", "abbreviated"), ("format", "stand-alone")):
            for number, name in names(width, use, language).items():  # type: ignore[arg-type]
                found.setdefault(exact(name).strip("."), number * is_month)
    return found


def month_number(word: str) -> int | None:
    """The month that a word names, or 0 for a weekday. Languages other than English are loaded only if needed."""
    english = _months(_LANGUAGES[:1])
    return english[word] if word in english else _months(_LANGUAGES).get(word)


def read_time(cell: Any) -> float:
    """A time of day, or NaN. A bare number is an hour, or Excel's fraction of a day. A time zone is ignored.

    >>> [24 * read_time(text) for text in ("15:45", "3:45 PM", "오후 3시 45분", "15", "15.0")]
    [15.75, 15.75, 15.75, 15.0, 15.0]
    """
    if isinstance(cell, dt.time | dt.datetime):
        return (3600 * cell.hour + 60 * cell.minute + cell.second) / 86400
    text = f"{cell:.9g}" if isinstance(cell, float) else re.sub(r"^(\d+)[.,]0$", r"\1", exact(str(cell)))
    if re.fullmatch(r"0[.,]\d+", text, re.ASCII):
        return round(float(text.replace(",", ".")) * 86400) / 86400
    if re.fullmatch(r"\d{3,6}", text, re.ASCII):  # 930 or 093000
        text = ":".join(re.findall("..", text.zfill(4 if len(text) <= 4 else 6)))
    if not (found := _TIME.fullmatch(text)):
        return np.nan
    half = _HALVES.get(found[1], found[7])
    hour, minute = int(found[2]), int(found[3] or found[5] or 0)
    second = float((found[4] or found[6] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or (half and hour > 12):
        return np.nan
    seconds = 3600 * (hour % 12 + 12 * (half == "p") if half else hour) + 60 * minute + int(second)
    return seconds / 86400 if seconds <= 86400 else np.nan


def _day(year: str, month: str, day: str) -> float:
    try:
        if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
            return np.nan
        number = int(year) + (len(year) == 2) * (2000 if int(year) < 70 else 1900)
        number -= 543 * (2500 < number < 2650)  # a year of Thailand's Buddhist era
        return (dt.date(number, int(month), int(day)) - EPOCH).days if 1950 <= number <= 2150 else np.nan
    except ValueError:
        return np.nan


def read_period(cell: Any) -> float:
    """The first day of a week, month or quarter that is written with its year, or NaN.

    >>> [str(as_date(read_period(text))) for text in ("2025-W10", "Mar-25", "2025년 3월", "Q2 2025")]
    ['2025-03-03', '2025-03-01', '2025-03-01', '2025-04-01']
    """
    text = _FILLERS.sub(" ", exact(cell)).strip(" .")
    if found := re.fullmatch(r"([^\W\d]{3,})[-. ']+(\d\d|\d{4})|(\d{4})[- ]([^\W\d]{3,})", text):
        return _day(found[2] or found[3], str(month_number(found[1] or found[4]) or 0), "1")
    part = r"(?P<kind>w|wk|week|kw|q|m|) ?(?P<number>\d\d?)"
    found = re.fullmatch(rf"(?P<year>\d{{4}})(?:[-/. ]+|(?=\D|\d\d)){part}", text, re.ASCII)
    if not (found := found or re.fullmatch(rf"{part}[-/., ]+(?P<year>\d{{4}})", text, re.ASCII)):
        return np.nan
    number = int(found["number"])
    if "w" not in found["kind"]:
        return _day(found["year"], str(3 * number - 2 if found["kind"] == "q" else number), "1")
    fourth = _day(found["year"], "1", "4")  # ISO's first week is the one with 4 January, and day 0 was a Thursday
    return fourth - (fourth + 3) % 7 + 7 * (number - 1) if number <= 53 else np.nan


def _run_together(digits: str) -> list[float]:
    """The readings of six or eight digits, such as 20250324, 24032025 or 250324. But 202503 is a month."""
    digits = digits.zfill(8) if len(digits) == 7 else digits  # a spreadsheet drops the 0 of 03032025
    a, b, rest = digits[:2], digits[2:4], digits[4:]
    from_year = _day(a + b, rest[:2], rest[2:] or "1")
    readings = [_day(a, b, rest), _day(rest, b, a), _day(rest, a, b)]
    starts_with_year = np.isfinite(from_year) and (a in ("19", "20") or len(digits) == 8)
    return [from_year] * 3 if starts_with_year or np.isnan(readings).all() else readings


def read_date(cell: Any) -> list[float]:
    """A date's reading under each of ORDERS, or NaN. A form that has one reading gives it for all three.

    A week, a month or a range of dates is read as its first day.
    """
    text = exact(cell)
    first, *others = re.split(r" - | to |[–~]", text)
    text = first if len(others) == 1 else text  # two dashes are those of one date
    text = re.sub(r"^(?:令和|r)(\d\d?)(?=[年.])", lambda era: str(2018 + int(era[1])), text)  # Japan's Reiwa era
    if re.fullmatch(r"[2-7]\d{4}(?:[.,]\d+)?", text, re.ASCII):
        return [round((float(text.replace(",", ".")) + EXCEL_EPOCH) * 86400) / 86400] * 3
    if re.fullmatch(r"1\d{9}(?:\d{3})?(?:\.\d+)?", text, re.ASCII):  # Unix time, in seconds or milliseconds
        return [int(text[:10]) / 86400] * 3
    if found := re.fullmatch(r"(\d{8}|\d{7}|\d{6})(?:\.0|(?<=\d{8})[-_ t]?(\d{6}|\d{4}))?", text, re.ASCII):
        return [day + read_time(found[2] or "0") for day in _run_together(found[1])]
    parts = re.findall(r"[0-9]+|[^-/., 0-9]+", _FILLERS.sub(" ", text))
    numbers, words = [p for p in parts if p[0] in "0123456789"], [p for p in parts if p[0] not in "0123456789"]
    months = [month_number(word) for word in words] if len(numbers) in (2, 3) and len(words) < 3 else [None]
    if None not in months and len(numbers) == 2 and any(months):
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return [_day(year, str([month for month in months if month][-1]), day)] * 3
    if None in months or len(numbers) == 2 or any(months):
        return [read_period(text)] * 3
    a, b, c = numbers
    if len(a) == 4 or re.search("[년年]", text):
        return [_day(a, b, c)] * 3
    return [_day(a, b, c), _day(c, b, a), _day(c, a, b)]


def _split(text: str) -> tuple[str, float]:
    """A cell's date, and its time of day, which is 0 if there is none."""
    date, *time = _TIME_STARTS.split(exact(text), maxsplit=1)
    return date, read_time(time[0]) if time else 0


@lru_cache(maxsize=MAX_DAYS)
def _is_a_day(date: str) -> bool:
    return not np.isnan(read_date(date)).all()


def is_date(cell: Any) -> bool:
    text = as_text(cell)
    return _is_a_day(_split(text)[0]) or _is_a_day(_split(in_usual_form(text))[0])


def _readable(text: str) -> str:
    """A stamp as it is, if it can be read so, and otherwise rewritten."""
    date, time = _split(text)
    return text if np.isfinite(time) and _is_a_day(date) else in_usual_form(text)


def split_stamps(cells: list[Any]) -> tuple[list[Any], np.ndarray, np.ndarray]:
    """The distinct dates in these cells, each cell's place among them, and its time of day.

    Receipts have stamps by the million. Cut at the first colon, they have few distinct halves, and each is read once.
    """
    texts = cells if set(map(type, cells)) == {str} else list(map(as_text, cells))
    if len(texts) < 5_000 or any(_readable(text) != text and is_date(text) for text in texts[:: len(texts) // 500]):
        texts = list(map(_readable, texts))
    (heads, head), (tails, tail) = (
        coded(map(itemgetter(half), map(str.partition, texts, itertools.repeat(":")))) for half in (0, 2)
    )
    has_time = np.bincount(head, (np.array(tails, object) != "")[tail]) > 0
    halves = [_split(f"{text}:00" if timed else text) for text, timed in zip(heads, has_time)]
    days, day = coded(date for date, _ in halves)
    hour = np.array([time for _, time in halves], float)[head]
    after_one = np.array([read_time(f"1:{rest or '00'}") for rest in tails])
    has_twelve_hours = np.array([bool(_AM_OR_PM.search(rest)) for rest in tails], bool)[tail]
    return days, day[head], np.where(has_twelve_hours, hour % 0.5, hour) + (after_one - 1 / 24)[tail]


def times(table: Table, role: str) -> np.ndarray:
    """Each row's time of day, with NaN for a blank or unreadable cell."""
    return table.columns[role].each(read_time, float)


def dates(table: Table, *roles: str, usual_order: str | None = None) -> tuple[list[np.ndarray], str | None]:
    """Each row's date and time for these roles, NaN where unreadable, and the order of day and month if it mattered."""
    cells = [(role, k) for role in roles for k in range(len(table.columns[role].values))] if len(roles) > 1 else None
    days, day_of, clock = split_stamps([value for role in roles for value in table.columns[role].values])
    readings = np.array([read_date(date) for date in days], float).reshape(-1, 3)

    def cite(which: np.ndarray) -> str:
        k = int(which[day_of].argmax())
        return table.cite(*(cells[k] if cells else (roles[0], k)))

    if not table.options.date_order and (settled := _by_their_marks(days, readings)) is not None:
        table.note("the order of day and month differs with the mark between them, and each form is read in its own.")
        readings = settled
    order = table.options.date_order or _order(table, days, readings, usual_order, cite)
    found = readings[day_of, ORDERS.index(order or "ymd")] + clock
    ends = np.cumsum([len(table.columns[role].values) for role in roles])
    return [part[table.columns[role].codes] for role, part in zip(roles, np.split(found, ends[:-1]))], order


def moments(table: Table, usual_order: str | None = None) -> tuple[np.ndarray, str | None]:
    """As `dates`, for the date and any column of times together. Rows in which either is unreadable are left out."""
    (moment,), order = dates(table, "date", usual_order=usual_order)
    table.drop_unreadable("date", moment)
    if "time" in table.columns and np.isfinite(clock := times(table, "time")).any():
        table.drop_unreadable("time", clock)
        moment = np.floor(moment) + clock
    return moment, order


def _by_their_marks(days: list[Any], readings: np.ndarray) -> np.ndarray | None:
    """Where 24/03/2025 and 03-24-2025 stand in one column, each date's one reading, if each form shows its order."""
    valid = np.isfinite(readings)
    in_doubt = (valid[:, 1] | valid[:, 2]) & (readings[:, 1] != readings[:, 2])
    if valid[in_doubt].all(axis=0).any():
        return None
    marks, settled = np.array([re.sub(r"[^-/.]", "", str(day))[:1] for day in days]), readings.copy()
    for mark in set(marks[in_doubt]):
        own = in_doubt & (marks == mark)
        if len(orders := np.flatnonzero(valid[own].all(axis=0))) != 1:
            return None
        settled[own] = readings[own][:, orders]
    return settled


def _order(table: Table, days: list[Any], readings: np.ndarray, usual: str | None, cite: Any) -> str | None:
    """The one order under which the dates make sense. Dates years ahead, or decades apart, do not."""
    open_to_doubt = pd.DataFrame(readings).nunique(axis=1, dropna=False).to_numpy() > 1
    if not open_to_doubt.any():
        return None
    valid = open_to_doubt[:, None] & (readings < (dt.date.today() - EPOCH).days + 730)
    best = np.flatnonzero(valid.sum(axis=0) == valid.sum(axis=0).max())
    spans = np.array([np.ptp(readings[valid[:, k], k]) if valid[:, k].any() else 0 for k in best])
    best = best[spans <= max(MAX_DAYS, spans.min())]
    options = " or ".join(f"--date-order {ORDERS[k]}" for k in best)
    if (strays := valid.any(axis=1) & ~valid[:, best[0]]).any():
        other = int(valid[strays].sum(axis=0).argmax())
        raise InputError(
            f"{table.name} mixes two orders of day and month: {cite(valid[:, best[0]] & ~valid[:, other])} and "
            f"{cite(strays)}. Choose --date-order {ORDERS[best[0]]} or --date-order {ORDERS[other]}."
        )
    differing = np.ptp(readings[:, best], axis=1) > 0
    if not differing.any():
        return ORDERS[best[0]]
    dotted = all("." in str(day) for day, differs in zip(days, differing) if differs) and 0 not in best
    if order := usual if usual in [ORDERS[k] for k in best] else "dmy" * dotted:
        table.note(f"{cite(differing)} is read as {order}; --date-order changes that.")
        return order
    for k in best:  # few files end just at the 12th of January, while many hold the first days of twelve months
        if valid[:, k].sum() >= 11 and all(as_date(day).day == 1 for day in readings[:, k] if np.isfinite(day)):
            others = " or ".join(f"--date-order {ORDERS[j]}" for j in best if j != k)
            table.doubt(f"The date {cite(differing)} is read as the first of a month. If it is not, give {others}.")
            return ORDERS[k]
    raise InputError(f"{table.name}: the date {cite(differing)} can be read in two ways. Choose {options}.")


def as_date(day: float) -> dt.date:
    return EPOCH + dt.timedelta(int(np.floor(day)))
