"""The experiment: every method in every layout and replication, on all cores."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import joblib
import pandas as pd
from tqdm import tqdm

from csopt.errors import InputError
from csopt.methods import Method, MethodLike, resolve
from csopt.scenario import Scenario, load_scenario
from csopt.simulation import simulate

MAX_JOBS = 1024
FORMAT_VERSION = 1  # of the tables of runs


def in_parallel(
    function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], jobs: int, progress: str | None
) -> Iterator[Any]:
    """Results in the order of `tasks`, under a progress bar with the title `progress`, if there is one."""
    if not isinstance(jobs, int) or jobs == 0 or jobs < -1:
        raise InputError(f"jobs must be a number of processes, or -1 for all cores, not {jobs}.")
    if jobs > MAX_JOBS:
        raise InputError(f"jobs is above the limit of {MAX_JOBS}.")
    pool = joblib.Parallel(jobs if len(tasks) > 1 else 1, return_as="generator", batch_size=1)
    results = pool(joblib.delayed(function)(*task) for task in tasks)
    yield from tqdm(results, progress, len(tasks), leave=False, disable=progress is None, unit="run")


def run_replication(scenario: Scenario, layout: str, replication: int, methods: list[Method]) -> pd.DataFrame:
    """`simulate`, as rows of the table of runs."""
    runs = simulate(scenario, layout, replication, methods).reset_index()
    runs.insert(0, "layout", layout)
    runs.insert(2, "replication", replication)
    return runs.assign(scenario=scenario.label, format_version=FORMAT_VERSION)


def run_experiment(
    scenario: Scenario | str = "plain",
    methods: Iterable[MethodLike] | None = None,
    *,
    jobs: int = -1,
    progress: bool = False,
) -> pd.DataFrame:
    """A row for each layout, replication and method, with money (won) and units per store and day.

    methods  names, your own functions or Methods; by default the scenario's
    jobs     processes to use, -1 for all cores; the numbers do not depend on it
    """
    scenario = load_scenario(scenario)
    chosen = resolve(scenario, methods)
    tasks = [
        (scenario, layout, replication, chosen)
        for layout in scenario.layouts
        for replication in range(1, scenario.replications + 1)
    ]
    parts = in_parallel(run_replication, tasks, jobs, scenario.name if progress else None)
    return pd.concat(parts, ignore_index=True)
