"""Files as shops have them: their columns, their layouts, and what their days with no sales mean."""

import datetime as dt
import io
import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from csopt import InputError, estimate, plan_shelves, read_sales
from tests.sales.shapes import SHAPES, Shape, check, written

MONDAY = dt.date(2025, 3, 3)


def day(number):
    return MONDAY + dt.timedelta(int(number))


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def per_trading_day(records):
    units = records.sales.groupby("product")["quantity"].sum() / records.trading.sum()
    return dict(zip(records.products.index[units.index], units.round(6)))


def advice(path, **files):
    """Each option that the refusal of a file offers, as arguments of read_sales."""
    with pytest.raises(InputError) as refusal:
        read_sales(path, **files)
    offered = re.findall(r'--column ("[^"]+"|\w+=\w*)|--blank-days (\w+)', str(refusal.value))
    return [
        dict(columns=dict([shlex.split(pair)[0].split("=")])) if pair else dict(blank_days=kind)
        for pair, kind in offered
    ]


@pytest.mark.parametrize("name", SHAPES)
def test_an_export_is_read_with_no_option(save, name):
    text, sold = written(SHAPES[name])
    check(read_sales(save(text)), SHAPES[name], sold)


@pytest.mark.parametrize(
    ("shape", "option"),
    [
        (Shape("date,product,moved,price", "{t:%F},{name},{q},{price}"), 0),
        (Shape("date,product,Qty baked,Qty eaten,price", "{t:%F},{name},{r},{q},{price}"), 1),
        (Shape("date,product,aisle,price", "{t:%F},{name},{r},{price}", "units"), 1),
        (Shape("date,product,qty,sticker", "{t:%F},{name},{q},{price}"), 0),
        (Shape("date,product,qty,cost", "{t:%F},{name},{q},{price}"), 0),
        (Shape("date,product,qty,shelf", "{t:%F},{name},{q},{code}", has=""), 2),
        (Shape("date,product,sales", "{t:%F},{name},{q}.00", "days", ""), 0),
    ],
)
def test_a_column_that_may_be_the_quantity_or_the_price_stops_the_run_and_the_advice_works(save, shape, option):
    text, sold = written(shape)
    check(read_sales(save(text), **advice(save(text))[option]), shape, sold)


@pytest.mark.parametrize("money", ["{total}", "{wons}", "${q}"])
def test_daily_takings_are_never_taken_for_units(save, money):
    with pytest.raises(InputError, match="'Sales' may be money"):
        read_sales(save(written(Shape("Date,Dept,Sales", "{t:%F},{code}," + money, "days"))[0]))


def test_an_order_number_is_no_product(save):
    for shape in (Shape("Name,Date,Total", "#{n},{t:%F},{total}"), Shape("Date,ID,Qty", "{t:%F},{n},{q}")):
        with pytest.raises(InputError, match="no product column"):
            read_sales(save(written(shape)[0]))
    totals = save(table("Store,Date,Sales,Customers,Open", [(1, day(k), 50 + k, k, 1) for k in range(9)]))
    assert per_trading_day(read_sales(totals, **advice(totals)[1])) == {"all products": 54}


def test_a_list_of_whole_orders_is_refused_with_its_mend(save):
    path = save(table("Date,Description", [(day(k), f'"{k} x Latte, 1 x Bun"') for k in range(1, 4)]))
    assert len(read_sales(path, **advice(path)[0]).products) == 3


def test_the_weather_beside_a_stores_takings_is_not_a_range_of_products(save):
    rows = [(1, day(7 * week), 1500.5 + week, 12 + week, 211) for week in range(6)]
    with pytest.raises(InputError, match="no product column"):
        read_sales(save(table("Store,Date,Weekly_Sales,Temperature,CPI", rows)))


def test_products_across_the_columns_may_have_any_names(save):
    names = ["Cat food", "Olive oil", "Shop bread", "Product A", "20001"]
    path = save(table(",".join(["Day", *names]), [(day(k), *[k + 1] * 5) for k in range(3)]))
    assert per_trading_day(read_sales(path)) == dict.fromkeys(names, 2)


def test_a_cancellation_with_negative_units_is_a_return(save):
    path = save(table("date,product,qty,status", [(day(0), "tea", 5, "paid"), (day(0), "tea", -2, "cancelled")]))
    assert per_trading_day(read_sales(path)) == {"tea": 3}


def test_variants_are_products_of_their_own_and_a_blank_code_loses_no_sale(save):
    goods = [("Latte", "Small", "L1"), ("Latte", "Large", ""), ("Bun", "Regular", "")]
    path = save(table("Date,Item,Price Point Name,SKU", [(day(k), *g) for k in range(3) for g in goods]))
    assert per_trading_day(read_sales(path)) == {"Bun": 1, "Latte (Large)": 1, "Latte (Small)": 1}
    assert per_trading_day(read_sales(path, columns={"variant": ""})) == {"Bun": 1, "Latte": 2}


def test_refunds_come_off_and_a_voided_order_goes_whole(save):
    rows = [("10:01", "paid", "tea", 5), ("10:02", "voided", "tea", 7), ("10:02", "", "tea", 9)]
    rows += [("10:03", "Refund", "tea", 1), ("10:04", "paid", "Shipping", 1)]
    path = save(table("Date,Financial Status,Item,Qty", [(f"{MONDAY} {time}", *rest) for time, *rest in rows]))
    assert per_trading_day(read_sales(path)) == {"tea": 4}


@pytest.mark.parametrize("places", [["Counter", "Counter", ""], ["Counter", "", ""], ["Counter", "Van", ""]])
def test_a_blank_location_loses_no_sale(save, places):
    path = save(table("date,product,quantity,location", [(day(k), "pear", 2, p) for k in range(5) for p in places]))
    records = read_sales(path)
    assert records.sales["quantity"].sum() == 30 and len(records.stores) == (3 if "Van" in places else 1)
    assert per_trading_day(read_sales(path, columns={"store": ""})) == {"pear": 6}


@pytest.mark.parametrize("in_sales", ["product_id", "product", "product_id,product"])
@pytest.mark.parametrize("in_table", ["product_id", "product", "product_id,product"])
def test_a_product_table_is_joined_on_the_column_that_it_shares(save, in_sales, in_table):
    cells = {"product_id": "1", "product": "Blend A", "product_id,product": "1,Blend A"}
    files = (
        save(f"date,{in_sales}\n{MONDAY},{cells[in_sales]}\n"),
        save(f"{in_table},price\n{cells[in_table]},4\n", "p"),
    )
    if {in_sales, in_table} == {"product_id", "product"}:
        with pytest.raises(InputError, match="no product in common"):
            read_sales(*files)
    else:
        assert read_sales(*files).products["price"].tolist() == [4]


def test_names_that_look_alike_are_one_product(save):
    names = ["Lime soda", "Lime\xa0soda", "Lime  soda\u200b", "Ｌｉｍｅ\u3000ｓｏｄａ"]
    assert per_trading_day(read_sales(save(table("date,product", [(MONDAY, n) for n in names])))) == {"Lime soda": 4}


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "绿茶 饼干"),
        ("big5", "烏龍茶 鳳梨酥 豆漿"),
        ("cp932", "おにぎり 緑茶"),
        ("cp932", "ｺｰﾋｰ ｻﾝﾄﾞｲｯﾁ"),
        ("cp949", "떡볶이 빵 우유"),
        ("cp949", "먼뀔뒷 죈뺌"),
        ("cp1251", "Хлеб Молоко"),
        ("cp1251", "ХЛЕБ ЧАЙ"),
        ("cp866", "Хлеб Молоко"),
        ("euc_jp", "おにぎり 緑茶 サンドイッチ"),
        ("cp1250", "Masło Bułka Żurek"),
        ("cp1250", "Rohlík Řízek Čočka"),
        ("cp1254", "Çay Fıstık Yoğurt Şeker"),
        ("cp1252", "Jamón Piña Crème"),
    ],
)
def test_code_pages(save, encoding, names):
    path = save(table("date,product", [(MONDAY, name) for name in names.split()]), encoding=encoding)
    assert set(read_sales(path).products.index) == set(names.split())


def test_a_zip_is_read_if_it_holds_one_table(save):
    def zipped(files):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, contents in files.items():
                archive.writestr(name, contents)
        return save(packed.getvalue(), "sales.zip")

    text, book = f"date,product\n{MONDAY},tea\n", openpyxl.Workbook()
    book.active.append(["product", MONDAY, day(1)])
    book.active.append(["tea", 1, 1])
    book.save(saved := io.BytesIO())
    for files in ({"a/s.csv": text, "__MACOSX/._s.csv": "", "README.txt": "x"}, {"s.xlsx": saved.getvalue()}):
        assert per_trading_day(read_sales(zipped(files))) == {"tea": 1}
    with pytest.raises(InputError, match="2 tables: a.csv, b.csv. Unzip"):
        read_sales(zipped({"a.csv": text, "b.csv": text}))


@pytest.mark.parametrize(
    "text",
    [
        table(f"Product,Price,{day(0)},{day(1)},{day(2)},Total", [("a", 9, 1, 2, 3, 6), ("b", 9, 6, "", 6, 12)]),
        table("id,item_id,store_id,d_1,d_2,d_3", [("a_1", "a", 1, 1, 2, 3), ("b_1", "b", 1, 6, 0, 6)]),
        table("Product_Code,W0,W1,W2,MAX,Normalized 0", [("a", 7, 14, 21, 21, 0.3), ("b", 28, 28, 28, 28, 1)]),
        table(",Jan 2025,Feb 2025", [("a", 62, 56), ("b", 124, 112), ("Total", 186, 168)]),
        table("Item,Nov,Dec,Jan", [("a", 60, 62, 62), ("b", 120, 124, 124)]),
        table("datum,a,b,Year,Hour,Weekday Name,Total", [(day(k), 2, 4, 2025, 276, "Monday", 6) for k in range(3)]),
        table("date,product,qty", [row for k in range(12) for row in ((day(k), "a", 2), ("", "b", 4))]),
    ],
)
def test_other_layouts(save, text):
    assert per_trading_day(read_sales(save(text))) == {"a": 2, "b": 4}


@pytest.mark.parametrize(
    "form",
    ["{0:%F}", "{1:%F}", "{0:%Y-%m}", "{0:%m/%Y}", "{0:%b-%y}", "{0:%B %Y}", "{0:%Y%m}", "{0.year}년 {0.month}월"],
)
def test_monthly_totals_are_spread_over_their_months(save, form):
    months = pd.period_range("2024-11", periods=5, freq="M")
    rows = [(form.format(month.start_time, month.end_time), "fig", 10 * month.days_in_month) for month in months]
    records = read_sales(save(table("date,product,quantity", rows)))
    assert (records.first_day, records.days) == (dt.date(2024, 11, 1), 151)
    assert records.sales["quantity"].tolist() == [10] * 151


@pytest.mark.parametrize(
    ("header", "form", "shift"),
    [
        ("date", "{:%F}", 0),
        ("date", "{:%G-W%V}", 0),
        ("week", "{:%G%V}", 0),
        ("KW", "{:%V/%G}", 0),
        ("Week ending", "{:%F}", 6),
    ],
)
def test_weekly_totals_are_spread_over_their_weeks(save, header, form, shift):
    rows = [(form.format(day(7 * week + shift)), "fig", 70) for week in range(6)]
    records = read_sales(save(table(f"{header},product,quantity", rows)))
    assert (records.first_day, records.days, records.period) == (MONDAY, 42, 7)
    assert per_trading_day(records) == {"fig": 10}


def test_a_stall_that_trades_once_a_week_is_not_a_weekly_report(save):
    receipts = table("date,product", [(f"{day(7 * w)} 10:{m:02}", "fig") for w in range(6) for m in range(14)])
    assert per_trading_day(read_sales(save(receipts))) == {"fig": 14}
    saturdays = save(table("date,product,qty", [(day(7 * week + 5), "fig", 14) for week in range(6)]))
    assert [per_trading_day(read_sales(saturdays, **option))["fig"] for option in advice(saturdays)] == [14, 2]


def test_a_report_that_starts_in_the_middle_of_a_week_is_asked_about(save):
    path = save(table("date,product,qty", [(day(4), "fig", 6), *[(day(7 * w), "fig", 14) for w in range(1, 7)]]))
    assert read_sales(path, **advice(path)[1]).sales["quantity"].tolist() == [2] * 45


def test_a_few_very_busy_days_do_not_hide_a_stalls_closed_ones(save):
    rng = np.random.default_rng(0)
    days = np.sort(rng.choice(351, 81, replace=False))
    rows = [(day(k), product, 3 + int(rng.lognormal(2, 1.5))) for k in days for product in "xy"]
    assert read_sales(save(table("date,product,qty", rows))).trading.sum() == 81


@pytest.mark.parametrize("seed", range(2))
def test_each_stores_closed_days_are_found_and_a_slow_store_has_none(save, seed):
    rng, days = np.random.default_rng(seed), np.arange(210)
    stores = {
        "a stall": (rng.random(210) < 0.25, 15),
        "b closed on Sundays and holidays": ((days % 7 != 6) & (days % 50 != 30), 10),
        "c slow and closed at weekends": (days % 7 < 5, 0.8),
        "d slow with a long closure": ((days < 60) | (days > 120), 0.8),
        "e vending machine": (days >= 0, 0.4),
    }
    rows = [
        (day(k), store, product, units)
        for store, (is_open, rate) in stores.items()
        for k in days[is_open]
        for product in "xyz"
        if (units := rng.poisson(rate))
    ]
    rows += [(day(k), "f one large order now and then", p, 24) for p in "xy" for k in days[rng.random(210) < 0.2]]
    records = read_sales(save(table("date,store,product,qty", rows)))
    truth = np.array([is_open for is_open, _ in stores.values()] + [days >= 0])
    assert (records.trading != truth).sum(axis=1).max() <= 3
    assert read_sales(save(table("date,store,product,qty", rows)), blank_days="open").trading.all()


def test_the_clock_of_trading_days_skips_the_closed_ones(save):
    rows = [(f"{day(k)} 12:00", store, "tart", 20) for k in range(28) for store in "ab" if store == "a" or k % 7 < 2]
    outs = save(f"store,product,start,end\nb,tart,{day(1)} 18:00,{day(7)} 06:00\n", "outs.csv")
    records = read_sales(save(table("date,store,product,qty", rows)), stock_outs=outs, blank_days="closed")
    moved = records.on_trading_days()
    assert moved.sales.loc[moved.sales["store"] == 1, "time"].tolist() == list(range(20, 28))
    assert moved.stock_outs[["start", "end"]].to_numpy().tolist() == [[21.75, 22.25]]
    assert records.between(7, 14).trading.sum(axis=1).tolist() == [7, 2]


@pytest.mark.parametrize(
    ("header", "price"), [("Valor unitário", 3), ("Importe unitario", 3), ("Stukprijs", 3), ("Valor total", 1.5)]
)
def test_the_header_says_whether_money_is_for_one_unit_when_every_row_has_as_many(save, header, price):
    text = table(f"date,product,quantity,{header}", [(day(k), "tea", 2, "3.00") for k in range(9)])
    assert read_sales(save(text)).products.loc["tea", "price"] == price


def grouped(header, heading, row, total="", groups="ab"):
    """A report with a group for each product: a sells 2 a day, and b sells 4."""
    lines = [header]
    for name in groups:
        units = 2 if name.endswith("a") else 4
        rows = [row.format(name=name, once=name * (k == 0), day=day(k), q=units, k=k % 3) for k in range(6)]
        lines += filter(None, [heading.format(name=name, sum=6 * units), *rows, total.format(name=name, sum=6 * units)])
    return "\n".join(lines)


def by_day(header, heading, row, total=""):
    lines = [header]
    for date in map(day, range(6)):
        rows = [row.format(name=name, q=q, once=date if name == "a" else "") for name, q in (("a", 2), ("b", 4))]
        lines += filter(None, [heading.format(day=date), *rows, total.format(day=date)])
    return "\n".join(lines)


GROUPED = {
    "headings": grouped(",Date,Num,Memo/Description,Qty", "{name},,,,", ",{day},{k},,{q}", "Total for {name},,,,{sum}"),
    "indented headings, beside a customer's name": grouped(
        ",,Date,Name,Qty,Price\nInventory,,,,,", ",{name},,,,", ",,{day},Buyer {k},{q},{q}", ",Total {name},,,{sum},"
    ),
    "headings, and a remark on every row": grouped(",Date,Qty,Remark", "{name},,,seen", ",{day},{q},seen"),
    "headings among the dates": grouped("Date,Qty", "{name},", "{day},{q}"),
    "a pivot table": grouped("Product,Date,Sum of Qty", "", "{once},{day},{q}", "{name} Total,,{sum}"),
    "a pivot table in outline": grouped("Row Labels,Sum of Qty", "{name},{sum}", "{day},{q}") + "\nGrand Total,36",
    "days as headings": by_day("Item,Qty", "{day},", "{name},{q}", "Total,6"),
    "days in outline": by_day("Row Labels,Sum of Qty", "{day},6", "{name},{q}"),
    "days with subtotals": by_day("Date,Item,Qty", "", "{once},{name},{q}", "{day} Total,,6"),
    "days above their rows": by_day("Date,Item,Qty", "{day},,", ",{name},{q}"),
}


@pytest.mark.parametrize("form", GROUPED)
def test_a_label_that_is_written_once_holds_for_the_rows_below(save, form):
    records = read_sales(save(GROUPED[form]))
    assert per_trading_day(records) == {"a": 2, "b": 4}
    assert not any("unreadable" in note or "no date" in note for note in records.notes)


@pytest.mark.parametrize("header", ["Product/Service", "Description"])
def test_headings_are_not_the_products_if_a_column_has_those(save, header):
    rows = ",{day},{name}1,{q}\n,{day},{name}2,{q}"
    records = read_sales(save(grouped(f",Date,{header},Qty", "{name},,,", rows, "Total for {name},,,{sum}")))
    assert per_trading_day(records) == {"a1": 2, "a2": 2, "b1": 4, "b2": 4}


def test_a_product_may_be_called_total_and_a_blank_code_is_not_the_one_above(save):
    rows = [("1", "Yogurt", 1, 1), ("", "Total Yogurt", 2, 2), ("3", "Jam", 3, 3)]
    records = read_sales(save(table(f"SKU,Product,{day(0)},{day(1)}", rows)))
    assert per_trading_day(records) == {"Yogurt": 1, "Total Yogurt": 2, "Jam": 3}


def test_a_store_on_an_orders_first_line_holds_for_its_other_lines(save):
    rows = [
        (f"{day(k)} 1{n}:30", item, 1, place * (item == "tea"))
        for k in range(3)
        for n, place in enumerate(["Van", "Counter"])
        for item in ("tea", "bun")
    ]
    records = read_sales(save(table("Created at,Lineitem name,Lineitem quantity,Location", rows)))
    assert list(records.stores.index) == ["Counter", "Van"] and records.sales["store"].mean() == 0.5


def test_the_price_is_net_of_tax_where_a_report_has_both(save):
    rows = [(day(k), "tea", k + 1, 2.4 * (k + 1), 2.0 * (k + 1)) for k in range(5)]
    assert read_sales(save(table("Day,Product,Qty,Total sales,Net sales", rows))).products["price"].tolist() == [2]


@pytest.mark.parametrize(
    ("header", "sold", "void"),
    [("Anulado", "No", "Sí"), ("is_void", 0, 1), ("Storno", "", "x"), ("Estado", "Pagado", "Cancelado")],
)
def test_a_voided_line_is_no_sale_in_any_language(save, header, sold, void):
    path = save(table(f"date,product,qty,{header}", [(MONDAY, "tea", 2, sold), (MONDAY, "tea", 5, void)]))
    assert per_trading_day(read_sales(path)) == {"tea": 2}


def test_sizes_with_codes_of_their_own_are_told_apart_by_name_too(save):
    rows = [(day(k), code, "Honey", size) for k in range(3) for code, size in (("H1", "Small"), ("H2", "Large"))]
    products = read_sales(save(table("Date,SKU,Item,Variant", rows))).products
    assert products["name"].to_dict() == {"H1": "Honey (Small)", "H2": "Honey (Large)"}


@pytest.mark.parametrize("fault", ["{day},tea,1,extra", "soon,tea,1", "{day},,1", "{day},UNKNOWN,1", "{day},tea,many"])
def test_many_faulty_rows_need_a_decision_and_a_majority_stops_the_run(save, fault):
    def written(faults):
        rows = [(fault if k >= 20 - faults else "{day},tea,1").format(day=day(k)) for k in range(20)]
        return save("\n".join(["date,product,quantity", *rows]))

    assert "20% of the file's rows" in plan_shelves(estimate(read_sales(written(4))), 50).alerts[0]
    with pytest.raises(InputError, match="too few usable rows"):
        read_sales(written(12))


def receipts(header, row):
    """Orders of one to three lines over ten days. Each day sells four teas at 2, and two buns at 3."""
    orders = [["tea"], ["bun", "tea"], ["tea", "bun", "tea"]]
    lines = [
        row.format(day=day(k), order=3 * k + n, line=line, name=name, price=2 + (name == "bun"), buyer=(k + n) % 5)
        for k in range(10)
        for n, order in enumerate(orders)
        for line, name in enumerate(order, start=1)
    ]
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Order Date,Order Number,Item #,Item Name", "{day},{order},{line},{name}"),
        ("Date,Item No,Description", "{day},{line},{name}"),
        ("Date,No,Name", "{day},{line},{name}"),
        ("Date,Name,Flavour,Price", "{day},Buyer {buyer},{name},{price}"),
        ("Date,Who,What,Price", "{day},Buyer {buyer},{name},{price}"),
        ("Order Date,Order Lines/Product", "{day},{name}"),
        ("Date,Item,Qty ordered,Qty sold", "{day},{name},24,1"),
        ("Date,Item,Units per case,Sales", "{day},{name},12,1"),
        ("Date,Item,Order count,Items", "{day},{name},5,1"),
        ("Date,Item,Qty", "{day},{name},-1"),
        ("Date,Item,Planned Quantity,Actual Quantity", "{day},{name},9,1"),
        ("Datum,Position,Preis,Kategorie", "{day},{name},{price},Food"),
        ("Date,Item,Outcome", "{day},{name},fine\n{day},{name},Cancelled"),
        ("Date,Item,Qty,Warehouse Sales", "{day},{name},1,{buyer}"),
        ("Date,Item,Price,Club's cut", "{day},{name},{price},0.{price}0"),
        ("Date,Item,Item price,Total", "{day},{name},{price},{price}.{buyer}5"),
        ("日付,商品名,価格,販売手数料", "{day},{name},{price}00,{price}0"),
        ("event_time,event_type,product", "{day},purchase,{name}\n{day},view,{name}"),
        ("Date,Type,Item,Qty", "{day},Sale,{name},1\n{day},Purchase,{name},12"),
        ("Date,Item,Qty", "{day},{name},1 Nos"),
        ("Date,Item,Bin Location", "{day},{name},A{price}"),
        ("Date,Item,Store", "{day},{name},N/A\n{day},Tip,Van\n{day},Day total,Van"),
        ("Created at,Item,Cancelled at", "{day} 10:{order:02},{name},\n{day} 11:{order:02},{name},{day} 12:00"),
    ],
)
def test_columns_that_only_look_like_the_product_the_units_or_the_store(save, header, row):
    assert per_trading_day(read_sales(save(receipts(header, row)))) == {"tea": 4, "bun": 2}


def test_the_store_is_the_column_that_the_store_table_shares(save):
    sales = save(
        table("date,product,store_id,store_location", [(MONDAY, "tea", 1, "Town"), (MONDAY, "tea", 2, "Pier")])
    )
    for text in ("store,space\nTown,100\nPier,90", "store,space\n1,100\n2,90"):
        assert sorted(read_sales(sales, stores=save(text, "stores.csv")).stores["space"]) == [90, 100]


@pytest.mark.parametrize(("frequency", "periods"), [(f, n) for f in ("W", "M", "Q") for n in (2, 3, 4, 9, 30)])
def test_totals_of_any_length_and_number_give_a_plan_with_its_caution(save, frequency, periods):
    spans = pd.period_range("2018-01-01", periods=periods, freq=frequency)
    rows = [(span.start_time.date(), "fig", 10 * ((span.end_time - span.start_time).days + 1)) for span in spans]
    plan = plan_shelves(estimate(read_sales(save(table("period,product,qty", rows)), blank_days="totals")), 100)
    assert plan.table["demand"].tolist() == [10] and not plan.alerts and "Totals hide" in " ".join(plan.summary)


def test_a_month_that_a_workbook_keeps_as_a_number(save):
    book = openpyxl.Workbook()
    for row in [("Month", "product", "qty"), (2024.09, "fig", 60), (2024.10, "fig", 62), (2024.11, "fig", 60)]:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    assert per_trading_day(read_sales(save(saved.getvalue(), "sales.xlsx"))) == {"fig": 2}


def test_sundays_may_be_weeks_or_a_stalls_days_and_the_shop_is_asked(save):
    path = save(table("date,product,qty", [(day(7 * week + 6), "fig", 14) for week in range(6)]))
    assert "--blank-days closed" in plan_shelves(estimate(read_sales(path)), 50).alerts[0]
    assert per_trading_day(read_sales(path, blank_days="closed")) == {"fig": 14}


def test_a_few_stray_sales_do_not_make_trading_days_of_a_stalls_closed_ones(save):
    rows = [(day(k), "tart", 20) for k in range(70) if k % 7 in (2, 5)] + [(day(k), "tart", 1) for k in (0, 8, 31, 48)]
    demand = estimate(read_sales(save(table("date,product,qty", rows)))).demand["demand"]
    assert demand.tolist() == pytest.approx([404 / 20])


def test_a_night_that_runs_past_midnight_is_one_trading_day(save):
    evenings = [pd.Timestamp(day(k)) + pd.Timedelta("20h15min") for k in range(56) if k % 7 in (4, 5)]
    rows = [(evening + pd.Timedelta(minutes=30 * n), "ale") for evening in evenings for n in range(12)]
    assert per_trading_day(read_sales(save(table("date,product", rows)))) == {"ale": 12}


@pytest.mark.parametrize("header", ["Description", "Flavour", "Item"])
@pytest.mark.parametrize("price", ["", "{q}"])
def test_headings_that_only_divide_the_time_are_not_the_products(save, header, price):
    lines = [f"Date,{header},Qty,Price"]
    for k in range(14):
        lines += [f"Week {k // 7 + 1},,,"] * (k % 7 == 0)
        lines += [f"{day(k)},{name},{q},{price.format(q=q)}" for name, q in (("a", 2), ("b", 4))]
    assert per_trading_day(read_sales(save("\n".join(lines)))) == {"a": 2, "b": 4}


def test_a_column_that_makes_the_amount_with_the_price_is_the_quantity(save):
    rows = [(day(k), "beef", weight, 12, 12 * weight) for k in range(5) for weight in (0.25, 1.5, 3.75)]
    assert per_trading_day(read_sales(save(table("fecha,producto,kilos,precio,subtotal", rows)))) == {"beef": 5.5}


def test_weeks_in_which_a_slow_seller_has_no_row_count_as_weeks_on_offer(save):
    sold = np.random.default_rng(0).poisson(0.6, (26, 30))
    rows = [(day(7 * week), f"P{k:02}", sold[week, k]) for week, k in zip(*sold.nonzero())]
    demand = estimate(read_sales(save(table("week,product,qty", rows)))).demand["demand"]
    assert demand.to_numpy() == pytest.approx(sold.mean(axis=0) / 7)
