"""Finding the table in a CSV, TSV or xlsx file, which may be packed, and reading its columns."""

import csv
import gzip
import io
import itertools
import os
import re
import zipfile
import zlib
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from csopt.code_pages import GUESSED
from csopt.errors import InputError, expect, unknown
from csopt.files import find_encoding
from csopt.tables.headers import as_text, loose

MAX_BYTES = 1_500_000_000  # also after unpacking
MAX_ROWS = 20_000_000
TITLE_ROWS = 50  # how far down the header may be
CHUNK = 200  # rows; so few die young, which spares the garbage collector
Rows = Iterator[tuple[int, Sequence[Any]]]
Body = tuple[np.ndarray, np.ndarray, list[tuple[list[Any], np.ndarray]]]  # lines, overlong rows and coded columns


@dataclass(frozen=True)
class Options:
    """What settles a file that could be read in two ways. The first five are also options of `csopt plan`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    offers_encoding: bool = True  # whether a message may point to --encoding

    def __post_init__(self) -> None:
        expect("columns", self.columns, Mapping, "a dictionary from roles to headers")
        expect("encoding", self.encoding, str | None, "a name")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise unknown("date order", self.date_order, ("dmy", "mdy", "ymd"))
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark is '.' or ',', not {self.decimal!r}.")


@dataclass(frozen=True, eq=False)
class Column:
    """Row k holds values[codes[k]], so that each distinct cell is parsed only once."""

    header: str
    values: list[Any]
    codes: np.ndarray

    def each(self, read: Callable[[Any], Any], kind: type = bool) -> np.ndarray:
        """What a function makes of each row's cell."""
        return np.array([read(value) for value in self.values], kind)[self.codes]

    @cached_property
    def filled(self) -> np.ndarray:
        return self.each(lambda cell: cell != "") if "" in self.values else np.ones(len(self.codes), bool)

    def share(self, test: Callable[[Any], Any]) -> float:
        """The share of the filled cells that pass a test, judged from a few hundred."""
        codes = self.codes[self.filled]
        sample = codes[:: len(codes) // 200 + 1]
        return sum(bool(test(self.values[code])) for code in sample) / max(len(sample), 1)

    def take(self, rows: np.ndarray) -> "Column":
        return Column(self.header, self.values, self.codes[rows])

    def repeated_from(self, sources: np.ndarray) -> "Column":
        """The column in which each row has the cell of the nearest of these rows at or above it."""
        return self.take(np.maximum.accumulate(sources * np.arange(len(sources))))


def coded(cells: Iterable[Any]) -> tuple[list[Any], np.ndarray]:
    """The distinct cells, and each cell's place among them."""
    places: dict[Any, int] = defaultdict(itertools.count().__next__)
    codes = np.fromiter(map(places.__getitem__, cells), np.int32)
    return list(places), codes


class Table:
    """A file's columns by role, with the line of each row, and an account of the rows left out."""

    def __init__(self, name: str, options: Options, delimiter: str | None) -> None:
        self.name, self.options, self.delimiter = name, options, delimiter
        self.read: list[Column] = []  # whether or not they have a role
        self.columns: dict[str, Column] = {}
        self.lines, self.kept = np.zeros(0, np.int64), np.zeros(0, bool)
        self.unit = "rows"  # or cells, once columns have been turned into rows
        self.faults = 0  # the rows left out that should have been of use
        self.notes: list[str] = []
        self.doubts: list[str] = []  # guesses on which the whole result rests
        self.knows_weekdays = True  # unless the dates were given an invented year
        self.headers: list[str] = []
        self.title_lines: list[int] = []  # above the header, and not blank
        self.empty_lines: list[int] = []  # with no text and no delimiter
        self.unheaded: list[int] = []  # the places of columns that have values and no header

    def replace(self, old: Column, new: Column) -> Column:
        """Put a column in another's place, and in its role."""
        self.read = [new if column is old else column for column in self.read]
        self.columns = {role: new if column is old else column for role, column in self.columns.items()}
        return new

    def drop(self, rows: np.ndarray, reason: str, faulty: bool = False) -> None:
        if (lines := self.lines[rows & self.kept]).size:
            self.note(f"{len(lines):,} of {len(self.lines):,} {self.unit} left out: {reason} ({first_lines(lines)}).")
            self.kept &= ~rows
            self.faults += len(lines) * faulty

    def drop_unreadable(self, role: str, values: np.ndarray, blank_is_fine: bool = False) -> None:
        """Leave out the rows for which reading a column gave NaN."""
        column = self.columns[role]
        if not blank_is_fine:
            self.drop(~column.filled & np.isnan(values), f"no {role}", faulty=True)
        if (bad := np.isnan(values) & column.filled & self.kept).any():
            self.drop(bad, f"unreadable {role}, such as {column.values[column.codes[bad.argmax()]]!r:.60}", faulty=True)

    def note(self, text: str) -> None:
        if (note := f"{self.name}: {text}") not in self.notes:
            self.notes.append(note)

    def doubt(self, text: str) -> None:
        self.doubts.append(text)

    def cite(self, role: str, value: int) -> str:
        """A cell, with the first line that holds it."""
        column = self.columns[role]
        return f"{column.values[value]!r:.60} on line {self.lines[np.argmax(column.codes == value)]}"


def first_lines(lines: np.ndarray) -> str:
    lines = np.unique(lines)
    shown = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
    return f"lines {shown}" if len(lines) > 1 else f"line {shown}"


def _has_text(cells: Sequence[Any]) -> bool:
    return any(str(cell).strip() for cell in cells)


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name} has more than the limit of {MAX_ROWS:,} rows. Split it by store.")


def _too_large(name: str) -> InputError:
    return InputError(f"{name} is larger than the limit of {MAX_BYTES / 1e9:g} GB. Split it by store.")


def _archive(data: bytes, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
        raise _too_large(name)
    return archive


def _only_table(archive: zipfile.ZipFile, name: str) -> str:
    files = [entry for entry in archive.namelist() if not entry.endswith("/") and not Path(entry).name.startswith(".")]
    tables = [entry for entry in files if entry.lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods"))] or files
    if len(tables) != 1:
        raise InputError(f"{name} holds {len(tables)} tables: {', '.join(tables):.200}. Unzip it, and give one.")
    return tables[0]


def _unpacked(data: bytes, name: str) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        # The last four bytes give the unpacked size, unless the file is cut short. So count, but keep nothing.
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            if len(data) > MAX_BYTES / 1100 and packed.seek(MAX_BYTES + 1) > MAX_BYTES:
                raise _too_large(name)
        return gzip.decompress(data)
    if data.startswith(b"PK\x03\x04"):
        archive = _archive(data, name)
        if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # the marks of a workbook
            return archive.read(_only_table(archive, name))
    return data


def _contents(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path.name)
        data = _unpacked(_unpacked(path.read_bytes(), path.name), path.name)  # a zip may hold a gzipped table
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    if re.match(rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|table|\?xml|meta|style)", data):
        raise InputError(f"{path.name} is a web page or XML. Open it in a spreadsheet, and save it as .xlsx or .csv.")
    return data


def _sheets(data: bytes, name: str, wanted: str | None) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _archive(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [wanted] if wanted in book.sheet_names else book.sheet_names
        if wanted and len(names) > 1:
            raise unknown(f"sheet of {name}", wanted, names)
        return {sheet: book.get_sheet_by_name(sheet).to_python(skip_empty_area=False) for sheet in names}
    except (CalamineError, OSError, OverflowError, zipfile.BadZipFile) as error:
        raise InputError(f"Cannot read {name} as a workbook: {error}.") from None


def _text_rows(data: bytes, encoding: str, delimiter: str, name: str, strict: bool) -> Rows:
    text = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    reader, line = csv.reader(text, delimiter=delimiter, skipinitialspace=True), 0
    try:
        for row in reader:
            # A cell may hold a line break, but one that holds whole rows comes from a quote left open.
            if (
                strict
                and reader.line_num > line + 1
                and any("\n" in c.replace("\r", "\n") and c.count(delimiter) >= max(len(row) - 1, 1) for c in row)
            ):
                raise csv.Error("a quote is not closed")
            yield line + 1, row
            line = reader.line_num
    except csv.Error as error:
        if strict:
            raise InputError(f'{name}, line {line + 1}: {error}. Look for a stray " there.') from None


def _without_outer_quotes(data: bytes, encoding: str, name: str) -> bytes:
    """A spreadsheet that opened a table as one column saves each of its lines as one quoted cell."""
    for mark in ",;":
        top = itertools.islice(_text_rows(data, encoding, mark, name, strict=False), TITLE_ROWS)
        cells = [row[0] if len(row) == 1 else None for _, row in top if row]
        if len(cells) > 1 and None not in cells and sum(mark in str(cell) for cell in cells) >= 0.8 * len(cells):
            rows = _text_rows(data, encoding, mark, name, strict=False)
            return "".join(mark.join(row) + "\n" for _, row in rows).encode(encoding)
    return data


def read_table(path: str | Path, known: Mapping[str, Sequence[str]], options: Options) -> Table:
    """Read the columns whose headers are known. `known` gives each role's headers, as `loose` writes them."""
    roles = {name: role for role, names in known.items() for name in names}
    table = read_columns(path, options, lambda row: len(roles.keys() & map(loose, row)) + len(row) / 1000)
    for column in table.read:
        if (role := roles.get(loose(column.header))) and table.columns.setdefault(role, column) is not column:
            raise InputError(f"{table.name} has 2 columns that could be the {role}. Rename one.")
    table.kept &= np.any([column.filled for column in table.columns.values()], axis=0)
    return table


def read_columns(
    path: str | Path,
    options: Options,
    fit: Callable[[Sequence[Any]], float],
    wanted: Callable[[Sequence[Any]], Iterable[int]] | None = None,
) -> Table:
    """Find the table in a file, and read its columns, which have no roles yet.

    fit     how much a row looks like the header. The row near the top that fits best is taken
    wanted  the places of the columns to read, given the header. Without it all are read, and the table
            also records its empty lines and the columns that have no header
    """
    expect("A table's file", path, str | os.PathLike, "a path")
    path = Path(path)
    data = _contents(path)
    is_workbook, notes = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")), []
    readings: dict[str, Rows]
    if is_workbook:
        sheets = _sheets(data, path.name, options.sheet)
        readings = {sheet: enumerate(rows, start=1) for sheet, rows in sheets.items()}
    else:
        if data.count(b"\n") > MAX_ROWS + TITLE_ROWS:
            raise too_many_rows(path.name)
        advice = "Save it as UTF-8, or give --encoding." if options.offers_encoding else "Save it as UTF-8."
        encoding = find_encoding(data, path.name, options.encoding, advice)
        if encoding in GUESSED and not options.encoding:
            remedy = "--encoding changes that" if options.offers_encoding else "if that is wrong, save it as UTF-8"
            notes.append(f"read as {encoding}; {remedy}.")
        data = _without_outer_quotes(data, encoding, path.name)
        readings = {mark: _text_rows(data, encoding, mark, path.name, strict=False) for mark in ",;\t|"}

    tops = {way: list(itertools.islice(rows, TITLE_ROWS)) for way, rows in readings.items()}
    headers = [(fit(row), way, line, row) for way, top in tops.items() for line, row in top if _has_text(row)]
    if not headers:
        raise InputError(f"{path.name} is empty.")
    best, way, line, header = max(headers, key=lambda candidate: candidate[0])
    if is_workbook and len(alike := {sheet: None for score, sheet, _, _ in headers if score > best - 1}) > 1:
        raise InputError(
            f"{path.name} has such a table in sheets {', '.join(map(repr, alike))}. Choose one with --sheet."
        )

    table = Table(path.name, options, None if is_workbook else way)
    table.headers = [str(cell).strip() for cell in header if str(cell).strip()]
    table.title_lines = [number for number, row in tops[way] if number < line and _has_text(row)]
    if is_workbook and len(readings) > 1:
        notes.append(f"read from sheet {way!r}.")
    for note in notes:
        table.note(note)
    rows = enumerate(sheets[way], start=1) if is_workbook else _text_rows(data, encoding, way, path.name, strict=True)
    places = list(wanted(header) if wanted else range(len(header)))
    read = _read_quickly(data, encoding, way, line, len(header), places) if wanted and not is_workbook else None
    table.lines, overlong, columns = read or _read_by_rows(table, (r for r in rows if r[0] > line), header, places)
    table.kept = np.zeros(len(table.lines), bool)
    for place, (values, codes) in zip(places, columns):
        values = [v.strip() if isinstance(v, str) else v for v in values] if is_workbook else [*map(str.strip, values)]
        table.read.append(Column(as_text(header[place]).strip(), values, codes))
        table.kept |= table.read[-1].filled  # empty rows go unremarked
    table.drop(overlong, "more cells than the header has; is a comma unquoted, or a header missing?", faulty=True)
    return table


def _read_quickly(data: bytes, encoding: str, delimiter: str, line: int, width: int, places: list[int]) -> Body | None:
    """Let pandas read what follows the header's line. It gives no line numbers, so each line must be one row."""
    if b"\0" in data or data.count(b"\r") != data.count(b"\r\n"):
        return None
    kinds = {place: object if place in places else "S1" for place in range(width + 1)}  # one more, to see long rows
    options = dict(na_filter=False, skip_blank_lines=False, skipinitialspace=True, skiprows=line)
    try:
        frame = pd.read_csv(
            io.BytesIO(data), sep=delimiter, encoding=encoding, names=list(kinds), dtype=kinds, **options
        )
    except ValueError:
        return None
    if line + len(frame) != data.count(b"\n") + (not data.endswith(b"\n")) or type(frame.index) is not pd.RangeIndex:
        return None
    columns = (pd.factorize(frame.pop(place).to_numpy()) for place in places)
    coded_columns = [(values.tolist(), codes.astype(np.int32)) for codes, values in columns]
    return line + 1 + np.arange(len(frame)), np.char.strip(frame[width].to_numpy("S1")) != b"", coded_columns


def _read_by_rows(table: Table, rows: Rows, header: Sequence[Any], places: list[int]) -> Body:
    width = len(header)
    blank_headers = [k for k, cell in enumerate(header) if not _has_text([cell])]
    seen: dict[int, dict[Any, int]] = {place: defaultdict(itertools.count().__next__) for place in places}
    codes, lines, overlong = {place: array("i") for place in places}, array("q"), []
    while chunk := list(itertools.islice(rows, CHUNK)):
        numbers, cells = zip(*chunk)
        lines.extend(numbers)
        if len(lines) > MAX_ROWS:
            raise too_many_rows(table.name)
        if set(map(len, cells)) != {width}:
            overlong += [line for line, row in chunk if _has_text(row[width:])]
            table.empty_lines += [line for line, row in chunk if len(row) <= 1 and not _has_text(row)]
            cells = tuple([*row, *[""] * width] for row in cells)
        columns = list(zip(*cells))
        table.unheaded += [k for k in blank_headers if k not in table.unheaded and _has_text(columns[k])]
        for place in places:
            codes[place].extend(map(seen[place].__getitem__, columns[place]))
    return np.asarray(lines), np.isin(lines, overlong), [(list(seen[k]), np.asarray(codes[k])) for k in places]
