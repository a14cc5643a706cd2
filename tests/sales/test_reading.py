import contextlib
import csv
import datetime as dt
import gzip
import io
import math

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import csopt
from csopt import InputError, read_sales
from csopt.tables import reading
from csopt.tables.dates import as_date, read_date

HEADER = ["date", "store", "product", "category", "quantity", "price"]


def text_of(rows, header=HEADER, date="{:%Y-%m-%d}".format, price=str, above=(), below=(), **dialect):
    out = io.StringIO()
    body = [(date(row[0]), *row[1:5], price(row[5])) for row in rows]
    csv.writer(out, **dialect).writerows([*above, header, *body, *below])
    return out.getvalue()


def assert_same(found, clean):
    assert (found.first_day, found.days, found.resolution) == (clean.first_day, clean.days, clean.resolution)
    for name in ("sales", "products", "stores"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(clean, name))


def european(price):
    return f"{price:,.2f}".translate(str.maketrans(".,", ",."))


FORMS = {
    "semicolons and decimal commas": dict(delimiter=";", price=lambda p: str(p).replace(".", ",")),
    "tabs": dict(delimiter="\t"),
    "all quoted, old Mac line ends": dict(quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "thousands and dollars": dict(price="${:,.2f}".format),
    "euros": dict(delimiter=";", price=lambda p: european(p) + " €"),
    "won": dict(price="{:,}원".format),
    "spaces for thousands": dict(price=lambda p: european(p).replace(".", "\u202f")),
    "dotted dates": dict(date="{:%d.%m.%Y}".format),
    "American dates": dict(date=lambda d: f"{d.month}/{d.day}/{d.year}"),
    "British dates": dict(date="{:%d/%m/%y}".format),
    "compact dates": dict(date="{:%Y%m%d}".format),
    "Korean dates": dict(date=lambda d: f"{d.year}년 {d.month}월 {d.day}일 ({'월화수목금토일'[d.weekday()]})"),
    "Chinese dates": dict(date=lambda d: f"{d} 星期{'一二三四五六日'[d.weekday()]}"),
    "Thai dates": dict(date=lambda d: f"{d.day}/{d.month}/{d.year + 543}"),
    "Vietnamese headers": dict(header=["Ngày", "Cửa hàng", "Sản phẩm", "category", "Số lượng", "Đơn giá"]),
    "Thai headers": dict(header=["วันที่", "สาขา", "สินค้า", "category", "จำนวน", "ราคา"]),
    "Arabic headers": dict(header=["التاريخ", "الفرع", "المنتج", "category", "الكمية", "سعر الوحدة"]),
    "Korean Excel dates": dict(date=lambda d: f"{d.year}. {d.month}. {d.day}."),
    "spelled dates": dict(date="{:%A, %B %d, %Y}".format),
    "short spelled dates": dict(date="{:%d-%b-%y}".format),
    "Excel's day numbers": dict(date=lambda d: (d - dt.date(1899, 12, 30)).days),
    "midnight stamps": dict(date="{:%Y-%m-%dT00:00:00Z}".format),
    "untidy headers": dict(header=[" DATE", "Store ID ", "SKU", "Product  Group", "Qty.", "Unit Price (KRW)"]),
    "Korean headers": dict(header=["판매일자", "점포명", "상품코드", "분류", "판매수량", "단가(원)"]),
    "titles and totals": dict(
        above=[["Sales; March 2024"], ["Store:", "all"], []], below=[[], [""] * 6, ["Total", "", "", "", 9]]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(rows, save, form):
    assert_same(read_sales(save(text_of(rows, **FORMS[form]))), read_sales(save(text_of(rows), "clean.csv")))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [(e, "삼각김밥") for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949")]
    + [("cp1252", name) for name in ("Café crème", "Äpfel süß", "Ben’s €1")],
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(rows, save, encoding, name, pack):
    records = read_sales(save(pack(text_of(rows).replace("snacks", name).encode(encoding))))
    assert set(records.products["category"]) == {"drinks", name}


def test_a_workbook_reads_like_a_clean_file(rows, save, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("March")
    for row in [["Report"], [], HEADER, *rows, ["합계", None, None, None, "=SUM(E4:E99)"]]:
        sheet.append(row)
    book.save(tmp_path / "sales.xlsx")
    assert_same(read_sales(tmp_path / "sales.xlsx"), read_sales(save(text_of(rows))))
    book.copy_worksheet(sheet).title = "April"
    book.save(tmp_path / "sales.xlsx")
    with pytest.raises(InputError, match="--sheet"):
        read_sales(tmp_path / "sales.xlsx")
    assert read_sales(tmp_path / "sales.xlsx", sheet="April").days == 20


def test_the_values_are_the_files_own(rows, save):
    records = read_sales(save(text_of(rows)))
    assert records.products["price"].to_dict() == {"007": 1200.5, "010": 950, "7": 1800, "tea, iced": 2500}
    assert records.sales["quantity"].sum() == sum(row[4] for row in rows)
    assert (records.first_day, records.days) == (dt.date(2024, 3, 1), 20)


def test_any_header_can_be_named(rows, save):
    path = save(text_of(rows, header=["when", *HEADER[1:4], "n", "price"]))
    with pytest.raises(InputError, match="--column quantity=n"):
        read_sales(path)
    assert_same(read_sales(path, columns={"date": "When", "quantity": "n"}), read_sales(save(text_of(rows), "b.csv")))
    with pytest.raises(InputError, match="No file has a column 'units'"):
        read_sales(path, columns={"date": "when", "quantity": "units"})


def test_day_and_month_in_doubt_name_the_option(rows, save):
    path = save(text_of(rows[:40], date=lambda d: f"{d.month}/{d.day}/{d.year}"))
    with pytest.raises(InputError, match="'3/1/2024' on line 2 .*--date-order dmy or --date-order mdy"):
        read_sales(path)
    assert read_sales(path, date_order="mdy").days == 5
    assert read_sales(path, date_order="dmy", blank_days="open").first_day == dt.date(2024, 1, 3)
    assert any("--date-order" in note for note in read_sales(save(text_of(rows[:40], date="{:%d.%m.%Y}".format))).notes)
    with pytest.raises(InputError, match="mixes two orders"):
        read_sales(save("date,product\n13/1/2024,a\n1/14/2024,a\n"))


def test_numbers_in_doubt_name_the_option(save):
    path = save("date;product;quantity\n2024-03-01;a;1.234\n2024-03-02;a;2.345\n")
    with pytest.raises(InputError, match="could be 1.234 or 1234.*--decimal"):
        read_sales(path)
    assert read_sales(path, decimal=",").sales["quantity"].tolist() == [1234, 2345]
    records = read_sales(save('date,product,price\n2024-03-01,a,"1,200"\n2024-03-01,b,800\n'))
    assert records.products["price"].tolist() == [1200, 800] and any("--decimal" in note for note in records.notes)
    with pytest.raises(InputError, match="both decimal marks"):
        read_sales(save("date;product;quantity\n2024-03-01;a;1.5\n2024-03-02;a;2,5\n"))


def test_rows_left_out_are_counted_with_their_lines(rows, save):
    faulty = [
        ["soon", "north", "7", "drinks", 1, 1800],
        ["2024-03-02", "north", "", "drinks", 1, 1800],
        ["2024-03-02", "north", "7", "drinks", "many", 1800],
        ["2024-03-02", "north", "7", "drinks", 1, 1, 800],
        ["2042-03-02", "north", "7", "drinks", 1, 1800],
        ["2024-03-02", "north", "소계", "", 99, ""],
    ]
    records = read_sales(save(text_of(rows, above=[["two\nlines"]], below=faulty)))
    assert_same(records, read_sales(save(text_of(rows), "clean.csv")))
    reasons = ["unreadable date", "no product", "unreadable quantity", "more cells", "far from", "a total"]
    for line, reason in enumerate(reasons, start=len(rows) + 4):
        assert any(reason in note and f"(line {line})" in note and "1 of 166" in note for note in records.notes)


def test_returns_cancel_the_latest_sales_and_fractions_stay(save):
    quantities = ["2.5", "3", "-4", "(0.25)", "1"]
    text = "date,product,quantity\n" + "".join(f"2024-03-0{k + 1},a,{q}\n" for k, q in enumerate(quantities))
    assert read_sales(save(text)).sales["quantity"].tolist() == [1.25, 0, 0, 0, 1]


def test_a_price_comes_from_the_amount_and_from_the_last_month(save):
    text = "date,product,qty,amount\n2024-01-01,a,2,100\n2024-01-02,a,2,100\n2024-03-01,a,3,210\n"
    assert read_sales(save(text)).products["price"].tolist() == [70]


@pytest.mark.parametrize(
    "text",
    [
        "date,product\n2024-03-05 15:45:00,a\n2024-03-05 09:05,a\n",
        "date,time,product\n2024-03-05,3:45 PM,a\n2024-03-05,905,a\n",
        "거래일시,상품명\n2024년 3월 5일 오후 3시 45분,a\n2024. 3. 5. 오전 9:05:00,a\n",
        "date,product\n45356.65625,a\n20240305090500,a\n",
    ],
)
def test_times(save, text):
    records = read_sales(save(text))
    assert records.resolution == "receipts"
    assert (records.sales["time"] * 1440).tolist() == pytest.approx([545, 945])


@pytest.mark.parametrize(
    "text",
    [
        "product,start,end\na,2024-03-02 00:00,2024-03-03 12:00\na,2024-03-03 06:00,2024-03-04 00:00\n",
        "product,from,to\na,2024-03-02,2024-03-03\n",
        "상품코드;날짜\na;02.03.2024\na;03.03.2024\n",
        "product,date,start,end\na,2024-03-02,00:00,24:00\na,2024-03-03,0:00,24:00\nb,2024-03-03,1:00,2:00\n",
    ],
)
def test_stock_outs_in_several_forms(save, text):
    sales = save("date,product\n2024-03-01,a\n2024-03-05,a\n")
    assert read_sales(sales, stock_outs=save(text, "outs.csv")).stock_outs.to_numpy().tolist() == [[0, 0, 1, 3]]


@pytest.mark.parametrize(
    ("text", "spells"),
    [("product,start,end\na,2024-03-02,\n", [[0, 0, 1, 5]]), ("product,start,end\n", []), ("product,date\n", [])],
)
def test_stock_outs_may_all_be_open_or_be_none(save, text, spells):
    sales = save("date,product\n2024-03-01,a\n2024-03-05,a\n")
    assert read_sales(sales, stock_outs=save(text, "outs.csv")).stock_outs.to_numpy().tolist() == spells


def test_stamps_of_the_usual_length_are_checked_like_any_other(save):
    stamps = ["2024-03-05 15:45:30", "2024-03-05T09:00:01", "2024-03-05  9:05:00", "2024-03-05 25:00:00"]
    records = read_sales(save("date,product\n" + "".join(f"{stamp},a\n" for stamp in stamps)))
    assert (records.sales["time"] * 86400).tolist() == pytest.approx([32401, 32700, 56730])
    assert any("unreadable date" in note and "line 5" in note for note in records.notes)


def test_the_product_table_wins_over_the_sales(rows, save):
    table = "상품코드;원가;신선;대체율;대체상품\n007;700,5;예;;\n010;600;;30%;7\n7;;;;\n"
    records = read_sales(save(text_of(rows)), save(table, "products.csv", "cp949"))
    assert records.products.loc["007", ["cost", "category"]].tolist() == [700.5, "drinks (fresh)"]
    assert csopt.estimate(records).gamma["drinks"][0].tolist() == [0, 0.3]


def test_names_in_another_letter_case_match_across_files_and_are_noted_within_one(rows, save):
    records = read_sales(save(text_of(rows)), stores=save("store,space\nNORTH,70\n", "stores.csv"))
    assert records.stores.loc["north", "space"] == 70
    assert any(
        "'North', 'north'" in note for note in read_sales(save(text_of(rows).replace("north", "North", 1))).notes
    )


def test_sales_by_name_meet_a_product_table_that_also_has_codes(save):
    sales = save("time,item name\n2024-03-01 10:05,tea\n2024-03-08 10:15,tea\n2024-03-15 10:25,tea\n")
    records = read_sales(sales, save("sku,item name,cost\n01,tea,7\n", "products.csv"))
    assert records.products.loc["tea", "cost"] == 7
    assert any("no store column" in note for note in records.notes)


def test_latitudes_become_kilometres(rows, save):
    table = "store,lat,lon,window\ndepot,37.566,126.978,\nnorth,37.566,127.978,오전\nsouth,35.180,129.076,13:30-16:00\n"
    records = read_sales(save(text_of(rows)), stores=save(table, "stores.csv"))
    assert math.dist(records.depot, records.stores.loc["south", ["x", "y"]]) == pytest.approx(325, rel=0.01)  # to Busan
    assert records.stores[["opens", "closes"]].to_numpy().tolist() == [[9, 12], [13.5, 16]]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("sales", "", "is empty"),
        ("sales", "date,product\n", "too few usable rows"),
        ("sales", "2024-03-01,tea,22500\n2024-03-02,tea,22500\n", "no row of headers"),
        ("sales", "<html><table><tr><td>date</td></tr></table>", "is a web page"),
        ("sales", "date,product,qty,Qty\n2024-03-01,a,1,2\n", "2 columns that could be the quantity"),
        (
            "sales",
            'date,product,qty\n2024-03-01,"a,1\n2024-03-02,b,1\n2024-03-03,c,1\n',
            "line 2: a quote is not closed",
        ),
        ("sales", "date,product\n2024-03-01,김밥김밥\n2024-03-02,".encode() + b"\xff\n", "line 3, is not utf-8"),
        ("sales", gzip.compress(b"date,product\n" * 99, mtime=0)[:30], "Cannot read"),
        ("sales", b"PK\x03\x04 not a workbook", "Cannot read"),
        ("sales", "date,product\n2000-03-01,a\n2024-03-01,a\n", "limit of 3,660"),
        ("products", "product,cost\n007,cheap\n", "the cost 'cheap' on line 2"),
        ("products", "product,substitution\n007,40\n", "from 0 to 1"),
        ("products", "product,fresh\n007,maybe\n", "line 2: fresh must be yes or no"),
        ("products", "product,cost\n007,1\n007,2\n", "twice.*lines 2 and 3"),
        ("products", "product,cost\n0007,1\n", "no product in common"),
        ("stores", "store,x,y\nnorth,1,2\n", "coordinates of store 'south'"),
        ("stores", "store,window\nnorth,dawn\n", "the window 'dawn'"),
    ],
)
def test_faults_are_named(rows, save, kind, text, message):
    with pytest.raises(InputError, match=message):
        read_sales(**{"sales": save(text_of(rows)), kind: save(text, "faulty.csv")})


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
def test_a_file_past_the_limit_is_refused(rows, save, monkeypatch, pack, limit):
    monkeypatch.setattr(reading, limit, 3000 if limit == "MAX_BYTES" else 50)
    with pytest.raises(InputError, match="the limit of"):
        read_sales(save(pack(text_of(rows).encode())))


# Fuzzing: what is written can be read back, and nothing else gets past as a crash.
@given(
    st.dates(dt.date(1990, 1, 1), dt.date(2050, 1, 1)),
    st.sampled_from([f["date"] for f in FORMS.values() if "date" in f]),
)
def test_a_written_date_is_among_its_readings(date, write):
    written = str(write(date)).removesuffix("T00:00:00Z")
    assert date in [as_date(day) for day in read_date(written) if not math.isnan(day)]


SEEDS = {
    "sales": b"date,store,product,category,qty,price\n2024-03-01 09:10,n,a,x,2,1.5\n2024-03-02 11:00,n,b,x,1,2\n"
    b"2024-03-03 12:00,s,a,x,-1,1.5\n2024-03-04 13:00,s,b,x,3,2\n2024-03-04 14:00,n,a,x,1,1.5\n",
    "products": b"product,cost,fresh,substitution,substitutes\na,1,no,0.3,b\nb,1.2,no,,\n",
    "stock_outs": b"store,product,start,end\nn,a,2024-03-01 10:10,2024-03-03 09:00\ns,b,2024-03-02 10:00,\n",
    "stores": b"store,x,y,space,window\ndepot,0,0,,\nn,1,2,40,morning\ns,3,1,50,13-17\n",
}
EDITS = st.tuples(
    st.sampled_from([*SEEDS, "sales"]), st.integers(0, 220), st.integers(0, 6),
    st.binary(max_size=2) | st.sampled_from([b",", b"\n", b'"', b"-", b"0", b"9", b"99999", b";", b"\r", b"e9", b""]),
)  # fmt: skip


@pytest.mark.slow
@settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(EDITS, max_size=3))
def test_a_damaged_file_gives_a_plan_or_a_clear_error(save, edits):
    files = dict(SEEDS)
    for kind, place, length, insert in edits:
        place %= len(files[kind])
        files[kind] = files[kind][:place] + insert + files[kind][place + length :]
    with contextlib.suppress(InputError) if edits else contextlib.nullcontext():
        records = read_sales(**{kind: save(data, f"{kind}.csv") for kind, data in files.items()})
        table = csopt.plan_shelves(csopt.estimate(records), 60).table
        assert table["demand"].between(0, 1e13).all() and (table["space"] >= 1).all()
