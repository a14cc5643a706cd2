"""Writing a plan, with its picture and side tables, so that the folder holds one run's files and loses nobody's work.

A hidden list beside the plan has a checksum of each file that csopt wrote. Only files that still match are removed.
"""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import pandas as pd

from csopt.errors import InputError
from csopt.files import as_csv
from csopt.sales.planning import FORMAT_VERSION
from csopt.scenario import Scenario

# How each side file starts. One that starts so but has no checksum may be csopt's, and may have been edited since.
SIDE_FILES = {
    "substitution.csv": rb"category,from,to,estimate,low,high,used,format_version\r?\n",
    "routes.csv": rb"truck,[a-z_,]*,format_version\r?\n",
    "backtest.csv": rb"method,profit,[a-z_,]*,format_version\r?\n",
    "notes.csv": rb"note,format_version\r?\n",
    "shelf.png": rb"(?s)\x89PNG.*Matplotlib",
}
MAX_SHEET_ROWS = 1_048_575


def paths(out: Path) -> dict[str, Path]:
    """Every file that a run may write. A workbook holds the side tables and the notes as sheets."""
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"The plan is written as .csv or .xlsx, so {out.name} will not do.")
    sides = [end for end in SIDE_FILES if out.suffix.lower() == ".csv" or end == "shelf.png"]
    return {"plan": out} | {Path(end).stem: out.with_name(f"{out.stem}_{end}") for end in sides}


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


def _draft(tables: dict[str, pd.DataFrame], store: str, drafts: dict[str, Path]) -> None:
    """Write the tables, and the picture of one store."""
    from matplotlib.figure import Figure

    from csopt import plots

    tables = {name: table.assign(format_version=FORMAT_VERSION) for name, table in tables.items()}
    if drafts["plan"].suffix.lower() == ".xlsx":
        _workbook(tables, drafts["plan"])
    else:
        for name, table in tables.items():
            drafts[name].write_bytes(as_csv(table))
    figure = Figure(layout="none")  # type: ignore[arg-type]
    plots.store_shelves(tables["plan"], store, ax := figure.subplots())
    figure.set_size_inches(11, height := 1.2 + 0.75 * len(ax.get_yticks()))
    figure.subplots_adjust(0.18, 0.6 / height, 0.99, 1 - 0.5 / height)  # an automatic layout would draw it all twice
    figure.savefig(drafts["shelf"], dpi=130)


def _checksum(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() and not path.is_symlink() else None


def _free_name(path: Path, is_free: Callable[[Path], bool]) -> Path:
    """The path, or else the first of name_2, name_3 and so on that is free."""
    return next(filter(is_free, (path.with_stem(f"{path.stem}_{k}") if k > 1 else path for k in count(1))))


def _earlier_files(out: Path, listing: Path, inputs: list[Path]) -> tuple[dict[str, str], list[Path], list[Path]]:
    """The checksums of earlier runs, the side files that still match them, and those that only look like csopt's."""
    try:
        known = dict(json.loads(listing.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        known = {}
    ours, doubtful = [], []
    for path in sorted(out.parent.iterdir()):
        end = re.fullmatch(rf"{re.escape(out.stem)}_([a-z]+)(?:_\d+)?(\.\w+)", path.name)
        start = SIDE_FILES.get(end[1] + end[2]) if end else None
        if start and (checksum := _checksum(path)) and not any(map(path.samefile, inputs)):
            if known.get(path.name) == checksum:
                ours.append(path)
            elif not known and re.match(start, path.read_bytes()[:200].removeprefix(b"\xef\xbb\xbf")):
                doubtful.append(path)
    return known, ours, doubtful


def write(
    out: Path,
    tables: dict[str, pd.DataFrame],
    store: str,
    inputs: list[Path],
    chain: tuple[Path, Scenario] | None = None,
) -> list[str]:
    """Put a run's files in place of the last run's: all of them, or none. Returns sentences on what went where.

    inputs  files that are never touched
    chain   a scenario to save as well, and where
    """
    listing = out.with_name(f".{out.stem}.csopt.json")
    attic = _free_name(out.with_name(f"{out.stem}_earlier"), lambda path: path.is_dir() or not os.path.lexists(path))
    said, busy = [], out  # `busy` is the file to name if something fails
    try:
        with ExitStack() as cleanup, ExitStack() as undo:

            def scratch(beside: Path) -> Path:
                if beside.is_dir():
                    raise InputError(f"Cannot write {beside}: it is a folder.")
                beside.parent.mkdir(parents=True, exist_ok=True)
                path = beside.with_name(f".{uuid.uuid4().hex}{beside.suffix}")
                cleanup.callback(path.unlink, missing_ok=True)
                return path

            def move(source: Path, target: Path, name: Path) -> None:
                nonlocal busy
                busy = name
                os.replace(source, target)
                undo.callback(os.replace, target, source)

            def in_attic(path: Path) -> Path:
                if not attic.is_dir():
                    attic.mkdir()
                    undo.callback(attic.rmdir)
                kept = _free_name(attic / path.name, lambda name: not os.path.lexists(name))
                said.append(f"The earlier {path.name} may hold changes of yours, so it is kept as {kept}.")
                return kept

            drafts = {"plan": scratch(out)}
            known, ours, doubtful = _earlier_files(out, listing, inputs)
            targets = {"plan": out}
            for name, path in paths(out).items():
                if name != "plan" and name in [*tables, "shelf"]:
                    targets[name] = _free_name(path, lambda new: new in ours + doubtful or not os.path.lexists(new))
                    drafts[name] = scratch(targets[name])
            _draft(tables, store, drafts)
            checksums = known | {targets[name].name: _checksum(draft) for name, draft in drafts.items()}
            written = [*targets.values(), *(chain or ())[:1]]
            targets["listing"], drafts["listing"] = listing, scratch(listing)
            drafts["listing"].write_text(json.dumps(checksums, indent=1), encoding="utf-8")
            if chain:
                targets["chain"], drafts["chain"] = chain[0], scratch(chain[0])
                chain[1].save(drafts["chain"])

            for path in doubtful:
                move(path, in_attic(path), path)
            for path in [*ours, listing, *(chain or ())[:1]]:
                if os.path.lexists(path):
                    move(path, scratch(path), path)
            for name in list(targets)[1:]:
                move(drafts[name], targets[name], targets[name])
            busy = out
            if out.exists() and known.get(out.name, "") != _checksum(out):
                kept = in_attic(out)
                undo.callback(kept.unlink, missing_ok=True)
                shutil.copy2(out, kept)
            os.replace(drafts["plan"], out)  # the one step that decides: until it is made, all can be undone
            undo.pop_all()
    except OSError as error:
        advice = " If it is open in another program, close it." * isinstance(error, PermissionError)
        raise InputError(f"Cannot write {busy}: {error.strerror or error}.{advice} No file was changed.") from error
    namesakes = {*paths(out.with_suffix(".csv")).values(), out.with_suffix(".xlsx")}
    if others := sorted(path.name for path in namesakes - {*written, *inputs} if path.exists()):
        said.append(f"Not from this run, and left as found: {', '.join(others)}.")
    return [f"Written to {', '.join(map(str, written))}", *said]
