"""Turns executed chapters into the notebooks that readers download."""

import copy
import shutil
import textwrap
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from coursework.authoring.kit import install_cell
from latentvar.notebook import quick_run

from . import doubts
from .layout import PLAIN_NOTEBOOKS, chapters
from .plain_markdown import References, number_labels, quoted_values, to_plain

_SAVED_RUN = (
    "*The numbers in the text come from the run that is saved here{}. "
    "They do not follow your edits.*"
)
_QUICK = ", a quick one with experiments far smaller than the paper's"


def export(executed: dict[Path, NotebookNode], references: dict[Path, References]) -> None:
    """Write every chapter to the folder of plain notebooks."""
    shutil.rmtree(PLAIN_NOTEBOOKS, ignore_errors=True)
    PLAIN_NOTEBOOKS.mkdir(parents=True)
    for page in chapters():
        notebook = plain_notebook(executed[page], references[page])
        nbformat.write(notebook, PLAIN_NOTEBOOKS / f"{page.stem}.ipynb")


def resolve(executed: dict[Path, NotebookNode]) -> dict[Path, References]:
    """What the roles of each page stand for."""
    numbers: dict[str, str] = {}
    for chapter, page in enumerate(chapters(), start=1):
        numbers |= number_labels(executed[page], chapter)
    return {page: References(page, numbers, quoted_values(one)) for page, one in executed.items()}


def plain_notebook(notebook: NotebookNode, references: References) -> NotebookNode:
    """A copy that installs the package, with plain Markdown, captions and folded solutions."""
    cells, in_solution = [new_code_cell(install_cell())], False
    if found := doubts.saved_for(references.page):
        texts = "\n".join(
            f"    {textwrap.fill(one.text, 76, subsequent_indent='    ')}\n" for one in found
        )
        cells.append(new_markdown_cell(f"**{doubts.HEADING}.** {doubts.ADVICE}\n\n{texts}"))
    for cell in copy.deepcopy(notebook.cells):
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            opened, closed = (cell.source.rfind(f"{{solution-{end}}}") for end in ("start", "end"))
            in_solution = in_solution if opened == closed else opened > closed
            cells.append(new_markdown_cell(to_plain(cell.source, references)))
        elif "remove-cell" not in tags:
            figure = cell.metadata.get("mystnb", {}).get("figure")
            folded = in_solution or not {"hide-input", "remove-input"}.isdisjoint(tags)
            cell.metadata = {"jupyter": {"source_hidden": True}} if folded else {}
            cell.outputs = [
                output for output in cell.outputs if "scrapbook" not in output.get("metadata", {})
            ]
            cells.append(cell)
            if figure:
                caption = to_plain(figure["caption"], references)
                cells.append(
                    new_markdown_cell(f"**{references.numbers[figure['name']]}** {caption}")
                )
    cells.append(new_markdown_cell(_SAVED_RUN.format(_QUICK if quick_run() else "")))
    cells = [cell for cell in cells if cell.source]
    for place, cell in enumerate(cells):
        cell["id"] = f"cell-{place}"
    return new_notebook(cells=cells, metadata={"kernelspec": notebook.metadata.kernelspec})
