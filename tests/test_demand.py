import numpy as np
import pytest
from scipy import stats

from csopt import InputError, Scenario
from csopt.chain import make_chain
from csopt.demand import days, lot_probabilities, months


def daily_units(chain):
    drawn = list(days(chain))
    return drawn, np.array([np.bincount(d.customers.product, d.customers.quantity, 35) for d in drawn])


@pytest.mark.parametrize("reading", ["all", "multi_group"])
@pytest.mark.parametrize("share", [0.1, 1.0])
def test_draws_meet_the_theory(reading, share):
    scenario = Scenario(stores=1, days=1500, demand_variation=0, quantity_applies_to=reading, multi_group_share=share)
    drawn, units = daily_units(make_chain(scenario))
    mean, lots = drawn[0].month.mean_demand[0], lot_probabilities(scenario)
    size = np.arange(1, 6)
    variance = mean * (lots @ size**2) / (lots @ size)
    assert np.abs((units.mean(axis=0) - mean) / np.sqrt(variance / len(units))).max() < 4
    assert (units.var(axis=0) / variance).mean() == pytest.approx(1, abs=0.04)
    quantities = np.concatenate([day.customers.quantity for day in drawn])
    assert np.bincount(quantities)[1:] / len(quantities) == pytest.approx(lots, abs=0.002)


def test_by_default_demand_is_2_2_times_the_weight_and_its_variance_3_times_its_mean():
    month = next(months(make_chain(Scenario())))
    assert month.mean_demand.sum() / month.weights.sum() == pytest.approx(2.2)
    lots, size = lot_probabilities(Scenario()), np.arange(1, 6)
    assert (lots @ size**2) / (lots @ size) == pytest.approx(3)


def test_arrivals_are_in_order_and_follow_the_days_profile():
    chain = make_chain(Scenario(stores=3, days=60, multi_group_share=0))
    drawn = [day.customers for day in days(chain)]
    for s in range(3):
        times = [c.time[c.first[s] : c.first[s + 1]] for c in drawn]
        assert all((np.diff(t) >= 0).all() and t[0] >= 0 and t[-1] < 24 for t in times)
        cdf = np.interp(np.concatenate(times), np.arange(25), [0, *chain.traffic[s].cumsum()])
        assert stats.kstest(cdf, "uniform").pvalue > 0.001
        assert np.bincount(times[0].astype(int), minlength=24).tolist() == drawn[0].hourly[s].tolist()
    assert stats.kstest(np.concatenate([c.choice for c in drawn]), "uniform").pvalue > 0.001


def test_a_second_product_is_from_another_group():
    chain = make_chain(Scenario(stores=2, days=1, multi_group_share=1))
    groups = chain.catalogue.group_of[next(days(chain)).customers.product].reshape(-1, 2)
    assert len(groups) > 1000
    assert (groups[:, 0] != groups[:, 1]).all()


def test_calendar_promotions_and_weights():
    scenario = Scenario(stores=4)
    uniform, centralized = (list(months(make_chain(scenario, layout))) for layout in scenario.layouts)
    assert [month.days for month in uniform] == [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 2
    assert all((a.weights == b.weights).all() and a.promoted == b.promoted for a, b in zip(uniform, centralized))
    weights = np.array([month.weights for month in uniform])
    assert 1.15 < (weights.max(axis=0) / weights.min(axis=0)).max() <= 1.1 / 0.9
    promoted = [day.promoted >= 0 for day in days(make_chain(scenario.replace(days=42)))]
    assert promoted == [True] * 10 + [False] * 21 + [True] * 10 + [False]


def test_redrawn_weights_fill_their_range():
    drawn = months(make_chain(Scenario(stores=1, days=7300, monthly_weights="redrawn")))
    first_product = [month.weights[0, 0] for month in drawn]
    assert stats.kstest(first_product, stats.uniform(5, 10).cdf).pvalue > 0.001


def test_too_many_customers_are_refused():
    with pytest.raises(InputError, match="customers a day are more than the limit"):
        next(days(make_chain(Scenario().replace({"groups.drinks.weight_range": [1, 1e9]}))))
