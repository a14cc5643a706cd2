"""The search for the setting that comes nearest to the paper's figures. Its results are fitted, not evidence."""

import numpy as np
import pandas as pd
from tqdm import trange

from csopt import Scenario, load_scenario, read_runs
from csopt.experiment import FORMAT_VERSION
from csopt.files import replacing, write_csv
from csopt.paper import GAINS
from studies.inputs import PLAUSIBLE, PRINTED, Dimensions, Range, to_point, to_setting
from studies.reproduction import FITTED, SHORT, design_scenarios
from studies.running import DATA, run

ROUNDS, BATCH = 48, 8
MEMORY = 0.85  # how much of the leader's estimated gains survives each new map
CLEAR = 0.2  # in points: a lead smaller than this may be the noise of a short run
CAVEAT = "fitted to the paper"


def mean_gains(runs: pd.DataFrame, by: str = "setting") -> pd.DataFrame:
    """Gains in per cent: a row for each value of `by`, and a column for each layout and method."""
    profit = runs.pivot_table("profit", by, ["layout", "method"])
    control = profit.xs("CURRENT", axis=1, level="method")
    gain = 100 * profit.sub(control, level="layout").div(control.abs(), level="layout")
    return gain.drop(columns="CURRENT", level="method")


def misfit(gains: pd.DataFrame) -> pd.Series:
    """Root of the summed squares, in points, of the gaps to the four printed gains and of breaks in the ranking.

    The ranking: ILPM first, the printed runner-up second, PART last of the five, and PART above CURRENT.
    A break counts twice, so that the search cannot buy the gains with it.
    """
    total = 0
    for (layout, name), printed in GAINS.items():
        gain = gains[layout]
        leads = [gain[name] - gain.drop(columns=["ILPM", name]).max(axis=1)]
        if name == "ILPM":
            leads += [gain.drop(columns="PART").min(axis=1) - gain["PART"], gain["PART"]]
        total = (
            total
            + (gain[name] - printed) ** 2
            + sum((2 * (CLEAR - lead).clip(lower=0)) ** 2 for lead in leads)
        )
    return np.sqrt(total)


def _neighbour(
    point: np.ndarray, dimensions: Dimensions, remaining: float, rng: np.random.Generator
) -> np.ndarray:
    """Move a few inputs: fewer, and by less, as the search goes on. A switch of reading is tried less often."""
    spans = list(dimensions.values())
    weights = np.array([1 if isinstance(span, Range) else 0.3 for span in spans])
    moved = point.copy()
    for k in rng.choice(
        len(spans), 1 + rng.binomial(6, 0.2 + 0.4 * remaining), False, weights / weights.sum()
    ):
        if isinstance(spans[k], Range):
            moved[k] = np.clip(point[k] + rng.normal(0, 0.15 + 0.25 * remaining), 0, 1)
        else:
            moved[k] = (point[k] + rng.integers(1, len(spans[k])) / len(spans[k])) % 1
    return moved


def search(starts: list[Scenario], dimensions: Dimensions, seed: int) -> tuple[Scenario, list[float]]:
    """Dynamically dimensioned search (Tolson and Shoemaker, 2007). Returns the best, and its misfit by round.

    The gap between the two layouts owes much to the luck of a map, and a search on one map fits that luck.
    So each round has a new map. A trial is judged by how it differs from the leader on that map, added to the
    leader's gains averaged over the maps so far.
    """
    rng, base = np.random.default_rng(seed), Scenario(**SHORT)
    points = [to_point(start, dimensions) for start in starts]  # the leader comes first
    leader, history = None, []
    for step in trange(ROUNDS, desc="search", leave=False):
        scenarios = [base.replace(to_setting(point, dimensions), seed=1000 * seed + step) for point in points]
        gains = mean_gains(run(scenarios, progress=False))
        if leader is not None:
            gains += min(MEMORY, step / (step + 1)) * (leader - gains.iloc[0])
        scores = misfit(gains).to_numpy()
        leader, best = gains.iloc[scores.argmin()], points[scores.argmin()]
        history.append(float(scores.min()))
        points = [best, *(_neighbour(best, dimensions, 1 - step / ROUNDS, rng) for _ in range(BATCH - 1))]
    return Scenario(**to_setting(best, dimensions)), history


def _save(scenario: Scenario, name: str, how: str) -> None:
    path = FITTED.with_stem(name)
    scenario.replace(name=name.replace("_", " "), caveat=CAVEAT).save(path)
    header = f"# FITTED to the paper's printed gains and ranking, {how}.\n"
    header += "# It shows what would have to be true, and is no test of the paper. Made by `make data`.\n"
    with replacing(path) as scratch:
        scratch.write_text(header + path.read_text(encoding="utf-8"), encoding="utf-8")


def make() -> None:
    """Start from `favourable` and the design's nearest settings. Search within the ranges, and then beyond."""
    nearest = misfit(mean_gains(read_runs(DATA / "design.csv"), "point")).nsmallest(BATCH - 1).index
    scenarios = design_scenarios()
    within, first = search(
        [load_scenario("favourable"), *(scenarios[k - 1] for k in nearest)], PLAUSIBLE, seed=1
    )
    beyond, second = search([within], {**PLAUSIBLE, **PRINTED}, seed=2)
    _save(within, "closest_fit_in_range", "with every printed value kept")
    _save(beyond, "closest_fit", "with printed values free to move")
    history = pd.DataFrame({"stage": [1] * ROUNDS + [2] * ROUNDS, "misfit": np.round(first + second, 3)})
    write_csv(history.assign(format_version=FORMAT_VERSION), DATA / "fit_search.csv")
