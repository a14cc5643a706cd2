import datetime as dt
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from csopt import InputError, read_sales
from csopt.tables.dates import read_date, read_time
from csopt.tables.numbers import read_number
from csopt.tables.reading import Options, read_columns

CURRENCIES = ["{}", "$ {}", "{} €", "{}원", "R{}", "{} zł", "Rs. {}", "{} руб.", "SEK {}", "NT${}"]
JUNK = st.text("0123456789" * 3 + "-+.,:/ ()%$€원년월일시분apmeTz٣²'\x00", max_size=22)


@settings(max_examples=400)
@given(JUNK | st.floats() | st.datetimes() | st.times() | st.timedeltas() | st.booleans())
def test_no_cell_crashes_a_parser(cell):
    for value in (read_number(cell, "."), read_number(cell, ","), read_time(cell), *read_date(cell)):
        assert math.isnan(value) or abs(value) <= 1e12


@given(st.integers(-(10**10), 10**10), st.sampled_from(CURRENCIES), st.sampled_from(",' "))
def test_a_written_number_reads_back(cents, frame, separator):
    written = f"{cents / 100:,.2f}"
    assert read_number(frame.format(written.replace(",", separator)), ".") == cents / 100
    assert read_number(frame.format(written.translate(str.maketrans(".,", ",."))), ",") == cents / 100


@settings(max_examples=30, deadline=None)
@given(st.lists(st.text('ab ,,"\n\r', max_size=7), max_size=5))
def test_the_quick_reader_agrees_with_the_one_that_goes_row_by_row(tmp_path_factory, lines):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    path.write_bytes("\n".join(["title", "x,y", *lines]).encode())

    def read(*wanted):
        try:
            table = read_columns(path, Options(), lambda row: row == ["x", "y"], *wanted)
        except InputError as error:
            return str(error)
        return table.lines[table.kept].tolist(), [
            column.each(str, object)[table.kept].tolist() for column in table.read
        ]

    assert read(lambda header: [0, 1]) == read()


def test_a_number_with_an_exponent_has_no_thousands_separator():
    assert read_number("8.405E+02", ".") == read_number("8,405E+02", ",") == 840.5
    assert math.isnan(read_number("8.405E+02", ",")) and math.isnan(read_number("8,405E+02", "."))


def test_pence_and_the_dash_that_stands_for_no_cents():
    assert [read_number(cell, ".") for cell in ("80p", "KSh 150/=", "Rs. 150/-")] == [0.8, 150, 150]


@pytest.mark.parametrize(
    "form",
    [
        "{0:%a %b %d %Y %H:%M:%S} GMT+0530 (India Standard Time)",
        "{0:%a %b %d %H:%M:%S} UTC {0:%Y}",
        "{0:%d/%m/%Y} às {0:%H:%M}",
        "{0:%d/%m/%Y} à {0:%Hh%M}",
        "{0:%d.%m.%Y} um {0:%H:%M} Uhr",
        "{0:%d/%m/%Y %H.%M.%S}",
        "{0:%Y-%m-%d_%H-%M-%S}",
        "{0:%Y%m%d_%H%M%S}",
        "{0:%d%b%Y:%H:%M:%S}",
        "{0:%d-%b-%y %I.%M.%S}.000000 {0:%p}",
        "{0:%H:%M:%S %d/%m/%Y}",
        "{0:%I:%M %p, %b %d %Y}",
        "{0:%Y-%m-%dT%H:%M:%S}+01:00[Europe/Paris]",
        "{0:%d - %B - %Y %H:%M}",
        "{0:%d%m%Y %H:%M}",
        "{0:%m/%d/%Y %I:%M}{letter}",
        "{0:%Y/%m/%d} {half}{0:%I:%M:%S}",
        "{0:%Y/%m/%d %I:%M:%S} {half} GMT+8",
        "{0:%F} {0.hour}:{0.minute}:{0.second}",
        "Ngày {0.day} tháng {0.month} năm {0:%Y %H:%M}",
        "令和7年{0.month}月{0.day}日 {0:%H:%M}",
    ],
)
def test_an_unusual_stamp_reads_back(tmp_path, form):
    moments = [dt.datetime(2025, 3, 24) + dt.timedelta(minutes=minutes) for minutes in (545, 725, 916, 2000)]
    stamps = [form.format(m, letter="ap"[m.hour // 12], half=["上午", "下午"][m.hour // 12]) for m in moments]
    (path := tmp_path / "sales.csv").write_text("date;product\n" + "".join(f"{s};jam\n" for s in stamps), "utf-8")
    records = read_sales(path)
    assert records.first_day == dt.date(2025, 3, 24)
    assert (1440 * records.sales["time"]).tolist() == pytest.approx([545, 725, 916, 2000])


def test_a_long_file_of_unusual_stamps_is_read_too(tmp_path):
    moments = [dt.datetime(2025, 3, 24, 9) + dt.timedelta(seconds=second) for second in range(25_000)]
    (path := tmp_path / "sales.csv").write_text("date,product\n" + "".join(f"{m:%H:%M:%S %F},jam\n" for m in moments))
    assert (86400 * read_sales(path).sales["time"]).round().tolist() == list(range(32_400, 57_400))


def test_six_digits_are_a_month_if_they_start_with_a_year_and_otherwise_a_day():
    assert read_date("202503") == read_date("2025-03-01")
    assert read_date("250324")[:2] == read_date("25-03-24")[:2]
