"""The files in data/ are what today's code gives."""

import numpy as np
import pandas as pd
import pytest

import csopt
from csopt.methods import resolve
from csopt.paper import GAINS
from csopt.simulation import simulate
from studies import claims, fit, scorecard
from studies.__main__ import STUDIES
from studies.inputs import PLAUSIBLE, design, to_point, to_setting
from studies.running import DATA


@pytest.mark.parametrize("name", STUDIES)
def test_rows_of_each_stored_study_can_be_recomputed(name):
    study, table = STUDIES[name], csopt.read_runs(DATA / f"{name}.csv")
    scenarios = [scenario for _, scenario in study.cases()]
    sizes = [len(resolve(s, study.methods())) * s.replications * len(s.layouts) for s in scenarios]
    assert table.groupby("setting").size().tolist() == sizes
    for setting in {1, len(scenarios)}:
        scenario = scenarios[setting - 1]
        rows = table[table["setting"] == setting].drop_duplicates("method", keep="last").tail(8)
        methods = [method for method in resolve(scenario, study.methods()) if method.name in set(rows["method"])]
        if scenario.days > 200 and name not in ("experiment", "lean"):
            rows, methods = rows.tail(1), methods[-1:]
        again = simulate(scenario, rows["layout"].iloc[0], int(rows["replication"].iloc[0]), methods)
        assert rows["profit"].to_numpy() == pytest.approx(again["profit"].to_numpy(), rel=2e-5), "run `make data`"


def test_the_readme_carries_todays_scorecard(root):
    assert scorecard.markdown(scorecard.short_form()) in (root / "README.md").read_text(encoding="utf-8")


def test_the_fitted_scenarios_say_so_and_the_first_keeps_to_the_ranges():
    within, free = (csopt.load_scenario(DATA / f"scenarios/closest_fit{end}.toml") for end in ("_in_range", ""))
    assert "fitted" in within.label and "fitted" in free.label
    point = to_point(within, PLAUSIBLE)
    assert point.min() >= -1e-9 and point.max() <= 1 + 1e-9
    assert csopt.Scenario(**to_setting(point, PLAUSIBLE), name=within.name, caveat=within.caveat) == within


def test_the_design_fills_each_range_evenly():
    points = np.array([to_point(csopt.Scenario(**setting), PLAUSIBLE) for setting in design()])
    assert len(points) >= 500 and points.mean(axis=0) == pytest.approx(0.5, abs=0.01)


def world_of_the_paper():
    """Made-up runs in which every claim is true, so that no test of a claim can be one that always says no."""
    gains = {
        "uniform": dict(CURRENT=0, ILPM=7, NEWV=5.5, LOSS=5.2, EOQS=5.2, PART=4.9),
        "centralized": dict(CURRENT=0, ILPM=9.7, NEWV=5.45, LOSS=5.8, EOQS=6.2, PART=5.2),
    }
    noise = np.array([-1, -0.5, 0, 0.5, 1])
    runs = [
        dict(setting=1, layout=layout, method=name, profit=100 + gain + 0.9 * shift)
        for layout in gains
        for name, gain in gains[layout].items()
        for shift in noise
    ]
    variants = [
        dict(factor=factor, level=level, method=name, profit=100 + gain + 0.9 * shift)
        for shift in noise
        for factor, level, name, gain in [("blind", 0, "ILPM", 5), ("rarer", 0.5, "CURRENT", 1)]
        + [
            (factor, level, name, (name == "ILPM") * level**0.5)
            for factor in ("margin", "variation", "transport")
            for level in (1, 2, 3)
            for name in ("CURRENT", "ILPM")
        ]
    ]
    timing = pd.Series(dict.fromkeys(claims.FIVE, 0.1) | {"ILPM by HiGHS": 600})
    return pd.DataFrame(runs), pd.DataFrame(variants), timing


def test_every_claim_can_hold_and_can_fail():
    runs, variants, timing = world_of_the_paper()
    assert set(claims.verdicts(claims.Evidence(runs, variants, timing))["verdict"]) <= {"yes", "partly"}
    assert fit.misfit(fit.mean_gains(runs)).iloc[0] == pytest.approx(0, abs=1e-9) and len(GAINS) == 4
    mirrored = (table.assign(profit=200 - table["profit"]) for table in (runs, variants))
    assert set(claims.verdicts(claims.Evidence(*mirrored, 1 / timing))["verdict"]) == {"no"}
