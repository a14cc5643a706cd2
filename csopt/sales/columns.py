"""Giving each column of a table its role, from the words of its header and from what it holds."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from csopt.errors import InputError
from csopt.sales.headers import HOURLY, meaning, rank
from csopt.tables.dates import is_date, read_period, read_time
from csopt.tables.headers import as_text, exact
from csopt.tables.numbers import is_number
from csopt.tables.reading import Column, Options, Table, read_columns

NARROW = 12  # columns; a table with no more is read whole, since its headers may say little
_VAGUE = ({"code"}, {"code", "?"})  # the meanings of headers such as Id and Row ID
_MAY_HELP = ({"year"}, {"?"})  # though they suit no role: a part of the date, and what only its contents can explain
_WAYS_TO_BUY = {"in-store", "in store", "takeaway", "take away", "dine in", "dine-in", "to go"}


def open_table(path: str | Path, roles: Sequence[str], options: Options) -> Table:
    """Read the columns that might have one of these roles. Those that the user named get theirs."""
    named = {exact(header): role for role, header in options.columns.items() if role in roles and header}

    def roles_of(cell: Any) -> set[str]:
        if exact(cell) in named:
            return {named[exact(cell)]}
        return {role for role in roles if isinstance(cell, str) and rank(cell[:80], role)}

    def fit(row: Sequence[Any]) -> float:
        cells = [cell for cell in row[:200] if cell != ""]
        dated = [cell for cell in cells if is_date(cell)]
        if len(dated) < max(2, len(cells) / 2):  # many dates may head the columns, but a few are data
            if not all(map(is_number, dated)):
                return 0
            dated = []
        if len(cells) == 1:  # a title, or a row cut at the wrong delimiter
            return 0.1
        found = [suited for cell in cells if (suited := roles_of(cell))]
        score = len({min(suited) for suited in found}) + 0.2 * min(len(cells), 8)
        if any(is_number(cell) and cell not in dated for cell in cells):
            return score - 1.5
        tells_when = dated or any("date" in suited for suited in found)
        return score + 3 * bool(tells_when and "quantity" in roles)  # which sets the sales apart from a price list

    def wanted(header: Sequence[Any]) -> list[int]:
        """All columns of a narrow or puzzling table. Of a wide export, only those that could be of use."""
        is_named = any({"product", "name"} <= meaning(str(cell)) and "name" in roles_of(cell) for cell in header)
        vague = [*_VAGUE, {"name"}] if is_named else _VAGUE
        found = [roles_of(c) if meaning(str(c)) not in vague or exact(c) in named else set() for c in header]
        has = set().union(*found)
        is_plain = len(header) > NARROW and {"date", "name", "quantity"} <= has and has & {"price", "amount"}
        return [k for k, cell in enumerate(header) if found[k] or not is_plain or meaning(str(cell)) in _MAY_HELP]

    table = read_columns(path, options, fit, wanted)
    if any(is_date(c.header) and not holds_numbers(c) and c.share(is_date) > 0.8 for c in table.read):
        raise InputError(
            f"{table.name} has no row of headers. Put one at the top, such as date,product,quantity,price."
        )
    for role in roles:
        header = exact(options.columns.get(role, ""))
        if header and (same := [column for column in table.read if exact(column.header) == header]):
            table.columns[role] = _only(table, role, same)
    if "quantity" in roles:  # exports have many empty columns, while a blank end of a stock-out has a meaning
        table.read = [column for column in table.read if column.filled.any()]
    return table


def require(table: Table, *roles: str) -> None:
    for role in roles:
        if role not in table.columns:
            advice = {
                "date": "If the dates run across the columns, head each with its full date, as in 2025-03-01, and keep "
                "only the units. If there are no dates, export the sales by day or by receipt.",
                "product": "If the products run across the columns, delete all other columns but the date. If there "
                "are no products, export the sales by item; --column product= takes all as one product.",
            }
            if any(not column.header and not holds_numbers(column) for column in table.read):
                advice[role] = "If it is the column that has no header, give it one."
            raise InputError(
                f"{table.name} has no {role} column that is recognised. Name it with --column {role}=HEADER. "
                f"The headers found are: {', '.join(table.headers):.300}. {advice.get(role, '')}".rstrip()
            )


def option(role: str, column: Column) -> str:
    """The option that gives a column this role, as it should be typed."""
    pair = f"{role}={column.header}"
    return f"--column {pair}" if re.fullmatch(r"[\w=-]+", pair) else f'--column "{pair}"'


def _only(table: Table, role: str, columns: list[Column]) -> Column:
    if len(columns) > 1:
        raise InputError(
            f"{table.name} has {len(columns)} columns that could be the {role}: "
            f"{[column.header for column in columns]}. Rename one."
        )
    return columns[0]


def is_open(table: Table, role: str) -> bool:
    """Whether a role has no column yet, and the user has not switched it off."""
    return role not in table.columns and table.options.columns.get(role) != ""


def unused(table: Table) -> list[Column]:
    return [column for column in table.read if column not in table.columns.values()]


def candidates(table: Table, *roles: str) -> list[Column]:
    """The unused columns whose headers suit one of these roles, the best first."""
    suited = [
        (found[0], k, found, c) for k, r in enumerate(roles) for c in unused(table) if (found := rank(c.header, r))
    ]
    return list(dict.fromkeys(entry[-1] for entry in sorted(suited, key=lambda entry: entry[:-1])))


def give(table: Table, role: str, columns: list[Column]) -> None:
    """Give an open role to the first of these columns."""
    if columns and is_open(table, role):
        table.columns[role] = _only(table, role, [c for c in columns if exact(c.header) == exact(columns[0].header)])


def holds_numbers(column: Column) -> bool:
    return column.share(is_number) > 0.5


def says_yes_or_no(column: Column) -> bool:
    return 0 < len(column.values) <= 3 and set(map(exact, column.values)) <= {"true", "false", "yes", "no", ""}


def is_written_date(cell: Any) -> bool:
    """Whether a cell is a date that could not also be a figure or a code."""
    return is_date(cell) and not is_number(cell) and not as_text(cell).isdigit()


def has_currency(column: Column) -> bool:
    return column.share(lambda cell: any(unicodedata.category(c) == "Sc" or c in "원円元" for c in str(cell))) > 0.5


def share_with_cents(column: Column) -> float:
    return column.share(lambda cell: re.search(r"[.,]\d\d$", str(cell)))


def has_times(column: Column) -> bool:
    """Whether dates come with times of day, other than one that they all share."""
    times = {found[0] for cell in column.values[:200] if (found := re.search(r"\d+:\d\d.*", str(cell)))}
    return len(times) > 1


def follows(column: Column, key: Column) -> float:
    """The share of rows that hold the same cell as the last row with their key did. NaN if no key comes twice."""
    before = pd.Series(column.codes[:200_000]).groupby(key.codes[:200_000]).shift()
    return (before == column.codes[:200_000])[before.notna() & key.filled[:200_000]].mean()


def _find_date(table: Table) -> None:
    by_words = candidates(table, "date")
    dated = [c for c in by_words if c.share(is_date) > 0.5 or not table.kept.any()]
    if dated and dated[0].share(lambda cell: read_period(cell) > 0) > 0.5:  # the days may stand beside their month
        days = [c for c in unused(table) if c in dated or meaning(c.header) == {"?"}]
        days = [c for c in days if len(c.values) > len(dated[0].values) and follows(dated[0], c) == 1]
        dated = [c for c in days if c.share(is_written_date) > 0.8] or dated
    give(table, "date", dated)
    if is_open(table, "date"):
        give(table, "date", [c for c in unused(table) if c.share(is_written_date) > 0.8])
    if "date" in table.columns and has_times(table.columns["date"]):
        return
    for column in candidates(table, "time"):
        # Bare numbers, such as 9 or 930, are times only under a plain header, and 276 hours are a duration.
        is_vague = "?" in meaning(column.header) and column.share(lambda cell: ":" in str(cell)) < 0.5
        is_duration = "hour" in exact(column.header) and column.share(lambda cell: len(as_text(cell)) == 3) > 0.5
        if column.share(lambda cell: read_time(cell) >= 0) > 0.5 and not (is_vague or is_duration):
            give(table, "time", [column])


def find_roles(table: Table, roles: Sequence[str]) -> None:
    """Fill those of these roles that need no knowledge of the products. The product itself is left open."""
    for role in roles:
        if role in HOURLY or role not in ("date", "time", "product", "name", "variant", "amount", "status"):
            found = candidates(table, role)
            if role == "quantity":  # beside the units sold, those ordered are the shop's own purchases
                found.sort(key=lambda c: ("?" in meaning(c.header), "order" in c.header.casefold()))
            if role in ("quantity", "price", "cost"):
                numeric = [c for c in found if holds_numbers(c) and not (role == "quantity" and has_currency(c))]
                found = numeric or [c for c in found if meaning(c.header) == {role}]
            if role == "category":  # names before codes, and of several levels the finest, which tends to stand last
                found.sort(
                    key=lambda c: (holds_numbers(c), rank(c.header, "category"), -len(c.values), -table.read.index(c))
                )
            if role == "store":
                found = [c for c in found if c.share(lambda cell: exact(cell) in _WAYS_TO_BUY) < 0.5]
                found = [c for c in found if not says_yes_or_no(c)]
                found = [c for c in found if "sales" not in meaning(c.header) or not holds_numbers(c)]  # Store Sales
            give(table, role, found)
    if "date" in roles:
        _find_date(table)
