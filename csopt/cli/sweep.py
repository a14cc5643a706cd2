"""`csopt sweep`"""

from pathlib import Path

import click
import pandas as pd

from csopt import report, study
from csopt.cache import DEFAULT_FOLDER
from csopt.cli.options import (
    check_writable,
    decimal_option,
    jobs_option,
    pairs,
    scenario_argument,
    set_option,
    settings,
    spare_inputs,
    typed,
)
from csopt.errors import InputError
from csopt.files import write_csv
from csopt.sales.headers import loose
from csopt.sales.numbers import numbers, texts
from csopt.sales.tables import Options, read_table
from csopt.scenario import DEFAULTS, Scenario, load_scenario


@click.command()
@scenario_argument
@click.option("--vary", multiple=True, metavar="KEY=A,B,...", help="A key and its levels. Several make a grid.")
@click.option("--design", type=Path, metavar="FILE", help="A table with a column for each key, a row a setting.")
@decimal_option
@set_option
@jobs_option
@click.option("--cluster", metavar="ADDRESS", help="A running Dask scheduler, to use in place of local cores.")
@click.option("--cache", type=Path, default=DEFAULT_FOLDER, show_default=True, help="Where finished runs are kept.")
@click.option("--out", type=Path, default="results/sweep.csv", show_default=True, metavar="FILE")
def sweep(
    source: str,
    vary: tuple[str, ...],
    design: Path | None,
    decimal: str | None,
    changes: tuple[str, ...],
    jobs: int,
    cluster: str | None,
    cache: Path,
    out: Path,
) -> None:
    """Run a grid or a design of scenarios into one table. A stopped study resumes."""
    if bool(vary) == bool(design):
        raise InputError("Give either --vary KEY=A,B,... or --design FILE.")
    scenario = load_scenario(source).replace(settings(changes))
    check_writable(out.parent)
    spare_inputs(out, source, design)
    chosen: study.Settings
    if design:
        chosen = [{key: typed(text) for key, text in row.items() if text} for row in read_design(design, decimal)]
    else:
        levels = pairs(vary, "--vary").items()
        chosen = {key: typed(f"[{text}]") if text.startswith("[") else text.split(",") for key, text in levels}
    runs = study.sweep(scenario, chosen, cache=cache, jobs=jobs, cluster=cluster)
    write_csv(runs, out)
    click.echo(f"{report.sweep_summary(runs)}\nWritten to {out}")


def read_design(path: Path, decimal: str | None = None) -> list[dict[str, str]]:
    """A design's rows, as text by key. Every column must be a key, so that none is passed over in silence."""
    options = Options(decimal=decimal)
    headers = read_table(path, {key: [loose(key)] for key in Scenario.model_fields}, options).headers
    keys = {h if h.startswith("groups.") else h.lower().replace(" ", "_"): h for h in headers}
    table = read_table(path, {key: [loose(header)] for key, header in keys.items()}, options)
    if any("left out" in note for note in table.notes):
        raise InputError(" ".join(table.notes))
    cells = pd.DataFrame({key: texts(table, key) for key in keys})
    for key, values in numbers(table, *(key for key in keys if type(DEFAULTS.get(key)) in (int, float))).items():
        cells[key] = [text if pd.isna(value) else f"{value:.15g}" for text, value in zip(cells[key], values)]
    for note in table.notes:
        click.echo(f"Note: {note}", err=True)
    return cells[table.kept].to_dict("records")
