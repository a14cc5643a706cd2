"""Products and stores that are typed in several ways, as Latte, latte and LATTE are."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from csopt.tables.headers import exact
from csopt.tables.numbers import labels
from csopt.tables.reading import Table

SAME_PRICE = 1.25  # spellings whose usual prices differ by a larger factor are different products


def used_labels(table: Table, role: str, rows: pd.DataFrame, default: str, listed: Collection[str]) -> pd.Index:
    """The labels of the usable rows, which are renumbered to count them. Spellings that differ in case are joined.

    They stay apart if another table lists more than one of them, or if their prices or descriptions differ.
    """
    names = labels(table, role, default)[0]
    counts = np.bincount(rows[role], minlength=len(names))
    used = pd.DataFrame({"name": names, "rows": counts})[counts > 0].sort_values("rows", ascending=False, kind="stable")
    folded = used["name"].map(exact)
    place, joined, apart = np.arange(len(names)), [], []
    if (is_twin := folded.duplicated(keep=False)).any():
        is_priced = role == "product" and "price" in rows
        prices = rows.groupby(role)["price"].median() if is_priced else pd.Series(1.0, used.index)
        described = pd.Series("", used.index)
        if role == "product" and "name" in table.columns:
            by_row = pd.Series(table.columns["name"].each(exact, object)[table.kept])
            described = by_row.groupby(rows[role].to_numpy()).last()
        for _, twins in used[is_twin].groupby(folded):
            is_dearer = prices[twins.index].max() > SAME_PRICE * prices[twins.index].min()
            is_named_apart = described[twins.index].nunique() > 1
            if twins["name"].isin(listed).sum() > 1 or is_dearer or is_named_apart:
                apart += sorted(twins["name"])
            else:
                place[twins.index] = twins.index[0]
                joined += sorted(twins["name"])
    if joined:
        table.note(
            f"{role}s that differ only in letter case are taken as one: {joined[:6]}. To keep them apart, list "
            f"each in the table of --{role}s."
        )
    if apart:
        table.note(f"these are taken as different {role}s, though only case or spaces differ: {apart[:6]}.")
    kept = np.unique(place[used.index])
    rows[role] = np.searchsorted(kept, place)[rows[role]]
    return pd.Index(names[kept], dtype=object, name=role)
