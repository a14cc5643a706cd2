"""Studies: any grid or design of scenarios, run into one tidy table."""

import itertools
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import pandas as pd

from csopt.cache import DEFAULT_FOLDER, Cache, scenario_key
from csopt.errors import InputError
from csopt.experiment import FORMAT_VERSION, in_parallel
from csopt.fingerprint import MODEL_VERSION, fingerprint
from csopt.methods import Method, MethodLike, listed, resolve
from csopt.scenario import Scenario, load_scenario
from csopt.simulation import simulate

MAX_RUNS = 1_000_000
Settings = Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]]  # or a DataFrame


class _Run(NamedTuple):
    setting: int
    layout: str
    replication: int
    method: Method
    key: str


def _as_list(settings: Settings) -> list[dict[str, Any]]:
    if isinstance(settings, pd.DataFrame):
        return [row.dropna().to_dict() for _, row in settings.astype(object).iterrows()]
    if isinstance(settings, Mapping):
        keys = list(settings)
        levels = [v if isinstance(v, Iterable) and not isinstance(v, str) else [v] for v in settings.values()]
        settings = (dict(zip(keys, values)) for values in itertools.product(*levels))
    return [dict(changes) for changes in itertools.islice(settings, MAX_RUNS + 1)]


def _scenarios(base: Scenario, changes: list[dict[str, Any]]) -> list[Scenario]:
    if not changes:
        raise InputError("A study needs at least one setting.")
    if len(changes) * base.replications * len(base.layouts) > MAX_RUNS:
        raise InputError(f"This study has more than the limit of {MAX_RUNS:,} replications.")
    scenarios = []
    for number, change in enumerate(changes, start=1):
        try:
            scenarios.append(base.replace(change))
        except InputError as error:
            raise InputError(f"Setting {number}: {error}") from None
    return scenarios


def _list_runs(scenarios: list[Scenario], methods: list[MethodLike] | None) -> tuple[list[_Run], set[str]]:
    """Every run of the study, and the keys of those that cannot be stored."""
    runs, unstorable = [], set()
    prints: dict[tuple[object, ...], str | None] = {}
    for number, scenario in enumerate(scenarios, start=1):
        chosen, base_key = resolve(scenario, methods), scenario_key(scenario)
        for layout, replication, method in itertools.product(
            scenario.layouts, range(1, scenario.replications + 1), chosen
        ):
            parts = method.plan, method.router
            identity = tuple(part if isinstance(part, str) else id(part) for part in parts)
            if identity not in prints:
                prints[identity] = fingerprint(parts)
            key = f"{base_key} {layout} {replication} {prints[identity] or method.name}"
            if prints[identity] is None:
                unstorable.add(key)
            runs.append(_Run(number, layout, replication, method, key))
    return runs, unstorable


def _work(version: str, scenario: Scenario, runs: list[_Run]) -> list[dict[str, float]]:
    """The runs of one replication, which share its customers."""
    if version != MODEL_VERSION:
        raise InputError("A worker has another version of csopt or numpy. Install the same, or restart Python.")
    setting, layout, replication, *_ = runs[0]
    try:
        return simulate(scenario, layout, replication, [run.method for run in runs]).to_dict("records")
    except InputError as error:
        raise InputError(f"Setting {setting}: {error}") from None


@contextmanager
def _on_cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A cluster needs Dask. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None
        with joblib.parallel_config(backend="dask"):
            yield


def _shown(scenario: Scenario, key: str) -> Any:
    """A key's value after validation, with a list as text."""
    if key.startswith("groups."):
        name, field = key.removeprefix("groups.").rsplit(".", 1)
        value = next(getattr(group, field) for group in scenario.groups if group.name == name)
    else:
        value = getattr(scenario, key)
    return ",".join(str(getattr(part, "name", part)) for part in value) if isinstance(value, tuple) else value


def sweep(
    scenario: Scenario | str,
    settings: Settings,
    methods: Iterable[MethodLike] | None = None,
    *,
    cache: str | Path | None = DEFAULT_FOLDER,
    jobs: int = -1,
    cluster: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run the experiment for each setting. The table has `setting`, the keys changed, and then a run's columns.

    settings  a grid, {key: [values]}; or a design, as a list of {key: value} or a DataFrame with a row each
    cache     where finished runs are kept, so that a repeat is instant and a stopped study resumes; or None
    cluster   the address of a running Dask scheduler, to use in place of this machine's cores

    The key `refill_cost` appears as `set_refill_cost`, because a result has that name.
    """
    changes = _as_list(settings)
    scenarios = _scenarios(load_scenario(scenario), changes)
    given = None if methods is None else listed(methods)
    runs, unstorable = _list_runs(scenarios, given)
    store = None if cache is None else Cache(cache)
    done: dict[str, dict[str, float]] = {}
    if store:
        done = {key: found for key in {run.key for run in runs} - unstorable if (found := store.get(key))}
        store.report_damage()
        if names := sorted({run.method.name for run in runs if run.key in unstorable}):
            warnings.warn(f"Runs of {', '.join(names)} are not stored: edits to it could not be noticed.", stacklevel=2)

    first = {run.key: run for run in reversed(runs)}  # settings may overlap
    missing = [run for run in runs if run.key not in done and first[run.key] is run]
    batches = [list(batch) for _, batch in itertools.groupby(missing, key=lambda run: run[:3])]
    tasks = [(MODEL_VERSION, scenarios[batch[0].setting - 1], batch) for batch in batches]
    if tasks:
        with _on_cluster(cluster) if cluster else nullcontext():
            for rows, batch in zip(in_parallel(_work, tasks, jobs, "study" if progress else None), batches):
                for run, row in zip(batch, rows):
                    done[run.key] = row
                    if store and run.key not in unstorable:
                        store.put(run.key, row)

    keys = list(dict.fromkeys(key for change in changes for key in change))
    results = pd.DataFrame([done[run.key] for run in runs])
    levels = [{f"set_{key}" if key in results else key: _shown(s, key) for key in keys} for s in scenarios]
    labels = pd.DataFrame(
        {"setting": run.setting, **levels[run.setting - 1], "layout": run.layout}
        | {"method": run.method.name, "replication": run.replication}
        for run in runs
    )
    names = [scenarios[run.setting - 1].label for run in runs]
    return labels.join(results).assign(scenario=names, format_version=FORMAT_VERSION)
