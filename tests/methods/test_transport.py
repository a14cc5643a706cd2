import numpy as np
import pytest

import csopt
from csopt.chain import make_chain
from csopt.methods.transport import Tariff, settle
from csopt.routing import Network


@pytest.mark.parametrize("capacity", [1500, 3500, 20000])
def test_a_share_equals_routing_the_day_afresh(capacity):
    network = Network.of(make_chain(csopt.Scenario(truck_capacity=capacity)))
    fresh = np.random.default_rng(0).uniform(100, 200, 60)
    tariff = Tariff(network, fresh, 50_000, 1200)
    for store in range(1, 61, 7):
        for extra in (0, 400, 2000):
            load = np.array([0, *fresh])
            load[store] += extra
            routes, expected = network.savings(load), 0
            for route, (_, stops) in zip(routes.routes, routes.timetable().groupby("truck")):
                cost = 50_000 + 1200 * network.distance[[0, *route], [*route, 0]].sum()
                expected += cost * stops["load"][stops["store"] == store].sum() / stops["load"].sum()
            assert tariff.share(store, extra) == pytest.approx(expected)


def test_the_iteration_starts_at_one_day_and_ends_at_a_fixed_point():
    group = csopt.ProductGroup([30, 70], 1000, 700, 0, space=5000)

    def cycle_cost(days, load):
        return 400 * days + 2 * load

    plan, tried = settle(csopt.eoqs, group, cycle_cost)
    assert tried[0] == 600 and len(tried) > 2
    assert cycle_cost(round(plan.space.sum() / 100), plan.space.sum()) == tried[-1]


def test_transport_cost_moves_the_per_day_optimum_only():
    group = csopt.ProductGroup([30, 70], [900, 1000], 700, 0, space=520)
    assert csopt.ilpm(group, transport_cost=1e5).space.tolist() == csopt.ilpm(group).space.tolist()
    roomy = group.replace(holding=[1, 60])
    intervals = [csopt.ilpm(roomy, transport_cost=K, objective="day").interval for K in (0, 1e5)]
    assert intervals == [1, 5]
