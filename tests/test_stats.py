import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.formula.api import ols

from csopt import InputError, duncan, dunnett


def published(reference, name):
    case = json.loads((reference / "stats" / f"{name}.json").read_text(encoding="utf-8"))
    return case, pd.DataFrame({name: pd.Series(values) for name, values in case["groups"].items()})


@pytest.mark.parametrize("name", ["duncan_pomegranate", "duncan_sweetpotato_01", "duncan_sweetpotato_05"])
def test_duncan_matches_the_published_example(reference, name):
    case, table = published(reference, name)
    result, printed = duncan(table, case["alpha"], case["blocked"]), case["published"]
    assert result.letters.to_dict() == printed["letters"]
    assert (result.mse, result.df) == pytest.approx((printed["mse"], printed["df"]), rel=1e-4)
    for span, value in printed.get("critical_ranges", {}).items():
        assert result.ranges[int(span)] == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize("name", ["dunnett_1955_blood_counts", "dunnett_blocked_cloro", "dunnett_recovery_unequal_n"])
def test_dunnett_matches_the_published_example(reference, name):
    case, table = published(reference, name)
    result = dunnett(table, case["control"], case["alpha"], case["blocked"])
    for method, printed in case["published"]["comparisons"].items():
        row = result.loc[method]
        assert row["t"] == pytest.approx(printed["t"], abs=1e-3)
        assert [row["low"], row["high"]] == pytest.approx(printed["ci"], abs=0.002 * (row["high"] - row["low"]))
        if "p" in printed:
            assert row["p_value"] == pytest.approx(printed["p"], abs=1e-3)


def random_table(seed, rows=5, columns=4):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1)) + rng.normal(size=columns)
    return pd.DataFrame(values, columns=["CURRENT", *"ABCDE"[: columns - 1]])


@pytest.mark.parametrize("seed", range(3))
def test_dunnett_agrees_with_scipy(seed):
    table = random_table(seed)
    table.iloc[3:, 1] = np.nan
    peer = stats.dunnett(*(table[name].dropna() for name in "ABC"), control=table["CURRENT"], rng=1)
    assert dunnett(table)["p_value"].to_numpy() == pytest.approx(peer.pvalue, abs=1e-3)


@pytest.mark.parametrize("rows", [2, 3, 30, 1000])
def test_blocked_dunnett_with_one_method_is_the_paired_t_test(rows):
    table = random_table(rows, rows, columns=2)
    peer, row = stats.ttest_rel(table["A"], table["CURRENT"]), dunnett(table, blocked=True).loc["A"]
    assert row["p_value"] == pytest.approx(peer.pvalue, abs=1e-7)
    assert (row["low"], row["high"]) == pytest.approx(peer.confidence_interval(), rel=1e-5)


def test_the_blocked_error_is_that_of_a_two_way_anova():
    table = random_table(7)
    fit = ols("value ~ C(variable) + C(index)", table.reset_index().melt("index")).fit()
    result = duncan(table, blocked=True)
    assert (result.mse, result.df) == pytest.approx((fit.mse_resid, fit.df_resid))


def test_duncans_ranges_never_shrink_with_few_degrees_of_freedom():
    # Harter's (1960) table at 5% and 3 degrees of freedom: 4.501, then 4.516 throughout.
    result = duncan(random_table(0, rows=2), blocked=True)
    assert (result.ranges / np.sqrt(result.mse / 2)).tolist() == pytest.approx([4.501, 4.516, 4.516], abs=1e-3)


def test_no_pair_differs_inside_a_range_that_does_not():
    noise = np.array([[-1.0], [0.0], [1.0]])
    ranges = duncan(pd.DataFrame(noise + [0, 0, 0])).ranges
    gap = (ranges[2] + ranges[3]) / 2  # too wide for two means, but not for three
    assert duncan(pd.DataFrame(noise + [gap, 0.001, 0])).letters.tolist() == ["a", "a", "a"]


@given(st.integers(0, 10**6), st.booleans())
def test_results_do_not_depend_on_scale_or_column_order(seed, blocked):
    table = random_table(seed)
    other = 1000 * table.iloc[:, ::-1] + 5e5
    assert duncan(table, blocked=blocked).letters.to_dict() == duncan(other, blocked=blocked).letters.to_dict()
    result = dunnett(other, blocked=blocked)
    assert ((result["low"] * result["high"] > 0) == (result["p_value"] < 0.05)).all()


@pytest.mark.parametrize("blocked", [False, True])
def test_zero_variance_works(blocked):
    table = pd.DataFrame({"CURRENT": [0.1] * 3, "same": [0.1] * 3, "more": [0.7] * 3})
    assert dunnett(table, blocked=blocked)["p_value"].tolist() == pytest.approx([1, 0])
    assert duncan(table, blocked=blocked).letters.to_dict() == {"more": "a", "CURRENT": "b", "same": "b"}


@pytest.mark.parametrize("test", [dunnett, duncan])
def test_bad_tables_are_named(test):
    table = random_table(0)
    with pytest.raises(InputError, match="at least two replications"):
        test(table.head(1))
    with pytest.raises(InputError, match="gaps"):
        test(table.mask(table == table.iloc[0, 0]), blocked=True)
    with pytest.raises(InputError, match="alpha"):
        test(table, alpha=5)
    with pytest.raises(InputError, match="numbers only"):
        test(table.assign(A="x"))
