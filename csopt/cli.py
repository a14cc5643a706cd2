"""The `csopt` command."""

import tempfile
import tomllib
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click
import pandas as pd

from csopt import report, study
from csopt.cache import DEFAULT_FOLDER
from csopt.errors import InputError
from csopt.experiment import run_experiment
from csopt.scenario import load_scenario


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: click.echo(f"Note: {message}", err=True)
                return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None


def _pairs(items: Iterable[str], option: str) -> dict[str, str]:
    pairs = {}
    for item in items:
        key, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"{option} takes NAME=VALUE, not {item!r}.")
        pairs[key.strip()] = value.strip()
    return pairs


def _value(text: str) -> Any:
    """A list in TOML's brackets, or the text itself, which the scenario converts."""
    if not text.startswith(("[", '"')):
        return text
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        raise InputError(f"Cannot read {text!r}. Write a list as 1,2,3 or as in TOML.") from None


def _settings(items: Iterable[str]) -> dict[str, Any]:
    return {key: _value(text) for key, text in _pairs(items, "--set").items()}


def _check_writable(folder: Path) -> None:
    """Fail before the work, and not after it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None


def _spare_inputs(output: Path, *inputs: str | Path | None) -> None:
    for path in inputs:
        if path and output.exists() and Path(path).exists() and output.samefile(path):
            raise InputError(f"That would overwrite the input {path}. Choose another --out.")


scenario_argument = click.argument("source", default="plain", metavar="[plain | favourable | SCENARIO.toml]")
set_option = click.option(
    "--set", "changes", multiple=True, metavar="KEY=VALUE", help="Change a scenario key, e.g. days=90."
)
jobs_option = click.option("--jobs", default=-1, help="Processes to use.  [default: all cores]")


@click.group(cls=_Commands)
@click.version_option(package_name="csopt")
def main() -> None:
    """Shelf space and replenishment in convenience stores, after Yoon and Park (2014)."""


@main.command()
@scenario_argument
@set_option
@jobs_option
@click.option("--out", type=Path, metavar="DIR", help="Where to write.  [default: results/SCENARIO]")
def reproduce(source: str, changes: tuple[str, ...], jobs: int, out: Path | None) -> None:
    """Run the experiment, write its tables, and compare the methods."""
    scenario = load_scenario(source).replace(_settings(changes))
    folder = out or Path("results", Path(source).stem)
    _check_writable(folder)
    if changes:
        _spare_inputs(folder / "scenario-used.toml", source)
    runs = run_experiment(scenario, jobs=jobs, progress=True)
    report.write(runs, scenario, folder)
    click.echo(report.comparison(runs))
    if changes:
        click.echo(f"Changed from the scenario: {', '.join(changes)}")
    click.echo(f"Written to {folder}")


@main.command()
@scenario_argument
@click.option(
    "--vary", multiple=True, metavar="KEY=A,B,...", help="A key and its levels. Several make a grid."
)
@click.option(
    "--design", type=Path, metavar="FILE", help="A table with a column for each key, a row a setting."
)
@set_option
@jobs_option
@click.option(
    "--cluster", metavar="ADDRESS", help="A running Dask scheduler, to use in place of local cores."
)
@click.option(
    "--cache", type=Path, default=DEFAULT_FOLDER, show_default=True, help="Where finished runs are kept."
)
@click.option("--out", type=Path, default="results/sweep.csv", show_default=True, metavar="FILE")
def sweep(
    source: str,
    vary: tuple[str, ...],
    design: Path | None,
    changes: tuple[str, ...],
    jobs: int,
    cluster: str | None,
    cache: Path,
    out: Path,
) -> None:
    """Run a grid or a design of scenarios into one table. A stopped study resumes."""
    if bool(vary) == bool(design):
        raise InputError("Give either --vary KEY=A,B,... or --design FILE.")
    scenario = load_scenario(source).replace(_settings(changes))
    _check_writable(out.parent)
    _spare_inputs(out, source, design)
    settings: study.Settings
    if design:
        settings = [{key: _value(text) for key, text in row.items() if text} for row in read_design(design)]
    else:
        levels = _pairs(vary, "--vary").items()
        settings = {
            key: _value(f"[{text}]") if text.startswith("[") else text.split(",") for key, text in levels
        }
    runs = study.sweep(scenario, settings, cache=cache, jobs=jobs, cluster=cluster)
    report.write_csv(runs, out)
    click.echo(f"{report.sweep_summary(runs)}\nWritten to {out}")


def read_design(path: Path) -> list[dict[str, str]]:
    try:
        return pd.read_csv(path, dtype=str, keep_default_na=False).to_dict("records")
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}") from None
