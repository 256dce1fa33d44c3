"""Read a folder of grades back, with the marks that the instructor has typed in."""

import re
from dataclasses import dataclass
from pathlib import Path

from latentvar.errors import LatentVARError

from .. import CLASS_FILE
from ..platforms.roster import ClassList
from ..tables import number_in, read_table, unguarded
from .reports import AWAITING, UNMATCHED

# Students' answers are indented in written.txt, so that none of them can pass for a heading.
_WRITTEN_HEADING = re.compile(r"^Question (\d+): .* \(([\d.]+) points?, written\)$", re.M)
_TYPED = ("adjustment", "comment")

Cells = dict[str, str]


@dataclass(frozen=True)
class Result:
    """One student's outcome in one assignment."""

    student: str
    #: None while a mark is awaited.
    total: float | None
    missing: bool
    unmatched: bool
    file: str
    #: The final marks and the instructor's comment, in a few lines.
    summary: str
    feedback: str


@dataclass(frozen=True)
class Sheet:
    name: str
    out_of: float
    results: list[Result]
    class_list: ClassList


def read_sheet(folder: Path) -> Sheet:
    """The marks may have been typed in either ``grades.xlsx`` or ``grades.csv``."""
    texts = sorted(folder.glob("feedback/*.txt"))
    if not texts or not (folder / "written.txt").is_file():
        raise LatentVARError(f"{folder} was not written by `python -m coursework grade`")
    name = texts[0].read_text(encoding="utf-8").partition(": feedback for ")[0]
    headings = _WRITTEN_HEADING.findall((folder / "written.txt").read_text(encoding="utf-8"))
    written = {f"q{number}": float(points) for number, points in headings}
    rows = _marked_rows(folder, list(written))
    out_of = _number(folder, rows[0], "autograded_out_of") + sum(written.values())
    results = [_result(folder, row, written, out_of) for row in rows]
    return Sheet(name, out_of, results, ClassList.load(folder / CLASS_FILE))


def _marked_rows(folder: Path, written: list[str]) -> list[Cells]:
    """The rows of whichever sheet the instructor has worked in."""
    tables = [
        _rows(path) for path in (folder / "grades.xlsx", folder / "grades.csv") if path.exists()
    ]
    if not tables:
        raise LatentVARError(f"{folder} holds neither grades.xlsx nor grades.csv")

    def is_marked(row: Cells) -> bool:
        untouched = "0" if row["status"] == "missing" else AWAITING
        automatic = [number_in(row[q]) or 0 for q in row if _is_question(q) and q not in written]
        is_changed = abs(sum(automatic) - (number_in(row.get("autograded", "")) or 0)) > 0.005
        typed = is_changed or any(row.get(column) for column in _TYPED)
        return typed or any(row.get(question) != untouched for question in written)

    def marks(rows: list[Cells]) -> dict[str, list[object]]:
        columns = [column for column in rows[0] if _is_question(column) or column in _TYPED]
        return {r["student"]: [_value(r.get(column, "")) for column in columns] for r in rows}

    marked = [rows for rows in tables if any(map(is_marked, rows))]
    if len(marked) == 2 and marks(marked[0]) != marks(marked[1]):
        raise LatentVARError(
            f"{folder} has different marks in grades.xlsx and grades.csv; gather them in one of "
            "the two, and delete the other"
        )
    return (marked or tables)[0]


def _rows(path: Path) -> list[Cells]:
    header, *body = [row for row in read_table(path) if any(row)] or [[]]
    if not body or not {"student", "status", "autograded_out_of"} <= set(header):
        raise LatentVARError(f"{path} has lost its rows or its headings")
    clean = unguarded if path.suffix == ".csv" else str
    return [dict(zip(header, map(clean, row), strict=True)) for row in body]


def _result(folder: Path, row: Cells, written: dict[str, float], out_of: float) -> Result:
    student, questions = row["student"], list(filter(_is_question, row))
    if lost := written.keys() - row.keys():
        raise LatentVARError(f"the sheet in {folder} has lost its column {min(lost)}")
    total, lines = None, []
    if all(row[question] not in ("", AWAITING) for question in questions):
        marks = {q: _number(folder, row, q, 0, written.get(q, out_of)) for q in questions}
        change = _number(folder, row, "adjustment", -out_of, out_of) if row.get("adjustment") else 0
        total = max(0.0, round(sum(marks.values()) + change, 2))
        lines = [f"Final mark: {total:g} of {out_of:g}."]
        lines += [f"Question {q[1:]}, written: {marks[q]:g} of {written[q]:g}." for q in written]
        lines += [f"Adjustment: {change:+g}."] * bool(change)
        lines += filter(None, [row.get("comment")])
    # Looked up in the listing, because the instructor may have typed anything as an id.
    texts = [text for text in folder.glob("feedback/*.txt") if text.stem == student]
    return Result(
        student,
        total,
        missing=row["status"] == "missing" and not total,
        unmatched=row.get("notes", "").startswith(UNMATCHED),
        file=row.get("file", ""),
        summary="\n".join(lines),
        feedback=texts[0].read_text(encoding="utf-8") if texts else "",
    )


def _is_question(column: str) -> bool:
    return re.fullmatch(r"q\d+", column) is not None


def _value(text: str) -> object:
    return text if number_in(text) is None else number_in(text)


def _number(folder: Path, row: Cells, column: str, low: float = 0, high: float = 1e6) -> float:
    number = number_in(row[column])
    if number is None or not low <= number <= high:
        raise LatentVARError(
            f"in {folder}, {row['student']} has {row[column]!r} under {column}, where a number "
            f"from {low:g} to {high:g} belongs"
        )
    return number
