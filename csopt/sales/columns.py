"""Giving each column of a table its role, from the words of its header and from what it holds."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from csopt.errors import InputError
from csopt.sales.headers import HOURLY, meaning, rank
from csopt.tables.dates import is_date, read_time
from csopt.tables.headers import as_text, exact
from csopt.tables.numbers import is_number, read_number
from csopt.tables.reading import Column, Options, Table, read_columns

NARROW = 12  # columns; a table with no more is read whole, since its headers may say little
_VAGUE = ({"code"}, {"code", "?"})  # the meanings of headers such as Id and Row ID
_BASKET = re.compile(r"^\d+ ?[xX×] \D|\D [xX×] ?\d+(?:[,;]|$)|^\[.+\]$")  # as in 2 x Latte, 1 x Bun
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
        return [k for k, cell in enumerate(header) if found[k] or not is_plain or meaning(str(cell)) == {"year"}]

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
            f"{[column.header for column in columns]}. Rename one, or name it with --column {role}=HEADER."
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


def names_products(column: Column) -> bool:
    """Whether a header says in so many words that the column tells products apart."""
    suits = rank(column.header, "product") or rank(column.header, "name")
    return bool(suits and meaning(column.header) & {"product", "sku"})


def has_currency(column: Column) -> bool:
    return column.share(lambda cell: any(unicodedata.category(c) == "Sc" or c in "원円元" for c in str(cell))) > 0.5


def has_times(column: Column) -> bool:
    """Whether dates come with times of day, other than one that they all share."""
    times = {found[0] for cell in column.values[:200] if (found := re.search(r"\d+:\d\d.*", str(cell)))}
    return len(times) > 1


def follows(column: Column, key: Column) -> float:
    """The share of rows that hold the same cell as the last row with their key did. NaN if no key comes twice."""
    before = pd.Series(column.codes[:200_000]).groupby(key.codes[:200_000]).shift()
    return (before == column.codes[:200_000])[before.notna() & key.filled[:200_000]].mean()


def _numbers_orders(table: Table, column: Column) -> bool:
    """Whether a column numbers orders or lines. Products come back on other days, and such numbers do not."""
    when = table.columns.get("date")
    if when is None or len(when.values) < 3 or len(column.values) < max(5, len(when.values) / 2):
        return False
    return not follows(when, column) < 0.9 and column.share(lambda cell: re.search(r"\d", str(cell))) > 0.9


def _numbers_lines(column: Column, names: list[Column]) -> bool:
    """Whether a column counts 1, 2, 3 within each order or day, whatever the names beside it."""
    if not (holds_numbers(column) and any(follows(name, column) < 0.8 for name in names)):
        return False
    number = column.take(np.flatnonzero(column.filled)[:2000]).each(lambda cell: read_number(cell, "."), float)
    return ((number[1:] == 1) | np.isin(np.diff(number), (0, 1))).mean() > 0.95


def _find_date(table: Table) -> None:
    by_words = candidates(table, "date")
    give(table, "date", [c for c in by_words if c.share(is_date) > 0.5 or not table.kept.any()])
    if is_open(table, "date"):
        give(table, "date", [c for c in unused(table) if c.share(is_date) > 0.8 and not holds_numbers(c)])
    if "date" in table.columns and has_times(table.columns["date"]):
        return
    for column in candidates(table, "time"):
        # Bare numbers, such as 9 or 930, are times only under a plain header, and 276 hours are a duration.
        is_vague = "?" in meaning(column.header) and column.share(lambda cell: ":" in str(cell)) < 0.5
        is_duration = "hour" in exact(column.header) and column.share(lambda cell: len(as_text(cell)) == 3) > 0.5
        if column.share(lambda cell: read_time(cell) >= 0) > 0.5 and not (is_vague or is_duration):
            give(table, "time", [column])


def find_product(table: Table, elsewhere: Collection[str], must_match: bool = False) -> None:
    """Choose the column that tells products apart, and the one that names them.

    elsewhere  the products that another file mentions. Of several columns that would do, one that matches is taken.
               Unless it must match, it comes first that no row is left without a product
    """
    found = [c for c in candidates(table, "product", "name") if not _counts_units(c)]
    stated = [c for c in found if names_products(c)]
    vague = [c for c in found if meaning(c.header) == {"code"} or "name" in meaning(c.header)]
    usable = [c for c in dict.fromkeys(stated + vague) if not _numbers_orders(table, c)] or stated
    names = [c for c in candidates(table, "name") if c in usable and not holds_numbers(c)]
    keys = [c for c in usable if c in stated or not set(names) & set(stated)]
    keys = [c for c in keys if not _numbers_lines(c, names)]
    if names:  # a code that stands for several names is the number of a line, or of a family of products
        keys = [c for c in keys if c is names[0] or len(c.values) >= 0.7 * len(names[0].values)]

    def merit(column: Column) -> tuple[float, float, bool]:
        matches = bool(elsewhere) and any(exact(value) in elsewhere for value in column.values)
        says_so = exact(column.header) == "product" and len(column.values) >= max(
            len(c.values) for c in [column, *keys]
        )
        return (matches, column.filled.sum(), says_so) if must_match else (column.filled.sum(), matches, says_so)

    keys = sorted(found if must_match else keys, key=merit, reverse=True)
    give(table, "product", keys)
    if key := table.columns.get("product"):
        names = [c for c in names if c is not key and (c in stated or not follows(c, key) < 0.8)]
        names = [c for c in names if "?" not in meaning(c.header) or 2 * len(c.values) > len(key.values)]
        give(table, "name", [c for c in names if "code" not in meaning(c.header)])


def _counts_units(column: Column) -> bool:
    return rank(column.header, "quantity") is not None and holds_numbers(column)


def _check_one_counts_the_sales(table: Table, found: list[Column]) -> None:
    """Stop if only words that are not known tell the best columns of units apart, as in Qty baked and Qty left."""
    ranks = [rank(column.header, "quantity") for column in found]
    rivals = [column for column, own in zip(found, ranks) if own == ranks[0] and "?" in meaning(column.header)]
    if len({tuple(column.each(as_text, object)[:200]) for column in rivals}) > 1 and len(rivals) < 5:
        choices = " or ".join(option("quantity", column) for column in rivals)
        raise InputError(f"{table.name} has several columns of units. Name the one that counts the sales: {choices}.")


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
            if role == "quantity" and is_open(table, role):
                _check_one_counts_the_sales(table, found)
            if role == "category":  # names before codes, and of several levels the finest, which tends to stand last
                found.sort(
                    key=lambda c: (holds_numbers(c), rank(c.header, "category"), -len(c.values), -table.read.index(c))
                )
            if role == "store":
                found = [c for c in found if c.share(lambda cell: exact(cell) in _WAYS_TO_BUY) < 0.5]
                found = [c for c in found if "sales" not in meaning(c.header) or not holds_numbers(c)]  # Store Sales
            give(table, role, found)
    if "date" in roles:
        _find_date(table)


def unnamed_texts(table: Table) -> list[Column]:
    """The unused columns that could name the products, though their headers do not say so."""
    found = [c for c in unused(table) if meaning(c.header) <= {"?", "sold", "name", "line"} and not holds_numbers(c)]
    found = [c for c in found if (c.filled & table.kept).sum() > 0.9 * table.kept.sum()]
    return [c for c in found if not _numbers_orders(table, c) and c.share(is_date) < 0.5]


def _goes_with_the_price(table: Table) -> list[Column]:
    """The only column that settles the price, if there is one. The customers under a header such as Name do not."""
    if (price := table.columns.get("price")) is None or len(price.values) < 2:
        return []
    steady = [c for c in [*unnamed_texts(table), *candidates(table, "product")] if follows(price, c) > 0.9]
    return steady if len(steady) == 1 else []


def find_sales_product(table: Table, elsewhere: Collection[str]) -> None:
    """As find_product, but where no header says so, the categories or a column of text will do."""
    if not any(map(names_products, table.read)):
        give(table, "product", _goes_with_the_price(table))
    find_product(table, elsewhere)
    if is_open(table, "product"):
        texts = unnamed_texts(table)
        if "name" in table.columns:
            table.columns["product"] = table.columns.pop("name")
        elif "category" in table.columns or len(texts) == 1:
            table.columns["product"] = stand_in = table.columns.pop("category", None) or texts[0]
            table.note(f"{stand_in.header!r} is taken as the product; --column product=HEADER names another column.")
        require(table, "product")
    if "product" not in table.columns:
        table.columns["product"] = Column("(none)", ["all products"], np.zeros(len(table.lines), np.int32))
    key = table.columns["product"]
    if "product" not in table.options.columns and key.share(lambda cell: _BASKET.search(str(cell))) > 0.5:
        raise InputError(
            f"{table.name} lists whole orders under {key.header!r}. Export the sales by item, with a row for each. "
            f"If these are single products after all, give {option('product', key)}."
        )
    is_coded = bool(meaning(key.header) & {"code", "sku"})
    if is_coded and "name" in table.columns and "variant" not in table.columns:
        _add_variants(table, "name", automatic=True)
    else:
        _add_variants(table, "product", automatic=not (elsewhere or is_coded or "product" in table.options.columns))


def _add_variants(table: Table, role: str, automatic: bool) -> None:
    """Where a product comes in several sizes, add the size to its label in this role, as in Latte (Large)."""
    key = table.columns[role]
    if automatic:
        others = [key, *filter(None, [table.columns.get("store")])]  # a size may also be that of the store
        give(table, "variant", [c for c in candidates(table, "variant") if all(follows(c, o) < 1 for o in others)])
    if variant := table.columns.get("variant"):
        pairs, codes = np.unique(key.codes.astype(np.int64) * len(variant.values) + variant.codes, return_inverse=True)
        products, kinds = np.divmod(pairs, len(variant.values))
        has_several = np.bincount(products) > 1
        names = [
            f"{as_text(key.values[p])} ({as_text(variant.values[v])})"
            if has_several[p] and key.values[p] != "" != variant.values[v]
            else key.values[p]
            for p, v in zip(products, kinds)
        ]
        table.replace(key, Column(key.header, names, codes))
