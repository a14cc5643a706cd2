"""Finding the stores where no header names them, and giving a store to the rows that have none."""

import pandas as pd

from csopt.sales.columns import follows, has_times, holds_numbers, option, unused
from csopt.sales.headers import meaning
from csopt.sales.unsold import PLACEHOLDERS, for_whole_orders
from csopt.tables.headers import as_text, exact
from csopt.tables.numbers import labels
from csopt.tables.reading import Column, Table

NO_STORE = "(no store)"
MOST_GUESSED = 200  # stores in a column whose header does not say so


def _may_be_stores(table: Table, column: Column) -> bool:
    """Whether a column has a few labels under a header that is not understood, and they share the days and products."""
    words = meaning(column.header)
    if "?" not in words or not words <= {"?", "code", "name", "sales", "place"}:
        return False
    if not 1 < len(column.values) <= min(MOST_GUESSED, len(column.codes) / 10) or column.filled.mean() < 0.9:
        return False
    return all(follows(column, table.columns[role]) < 1 for role in ("date", "product"))


def _splits_the_totals(table: Table, column: Column) -> bool:
    """Whether a product has a row for most of a column's labels on one date, and never two for the same label."""
    keys = pd.DataFrame({role: table.columns[role].codes for role in ("date", "product")})[table.kept]
    if has_times(table.columns["date"]) or keys.duplicated().mean() < 0.1:
        return False
    is_one_each = not keys.assign(label=column.codes[table.kept]).duplicated().any()
    return is_one_each and 2 * keys.value_counts().max() > len(column.values)


def look_for_stores(table: Table) -> None:
    """Take a column whose cells are such as 'Mill Road shop'. Failing that, name those that might hold the stores."""
    suspects = [column for column in unused(table) if _may_be_stores(table, column)]
    for column in suspects:
        if column.share(lambda cell: "store" in meaning(as_text(cell)[:80])) > 0.8:
            table.columns["store"] = column
            table.doubt(f"{column.header!r} is taken as the store. If it is not, plan again with --column store=.")
            return
    suspects = [c for c in suspects if not holds_numbers(c) or c.share(lambda cell: as_text(cell).isdigit()) == 1]
    for column in sorted(suspects, key=lambda column: len(column.values))[:4]:
        if _splits_the_totals(table, column):
            table.doubt(
                f"The sales are split by {column.header!r}, and are added up as one store's. If these are separate "
                f"stores, plan again with {option('store', column)}."
            )
            return
    advice = "--column store=HEADER names one"
    if suspects:
        headers = " or ".join(repr(column.header) for column in suspects[:3])
        advice = f"if {headers} tells stores apart, name it with --column store=HEADER"
    table.note(f"no store column, so all rows are taken as one store's; {advice}.")


def place_blank_stores(table: Table, listed: bool) -> None:
    """A sale with no store belongs to the only store, or else to one of its own, unless a table lists the stores."""
    given = table.columns["store"]
    column = Column(given.header, ["" if exact(v) in PLACEHOLDERS else v for v in given.values], given.codes)
    column = table.replace(given, for_whole_orders(column, table.columns["date"]))
    if (blank := table.kept & ~column.filled & table.columns["product"].filled).any():
        stores = set(labels(table, "store")[0]) - {""}
        if len(stores) < 2 or not listed:
            store = stores.pop() if len(stores) == 1 else NO_STORE
            table.columns["store"] = Column(
                column.header, [store if v == "" else v for v in column.values], column.codes
            )
            table.note(
                f"{blank.sum():,} rows with no store are put in {store!r}; --column store= takes all as one store."
            )
