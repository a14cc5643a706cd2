"""Notebooks as HTML pages, with their figures as files beside them."""

from pathlib import Path

from nbconvert import HTMLExporter
from nbformat import NotebookNode

from tools.notebooks import figures


def write(books: dict[Path, NotebookNode], folder: Path) -> None:
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    for path, book in books.items():
        page, _ = HTMLExporter().from_notebook_node(book)
        (folder / f"{path.stem}.html").write_text(page, encoding="utf-8")
        for number, image in enumerate((image for cell in book.cells for image in figures(cell)), start=1):
            (folder / "figures" / f"{path.stem}_{number}.png").write_bytes(image)
