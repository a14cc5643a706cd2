"""Grouped reports and pivot tables, which write a label once: in a heading above its rows, or on the first of them."""

from itertools import takewhile

import numpy as np
import pandas as pd

from csopt.sales.columns import candidates, follows, give, holds_numbers, is_written_date
from csopt.sales.product_column import names_products, unnamed_texts
from csopt.sales.unsold import adds_up
from csopt.tables.dates import MAX_DAYS
from csopt.tables.reading import Column, Table, coded

HEADINGS = "the headings"


def carry_down(table: Table, column: Column) -> Column:
    """If a column has each label only once in each store, give the blank rows below it that label."""
    blank, store = table.kept & ~column.filled, table.columns.get("store", column)
    if blank.mean() <= 0.1:
        return column
    repeats = pd.DataFrame({"store": store.codes, "label": column.codes})[column.filled].duplicated()
    if column.header != HEADINGS and (repeats.mean() > 0.1 or blank[table.kept.argmax()]):
        return column
    table.drop(adds_up(column), "a total")
    is_bare = sum(other.filled for other in table.read) == 1
    if column.header == HEADINGS:
        is_bare = ~table.columns["date"].filled
    table.drop(column.filled & is_bare, "a heading")
    table.note(f"rows that are blank under {column.header!r} take the entry above them.")
    return table.replace(column, column.repeated_from(column.filled))


def _join_indented(table: Table) -> None:
    """Headings may stand in several columns with no header, one for each level."""
    if levels := list(takewhile(lambda column: not column.header and not holds_numbers(column), table.read)):
        texts = np.array([column.each(str, object) for column in levels])
        if (texts == "").all(axis=0).mean() > 0.3:
            table.read = [Column(HEADINGS, *coded(texts.max(axis=0))), *table.read[len(levels) :]]


def _split_outline(table: Table) -> None:
    """Dates and products may share the first column, the one as headings over the other."""
    column = table.read[0]
    if table.columns.get("date", column) is not column or len(column.values) > 2 * MAX_DAYS:
        return
    dated = column.each(is_written_date)
    named = column.filled & ~dated & ~adds_up(column)
    is_heading = dated if dated[(dated | named).argmax()] else named
    if min(dated.sum(), named.sum()) < 2 or is_heading.mean() > 0.5:
        return
    if any(names_products(other) for other in table.read[1:]):
        return
    table.drop(is_heading, "a heading")
    table.drop(adds_up(column), "a total")
    names = column.repeated_from(named)
    table.columns["date"], table.read[0] = column.repeated_from(dated), Column(HEADINGS, names.values, names.codes)


def _are_products(table: Table, headings: Column) -> bool:
    """Headings may also be months, customers or categories. Beside other names, they must be what settles the price."""
    sales, price = table.kept & table.columns["date"].filled, table.columns.get("price")
    if (sales & headings.filled).sum() < 0.8 * sales.sum():
        return False
    headings, names = headings.take(sales), [column.take(sales) for column in unnamed_texts(table)]
    if not (names := [column for column in names if len(set(column.codes)) > 1]):
        return True
    is_finer = any(len(set(c.codes)) > len(set(headings.codes)) and follows(headings, c) > 0.9 for c in names)
    return price is not None and follows(price.take(sales), headings) > 0.7 and not is_finer


def ungroup(table: Table) -> None:
    """Give every row its store, category and product. Headings are the products unless another column has those."""
    _join_indented(table)
    _split_outline(table)
    for role in ("store", "category"):
        if table.columns.get(role) in table.read[:2]:
            carry_down(table, table.columns[role])
    others = candidates(table, "product", "name")
    if "date" not in table.columns or any(names_products(c) and c.filled.mean() > 0.5 for c in others):
        return
    for column in table.read[:4]:
        if column.header == HEADINGS or names_products(column):
            carry_down(table, column)
    if (headings := table.read[0]).header == HEADINGS:
        table.read = table.read[1:]
        if _are_products(table, headings):
            table.read = [column for column in table.read if column not in others]
            give(table, "product", [headings])
