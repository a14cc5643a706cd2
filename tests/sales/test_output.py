"""After any run the folder holds one run's files, and nobody's work is lost."""

import os
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import csopt
from csopt.plots import store_shelves
from csopt.sales import output

RELEASE = {  # as a0b98ae wrote them, with no list of checksums
    "plan.csv": "store,category,product,demand,space,method,format_version\nstore,a,b,1.0,3,LEAN,1\n",
    "plan_notes.csv": "\ufeffnote,format_version\nA note.,1\n",
    "plan_backtest.csv": "method,profit,fill_rate,stock,refills,replayed,format_version\nLEAN,1,1,1,1,1,1\n",
    "plan_routes.csv": "truck,stop,store,opens,closes,start,load,back,format_version\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Write a run whose tables all hold one word. The picture is left undrawn, which is much quicker."""
    monkeypatch.setattr("csopt.plots.store_shelves", lambda *_: None)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, path, **__: path.write_text("picture"))

    def run(word, *sides, out="plan.csv", **options):
        tables = dict.fromkeys(["plan", "notes", *sides], pd.DataFrame({"store": [word], "category": word}))
        return " ".join(output.write(tmp_path / out, tables, word, options.pop("inputs", []), **options))

    return run


def files(folder, hidden=False):
    found = [path for path in folder.rglob("*") if hidden or (path.is_file() and path.name[0] != ".")]
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_text("utf-8", "replace") for path in found
    }


def test_a_rerun_takes_the_earlier_side_files_away(run, tmp_path):
    run("first", "backtest", "routes")
    run("first", "backtest", out="other.csv")
    run("second")
    left = files(tmp_path)
    assert {name for name in left if name.startswith("plan")} == {"plan.csv", "plan_notes.csv", "plan_shelf.png"}
    assert "second" in left["plan_notes.csv"] and "other_backtest.csv" in left
    assert "left as found: plan.csv" in run("third", out="plan.xlsx") and "plan_notes.csv" not in files(tmp_path)


@pytest.mark.parametrize("earlier_run", [False, True])
def test_the_users_own_and_edited_files_stay(run, tmp_path, earlier_run):
    if earlier_run:
        run("first", "backtest")
    mine = {name: f"my {name}" for name in ("plan_notes.csv", "plan_backtest.csv", "plan_shelf.png", "plan_ideas.csv")}
    for name, text in mine.items():
        (tmp_path / name).write_text(text)
    run("second")
    assert "left as found: plan_backtest.csv, plan_notes.csv, plan_shelf.png" in run("third")
    left = files(tmp_path)
    assert mine.items() <= left.items() and "third" in left["plan_notes_2.csv"]
    assert left.keys() - mine.keys() == {"plan.csv", "plan_notes_2.csv", "plan_shelf_2.png"}


def test_an_edited_plan_is_kept(run, tmp_path):
    for edit in ("one edit", "another"):
        run("first")
        (tmp_path / "plan.csv").write_text(edit)
    assert "plan_2.csv" in run("second")
    assert files(tmp_path / "plan_earlier") == {"plan.csv": "one edit", "plan_2.csv": "another"}


def test_the_files_of_the_release_are_set_aside_whole(run, tmp_path):
    for name, text in RELEASE.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    run("second")
    assert files(tmp_path / "plan_earlier") == RELEASE
    assert {path.name for path in tmp_path.glob("plan*.*")} == {"plan.csv", "plan_notes.csv", "plan_shelf.png"}


@pytest.mark.parametrize("listing", ["", "[1]", "null"])
def test_a_damaged_list_of_checksums_costs_no_file(run, tmp_path, listing):
    run("first", "backtest")
    before = set(files(tmp_path).values())
    (tmp_path / ".plan.csopt.json").write_text(listing)
    run("second")
    assert before <= set(files(tmp_path).values())


@pytest.mark.parametrize("locked", ["plan.csv", "plan_notes.csv", "plan_backtest.csv", "plan_shelf.png", "mine.toml"])
@pytest.mark.parametrize("from_release", [False, True])
def test_a_locked_file_leaves_everything_as_it_was(run, tmp_path, monkeypatch, locked, from_release):
    def replace(source, target, real=os.replace):
        if tmp_path / locked in (Path(source), Path(target)):
            raise PermissionError(13, "Permission denied")
        real(source, target)

    if from_release:
        for name, text in RELEASE.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
    else:
        run("first", "backtest", chain=(tmp_path / "mine.toml", csopt.Scenario()))
    before = files(tmp_path, hidden=True)
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(csopt.InputError, match=f"{locked}: Permission denied. If it is open"):
        run("second", "routes", chain=(tmp_path / "mine.toml", csopt.Scenario(days=9)))
    assert files(tmp_path, hidden=True) == before


def test_the_picture_names_every_product_however_unequal_their_slots():
    slots = [900, 40, 30, *[2] * 12, 1]
    names = [f"Product {k}" for k in range(len(slots))]
    table = pd.DataFrame(dict(store="a", category="all", product=names, space=slots, reorder_point=0, method="LEAN"))
    drawn = {" ".join(text.get_text().split()) for text in store_shelves(table, "a", Figure().subplots()).texts}
    assert drawn == {f"{name} ({own})" for name, own in zip(names, slots)}
