"""Notebooks as HTML pages, with their figures as files beside them."""

import base64
from pathlib import Path

from nbconvert import HTMLExporter
from nbformat import NotebookNode


def write(books: dict[Path, NotebookNode], folder: Path) -> None:
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    for path, book in books.items():
        page, _ = HTMLExporter().from_notebook_node(book)
        (folder / f"{path.stem}.html").write_text(page, encoding="utf-8")
        data = [output.get("data", {}) for cell in book.cells for output in cell.get("outputs", [])]
        for number, image in enumerate((d["image/png"] for d in data if "image/png" in d), start=1):
            (folder / "figures" / f"{path.stem}_{number}.png").write_bytes(base64.b64decode(image))
