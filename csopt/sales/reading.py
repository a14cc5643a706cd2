"""Reading a user's sales and stock-outs into Records."""

import datetime as dt
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from csopt.errors import InputError, expect, one_of
from csopt.sales import lookups
from csopt.sales.amounts import read_figures
from csopt.sales.arithmetic import settle_by_arithmetic
from csopt.sales.blank_days import BLANK_DAYS, with_calendar
from csopt.sales.columns import candidates, find_roles, give, is_open, open_table, require
from csopt.sales.headers import HOURLY, ROLES
from csopt.sales.layouts import straighten
from csopt.sales.product_column import find_product, find_sales_product
from csopt.sales.records import Records
from csopt.sales.spellings import used_labels
from csopt.sales.stock_outs import STOCK_OUT_ROLES, listed_spells, merged
from csopt.sales.store_column import look_for_stores, place_blank_stores
from csopt.sales.unsold import drop_totals, drop_unsold
from csopt.tables.dates import EPOCH, MAX_DAYS, as_date, moments
from csopt.tables.headers import exact
from csopt.tables.numbers import flags, labels
from csopt.tables.reading import Column, Options, Table, first_lines

_SALES_ROLES: tuple[str, ...] = ("date", "time", "store", "product", "name", "variant", "category", "out", "status")
_SALES_ROLES += ("quantity", "cost", "price", "amount")
TABLE_ROLES = {
    "sales": (*_SALES_ROLES, *HOURLY),
    "products": lookups.PRODUCT_ROLES,
    "stock_outs": STOCK_OUT_ROLES,
    "stores": lookups.STORE_ROLES,
}
MOST_UNREAD = 0.05  # of the rows, beyond which the shop is asked to look at them
ONLY_STORE = "store"


def _drop_strays(table: Table, moment: np.ndarray) -> None:
    """A few rows a year or more from all the others are slips of the pen, and would dilute every rate."""
    days, counts = np.unique(np.floor(moment[table.kept]), return_counts=True)
    clusters = np.cumsum(np.diff(days, prepend=days[:1]) > 300)
    sizes = np.bincount(clusters, counts)
    for cluster in np.flatnonzero(sizes <= 0.02 * sizes.sum()):
        low, high = days[clusters == cluster][[0, -1]]
        table.drop(
            (moment >= low) & (moment < high + 1), f"dated {as_date(low)}, far from the other sales", faulty=True
        )


def _net_sales(table: Table, rows: pd.DataFrame, products: int, days: int) -> pd.DataFrame:
    """The sales by store, product and time. Each return is cancelled against the latest sales before it."""
    series = rows["store"].to_numpy() * products + rows["product"].to_numpy()
    in_order = np.lexsort((-rows["quantity"], series * days + rows["time"]))  # a return comes after a sale at its time
    sales = rows[["store", "product", "time", "quantity"]].iloc[in_order].reset_index(drop=True)
    if not (returns := (sales["quantity"] < 0).sum()):
        return sales
    table.note(f"{returns:,} returns are taken off the sales before them.")
    series = series[in_order]
    so_far = sales["quantity"].groupby(series).cumsum()
    kept = so_far[::-1].groupby(series[::-1]).cummin()[::-1].clip(lower=0)
    return sales.assign(quantity=(kept - kept.groupby(series).shift(fill_value=0)).round(9))


def _roles(table: Table) -> str:
    pairs = [
        f"{role} = {table.columns[role].header}"
        for role in dict.fromkeys(_SALES_ROLES + ROLES)
        if role in table.columns
    ]
    return f"{table.name}: {', '.join(pairs)}."


def _read_rows(table: Table, priced_elsewhere: bool, stores_listed: bool) -> tuple[pd.DataFrame, str | None]:
    """The usable rows of the sales table, with their labels as places in `labels`."""
    drop_totals(table)
    is_return = drop_unsold(table)

    moment, order = moments(table)
    _drop_strays(table, moment)
    if is_open(table, "store"):
        look_for_stores(table)
    if "store" in table.columns:
        place_blank_stores(table, stores_listed)
    rows = {"time": moment}
    for role in ("product", "store"):
        names, rows[role] = labels(table, role, ONLY_STORE)
        table.drop((names == "")[rows[role]], f"no {role}", faulty=True)
    if is_open(table, "category"):
        table.note(
            "no category column, so products are one group unless a product table says otherwise; "
            "--column category=HEADER names one."
        )
    if table.kept.any():
        rows |= read_figures(table, priced_elsewhere)
        for role in [role for role in ("quantity", *HOURLY) if role in rows and role in table.columns]:
            table.drop_unreadable(role, rows[role])
        table.drop(np.isnan(rows["quantity"]), "no amount and price to tell the units by", faulty=True)
        rows["quantity"] = np.where(is_return, -np.abs(rows["quantity"]), rows["quantity"])
    for role in [role for role in ("price", "cost") if role in rows]:
        rows[role] = np.where(rows[role] > 0, rows[role], np.nan)
        if role in table.columns and (odd := table.kept & np.isnan(rows[role]) & (rows["quantity"] != 0)).any():
            table.note(
                f"{odd.sum():,} rows have no usable {role}, and count without one ({first_lines(table.lines[odd])})."
            )
    rows |= {role: flags(table, role) for role in table.columns if role.startswith("out")}
    if table.kept.sum() <= table.faults:
        advice = "If a wrong column was taken, name the right one with --column ROLE=HEADER."
        if any("unreadable date" in note for note in table.notes):
            advice += " A date is safest written as 2025-03-01, with its year."
        raise InputError(
            " ".join([f"{table.name} has too few usable rows of sales.", _roles(table), *table.notes, advice])
        )
    if (unread := table.faults / (table.faults + table.kept.sum())) > MOST_UNREAD:
        table.doubt(
            f"{unread:.0%} of the file's rows could not be used, and the notes say why. If they were sales, demand is "
            "too low by about as much, so mend them and plan again."
        )
    return pd.DataFrame(rows, copy=False)[table.kept], order


def _mentioned(columns: list[Column]) -> set[str]:
    return {exact(value) for column in columns for value in column.values}


def _could_be(table: Table, role: str, *related: str) -> list[Column]:
    return [table.columns[role]] if role in table.columns else candidates(table, role, *related)


def _open_tables(paths: Mapping[str, str | Path | None], options: Options) -> dict[str, Table]:
    """The tables with their columns' roles. Of a code and a name for a product or store, the shared one is used."""
    tables = {kind: open_table(path, TABLE_ROLES[kind], options) for kind, path in paths.items() if path is not None}
    sales, others = tables["sales"], [tables[kind] for kind in ("products", "stock_outs") if kind in tables]
    for role, header in options.columns.items():
        if header and not any(role in table.columns for table in tables.values()):
            raise InputError(
                f"No file has a column {header!r} for the {role}. The sales have: {', '.join(sales.headers)}."
            )
    with_stores = [table for kind, table in tables.items() if "store" in TABLE_ROLES[kind]]
    for kind, table in tables.items():
        if table in with_stores:
            known = _mentioned([c for other in with_stores if other is not table for c in _could_be(other, "store")])
            give(table, "store", [column for column in candidates(table, "store") if _mentioned([column]) & known])
        find_roles(table, TABLE_ROLES[kind])
    if not sales.kept.any():
        raise InputError(
            f"{sales.name} has too few usable rows of sales. The headers found are: {sales.headers!s:.300}."
        )
    straighten(sales)
    require(sales, "date")
    settle_by_arithmetic(sales)

    find_sales_product(sales, _mentioned([c for table in others for c in _could_be(table, "product", "name")]))
    for table in others:
        find_product(table, _mentioned([sales.columns["product"]]), must_match=True)
        if "product" not in table.columns and "name" in table.columns:
            table.columns["product"] = table.columns.pop("name")
        if "time" in table.columns and "date" not in table.columns:
            table.columns["date"] = table.columns.pop("time")
    return tables


def _by_hour(rows: pd.DataFrame) -> pd.DataFrame:
    """A table with a column for each hour, as a row for each hour."""
    hours = [
        rows[["store", "product"]].assign(
            time=np.floor(rows["time"]) + hour / 24,
            quantity=rows.get(f"sold {hour}", 0.0),
            out=rows.get(f"out {hour}", False),
        )
        for hour in range(24)
    ]
    return pd.concat([part[(part["quantity"] != 0) | part["out"] | (hour == 0)] for hour, part in enumerate(hours)])


def _report_unused(spells: pd.DataFrame, first: float, days: int, own: Table, sales: Table) -> None:
    outside = int(((spells["end"] <= first) | (spells["start"] >= first + days)).sum())
    if outside:
        own.note(f"{outside:,} of {len(spells):,} stock-outs lie outside the days of the sales.")
    if outside == len(spells) and (outside or own.faults):
        sales.doubt(
            f"None of the stock-outs in {own.name} could be used, and the notes say why. Check that both files give "
            "their dates with the year."
        )


def read_sales(
    sales: str | Path,
    products: str | Path | None = None,
    stock_outs: str | Path | None = None,
    stores: str | Path | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    blank_days: str | None = None,
) -> Records:
    """Read a sales file, and any of the three optional tables. docs/sales-files.md describes them.

    columns     {role: header}, for columns that are not recognised. An empty header switches the role off
    date_order  'dmy', 'mdy' or 'ymd', and decimal '.' or ',', where a file could be read in two ways
    blank_days  'closed', 'open' or 'totals': what the days with no sales are, if they should not be judged
    """
    expect("sales", sales, str | os.PathLike, "the path of a file")
    options = Options(columns or {}, date_order, decimal, encoding, sheet)
    for role in options.columns:
        one_of("column role", role, ROLES)
    if blank_days is not None:
        one_of("kind of blank days", blank_days, BLANK_DAYS)
    tables = _open_tables(dict(sales=sales, products=products, stock_outs=stock_outs, stores=stores), options)

    table = tables["sales"]
    rows, order = _read_rows(table, "products" in tables and "price" in tables["products"].columns, "stores" in tables)
    names = {}
    for role in ("store", "product"):
        listed_too = set(labels(tables[f"{role}s"], role)[0]) if f"{role}s" in tables else set()
        names[role] = used_labels(table, role, rows, ONLY_STORE, listed_too)
    catalogue = lookups.products(table, rows, names["product"], tables.get("products"))
    sites, depot = lookups.stores(names["store"], tables.get("stores"))
    if "sold 0" in rows or "sold 12" in rows:
        rows = _by_hour(rows)

    first = np.floor(rows["time"].min())
    seconds = np.rint((rows["time"] - first) * 86400)
    rows["time"], days = seconds / 86400, int(seconds.max() // 86400) + 1
    if days > MAX_DAYS:
        raise InputError(f"{table.name} covers {days:,} days, more than the limit of {MAX_DAYS:,}.")
    resolution = "daily" if (seconds % 86400).nunique() == 1 else "receipts" if (seconds % 3600).any() else "hourly"
    if resolution == "daily":
        rows["time"] = np.floor(rows["time"])
    out = rows[rows["out"]] if "out" in rows and resolution != "receipts" else rows[:0]
    period = 1 if resolution == "daily" else 1 / 24
    spells = [out[["store", "product"]].assign(start=out["time"], end=out["time"] + period)]
    if "out" in rows and resolution == "receipts":
        table.note("the out-of-stock column is not used, since a receipt has no duration; give --stock-outs.")
    if "stock_outs" in tables:
        listed = listed_spells(tables["stock_outs"], names["store"], names["product"], order)
        _report_unused(listed, first, days, tables["stock_outs"], table)
        spells.append(listed.assign(**{k: listed[k] - first for k in ("start", "end")}))

    rows = _net_sales(table, rows, len(catalogue), days)
    notes = [note for own in tables.values() for note in (_roles(own), *own.notes)]
    records = Records(
        rows,
        merged(pd.concat(spells), days),
        catalogue,
        sites,
        depot,
        EPOCH + dt.timedelta(first),
        days,
        resolution,
        notes,
    )
    return replace(with_calendar(records, table, blank_days), doubts=table.doubts)
