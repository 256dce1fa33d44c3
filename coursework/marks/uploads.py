"""Marks and feedback in the layouts that Canvas and Moodle import."""

import html
import io
import json
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePath

from latentvar.errors import LatentVARError
from latentvar.words import listed

from ..platforms.matching import CANVAS_NAME, MOODLE_NAME
from ..platforms.roster import WORKSHEET, ClassList, Student, grade_column, squeezed
from ..tables import Row, number_in
from .sheets import Result, Sheet

#: For each assignment, the results that can be released, by the student's id.
Final = dict[str, dict[str, Result]]

_CANVAS_COLUMN = re.compile(r"(.*) \(\d+\)")
_EXCUSED = "EX"


def mark(results: dict[str, Result], student: Student, scale: float = 1) -> float | str:
    """A student's mark, or an empty cell."""
    total = results[student.id].total if student.id in results else None
    return "" if total is None else round(total * scale, 2)


def canvas_gradebook(
    gradebook: ClassList,
    sheets: list[Sheet],
    final: Final,
    titles: Mapping[str, str],
    remarks: list[str],
) -> list[Row]:
    """The export's columns up to Section, by which Canvas knows the layout, and then the marks."""
    width = gradebook.header.index("Section") + 1
    header: list[str | float] = [*gradebook.header[:width]]
    points: list[str | float] = ["    Points Possible", *[""] * (width - 1)]
    rows: list[list[str | float]] = [[*student.row[:width]] for student in gradebook.students]
    for sheet in sheets:
        column = _canvas_column(gradebook.header, sheet.name, titles.get(sheet.name))
        title, out_of = sheet.name, sheet.out_of
        if column is None:
            remarks.append(f"{sheet.name}: Canvas will ask which assignment this is (see --column)")
        else:
            title = gradebook.header[column]
            out_of = number_in(gradebook.points[column]) or out_of if gradebook.points else out_of
        if title in header:
            raise LatentVARError(f"two assignments would share the column {title!r}")
        header.append(title)
        points.append(out_of)
        scale = _scale(sheet, out_of, remarks)
        for student, row in zip(gradebook.students, rows, strict=True):
            before = "" if column is None else student.row[column]
            now = mark(final[sheet.name], student, scale)
            # An empty cell would erase the mark that Canvas has.
            row.append(before if now == "" or before.upper() == _EXCUSED else now)
    return [header, points, *rows]


def moodle_worksheet(sheet: Sheet, results: dict[str, Result], remarks: list[str]) -> list[Row]:
    """The assignment's own worksheet, filled in. Moodle needs its other columns as they were."""
    header, students = sheet.class_list.header, sheet.class_list.students
    column = grade_column(header, [list(student.row) for student in students])
    assert column is not None  # or it would not have been taken for a worksheet
    maximum = number_in(students[0].row[column + 1]) if column + 1 < len(header) else sheet.out_of
    if not maximum:
        raise LatentVARError(f"Moodle grades {sheet.name} on a scale; set it to points")
    scale = _scale(sheet, maximum, remarks)
    rows: list[Row] = [header]
    for student in students:
        row: list[str | float] = [*student.row]
        if student.id in results:
            row[column] = mark(results, student, scale)
            if "Feedback comments" in header:  # Moodle shows them as HTML
                lines = html.escape(results[student.id].summary).splitlines()
                row[header.index("Feedback comments")] = "<br>".join(lines)
        rows.append(row)
    return rows


def moodle_gradebook(
    everyone: ClassList, sheets: list[Sheet], final: Final, titles: Mapping[str, str]
) -> list[Row]:
    """For the gradebook's CSV import, which can know a student by their address."""
    rows: list[Row] = [["Email address", *(titles.get(s.name, s.name) for s in sheets)]]
    for student in everyone.students:
        address = next((text for text in (student.id, *student.aliases) if "@" in text), student.id)
        rows.append([address, *(mark(final[sheet.name], student) for sheet in sheets)])
    return rows


def pack_feedback(sheet: Sheet, results: dict[str, Result], path: Path) -> None:
    """One file for each student, named so that the platform they came from knows whose it is."""
    students = {student.id: student for student in sheet.class_list.students}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for id, result in results.items():
            text = f"{result.summary}\n\n{result.feedback}"
            entry, name = result.file.partition("/")[0], f"feedback-{sheet.name}.txt"
            if sheet.class_list.kind == WORKSHEET:
                archive.writestr(
                    _moodle_folder(students[id].name, students[id].number) + name, text
                )
            elif named := MOODLE_NAME.fullmatch(entry):
                archive.writestr(_moodle_folder(named["name"], named["number"]) + name, text)
            elif CANVAS_NAME.fullmatch(entry):
                archive.writestr(entry, _in_the_format_of(entry, text))
            elif not result.missing:
                archive.writestr(f"{PurePath(id).name}.txt", text)


def _canvas_column(header: list[str], name: str, title: str | None) -> int | None:
    """The column with the title given or else, if there is just one, with the assignment's name."""
    named = {
        c: found[1] for c, text in enumerate(header) if (found := _CANVAS_COLUMN.fullmatch(text))
    }
    if title is None:
        columns = [column for column in named if squeezed(name) in squeezed(named[column])]
        return columns[0] if len(columns) == 1 else None
    columns = [column for column in named if title in (named[column], header[column])]
    if len(columns) != 1:
        choices = listed((repr(header[column]) for column in named), None) or "none"
        raise LatentVARError(f"{title!r} is not one assignment in the gradebook; it has {choices}")
    return columns[0]


def _scale(sheet: Sheet, out_of: float, remarks: list[str]) -> float:
    if out_of != sheet.out_of:
        remarks.append(f"{sheet.name}: scaled from {sheet.out_of:g} to the platform's {out_of:g}")
    return out_of / sheet.out_of


def _moodle_folder(name: str, number: str) -> str:
    """Moodle splits at underscores and reads the number. Before 4.1 it needs the last one too."""
    plain = re.sub(r"[\W_]+", " ", name).strip() or "Participant"
    return f"{plain}_{number}_assignsubmission_file_/"


def _in_the_format_of(entry: str, text: str) -> bytes:
    """Canvas hands a comment's file back under the name of the student's own, so it must open."""
    suffix = PurePath(entry).suffix.lower()
    if suffix == ".ipynb":
        cell = {"cell_type": "raw", "metadata": {}, "source": text}
        notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
        return json.dumps(notebook).encode()
    if suffix == ".zip":
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr("feedback.txt", text)
        return content.getvalue()
    return (f"<pre>{html.escape(text)}</pre>" if suffix == ".html" else text).encode()
