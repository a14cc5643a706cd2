"""Headers that are not understood: the contents must find the right column, or the shop must be told."""

import datetime as dt
import re

import pytest

from csopt import InputError, read_sales
from tests.sales.shapes import GOODS, Shape, check, written
from tests.sales.test_exports import advice, day, per_trading_day, table

PRICES = {name: price for name, _, _, price, _ in GOODS}


def offered(records):
    """The columns that the records' one doubt offers, as arguments of read_sales."""
    (doubt,) = records.doubts
    return dict(columns=dict(re.findall(r"--column (\w+)=(\w+)", doubt)))


@pytest.mark.parametrize(
    "shape",
    [
        Shape("siku,bidhaa,wingi,bei,jumla", "{t:%F},{name},{q},{price},{total}"),
        Shape("siku,bei,jumla,wingi,bidhaa,mteja", "{t:%F},{price},{total},{q},{name},{store}", "days"),
        Shape(
            "siku,kodi,bidhaa,gharama,bei,wingi,zote,jumla", "{t:%F},K{code},{name},{cost},{price},{q},{costs},{total}"
        ),
        Shape("date,item,Qty baked,Qty eaten,price,total", "{t:%F},{name},{r},{q},{price},{total}"),
        Shape("date,item,qty,Factory Price,Shelf Price,total", "{t:%F},{name},{q},{cost},{price},{total}"),
        Shape("date,category,bidhaa,qty,total", "{t:%F},{category},{name},{q},{total}", has="price category"),
        Shape("Month,Day,item,qty,price", "{t:%B %Y},{t.day},{name},{q},{price}"),
        Shape("日時,商品名,容量,価格", "{t:%F},{name},{code},{price}", "units"),
        Shape("日時,商品名,容量,数量,価格", "{t:%F},{name},{code},{q},{price}"),
        Shape("date,Mteja name,Item ID,qty,price", "{t:%F},Mteja {r},{code},{q},{price}", named_by="code"),
        Shape("date,Daysort,item,price", "{t:%F},{t:%u},{name},{price}", "units"),
        Shape("date,item,price,Payout", "{t:%F},{name},{price},{code}", "units"),
        Shape("date,size,qty,amount", "{t:%F},{name},{q},{price}"),
        Shape("date,PizzaType,sauce,qty,price", "{t:%F},{name},S{r},{q},{price}"),
        Shape("date,product_id,product,qty,price", "{t:%F},P{other},{name},{q},{price}"),
        Shape("date,item,dakika", "{t:%F %H:%M},{name},{t:%M}", "units", has=""),
        Shape("date,item,qty,Amount paid", "{t:%F},{name},{q},{total}"),
        Shape("DataWysylki,DataSprzedazy,Produkte,Miktarı,Fiyatı", "2025-04-01,{t:%F},{name},{q},{price}"),
        Shape("วันที่,รหัสสินค้า,ชื่อสินค้า,จำนวน,ยอดสุทธิ", "{t:%F},{code},{name},{q},{total}"),
        Shape("date,item,dayofwk", "{t:%F %H:%M:%S},{name},{t:%u}", "units", has=""),
        Shape("date,Brand,Country,qty,price", "{t:%F},{name},C{r},{q},{price}"),
        Shape("Month,siku,item,qty,price", "{t:%Y-%m},{t:%F},{name},{q},{price}"),
        Shape("date,Item taxable,bidhaa,qty,price", "{t:%F},true,{name},{q},{price}"),
        Shape("siku,bidhaa,wingi,bei,jumla ya", "{t:%F},{name},{q},{price}00,{total}00000001"),
        Shape("date,dish,orders,price,total", "{t:%F},{name},{r},{price},{total}", "days"),
        Shape("date,Producer,Wine,Stored,Instore,qty,price", "{t:%F},Acme,{name},{store},no,{q},{price}"),
        Shape("date,item,qty,Shelf price,Deposit,Deposit total", "{t:%F},{name},{q},{price},{cost},{costs}"),
        Shape("Date paid,Date booked,item,qty,price", "2025-04-01,{t:%F},{name},{q},{price}"),
        Shape('"date;item;qty;price"', '"{t:%F};{name};{q};{price_}"'),
        Shape("date,item,units_sold,units_ordered", "{t:%F},{name},{q},{q}", "days", ""),
        Shape('"date,item,qty,price"', '"{t:%F},""{name}"",{q},{price}"'),
        Shape("Kitambulisho,saa,item,qty,price", "174099000{n},{t:%F %H:%M},{name},{q},{price}"),
    ],
    ids=lambda shape: shape.header,
)
def test_the_contents_settle_it(save, shape):
    text, sold = written(shape)
    check(records := read_sales(save(text)), shape, sold)
    assert not records.doubts


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,item,qty,Royalty", "{t:%F},{name},{q},{total}"),
        ("date,item,qty,invoice_line_amount", "{t:%F},{name},{q},{total}"),
        ("date,item,qty,Order Total", "{t:%F},{name},{q},{total}"),
        ("date,item,qty,Total gharama,Total mauzo", "{t:%F},{name},{q},{costs},{total}"),
    ],
)
def test_the_largest_sum_that_rises_with_the_units_is_the_amount_and_the_shop_is_asked(save, header, row):
    records = read_sales(save(written(Shape(header, row))[0]))
    assert records.products["price"].to_dict() == pytest.approx(PRICES)
    assert repr(header.split(",")[-1]) in records.doubts[0]


def test_whole_figures_that_rise_with_the_units_may_not_be_money(save):
    path = save(written(Shape("date,item,qty,mauzo", "{t:%F},{name},{q},{wons}"))[0])
    prices = read_sales(path, **advice(path)[1]).products["price"]
    assert (prices / 1000).to_dict() == pytest.approx(PRICES)


def test_prices_from_the_totals_of_whole_orders_are_doubted(save):
    path = save(written(Shape("date,item,qty,bei,Total", "{t:%F},{name},{q},{price},{other}"))[0])
    assert read_sales(path, **offered(read_sales(path))).products["price"].to_dict() == PRICES


def orders(header, row):
    """Orders of two products each, with one row for each unit."""
    pairs = [(GOODS[k % 4], GOODS[k % 3]) for k in range(60)]
    cells = [
        dict(stamp=f"{day(k // 6)} {9 + k % 6}:15", name=goods[0], price=goods[3], total=one[3] + two[3])
        for k, (one, two) in enumerate(pairs)
        for goods in (one, two)
    ]
    return header + "\n" + "".join(row.format(**own, taxed=1.2 * own["total"]) + "\n" for own in cells)


def test_the_totals_of_whole_orders_are_no_units(save):
    records = read_sales(save(orders("date,item,price,Subtotal,GrandTotal", "{stamp},{name},{price},{total},{taxed}")))
    assert records.sales["quantity"].sum() == 120 and records.products["price"].to_dict() == PRICES


def test_the_totals_of_whole_orders_give_no_trusted_price(save):
    path = save(orders("date,item,qty,Total", "{stamp},{name},1,{total}"))
    assert "total of a whole order" in read_sales(path).doubts[0]
    assert read_sales(path, columns={"price": ""}).products["price"].isna().all()


def test_a_seldom_filled_reference_is_no_count_of_units(save):
    rows = [(day(k // 4), "tea", 2.5, 7000 + k if k % 20 == 0 else "") for k in range(40)]
    assert per_trading_day(read_sales(save(table("date,item,price,rif_vendita", rows)))) == {"tea": 4}


def test_the_only_code_that_comes_back_is_the_product_and_the_shop_is_asked(save):
    text, sold = written(Shape("sale_id,book_id,qty,date", "S{n},{code},{q},{t:%F}", named_by="code"))
    records = read_sales(save(text))
    assert set(records.products.index) == set(sold) and "'book_id' is taken" in records.doubts[0]


@pytest.mark.parametrize(
    ("header", "dates", "days"),
    [
        ("date", [f"2024-{week:02}" for week in range(10, 16)], 42),
        ("date", [f"{day(k):%d/%m} 08:15" for k in range(20)], 20),
        ("date", [f"{day(k):%b %d}" for k in range(365)], 365),
        ("date", [f"{day(k):%d/%m/%Y}" if k % 2 else f"{day(k):%m-%d-%Y}" for k in range(20)], 20),
        ("date", [f"{dt.date(2020, 3, 2) + dt.timedelta(k):%y%m%d}" for k in range(40)], 40),
        ("year,date", [f"{day(k):%Y,%d-%b}" for k in range(400)], 400),
        ("date", [int(f"{day(k):%d%m%Y}") for k in range(20)], 20),
        ("luna,an", [f"{month},2024" for month in (1, 2, 3)], 91),
    ],
)
def test_the_whole_column_shows_what_its_dates_are(save, header, dates, days):
    assert read_sales(save(table(f"{header},item,qty", [(date, "tea", 70) for date in dates]))).days == days


@pytest.mark.parametrize("form", ["{}/1/2024", "01-{:02}-2024"])
def test_twelve_firsts_are_months_and_the_shop_is_asked(save, form):
    records = read_sales(save(table("date,item,qty", [(form.format(month), "tea", 70) for month in range(1, 13)])))
    assert records.days == 366 and "--date-order" in records.doubts[0]


def test_daily_totals_never_count_as_one_unit_beside_any_count(save):
    shape = Shape("date,item,price,Customers", "{t:%F},{name},{price},{q}", "days")
    text, sold = written(shape)
    check(read_sales(save(text), **advice(save(text))[0]), shape, sold)


def test_takings_with_no_units_are_named_as_the_cause_before_any_other_column(save):
    path = save(written(Shape("Date,Dept,Weekly_Sales,Temperature", "{t:%F},{code},{other},{q}", "days"))[0])
    with pytest.raises(InputError, match="'Weekly_Sales' may be money.*export the quantities.*quantity=Temperature"):
        read_sales(path)


def test_a_column_with_both_decimal_marks_loses_no_cell(save):
    records = read_sales(save("date;item;price\n2025-03-01;tea;1.50\n2025-03-01;jam;2,75\n"))
    assert records.products["price"].to_dict() == {"jam": 2.75, "tea": 1.5}
    path = save("date;item;qty\n2025-03-01;tea;1.5\n2025-03-01;tea;2,5\n2025-03-01;tea;1,250\n")
    assert per_trading_day(read_sales(path, decimal=",")) == {"tea": 5.25}


@pytest.mark.parametrize("form", ["{:%m/%y}", "{:%y-%b}", "{:%y-%m}"])
def test_months_with_short_years_are_not_taken_for_days(save, form):
    months = [form.format(dt.date(year, month, 1)) for year in (2024, 2025) for month in range(1, 13)]
    for text in (
        table("Month,item,qty", [(month, "tea", 70) for month in months]),
        table(",".join(["item", *months]), [("tea", *[70] * 24)]),
    ):
        records = read_sales(save(text))
        assert (records.first_day, records.days) == (dt.date(2024, 1, 1), 731)


def test_weeks_across_the_columns_are_not_taken_for_months(save):
    records = read_sales(save(table(",".join(["item", *map(str, range(202501, 202521))]), [("tea", *[70] * 20)])))
    assert (records.days, per_trading_day(records)) == (140, {"tea": 10})


def test_with_no_year_nothing_tells_a_weekly_stall_from_a_weekly_report(save):
    path = save(table("date,item,qty", [(f"{day(7 * week):%d-%b}", "tea", 70) for week in range(9)]))
    assert [per_trading_day(read_sales(path, **way))["tea"] for way in advice(path)] == [70, 10]


def test_stock_outs_that_miss_the_days_of_the_sales_are_counted(save):
    outs = save("item,date\ntea,2024-03-04\n", "outs.csv")
    records = read_sales(save(table("date,item,qty", [(day(k), "tea", 5) for k in range(3)])), stock_outs=outs)
    assert "1 of 1 stock-outs lie outside" in " ".join(records.notes) and "None of the stock-outs" in records.doubts[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Warranty", ("Accepted", "Declined")),
        ("Customer type", ("New", "Return")),
        ("Terms", ("Final", "Free cancellation")),
        ("Cup", ("Kept", "Returned")),
    ],
)
def test_a_column_about_something_else_is_no_status(save, header, cells):
    path = save(table(f"date,item,qty,{header}", [(day(0), "tea", 5, cells[0]), (day(0), "tea", 2, cells[1])]))
    assert per_trading_day(read_sales(path)) == {"tea": 7}


@pytest.mark.parametrize("header", ["Flavour", "Description"])
def test_a_size_that_settles_the_price_does_not_replace_the_product(save, header):
    sizes = {"Small": 3, "Large": 5}
    rows = [(day(k), name, size, 1, price) for k in range(5) for name in PRICES for size, price in sizes.items()]
    assert len(read_sales(save(table(f"date,{header},Size,qty,price", rows))).products) == 8


def test_arithmetic_does_not_overrule_a_header_in_silence(save):
    path = save(written(Shape("date,item,qty,ShelfPrice,punguzo,Total", "{t:%F},{name},{q},{price},{cost},{costs}"))[0])
    assert read_sales(path, **offered(read_sales(path))).products["price"].to_dict() == PRICES


def test_a_text_that_divides_the_categories_is_the_product_and_the_shop_is_asked(save):
    text, sold = written(Shape("date,category,bidhaa,qty", "{t:%F},Food,{name},{q}"))
    records = read_sales(save(text))
    assert set(records.products.index) == set(sold) and "'bidhaa' is taken" in records.doubts[0]


def test_so_is_a_finer_category(save):
    text, sold = written(Shape("date,category,sub_category,qty", "{t:%F},Food,{name},{q}"))
    assert set(read_sales(save(text)).products.index) == set(sold)


def test_so_is_a_code_that_divides_them(save):
    text, sold = written(Shape("date,category,bidhaa,qty", "{t:%F},Food,{code},{q}", named_by="code"))
    records = read_sales(save(text))
    assert set(records.products.index) == set(sold) and "'bidhaa' is taken" in records.doubts[0]


def test_codes_that_could_be_read_as_money_can_be_the_products(save):
    records = read_sales(save(written(Shape("date,category,bidhaa,qty,price", "{t:%F},Food,P{code},{q},{price}"))[0]))
    assert records.products["price"].to_dict() == {f"P{code}": price for _, code, _, price, _ in GOODS}


def test_a_price_that_wavers_is_not_passed_over(save):
    rows = [(day(k), name, 1 + k % 3, price + k / 100) for k in range(10) for name, price in PRICES.items()]
    path = save(table("date,item,qty,bei", rows))
    assert read_sales(path, **advice(path)[0]).products["price"].to_dict() == pytest.approx(PRICES, abs=0.05)


def test_totals_that_are_split_by_an_unknown_column_may_be_stores(save):
    shape = Shape("date,duka,item,qty,price", "{t:%F},{s},{name},{q},{price}", "days", "price stores")
    text, sold = written(shape)
    check(read_sales(save(text), **offered(read_sales(save(text)))), shape, sold)


def test_cells_that_read_like_stores_are_taken_and_the_shop_is_asked(save):
    shape = Shape("date,duka,item,qty,price", "{t:%F},{store} branch,{name},{q},{price}", has="price stores")
    text, sold = written(shape)
    check(records := read_sales(save(text)), shape, sold)
    assert len(records.stores) == 2 and "--column store=" in records.doubts[0]


def test_a_renamed_product_keeps_its_sku(save):
    rows = [(day(k), f"S{n}", name + " - sale" * (k > 4), 2) for k in range(10) for n, name in enumerate(PRICES)]
    assert list(per_trading_day(read_sales(save(table("date,SKU,Product name,qty", rows)))).values()) == [2] * 4


@pytest.mark.parametrize("header", ["Payment status", "Order state", "Payment method", "Notes", "Result"])
@pytest.mark.parametrize("status", ["Refunded", "Cancelled", "Failed"])
def test_a_plain_word_for_no_sale_counts_under_any_header(save, header, status):
    path = save(table(f"date,item,qty,{header}", [(day(0), "tea", 5, "Fine"), (day(0), "tea", 2, status)]))
    assert per_trading_day(read_sales(path)) == {"tea": 5}


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        ("Dec-99,Jan-00,Feb-00", 91),
        ("Jan-28,Feb-28,Mar-28", 91),
        ("11/24,12/24,01/25", 92),
        ("31-Jan,28-Feb,31-Mar", 90),
        ("Mar-10,Mar-11,Mar-12", 3),
    ],
)
def test_short_dates_across_the_columns_are_months_or_days_as_their_run_shows(save, dates, days):
    assert read_sales(save(f"item,{dates}\ntea,60,59,58\n")).days == days


def test_a_column_that_adds_up_the_others_is_no_product(save):
    rows = [(day(k), 3 + k, 5, 8 + k) for k in range(7)]
    assert per_trading_day(read_sales(save(table("date,Chleb,Rogal,Suma", rows)))) == {"Chleb": 6, "Rogal": 5}


def test_packs_are_no_baskets(save):
    rows = [(day(0), "Eggs x12", 2), (day(0), "Rolls x6", 3)]
    assert per_trading_day(read_sales(save(table("date,item,qty", rows)))) == {"Eggs x12": 2, "Rolls x6": 3}


def test_a_catalogue_that_is_listed_every_day_does_not_number_lines(save):
    rows = [(day(k), item, name, 5) for k in range(5) for name in ("North", "Quay") for item in (1, 2, 3)]
    assert per_trading_day(read_sales(save(table("date,item,name,qty", rows)))) == {"1": 10, "2": 10, "3": 10}


def test_receipts_only_get_a_note_of_what_might_be_the_store(save):
    records = read_sales(save(written(Shape("date,duka,item,qty", "{t:%F},{s},{name},{q}", has="stores"))[0]))
    assert not records.doubts and "if 'duka' tells stores apart" in " ".join(records.notes)


@pytest.mark.parametrize("header", ["Status", "hali"])
@pytest.mark.parametrize(
    ("status", "units"),
    [
        *[(status, 5) for status in ("Cancelled by buyer", "ORDER_VOIDED", "취소완료", "Pedido cancelado", "İptal")],
        *[(status, 5) for status in ("devolvida", "已退款", "환불완료", "Cancelled - no stock")],
        *[(status, 7) for status in ("Partly refunded", "Teilweise erstattet", "Return rejected")],
        *[(status, 7) for status in ("Not cancelled", "partially_refunded", "Avoid delays", "부분취소")],
    ],
)
def test_a_status_is_read_by_its_words(save, header, status, units):
    path = save(table(f"date,item,qty,{header}", [(day(0), "tea", 5, "paid"), (day(0), "tea", 2, status)]))
    assert per_trading_day(read_sales(path)) == {"tea": units}


@pytest.mark.parametrize(
    ("header", "marks", "units"),
    [
        ("Retoure", ("Nein", "Ja"), 10),
        ("is_returned", (0, 1), 10),
        ("return_flag", ("No", "Yes"), 10),
        ("is_valid", (1, 0), 10),
        ("Valid coupon", (1, 0), 12),
        ("Return date", ("", day(9)), 10),
        ("Return eligible", ("no", "yes"), 12),
        ("Return by", (day(8), day(9)), 12),
    ],
)
def test_a_sale_that_is_marked_as_returned_does_not_count(save, header, marks, units):
    rows = [(day(0), "tea", 5, marks[0]), (day(0), "tea", 5, marks[0]), (day(0), "tea", 2, marks[1])]
    assert per_trading_day(read_sales(save(table(f"date,item,qty,{header}", rows)))) == {"tea": units}


def test_one_return_does_not_cancel_a_whole_day(save):
    rows = [(day(k), "tea", 30, int(k == 1)) for k in range(3)]
    assert per_trading_day(read_sales(save(table("date,item,qty,Returns", rows)))) == {"tea": 30}


def test_missing_units_are_the_amount_over_the_price_if_the_other_rows_agree(save):
    rows = [(day(0), "tea", 2, 1.5, 3), (day(0), "tea", "", 1.5, 6), (day(0), "tea", "ERROR", 1.5, 1.5)]
    assert per_trading_day(read_sales(save(table("date,item,qty,price,total", rows)))) == {"tea": 7}
    rows = [(day(0), "tea", 2, 1.5, 9), (day(0), "tea", 1, 1.5, 9), (day(0), "tea", "", 1.5, 9)]
    assert per_trading_day(read_sales(save(table("date,item,qty,price,total", rows)))) == {"tea": 3}


def test_spellings_that_differ_in_case_are_joined_under_the_commonest(save):
    rows = [(day(0), store, name, 1, 2.5) for store, name in [("Quay", "TEA"), ("quay", "Tea"), ("Quay", "Tea")]]
    records = read_sales(save(table("date,store,item,qty,price", rows)))
    assert per_trading_day(records) == {"Tea": 3} and list(records.stores.index) == ["Quay"]


def test_spellings_stay_apart_on_any_sign_that_they_are_two_products(save):
    rows = [(day(0), "a0B", 1, 2.5), (day(0), "a0b", 2, 2.5)]
    path, apart = save(table("date,sku,qty,price", rows)), {"a0B": 1, "a0b": 2}
    assert per_trading_day(read_sales(path, save("sku,cost\na0B,1\na0b,1\n", "products.csv"))) == apart
    assert per_trading_day(read_sales(save(table("date,sku,qty,price", [rows[0], (day(0), "a0b", 2, 9)])))) == apart


def test_a_remark_that_mentions_a_cancellation_is_no_status(save):
    rows = [(day(0), "tea", 5, ""), (day(0), "tea", 2, "in place of the cancelled cake")]
    assert per_trading_day(read_sales(save(table("date,item,qty,maoni", rows)))) == {"tea": 7}


@pytest.mark.parametrize("form", ["{0:%d-%b}", "{0:%b %d}", "{0:%B} {0.day}", "{0.month}月{0.day}日", "{0:%m/%d}"])
@pytest.mark.parametrize("first", [dt.date(2024, 2, 20), dt.date(2025, 2, 20), dt.date(2024, 12, 20)])
@pytest.mark.parametrize("across", [False, True])
def test_dates_with_no_year_keep_their_order_and_leave_no_gap(save, form, first, across):
    dates = [form.format(first + dt.timedelta(k)) for k in range(20)]
    text = table("date,product,qty", [(date, "jam", k + 1) for k, date in enumerate(dates)][::-1])
    if across:
        text = table(",".join(["product", *dates]), [("jam", *range(1, 21))])
    sales = read_sales(save(text)).sales
    assert (sales["time"] + 1).tolist() == sales["quantity"].tolist() == list(range(1, 21))


@pytest.mark.parametrize(
    ("given", "advised", "words"),
    [
        ("product,1,2,3\njam,4,6,2\n", "product,2025-03-01,2025-03-02,2025-03-03\njam,4,6,2\n", "head each with"),
        (
            "product,Apr 2024 Qty,Apr 2024 Sales,May 2024 Qty,May 2024 Sales\njam,120,240.50,124,248.50\n",
            "product,2024-04-01,2024-05-01\njam,120,124\n",
            "keep only the units",
        ),
        (
            "date,jam,Honey,Temperature,Takings\n2025-03-01,3,1,12,9.50\n2025-03-02,5,1,14,13.50\n",
            "date,jam,Honey\n2025-03-01,3,1\n2025-03-02,5,1\n",
            "delete all other columns",
        ),
    ],
)
def test_the_advice_for_a_table_that_must_be_reshaped_works(save, given, advised, words):
    with pytest.raises(InputError, match=words):
        read_sales(save(given))
    assert per_trading_day(read_sales(save(advised)))["jam"] == 4
