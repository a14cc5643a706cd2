"""Writing a plan, with its picture and side tables: all of the files, or none."""

from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from csopt.errors import InputError
from csopt.files import as_csv, replacing
from csopt.sales.planning import FORMAT_VERSION

SIDE_TABLES = ("substitution", "routes", "backtest")
MAX_SHEET_ROWS = 1_048_575


def paths(out: Path) -> dict[str, Path]:
    """Every file that a run may write. A workbook holds the side tables and the notes as sheets."""
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"The plan is written as .csv or .xlsx, so {out.name} will not do.")
    sides = {name: f"_{name}.csv" for name in (*SIDE_TABLES, "notes") if out.suffix.lower() == ".csv"}
    return {"plan": out} | {
        name: out.with_name(out.stem + end) for name, end in (sides | {"shelf": "_shelf.png"}).items()
    }


def _workbook(tables: dict[str, pd.DataFrame], path: Path) -> None:
    from xlsxwriter.exceptions import XlsxFileError

    if max(map(len, tables.values())) > MAX_SHEET_ROWS:
        raise InputError(f"A sheet holds at most {MAX_SHEET_ROWS:,} rows. Write the plan as .csv.")
    try:
        with pd.ExcelWriter(path, engine="xlsxwriter") as writer:
            for name, table in tables.items():
                sheet = writer.book.add_worksheet(name)
                # Text goes in as text, even where it looks like a formula, a link or a number.
                sheet.add_write_handler(
                    str, lambda s, row, col, text, *style: s.write_string(row, col, text, *style) if text else 0
                )
                table.to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 0))
                sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
                sheet.autofit(900 if name == "notes" else 420)
    except XlsxFileError as error:
        raise OSError(str(error)) from None


def write(out: Path, tables: dict[str, pd.DataFrame], store: str) -> list[Path]:
    """Write the tables and the picture of one store. Nothing is put in place until all of them are complete."""
    from matplotlib.figure import Figure

    from csopt import plots

    targets = paths(out)
    tables = {name: table.assign(format_version=FORMAT_VERSION) for name, table in tables.items()}
    names = [name for name in targets if name in tables or name == "shelf"]
    with ExitStack() as stack:
        scratch = {name: stack.enter_context(replacing(targets[name])) for name in names}
        if out.suffix.lower() == ".xlsx":
            _workbook(tables, scratch["plan"])
        else:
            for name, table in tables.items():
                scratch[name].write_bytes(as_csv(table))
        groups = tables["plan"].loc[tables["plan"]["store"] == store, "category"].nunique()
        figure = Figure((11, 1.2 + 0.75 * min(groups, plots.MOST_SHELVES)), layout="constrained")
        plots.store_shelves(tables["plan"], store, figure.subplots())
        figure.savefig(scratch["shelf"], dpi=130)
    return [targets[name] for name in names]
