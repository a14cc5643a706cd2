"""Numbers, labels and yes-or-no flags, as people write them.

Babel knows the currencies. price-parser is not used, since it misread more of the tests' cells than this does.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np

from csopt.errors import InputError
from csopt.tables.headers import as_text, exact, visible
from csopt.tables.reading import Table

LARGEST = 1e12
# Currencies as shops write them, beside the ISO codes, and a few units. Signs such as $ are found by their class.
_UNITS = """r rs rp rm kr zł zl kč kc ft lei лв руб р грн tl fr sfr kn din đ ksh kd bd sr qr tk dh dhs s/ euro euros won
    원 円 元 \\ 개 個 个 件 点 шт szt ks stk pc pcs nos unit units each ea x kg p %""".split()  # noqa: SIM905
_NUMBER = re.compile(r"([-+]?)(\D*?) ?([-+]?)((?:\d|(?<![^\W\d])[.,]\d)(?:.*\d)?\.?)(?:[,/]-|/=)? ?(\D*?)(-?)")
_WRITTEN = {
    mark: re.compile(
        rf"\d*(?:[{mark}]\d*)?(?:e[+-]?\d{{1,2}})?|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+(?:[{mark}]\d*)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_YES = {"1", "1.0", "y", "yes", "true", "t", "x", "o", "예", "네", "fresh", "신선", "out", "품절", "depot", "물류센터"}
_NO = {"", "0", "0.0", "n", "no", "false", "f", "-", "아니오", "아니요", "일반", "정상", "store", "점포", "매장"}
_MONEY, _PLACES = ("price", "cost", "amount"), ("x", "y", "latitude", "longitude", "substitution")


@lru_cache(maxsize=1000)
def _is_unit(text: str) -> bool:
    text = text.strip(" .")
    if not text or text in _UNITS or (len(text) <= 3 and unicodedata.category(text[-1]) == "Sc"):
        return True
    from babel.numbers import is_currency

    return is_currency(text.upper())


def read_number(cell: Any, mark: str) -> float:
    """A cell's value with this decimal mark, or NaN.

    >>> read_number("₩1,200", "."), read_number("(1.234,5 zł)", ","), read_number("1,2", ".")
    (1200.0, -1234.5, nan)
    """
    if not isinstance(cell, str):
        return float(cell) if type(cell) in (int, float) and abs(cell) <= LARGEST else np.nan
    text = exact(cell).replace("\u2212", "-")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    if not (found := _NUMBER.fullmatch(text)):
        return np.nan
    sign, before, inner_sign, digits, after, last_sign = found.groups()
    signs = sign + inner_sign + last_sign  # a minus may stand on either side of a currency, or last
    if len(signs) > 1 or not (_is_unit(before) and _is_unit(after) and _WRITTEN[mark].fullmatch(digits)):
        return np.nan
    value = float(re.sub(rf"[^\de+\-{mark}]", "", digits).replace(",", ".")) / (100 if after in ("%", "p") else 1)
    return np.nan if value > LARGEST else -value if signs == "-" else value


def is_number(cell: Any) -> bool:
    return not (np.isnan(read_number(cell, ".")) and np.isnan(read_number(cell, ",")))


def numbers(table: Table, *roles: str) -> dict[str, np.ndarray]:
    """Each row's value for those of these roles that the table has, with NaN for a blank or unreadable cell.

    A cell such as 1,234 has two readings. Its column's other cells settle that, or else the other columns'.
    """
    roles = tuple(role for role in roles if role in table.columns)
    both = {
        role: {mark: np.array([read_number(v, mark) for v in table.columns[role].values]) for mark in ".,"}
        for role in roles
    }
    used = {
        role: np.bincount(table.columns[role].codes[table.kept], minlength=len(both[role]["."])) > 0 for role in roles
    }
    only = {
        role: {a: used[role] & ~np.isnan(both[role][a]) & np.isnan(both[role][b]) for a, b in (".,", ",.")}
        for role in roles
    }
    in_file = [mark for mark in ".," if any(only[role][mark].any() for role in roles)]
    found = {}
    for role in roles:
        marks = [mark for mark in ".," if only[role][mark].any()]
        twofold = used[role] & (np.abs(both[role]["."] - both[role][","]) > 0)
        if table.options.decimal and (twofold.any() or len(marks) != 1):
            mark = table.options.decimal
        elif len(marks) == 2 and role in _MONEY and not twofold.any():  # unlike 2,5 units, which may be a list
            mark = "."
        elif len(marks) == 2:
            point, comma = (table.cite(role, int(only[role][m].argmax())) for m in marks)
            raise InputError(f"{table.name} has both decimal marks: {point} and {comma}. Choose one with --decimal.")
        elif marks or len(in_file) == 1 or not twofold.any():
            mark = (marks or in_file or ["."])[0]
        else:
            mark = _settle(table, role, both[role], used[role], twofold)
        values = both[role][mark]
        if len(marks) == 2:
            values = np.where(np.isnan(values), np.fmax(both[role]["."], both[role][","]), values)
            table.note(f"{table.columns[role].header!r} has both decimal marks, and each cell is read by its own.")
        found[role] = values[table.columns[role].codes]
    return found


def _settle(table: Table, role: str, both: dict[str, np.ndarray], used: np.ndarray, twofold: np.ndarray) -> str:
    """The decimal mark of a column whose only separators stand before three digits. It says so, or stops."""
    first = int(twofold.argmax())
    small, large = sorted(".,", key=lambda mark: abs(both[mark][first]))
    tens = both[large][twofold] % 10 == 0
    # Nobody writes the decimals 1.200 and 800 in one column, nor prices that all have a needless third place.
    if role in _PLACES:
        mark = small
    elif tens.any() and (used & ~twofold & ~np.isnan(both[large])).any() or role in _MONEY and tens.all():
        mark = large
    elif table.delimiter == ",":
        mark = "."
    else:
        raise InputError(
            f"{table.name}: {table.cite(role, first)} could be {both[small][first]:g} or {both[large][first]:g}. "
            "Say which is the decimal mark, with --decimal . or --decimal ,"
        )
    table.note(f"{table.cite(role, first)} is read as {both[mark][first]:g}; --decimal changes that.")
    return mark


def labels(table: Table, role: str, default: str = "") -> tuple[np.ndarray, np.ndarray]:
    """The distinct texts of a column in sorted order, and each row's place among them.

    Codes stay as typed. Texts that differ only in invisible characters or full-width forms are taken as one.
    """
    if role not in table.columns:
        return np.array([default], object), np.zeros(len(table.lines), np.int32)
    column = table.columns[role]
    texts = [visible(as_text(value)) for value in column.values]
    spellings = {text: text for text in texts if unicodedata.is_normalized("NFKC", text)}
    texts = [spellings.setdefault(unicodedata.normalize("NFKC", t), unicodedata.normalize("NFC", t)) for t in texts]
    names, places = np.unique(np.array(texts, object), return_inverse=True)
    return names, places.astype(np.int32)[column.codes]


def texts(table: Table, role: str, default: str = "") -> np.ndarray:
    names, places = labels(table, role, default)
    return names[places]


def flags(table: Table, role: str) -> np.ndarray:
    """Each row's yes or no. A missing column is all no."""
    names, places = labels(table, role)
    for k, name in enumerate(names):
        if name.casefold() not in _YES | _NO and (rows := table.kept & (places == k)).any():
            raise InputError(f"{table.name}, line {table.lines[rows][0]}: {role} must be yes or no, not {name!r:.60}.")
    return np.array([name.casefold() in _YES for name in names], bool)[places]
