"""The `csopt` command."""

import tempfile
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from csopt import report
from csopt.errors import InputError
from csopt.experiment import run_experiment
from csopt.scenario import load_scenario


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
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


set_option = click.option(
    "--set", "changes", multiple=True, metavar="KEY=VALUE", help="Change a scenario key, e.g. days=90."
)
jobs_option = click.option("--jobs", default=-1, help="Processes to use.  [default: all cores]")


@click.group(cls=_Commands)
@click.version_option(package_name="csopt")
def main() -> None:
    """Shelf space and replenishment in convenience stores, after Yoon and Park (2014)."""


@main.command()
@click.argument("source", default="plain", metavar="[plain | favourable | SCENARIO.toml]")
@set_option
@jobs_option
@click.option("--out", type=Path, metavar="DIR", help="Where to write.  [default: results/SCENARIO]")
def reproduce(source: str, changes: tuple[str, ...], jobs: int, out: Path | None) -> None:
    """Run the experiment, write its tables, and compare the methods."""
    scenario = load_scenario(source).replace(_settings(changes))
    folder = out or Path("results", Path(source).stem)
    _check_writable(folder)
    if changes and Path(source).resolve() == (folder / "scenario-used.toml").resolve():
        raise InputError(f"This run would overwrite its own input, {source}. Choose another --out.")
    runs = run_experiment(scenario, jobs=jobs, progress=True)
    report.write(runs, scenario, folder)
    click.echo(report.comparison(runs))
    if changes:
        click.echo(f"Changed from the scenario: {', '.join(changes)}")
    click.echo(f"Written to {folder}")
