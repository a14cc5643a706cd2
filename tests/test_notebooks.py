import json

import pytest

from tools.notebooks import NOTEBOOKS, execute, figures, read

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def complaints(book):
    """Warnings, and claims of the text that `confirm` found untrue."""
    outputs = [output for cell in book.cells for output in cell.get("outputs", [])]
    return [output for output in outputs if output.get("name") == "stderr" or output.output_type == "error"]


@each_notebook
def test_it_runs_alone_and_its_claims_hold(path):
    assert complaints(execute(read(path))) == []


@each_notebook
def test_it_is_stored_freshly_run_and_reads_on_github(path, root):
    book = read(path)
    counts = [cell.execution_count for cell in book.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert complaints(book) == [] and any(figures(cell) for cell in book.cells)
    assert "widgets" not in book.metadata and str(root) not in json.dumps(book)
    assert path.stat().st_size < 1e6
