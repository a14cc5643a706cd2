"""Choosing the column that tells products apart, and the ones that name them and their sizes."""

import itertools
import re
from collections.abc import Collection

import numpy as np

from csopt.errors import InputError
from csopt.sales.arithmetic import unit_prices
from csopt.sales.columns import (
    candidates,
    follows,
    give,
    holds_numbers,
    is_open,
    option,
    require,
    says_yes_or_no,
    unused,
)
from csopt.sales.headers import meaning, rank
from csopt.tables.dates import is_date
from csopt.tables.headers import as_text, exact
from csopt.tables.numbers import read_number
from csopt.tables.reading import Column, Table

_BASKET = re.compile(r"^\d+ ?[xX×] \D|\D [xX×] ?\d+(?:[,;]|$)|^\[.+\]$")  # as in 2 x Latte, 1 x Bun


def names_products(column: Column) -> bool:
    """Whether a header says in so many words that the column tells products apart."""
    suits = rank(column.header, "product") or rank(column.header, "name")
    return bool(suits and meaning(column.header) & {"product", "sku"})


def _has_digits(cell: object) -> bool:
    return any(character.isdigit() for character in str(cell))


def _numbers_orders(table: Table, column: Column) -> bool:
    """Whether a column numbers orders or lines. Products come back on other days, and such numbers do not."""
    when = table.columns.get("date")
    if when is None or len(when.values) < 3 or len(column.values) < max(5, len(when.values) / 2):
        return False
    return not follows(when, column) < 0.9 and column.share(_has_digits) > 0.9


def _numbers_lines(column: Column, names: list[Column]) -> bool:
    """Whether a column counts 1, 2, 3 within each order or day, whatever the names beside it."""
    if not (holds_numbers(column) and any(follows(name, column) < 0.8 for name in names)):
        return False
    counts = np.bincount(column.codes)
    if len(counts) > 2 and counts.min() > 0.8 * counts.max() and not any(map(names_products, names)):
        return False  # a catalogue that is listed in full every day
    number = column.take(np.flatnonzero(column.filled)[:2000]).each(lambda cell: read_number(cell, "."), float)
    return ((number[1:] == 1) | np.isin(np.diff(number), (0, 1))).mean() > 0.95


def _fits_the_names(code: Column, name: Column) -> bool:
    """Not if a code stands for several names, as that of a line or a family does, unless they may be customers'."""
    if len(code.values) < 0.7 * len(name.values) and meaning(code.header) - {"product"} != {"sku"}:
        return not names_products(name) and names_products(code) and follows(code, name) < 0.8
    is_finer = len(code.values) > len(name.values)
    return not (is_finer and names_products(name) and follows(name, code) < 0.5)


def find_product(table: Table, elsewhere: Collection[str], must_match: bool = False) -> None:
    """Choose the column that tells products apart, and the one that names them.

    elsewhere  the products that another file mentions. Of several columns that would do, one that matches is taken.
               Unless it must match, it comes first that no row is left without a product
    """
    found = [c for c in candidates(table, "product", "name") if not (_counts_units(c) or says_yes_or_no(c))]
    stated = [c for c in found if names_products(c)]
    vague = [c for c in found if meaning(c.header) == {"code"} or "name" in meaning(c.header)]
    usable = [c for c in dict.fromkeys(stated + vague) if not _numbers_orders(table, c)] or stated
    names = [c for c in candidates(table, "name") if c in usable and not holds_numbers(c)]
    keys = [c for c in usable if c in stated or not set(names) & set(stated)]
    price = table.columns.get("price")
    keys = [c for c in keys if not _numbers_lines(c, names) or (price and _settling(price, [c]))]
    if names:
        keys = [c for c in keys if _fits_the_names(c, names[0])]
    if any(len(c.values) > 1 for c in keys if c in stated):
        keys = [c for c in keys if len(c.values) > 1]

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


def _is_unexplained(column: Column) -> bool:
    """Whether a header says nothing that is known, or no more than Pizza type does."""
    words = meaning(column.header)
    return words <= {"?", "sold", "name", "line"} or words == {"?", "kind"}


def _holds_labels(column: Column) -> bool:
    """P200 could be pesos, but a column of such cells that are all as long holds codes."""
    is_lettered = column.share(lambda cell: re.fullmatch(r"[A-Z]\d{3,}", str(cell))) == 1
    is_coded = is_lettered and len({len(str(value)) for value in column.values} - {0}) == 1
    return is_coded or not (holds_numbers(column) or says_yes_or_no(column))


def unnamed_texts(table: Table) -> list[Column]:
    """The unused columns that could name the products, though their headers do not say so."""
    found = [c for c in unused(table) if _is_unexplained(c) and _holds_labels(c)]
    found = [c for c in found if (c.filled & table.kept).sum() > 0.9 * table.kept.sum()]
    return [c for c in found if not _numbers_orders(table, c) and c.share(is_date) < 0.5]


def _settling(price: Column, labels: list[Column]) -> list[Column]:
    """The labels that best foretell the price, if they do far better than chance. Discounts spoil a few rows."""
    by_chance = ((np.bincount(price.codes) / len(price.codes)) ** 2).sum()
    foretold = {label: follows(price, label) for label in labels}
    good = {label: share for label, share in foretold.items() if 1 - share < 0.3 * (1 - by_chance)}
    return [label for label, share in good.items() if share > max(good.values()) - 0.1]


def _goes_with_the_price(table: Table, labels: list[Column]) -> list[Column]:
    """The label that settles the price, or several that agree, as codes and names do. Customers do not settle it."""
    for price in unit_prices(table) if labels else []:
        if steady := _settling(price, labels):
            agree = all(follows(one, other) > 0.9 for one, other in itertools.permutations(steady, 2))
            return sorted(steady, key=lambda column: column.share(_has_digits)) if agree else []
    return []


def _take_as_a_guess(table: Table, column: Column, is_in_doubt: bool = True) -> None:
    table.columns["product"] = column
    said = f"{column.header!r} is taken as the product; --column product=HEADER names another column."
    if is_in_doubt:
        table.doubt(f"No header says which column is the product. {said}")
    else:
        table.note(said)


def _take_by_the_price(table: Table) -> None:
    """Two or three labels that settle the price may be only containers, so beside another text the shop is asked."""
    texts = unnamed_texts(table)
    if steady := _goes_with_the_price(table, [*texts, *candidates(table, "product")]):
        if len(steady[0].values) <= 3 and any(len(text.values) > len(steady[0].values) for text in texts):
            _take_as_a_guess(table, steady[0])
        give(table, "product", steady)


def _unnamed_codes(table: Table) -> list[Column]:
    """The unused columns, such as book_id, whose codes come back on other days as those of products do."""
    found = [c for c in unused(table) if "?" in meaning(c.header) and meaning(c.header) <= {"?", "code"}]
    found = [c for c in found if "code" in meaning(c.header) or c.share(lambda cell: as_text(cell).isdigit()) == 1]
    return [c for c in found if len(c.values) > 1 and not _numbers_orders(table, c)]


def _take_a_stand_in(table: Table) -> None:
    """With no better sign, the product is a label that divides the categories, or the category, or the only label."""
    texts, codes, category = unnamed_texts(table), _unnamed_codes(table), table.columns.get("category")
    if category is None:
        choices = texts or [code for code in codes if "code" in meaning(code.header)]
        # A shop that sells only beer, or only gas, tells its products by their brand or their size.
        kinds = [column for column in unused(table) if "brand" in exact(column.header)]
        if len(choices) != 1:
            kinds += candidates(table, "variant")
        if steady := _goes_with_the_price(table, kinds):
            _take_as_a_guess(table, steady[0], bool(choices))
        elif len(choices) == 1:
            leaves_price_open = "price" in table.columns and follows(table.columns["price"], choices[0]) < 0.7
            _take_as_a_guess(table, choices[0], leaves_price_open or bool(codes))
        return
    labels = [*texts, *codes, *candidates(table, "category")]
    rivals = [label for label in labels if len(label.values) > len(category.values)]
    finer = [label for label in rivals if follows(category, label) > 0.9]
    taken = max(finer, key=lambda c: (c in texts, len(c.values))) if finer else table.columns.pop("category")
    _take_as_a_guess(table, taken, bool(rivals))


def _lists_baskets(column: Column) -> bool:
    """Scone x12 may be a pack, so some cells must hold several items, or one item must come with several counts."""
    if column.share(lambda cell: _BASKET.search(str(cell))) <= 0.5:
        return False
    cells = [str(value) for value in column.values]
    items = {re.sub(r"^\d+ ?[xX×] ", "", cell) for cell in cells}
    return len(items) < len(cells) or any(re.search(r"[,;|+\n]", cell) for cell in cells)


def find_sales_product(table: Table, elsewhere: Collection[str]) -> None:
    """As find_product, but where no header says so, the categories or a column of text will do."""
    if is_open(table, "product") and not any(map(names_products, table.read)):
        _take_by_the_price(table)
    find_product(table, elsewhere)
    if is_open(table, "product"):
        if "name" in table.columns:
            table.columns["product"] = table.columns.pop("name")
        else:
            _take_a_stand_in(table)
        require(table, "product")
    if "product" not in table.columns:
        table.columns["product"] = Column("(none)", ["all products"], np.zeros(len(table.lines), np.int32))
    key = table.columns["product"]
    if "product" not in table.options.columns and _lists_baskets(key):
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
