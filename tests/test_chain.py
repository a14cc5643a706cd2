import numpy as np
import pytest

from csopt import Scenario
from csopt.catalogue import Catalogue
from csopt.chain import make_chain


@pytest.mark.parametrize("layout", ["uniform", "centralized"])
def test_zones_windows_and_traffic_follow_from_the_site(layout):
    chain = make_chain(Scenario(stores=200), layout)
    for store, traffic in zip(chain.stores.itertuples(), chain.traffic):
        downtown = 12.5 <= store.x <= 37.5 and 12.5 <= store.y <= 37.5
        corner = {(True, True): "AE", (False, True): "BF", (False, False): "CG", (True, False): "DH"}
        assert store.zone == corner[store.x >= 25, store.y >= 25][not downtown]
        assert (store.opens, store.closes) == ((9, 12) if store.zone in "ACEG" else (13, 17))
        assert traffic[:12].sum() == pytest.approx(0.6 if downtown else 0.4)
        assert traffic.sum() == pytest.approx(1)


def test_centralized_puts_36_of_60_downtown():
    assert make_chain(Scenario(), "centralized").stores["zone"].isin(list("ABCD")).sum() == 36


def test_substitution_falls_with_distance_in_price_order():
    drinks = Catalogue.of(Scenario()).groups[-1]
    assert drinks.substitution.sum(axis=1) == pytest.approx(0.55)
    assert drinks.substitution[0, 1] / drinks.substitution[0, 3] == pytest.approx(3)


def test_the_dials_move_the_product_table():
    scenario = Scenario(price_scale=2, price_spread=0, cost_ratio_tilt=0.1, substitution_scale=0.5, rate_basis="cost")
    drinks = Catalogue.of(scenario).groups[-1]
    assert drinks.price == pytest.approx(2 * np.prod(scenario.groups[-1].prices) ** (1 / 7))
    assert drinks.cost / drinks.price == pytest.approx(np.linspace(0.6, 0.8, 7))
    assert drinks.holding == pytest.approx(0.03 * drinks.cost)
    assert drinks.substitution.sum(axis=1) == pytest.approx(0.275)
