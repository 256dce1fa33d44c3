"""Read a master, check it, and turn it into the notebook that Otter Assign takes."""

import ast
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import pandas as pd
import yaml

from latentvar.errors import LatentVARError, require_number

from .. import DATA_FILE
from ..assignment import Question
from .inlining import Definitions, helper_definitions, self_contained
from .mystery import Mystery, draw_mystery, practice_mystery
from .variants import HELPER_TAG, Secret, fill_in, has_tag

_MARKER = re.compile(r"# (BEGIN|END) (QUESTION|SOLUTION|TESTS)\b")
_SOLUTION_MARK = re.compile(r"# ?(BEGIN )?SOLUTION")


@dataclass(frozen=True)
class Master:
    notebook: nbformat.NotebookNode
    questions: tuple[Question, ...]
    files: tuple[str, ...]
    #: Those of the files that the master draws itself.
    tables: dict[str, pd.DataFrame]
    mystery: Mystery | None
    personal_faults: bool


def read_master(path: Path, secret: Secret | None = None) -> Master:
    """Fill in the variant, number the questions and make the tests self-contained."""
    try:
        return _prepare(jupytext.read(path, fmt="md:myst"), path.stem, secret)
    except (ValueError, SyntaxError, yaml.YAMLError) as error:
        raise LatentVARError(f"{path.name}: {error}") from None


def _prepare(notebook: nbformat.NotebookNode, name: str, secret: Secret | None) -> Master:
    cells = [cell for cell in notebook.cells if not has_tag(cell, HELPER_TAG)]
    if not cells or not cells[0].source.startswith("# ASSIGNMENT CONFIG"):
        raise ValueError("the first cell must be a raw cell that starts `# ASSIGNMENT CONFIG`")
    config = yaml.safe_load(cells[0].source) or {}
    personal_faults = bool(config.pop("personal_faults", False))
    config.update(name=name, generate=True, export_cell=False, tests={"ok_format": False})
    cells[0].source = "# ASSIGNMENT CONFIG\n" + yaml.safe_dump(config)

    mystery, seed = None, secret.seed("master", name) if secret else None
    if DATA_FILE in config.get("files", []):
        mystery = draw_mystery(seed, personal=personal_faults) if seed else practice_mystery()
    cells, tables = fill_in(notebook.cells, seed, key=mystery.key if mystery else None)
    helpers = helper_definitions([cell.source for cell in cells if has_tag(cell, HELPER_TAG)])
    cells = [cell for cell in cells if not has_tag(cell, HELPER_TAG)]

    questions = [
        _prepare_question(number, parts, helpers)
        for number, parts in enumerate(_question_parts(cells), 1)
    ]
    if not questions:
        raise ValueError("there are no questions")
    notebook.cells = cells
    notebook.metadata.pop("jupytext", None)
    files = tuple(config.get("files", []))
    return Master(notebook, tuple(questions), files, tables, mystery, personal_faults)


def _question_parts(cells: list[Any]) -> list[dict[str, list[Any]]]:
    """For each question, its cells by block. The QUESTION block starts with its marker."""
    found: list[dict[str, list[Any]]] = []
    blocks: list[str] = []
    for cell in cells:
        marker = _MARKER.match(cell.source) if cell.cell_type == "raw" else None
        if marker is None:
            # Otter would hand such a cell to students as it stands.
            if blocks[-1:] != ["SOLUTION"] and _SOLUTION_MARK.search(cell.source):
                raise ValueError(f"a solution lies outside a solution block: {cell.source[:60]!r}")
            if blocks[-1:] != ["TESTS"] and cell.source.startswith("# HIDDEN"):
                raise ValueError(f"a hidden test lies outside a tests block: {cell.source[:60]!r}")
            if blocks:
                found[-1][blocks[-1]].append(cell)
        elif marker[1] == "END" and blocks[-1:] == [marker[2]]:
            blocks.pop()
        elif marker[1] == "BEGIN" and blocks == ([] if marker[2] == "QUESTION" else ["QUESTION"]):
            if not blocks:
                found.append({"QUESTION": [cell], "SOLUTION": [], "TESTS": []})
            blocks.append(marker[2])
        else:
            raise ValueError(f"`{marker[0]}` is out of place, near question {len(found)}")
    if blocks:
        raise ValueError(f"question {len(found)} lacks `# END {blocks[-1]}`")
    return found


def _prepare_question(number: int, parts: dict[str, list[Any]], helpers: Definitions) -> Question:
    marker, *prompt = parts["QUESTION"]
    config = {**(yaml.safe_load(marker.source) or {}), "name": f"q{number}"}
    varies = str(config.pop("varies", ""))
    marker.source = "# BEGIN QUESTION\n" + yaml.safe_dump(config)
    points = require_number(f"the points of question {number}", config.get("points"), strict=True)
    written = bool(config.get("manual"))

    if not prompt or not prompt[0].source.startswith("## "):
        raise ValueError(f"question {number} must open with a `## ` heading")
    title, _, text = prompt[0].source.removeprefix("## ").partition("\n")
    worth = f"{points:g} point{'' if points == 1 else 's'}{', written' if written else ''}"
    heading = f"Question {number}: {title} ({worth})"
    prompt[0].source = f"## {heading}\n{text}"

    for cell in parts["SOLUTION"]:
        if cell.cell_type == "code" and not _SOLUTION_MARK.search(cell.source):
            raise ValueError(f"a solution cell of question {number} marks no line as `# SOLUTION`")
    if not written and not any(cell.source.startswith("# HIDDEN") for cell in parts["TESTS"]):
        raise ValueError(f"question {number} has no hidden test to carry its points")
    if written and parts["TESTS"]:
        raise ValueError(f"question {number} is written, so it cannot have tests")
    tests = [_parse_test(cell.source, number) for cell in parts["TESTS"]]
    if len({test.name for test in tests}) < len(tests):
        raise ValueError(f"two tests of question {number} share a name")
    for cell, test in zip(parts["TESTS"], tests, strict=True):
        # Public tests carry no points, so that copying their expected values earns nothing.
        setting = "hidden: true" if cell.source.startswith("# HIDDEN") else "points: 0"
        header = f'""" # BEGIN TEST CONFIG\n{setting}\n""" # END TEST CONFIG\n'
        cell.source = header + self_contained(test, helpers)

    notes = [cell.source for cell in parts["SOLUTION"] if cell.cell_type == "markdown"]
    return Question(config["name"], heading, points, written, "\n\n".join(notes), varies)


def _parse_test(source: str, number: int) -> ast.FunctionDef:
    match ast.parse(source).body:
        case [ast.FunctionDef(body=[_, _, *_]) as test] if ast.get_docstring(test):
            return test
    raise ValueError(f"each test cell of question {number} must be one function with a docstring")
