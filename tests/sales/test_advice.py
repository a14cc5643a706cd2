"""What a shopkeeper is told: the slots, what to expect of them, and what needs a decision."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import csopt
from csopt.methods import built_in
from csopt.sales.records import Records


def shop(sales, category="(no category)", closed=None, period=1.0, **columns):
    """Estimates for one shop, from each product's daily sales. A day with no sale has no row, as in a till's export."""
    table = pd.DataFrame(sales)
    day, product = np.nonzero(table.to_numpy())
    rows = pd.DataFrame(dict(store=0, product=product, time=1.0 * day, quantity=1.0 * table.to_numpy()[day, product]))
    given = dict(
        name=None, category=category, price=2.0, cost=np.nan, fresh=False, substitution=np.nan, substitutes=None
    )
    records = Records(
        rows.sort_values(["product", "time"], ignore_index=True),
        pd.DataFrame(columns=["store", "product", "start", "end"], dtype=int).astype({"start": float, "end": float}),
        pd.DataFrame(given | columns, pd.Index(table.columns, name="product")),
        pd.DataFrame(np.nan, pd.Index(["shop"], name="store"), ["space", "opens", "closes", "x", "y"]),
        None, dt.date(2025, 3, 3), len(table), "daily", [], closed, period,
    )  # fmt: skip
    return csopt.estimate(records)


@pytest.fixture(autouse=True)
def short_simulations(monkeypatch, request):
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr("csopt.sales.planning.PURCHASES", 100_000)


def by_product(plan):
    return plan.table.set_index("product")


@pytest.mark.parametrize("days", [3, 8, 25])
def test_a_best_seller_that_has_gone_quiet_keeps_its_slots(days):
    plan = csopt.plan_shelves(shop({"Fizz can": [30] * 22 + [0] * days, "Seed bar": 1}), 500)
    row = by_product(plan).loc["Fizz can"]
    assert row["demand"] == 30 and row["space"] >= 30
    (alert,) = plan.alerts
    assert "out of stock: Fizz can" in alert and f"last {days} days" in alert and plan.notes[0] == alert


def test_rows_of_zero_do_not_hide_a_quiet_best_seller(save):
    lines = [f"2025-03-{day:02},Fizz can,{30 * (day < 23)}\n2025-03-{day:02},Seed bar,1\n" for day in range(1, 31)]
    estimates = csopt.estimate(csopt.read_sales(save("date,product,quantity\n" + "".join(lines))))
    assert estimates.demand[["demand", "quiet_days"]].to_numpy().tolist() == [[30, 8], [1, 0]]


def test_a_product_that_went_long_ago_keeps_one_slot_and_is_named():
    plan = csopt.plan_shelves(shop({"Mince pie": [30] * 30 + [0] * 60, "Seed bar": 1}), 500)
    assert by_product(plan).loc["Mince pie", "space"] == 1 and not plan.alerts
    assert "Mince pie" in plan.summary[3]


@pytest.mark.parametrize(("before", "lately"), [(40, 4), (4, 40)])
def test_a_change_is_named_with_the_option_that_follows_it(before, lately):
    (alert,) = csopt.plan_shelves(shop({"Iced tea": [before] * 45 + [lately] * 15, "Bun": 9}), 500).alerts
    assert f"Iced tea sold {lately}.0 a day" in alert and "--last 15" in alert and "Bun" not in alert


def test_the_days_since_a_change_are_those_of_the_calendar():
    is_open = np.arange(70) % 7 < 5
    changes = shop({"Iced tea": is_open * np.repeat([40, 4], [49, 21])}, closed=~is_open[None]).changes
    assert changes[["days", "before", "lately"]].iloc[0].tolist() == [21, 40, 4]


def test_a_fall_that_no_slow_seller_shows_alone_is_seen_in_the_whole_shop():
    sales = np.random.default_rng(0).poisson(np.repeat([0.2, 0.08], [60, 20])[:, None], (80, 100))
    assert shop(dict(enumerate(sales.T))).changes["product"].tolist() == [-1]


def test_steady_sales_raise_no_alarm():
    """Fast and slow, lumpy, and sold on some weekdays only."""
    rng = np.random.default_rng(0)
    weekdays = np.array([[1] * 7, [1, 1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 0, 1, 1], [1, 1, 1, 1, 2, 3, 2]])
    for days in (20, 63, 200):
        mean = np.geomspace(0.02, 50, 80) * weekdays[np.arange(80) % 4][:, np.arange(days) % 7].T
        estimates = shop(dict(enumerate(rng.poisson(mean * rng.gamma(4, 1 / 4, mean.shape)).T)))
        assert estimates.changes.empty and not estimates.demand["quiet_days"].any()


def test_among_thousands_of_slow_sellers_none_is_taken_for_quiet_or_delisted_by_luck():
    demand = shop(dict(enumerate(np.random.default_rng(0).poisson(0.4, (3000, 30))))).demand
    assert demand["still_sold"].all() and not demand["quiet_days"].any()


@pytest.mark.parametrize("preset", [None, "shop"])
@pytest.mark.parametrize("method", ["LEAN", "LEAN_FULL", "CURRENT"])
def test_too_little_space_comes_first(method, preset):
    estimates = shop({"Oat milk": [100] * 10, "Corn puffs": 100})
    plan = csopt.plan_shelves(estimates, 100, method, preset=preset)
    assert plan.table["space"].tolist() == [50, 50]
    assert plan.table["fill_rate"].tolist() == pytest.approx([0.5, 0.5], abs=0.02)
    assert "too little space" in plan.alerts[0] and "50% of its demand" in plan.alerts[0]
    assert not csopt.plan_shelves(estimates, 600, method).alerts


def test_a_product_that_needs_most_of_the_space_is_named():
    goods = {"Oat milk": [5] * 10} | {f"Jam {k}": 5 for k in range(10)}
    assert "Most of that need is for Fuel" in csopt.plan_shelves(shop(goods | {"Fuel": 9000}), 200).alerts[0]
    assert "Most of that" not in csopt.plan_shelves(shop(goods), 30).alerts[0]


def test_months_of_stock_are_pointed_out():
    assert "100 days of sales" in csopt.plan_shelves(shop({"Cake": [20] * 20}), 2000, "CURRENT").alerts[0]


@pytest.mark.parametrize("space", [300, 2000, 50_000])
def test_the_preset_fills_a_shelf_with_no_more_than_a_week_of_sales_and_promises_no_more_sales(space):
    sales = {"Cake": [20] * 20, "Tea": 50, "Sushi": 8}
    plan = csopt.plan_shelves(shop(sales, ["dry", "dry", "wet"], fresh=[False, False, True]), space, preset="shop")
    table = plan.table
    assert (table["space"] <= [7.2 * 20, 7.2 * 50, 8 + 1]).all() and table["space"].sum() >= min(space, 490)
    assert table["profit"].sum() < 0.3 * 2 * 78 and not plan.alerts
    assert ("a week of sales just for display" in plan.summary[1]) == (space > 300)


def test_display_takes_no_slots_that_a_cheap_product_needs_for_its_stock():
    estimates = shop({"Water": [50] * 30, "Whisky": 30}, price=[0.3, 60])
    table = csopt.plan_shelves(estimates, 200, preset="shop").table
    assert table["space"].sum() == 200 and table["fill_rate"].min() > 0.99 and table["space"].is_monotonic_increasing


def test_a_slow_seller_is_not_stocked_for_an_unrelated_best_seller():
    plan = csopt.plan_shelves(shop({"Apple pie": [5, 60, 20, 26] * 10, "Bay leaf": [1] + [0] * 38 + [1]}), 500)
    assert by_product(plan).loc["Bay leaf", "space"] == 1


@pytest.mark.parametrize(
    ("size", "category"), [(501, "(no category)"), pytest.param(5000, "Books", marks=pytest.mark.slow)]
)
def test_a_category_of_any_size_is_planned_and_named_substitutes_stay_together(size, category):
    names = [f"P{k}" for k in range(size)]
    substitutes = [names[-1]] + [None] * (size - 1)
    estimates = shop(dict.fromkeys(names, [1] * 3), category, price=1.0 + np.arange(size), substitutes=substitutes)
    table = by_product(csopt.plan_shelves(estimates, 4 * size))
    assert sorted(table.index) == sorted(names) and table["space"].sum() <= 4 * size
    assert table.loc["P0", "category"] == table.loc[names[-1], "category"]


def test_the_preset_is_its_two_rates_and_gives_way_to_the_scenario():
    estimates = shop({"Cake": [20] * 20, "Tea": 50})
    preset = csopt.plan_shelves(estimates, 2000, scenario=csopt.Scenario(holding_rate=0.002), preset="shop")
    by_hand = csopt.plan_shelves(estimates, 2000, scenario=csopt.Scenario(holding_rate=0.002, space_elasticity=0.17))
    pd.testing.assert_frame_equal(preset.table, by_hand.table)
    assert "--preset shop" in by_hand.summary[-1] and "--preset" not in " ".join(preset.summary)
    assert csopt.to_scenario(estimates, 2000, preset="shop").holding_rate == 0.001
    with pytest.raises(csopt.InputError, match="Did you mean 'shop'"):
        csopt.plan_shelves(estimates, 2000, preset="shops")


@pytest.mark.parametrize("method", built_in(csopt.Scenario()))
def test_every_method_waits_for_the_weekly_restock(method):
    estimates = shop({"Cake": [10] * 20, "Tea": 20, "Sushi": 8}, ["dry", "dry", "cold"], fresh=[False, False, True])
    table = by_product(csopt.plan_shelves(estimates, 500, method, preset="shop", restock_every=7))
    assert table.loc["Sushi", "interval"] == 1 and table.loc["Sushi", "space"] < 14
    for name, row in table.loc[["Cake", "Tea"]].iterrows():
        assert row["interval"] % 7 == 0 and row["refill"].startswith(f"every {row['interval']} days"), name
        assert row["space"] >= 7 * row["demand"]


def test_a_week_holds_only_the_trading_days():
    is_open = np.arange(70) % 7 >= 5
    stall = csopt.plan_shelves(shop({"Tart": 20 * is_open}, closed=~is_open[None]), 500, restock_every=7).table
    daily = csopt.plan_shelves(shop({"Tart": [20] * 20}), 500, restock_every=2).table
    assert stall["interval"][0] == 7 and stall[["space", "fill_rate"]].equals(daily[["space", "fill_rate"]])
    display = csopt.plan_shelves(shop({"Tart": 20 * is_open}, closed=~is_open[None]), 500, preset="shop").table
    assert display["space"][0] < 3 * 20


def test_a_backtest_restocks_only_so_often():
    """Ten units a day, and twenty slots that are filled every five days: 20 of each 50 are sold."""
    records = shop({"Tea": [10] * 120}).records
    found = csopt.backtest(records, 100, 20, [lambda group: csopt.Plan([20])], restock_every=5)
    assert found["fill_rate"].iloc[0] == pytest.approx(0.4, abs=0.02)


def day_by_day(table, gamma, fresh, wait, every, days):
    """Each row's fill rate and profit, from nothing but the plan's table, for customers who buy one unit."""
    rng, n = np.random.default_rng(5), len(table)
    space, price, demand = (table[name].to_numpy(float) for name in ("space", "price", "demand"))
    points, interval = table["reorder_point"].fillna(table["space"]).to_numpy(), table["interval"].fillna(1).to_numpy()
    stock, wanted, served, profit = space.copy(), np.zeros(n), np.zeros(n), np.zeros(n)
    choices = np.column_stack([gamma, 1 - gamma.sum(axis=1)]).cumsum(axis=1)
    for day in range(days):
        is_due = (day % interval == 0) & (stock <= points)
        if (threshold := table["threshold"].max()) is not pd.NA:
            is_due = np.full(n, day % every == 0 and (stock <= points)[~fresh].sum() >= threshold)
        order = np.where(fresh, space, is_due * (space - stock))
        events = [(rng.random(), i) for i in np.repeat(np.arange(n), rng.poisson(demand))]
        now = 0
        for time, i in sorted([*events, (wait, -1), (1, -2)]):
            profit -= 0.03 * price * stock * (time - now)
            now = time
            if i == -1:
                profit -= 0.7 * price * stock * fresh
                stock = stock * ~fresh + order
            elif i >= 0:
                wanted[i] += 1
                served[i] += stock[i] > 0
                j = i if stock[i] else np.searchsorted(choices[i], rng.random())
                if j < n and stock[j]:
                    stock[j] -= 1
                    profit[j] += 0.3 * price[j]
                    profit[i] -= 0.05 * price[i] * (j != i)
                else:
                    profit[i] -= 0.1 * price[i]
    return served / wanted, profit / days


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "every", "space"), [("LEAN", 1, 22), ("LEAN", 3, 60), ("ILPM", 1, 60), ("EOQS", 2, 60)]
)
def test_each_rows_fill_rate_and_profit_agree_with_a_simulation_written_apart(method, every, space):
    fresh, sales = np.array([False, False, False, True]), {"a": [8] * 400, "b": 4, "c": [1, 0] * 200, "d": 5}
    estimates = shop(sales, ["dry", "dry", "dry", "wet"], price=[2.0, 3, 5, 4], fresh=fresh)
    plan, gamma = csopt.plan_shelves(estimates, space, method, restock_every=every), np.zeros((4, 4))
    gamma[:3, :3] = estimates.gamma["dry"]
    fill_rate, profit = day_by_day(plan.table, gamma, fresh, plan.stores[0][0].lead_time / 24, every, 4000)
    assert plan.table["fill_rate"].to_numpy() == pytest.approx(fill_rate, abs=0.025)
    assert plan.table["profit"].to_numpy() == pytest.approx(profit, abs=0.15)


def test_a_slow_sellers_chance_gaps_count_as_days_on_offer():
    rng, rates = np.random.default_rng(0), np.geomspace(0.03, 1, 40)
    shops = [shop(dict(enumerate(rng.poisson(rates, (90, 40)).T))) for _ in range(30)]
    assert sum((estimates.demand["days_listed"] < 90).any() for estimates in shops) <= 2


def test_a_new_line_among_slow_sellers_is_planned_from_its_own_days_and_named():
    sales = {f"P{k}": sold for k, sold in enumerate(np.random.default_rng(0).poisson(0.2, (40, 90)))}
    plan = csopt.plan_shelves(shop(sales | {"Kombucha": [0] * 70 + [2] * 20}), 500)
    assert by_product(plan).loc["Kombucha", "demand"] == 2 and "days: Kombucha (20 days)." in " ".join(plan.summary)


@pytest.mark.parametrize("last", [5, 8, 14])
def test_the_last_days_alone_do_not_lose_a_quiet_best_seller(last):
    records = shop({"Cola": [25] * 46 + [0] * 10, "Ice": [30] * 42 + [8] * 14, "Pie": [9] * 10 + [0] * 46}).records
    estimates = csopt.estimate(records, last=last)
    plan = csopt.plan_shelves(estimates, 500)
    assert by_product(plan)["demand"].to_dict() == {"Cola": 25, "Ice": 8} and "out of stock: Cola" in plan.alerts[0]
    assert any("(1 in all)" in note for note in estimates.notes)


def test_a_blank_total_of_a_best_seller_is_taken_for_a_stock_out():
    (alert,) = csopt.plan_shelves(shop({"Cola": [10] * 42 + [0] * 14, "Bun": 3}, period=7), 500).alerts
    assert "out of stock: Cola" in alert


@pytest.mark.parametrize(
    ("is_open", "every", "days"),
    [(np.arange(70) % 7 >= 5, 3, 2), ((np.arange(140) % 7 >= 4) | (np.arange(140) >= 112), 7, 7)],
)
def test_stock_lasts_through_the_busier_gaps_between_restocks(is_open, every, days):
    plan = csopt.plan_shelves(shop({"Pie": 40 * is_open}, closed=~is_open[None]), 900, restock_every=every)
    assert plan.table["space"][0] >= 40 * days


def test_one_bulk_order_changes_no_other_products_slots_and_is_no_trend(save):
    rng = np.random.default_rng(0)
    moments = pd.Timestamp("2025-03-03") + pd.to_timedelta(rng.integers(56 * 86400, size=1200), "s")
    usual = "".join(f"{moment},{rng.choice(['bun', 'tea'])},{rng.integers(1, 3)}\n" for moment in moments)
    before, after = (
        csopt.plan_shelves(csopt.estimate(csopt.read_sales(save(f"date,product,qty\n{usual}{more}"))), 900)
        for more in ("", "2025-04-24 11:00:00,tea,400\n")
    )
    assert by_product(after).loc["bun", "space"] <= 1.15 * by_product(before).loc["bun", "space"] and not after.alerts


def test_a_product_that_sells_at_a_loss_is_named():
    assert (
        "hardly any stock: Tea." in csopt.plan_shelves(shop({"Bun": [9] * 20, "Tea": 30}, cost=[1, 3]), 500).alerts[0]
    )


def test_a_method_that_leaves_much_demand_unmet_on_a_roomy_shelf_is_pointed_out():
    plan = csopt.plan_shelves(shop({"Tea": [30] * 20}), 500, lambda group: csopt.Plan([15]))
    assert "miss 50% of the demand" in plan.alerts[0]
