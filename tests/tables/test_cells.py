import math

from hypothesis import given, settings
from hypothesis import strategies as st

from csopt import InputError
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
