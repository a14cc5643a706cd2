import matplotlib.pyplot as plt
import pytest
from scipy import stats

import csopt
from csopt import plots


def test_the_gains_interval_is_the_paired_t_interval(small_runs):
    table = csopt.by_replication(small_runs, "uniform")
    low, high = stats.ttest_rel(table["ILPM"], table["CURRENT"]).confidence_interval()
    row = csopt.compare(small_runs).loc["plain", "uniform", "ILPM"] * table["CURRENT"].mean() / 100
    assert (row["gain"] - row["gain_error"], row["gain"] + row["gain_error"]) == pytest.approx((low, high))


def test_the_causes_add_up_to_the_gain(small_runs):
    runs = small_runs[small_runs["layout"] == "uniform"]
    gains = csopt.compare(runs)["gain"].droplevel([0, 1]).drop("CURRENT")
    assert csopt.gain_by_cause(runs).sum(axis=1).to_dict() == pytest.approx(gains.to_dict())


def test_layouts_are_not_mixed_in_silence(small_runs):
    with pytest.raises(csopt.InputError, match="several layouts"):
        csopt.by_replication(small_runs)


def test_the_bars_show_the_gains_in_each_methods_colour(small_runs):
    bars = plots.gains(small_runs, "uniform").containers[-1]
    gains = csopt.compare(small_runs).xs("uniform", level="layout").loc["plain", "gain"].drop("CURRENT")
    assert [bar.get_width() for bar in bars] == pytest.approx(gains.tolist())
    assert len({bar.get_facecolor() for bar in bars}) == 5
    plt.close("all")
