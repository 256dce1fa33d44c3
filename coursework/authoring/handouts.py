"""Finish Otter's notebooks, so that they work under any name and on a hosted service."""

import base64
import json
import re
import zlib
from dataclasses import replace
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell

from ..notebooks import CHECKS_TITLE, Mark, Notebook, is_set_up
from .kit import install_cell

# A master links to a chapter as [title](../name.md), which is right where the master lies.
CHAPTER_LINK = re.compile(r"\[([^\]]+)\]\(\.\./([\w-]+)\.md\)")
EXPORT_COMMENT = re.compile(r"<!-- (BEGIN|END) QUESTION -->\s*")


def finish(path: Path, mark: Mark) -> None:
    """Replace Otter's first cell, and name the chapters without links, as none lies beside it."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = CHAPTER_LINK.sub(r"*\1*", EXPORT_COMMENT.sub("", cell.source))
    kept = [cell for cell in notebook.cells if cell.source.strip() and not is_set_up(cell.source)]
    notebook.cells = [
        new_code_cell(f"{mark.comment}\n{install_cell(with_otter=True)}"),
        new_code_cell(
            _checks_cell(path.name, notebook.metadata.otter.get("tests", {})),
            metadata={"jupyter": {"source_hidden": True}, "cellView": "form"},
        ),
        *kept,
    ]
    notebook.metadata.handout = mark.comment
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ids would make every build look like a change
    nbformat.write(notebook, path)


def mark_data(path: Path, digest: str) -> None:
    """Record in a notebook which personal data go with it, if it has a mark."""
    mark, text = Notebook.read(path).mark, path.read_text(encoding="utf-8")
    old, new = (
        json.dumps(each.comment, ensure_ascii=False)[1:-1]
        for each in (mark, replace(mark, data=digest))
    )
    path.write_text(text.replace(old, new), encoding="utf-8")


def _checks_cell(file_name: str, tests: dict[str, str]) -> str:
    """Otter would read the checks from the notebook's file, which Colab does not have."""
    packed = base64.b64encode(zlib.compress(json.dumps(tests).encode())).decode()
    return (
        f"{CHECKS_TITLE}\nfrom latentvar.notebook import load_checks\n\n"
        f'grader = load_checks({json.dumps(file_name)}, "{packed}")'
    )
