"""`csopt plan`"""

import atexit
import gc
from pathlib import Path
from typing import Any

import click
import pandas as pd

from csopt.cli.options import (
    Command,
    check_writable,
    decimal_option,
    last_of_each,
    pairs,
    set_option,
    settings,
    spare_inputs,
)
from csopt.errors import InputError, unknown
from csopt.methods import resolve


def _collect_seldom() -> None:
    """Spare the garbage collector its rounds over a large file's cells, while the command runs and when Python ends."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    click.get_current_context().call_on_close(lambda: gc.set_threshold(*usual))
    atexit.register(gc.freeze)


@click.command(cls=Command)
@click.argument("sales", type=Path)
@click.option("--space", type=int, metavar="SLOTS", help="Slots in a store, unless the store table says.")
@click.option("--preset", metavar="shop", help="Take rates that suit a real shop, in place of the paper's.")
@click.option(
    "--restock-every",
    type=click.IntRange(1, 365),
    default=1,
    metavar="DAYS",
    help="How often you can restock.  [default: daily]",
)
@click.option(
    "--method", default="LEAN", show_default=True, metavar="NAME", help="Or any of the paper's, or LEAN_FULL."
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="ROLE=HEADER",
    help="Name a column, e.g. date=Sold on; store= uses none.",
)
@click.option("--out", type=Path, default="plan.csv", show_default=True, metavar="FILE", help=".csv or .xlsx")
@click.option("--products", type=Path, metavar="FILE", help="A table of cost, fresh or not, substitution.")
@click.option("--stock-outs", type=Path, metavar="FILE", help="A table of store, product, start, end.")
@click.option("--stores", type=Path, metavar="FILE", help="A table of space, window and place, with the depot.")
@click.option("--last", type=click.IntRange(1), metavar="DAYS", help="Use only the last so many days.")
@click.option("--backtest", "replay", type=int, metavar="DAYS", help="Also replay the last so many days.")
@click.option("--picture", metavar="STORE", help="The store to draw.  [default: the first]")
@click.option("--save-scenario", type=Path, metavar="FILE", help="Also save the chain for `csopt reproduce`.")
@set_option
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="For dates that read two ways.")
@click.option("--blank-days", type=click.Choice(["closed", "open", "totals"]), help="What the days with no sales are.")
@decimal_option
@click.option("--encoding", metavar="NAME", help="For text that comes out garbled.")
@click.option("--sheet", metavar="NAME", help="For a workbook with several such tables.")
def plan(
    sales: Path,
    space: int | None,
    preset: str | None,
    restock_every: int,
    method: str,
    columns: tuple[str, ...],
    out: Path,
    products: Path | None,
    stock_outs: Path | None,
    stores: Path | None,
    last: int | None,
    replay: int | None,
    picture: str | None,
    save_scenario: Path | None,
    changes: tuple[str, ...],
    **reading: Any,
) -> None:
    """Plan each store's shelves from a file of sales."""
    _collect_seldom()
    from csopt.sales import backtest, estimate, output, plan_shelves, read_sales, to_scenario
    from csopt.sales.own_chain import with_preset

    scenario = with_preset("plain", preset).replace(settings(changes))
    resolve(scenario, method)
    if space is None and stores is None:
        raise InputError("Give --space SLOTS, or a store table with --stores.")
    inputs = [path for path in (sales, products, stock_outs, stores) if path]
    targets = list(output.paths(out).values())
    if save_scenario and save_scenario.resolve() in map(Path.resolve, targets):
        raise InputError("--save-scenario needs a file of its own.")
    for target in [*targets, *filter(None, [save_scenario])]:
        check_writable(target.parent)
        spare_inputs(target, *inputs)
    roles = last_of_each([(role.lower(), header) for role, header in pairs(columns, "--column")], "--column")
    records = read_sales(sales, products, stock_outs, stores, columns=roles, **reading)
    estimates = estimate(records, last=last)
    if last:
        records = records.between(max(records.days - last, 0), records.days)
    result = plan_shelves(estimates, space, method, scenario, restock_every=restock_every)
    names = result.table["store"].unique()
    if picture is not None and picture not in names:
        raise unknown("store", picture, names)

    notes = [*records.notes, *estimates.notes, *result.notes[len(result.alerts) :]]
    tables, shown = {"plan": result.table}, []
    if len(estimates.substitution):
        tables["substitution"] = estimates.substitution.round(4)
        shown += ["\nThe share who substitute, with its 95% interval:", estimates.shares.round(2).to_string(na_rep="")]
    if result.routes is not None:
        tables["routes"] = result.routes
    if replay is not None:
        tested = backtest(records, replay, space, scenario=scenario, restock_every=restock_every)
        tables["backtest"] = tested.round(4).reset_index()
        notes.append(f"Backtest: {tested.attrs['caution']}")
        problems = tested.pop("problem").dropna() if "problem" in tested else {}
        shown += [
            f"\nThe last {replay} days replayed, per store and day:",
            tested.dropna(how="all").round(3).to_string(),
        ]
        shown += [f"{name} could not plan. {problem}" for name, problem in problems.items()]
    tables["notes"] = pd.DataFrame({"note": [*result.alerts, *result.summary, *notes]})
    chain = (save_scenario, to_scenario(estimates, space, scenario)) if save_scenario else None
    written = output.write(out, tables, names[0] if picture is None else picture, inputs, chain)
    sections = {"To decide:": result.alerts, "The plan:": result.summary, "Notes:": [f"Read {records}.", *notes]}
    said = ["\n- ".join([heading, *lines]) for heading, lines in sections.items() if lines]
    click.echo("\n".join(["\n\n".join(said), *shown, "", *written]))
