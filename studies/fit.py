"""The search for the setting that comes nearest to the paper's figures. Its results are fitted, not evidence."""

import numpy as np
import pandas as pd
from tqdm import trange

from csopt import Scenario, load_scenario, read_runs
from csopt.experiment import FORMAT_VERSION
from csopt.files import replacing
from csopt.paper import GAINS
from csopt.report import write_csv
from studies.inputs import PLAUSIBLE, PRINTED, Dimensions, Range, to_point, to_setting
from studies.reproduction import FITTED, SHORT, design_scenarios
from studies.running import DATA, run

ROUNDS, BATCH = 56, 8
CLEAR = 0.2  # in points: a lead smaller than this may be the noise of a short run
CAVEAT = "fitted to the paper"


def misfit(runs: pd.DataFrame, by: str = "setting") -> pd.Series:
    """Root of the summed squares, in points, of the gaps to the four printed gains and of breaks in the ranking.

    The ranking: ILPM first, the printed runner-up second, PART last of the five, and PART above CURRENT.
    A break counts twice, so that the search cannot buy the gains with it.
    """
    profit = runs.pivot_table("profit", by, ["layout", "method"])
    total = 0
    for (layout, name), printed in GAINS.items():
        gain = 100 * profit[layout].sub(profit[layout, "CURRENT"], axis=0).div(
            profit[layout, "CURRENT"].abs(), axis=0
        )
        rivals = gain.drop(columns=["CURRENT", "ILPM", name])
        leads = [gain[name] - rivals.max(axis=1)]
        if name == "ILPM":
            leads += [gain.drop(columns=["CURRENT", "PART"]).min(axis=1) - gain["PART"], gain["PART"]]
        total = (
            total
            + (gain[name] - printed) ** 2
            + sum((2 * (CLEAR - lead).clip(lower=0)) ** 2 for lead in leads)
        )
    return np.sqrt(total)


def search(starts: list[Scenario], dimensions: Dimensions, seed: int) -> tuple[Scenario, list[float]]:
    """Dynamically dimensioned search (Tolson and Shoemaker, 2007), a batch at a time.

    Each trial moves a random subset of the inputs from one of the best settings so far. Subsets, steps and the
    number of settings kept all shrink as the search goes on. Returns the best, and its misfit round by round.
    """
    rng, base = np.random.default_rng(seed), Scenario(**SHORT)
    is_choice = np.array([not isinstance(span, Range) for span in dimensions.values()])
    points, scores, history = [], np.zeros(0), []
    trials = [to_point(start, dimensions) for start in starts]
    for step in trange(ROUNDS, desc="search", leave=False):
        runs = run([base.replace(to_setting(point, dimensions)) for point in trials], progress=False)
        points, scores = points + trials, np.append(scores, misfit(runs))
        history.append(float(scores.min()))
        remaining = 1 - np.log(step + 1) / np.log(ROUNDS)
        trials = []
        for parent in rng.choice(np.argsort(scores, kind="stable")[: 1 + int(8 * remaining)], BATCH):
            moved = rng.random(len(dimensions)) < 0.06 + 0.3 * remaining
            moved[rng.integers(len(moved))] = True
            nearby = np.clip(points[parent] + rng.normal(0, 0.15 + 0.2 * remaining, len(moved)), 0, 1)
            trials.append(
                np.where(moved, np.where(is_choice, rng.random(len(moved)), nearby), points[parent])
            )
    return Scenario(**to_setting(points[scores.argmin()], dimensions)), history


def _save(scenario: Scenario, name: str, how: str) -> None:
    path = FITTED.with_stem(name)
    scenario.replace(name=name.replace("_", " "), caveat=CAVEAT).save(path)
    header = f"# FITTED to the paper's printed gains and ranking, {how}.\n"
    header += "# It shows what would have to be true, and is no test of the paper. Made by `make data`.\n"
    with replacing(path) as scratch:
        scratch.write_text(header + path.read_text(encoding="utf-8"), encoding="utf-8")


def make() -> None:
    """Start from `favourable` and the design's nearest settings. Search within the ranges, and then beyond."""
    nearest = misfit(read_runs(DATA / "design.csv"), "point").nsmallest(15).index
    scenarios = design_scenarios()
    within, first = search(
        [load_scenario("favourable"), *(scenarios[k - 1] for k in nearest)], PLAUSIBLE, seed=1
    )
    beyond, second = search([within], {**PLAUSIBLE, **PRINTED}, seed=2)
    _save(within, "closest_fit_in_range", "with every printed value kept")
    _save(beyond, "closest_fit", "with printed values free to move")
    history = pd.DataFrame({"stage": [1] * ROUNDS + [2] * ROUNDS, "misfit": np.round(first + second, 3)})
    write_csv(history.assign(format_version=FORMAT_VERSION), DATA / "fit_search.csv")
