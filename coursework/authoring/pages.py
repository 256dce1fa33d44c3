"""The handouts as pages of the book."""

import os
from pathlib import Path

import nbformat

from ..assignment import Assignment
from .handouts import CHAPTER_LINK, EXPORT_COMMENT

_PAGE_MARK = "% Written by `python -m coursework build`. Edit the master instead."


def write_pages(assignments: list[Assignment], pages: Path) -> None:
    pages.mkdir(parents=True, exist_ok=True)
    texts = {pages / f"{item.name}.md": _page(item, pages) for item in assignments}
    for page in pages.glob("*.md"):
        if page not in texts and _PAGE_MARK in page.read_text(encoding="utf-8"):
            page.unlink()
    for page, text in texts.items():
        page.write_text(text, encoding="utf-8")


def _page(assignment: Assignment, pages: Path) -> str:
    """The handout as a page. Its only source is the student notebook, so it has no solutions."""
    blocks = []
    for cell in nbformat.read(assignment.handout, 4).cells:
        source = EXPORT_COMMENT.sub("", cell.source).strip()
        if cell.cell_type == "markdown" and not source.startswith("_Type your answer here"):
            blocks.append(CHAPTER_LINK.sub(r"[\1](../../notebooks/\2.md)", source))
        elif cell.cell_type == "code" and not source.startswith(("# Initialize", "grader.check")):
            blocks.append(f"```python\n{source}\n```")
    title, _, text = "\n\n".join(filter(None, blocks)).partition("\n")

    files = [assignment.handout.with_name(name) for name in assignment.given]
    links = " and ".join(
        f"{{download}}`{file.name} <{Path(os.path.relpath(file, pages.resolve())).as_posix()}>`"
        for file in files
    )
    total = sum(question.points for question in assignment.questions)
    box = (
        ":::{admonition} Work on this assignment\n:class: note\n"
        f"Download {links}{' into one folder' if assignment.files else ''}. "
        f"The {len(assignment.questions)} questions are worth {total:g} points. "
        "[Coursework](../coursework.md) explains how to set up and check your answers. "
        "This page shows the code without its output.\n:::"
    )
    return f"{title}\n\n{box}\n{text}\n\n{_PAGE_MARK}\n"
