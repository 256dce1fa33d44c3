"""Total the marked assignments, however many were set, and write what goes back to the platform."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from latentvar.errors import LatentVARError
from latentvar.words import counted, listed, printable

from ..assignment import is_called
from ..platforms.roster import CANVAS, WORKSHEET, ClassList, identity, require_unused
from ..tables import Row, write_csv, write_workbook
from . import uploads
from .sheets import Result, Sheet, read_sheet


def write_totals(
    folders: list[Path],
    output: Path,
    class_list: ClassList | None = None,
    columns: Mapping[str, str] | None = None,
) -> list[str]:
    """Write the totals and the uploads, and return what the instructor should know.

    ``class_list`` replaces the lists that the folders were graded with, and ``columns`` gives
    the gradebook's title for an assignment.
    """
    sheets = sorted(map(read_sheet, folders), key=lambda sheet: sheet.name)
    names = [sheet.name for sheet in sheets]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise LatentVARError(f"two of the folders hold grades for {repeated[0]}; give only one")
    if class_list is not None and class_list.kind == WORKSHEET and len(sheets) > 1:
        raise LatentVARError("a Moodle worksheet belongs to one assignment; give it to `grade`")
    titles = {}
    for name, title in (columns or {}).items():
        if not (full := [each for each in names if is_called(each, name)]):
            raise LatentVARError(f"--column names {name!r}; choose from {listed(names)}")
        titles[full[0]] = title
    require_unused(output)

    remarks: list[str] = []
    sheets = [replace(sheet, class_list=class_list or sheet.class_list) for sheet in sheets]
    everyone = _everyone(sheets)
    final = {sheet.name: _final_results(sheet, everyone, remarks) for sheet in sheets}
    canvas = next((s.class_list for s in sheets[::-1] if s.class_list.kind == CANVAS), None)
    files = {}
    if canvas is not None:
        files["canvas.csv"] = uploads.canvas_gradebook(canvas, sheets, final, titles, remarks)
    elif any("@" in student for student in everyone):
        files["moodle-gradebook.csv"] = uploads.moodle_gradebook(everyone, sheets, final, titles)
    for sheet in sheets:
        if sheet.class_list.kind == WORKSHEET:
            results = final[sheet.name]
            files[f"moodle-{sheet.name}.csv"] = uploads.moodle_worksheet(sheet, results, remarks)

    output.mkdir(parents=True, exist_ok=True)
    for name, rows in files.items():
        write_csv(rows, output / name, for_platform=True)
    for sheet in sheets:
        uploads.pack_feedback(sheet, final[sheet.name], output / f"feedback-{sheet.name}.zip")
    table = _table(everyone, sheets, final)
    write_csv(table, output / "totals.csv")
    write_workbook(table, output / "totals.xlsx")
    return list(map(printable, remarks))


def _everyone(sheets: list[Sheet]) -> ClassList:
    """The students of every class list, or else the names in the sheets."""
    students = {student.id: student for sheet in sheets for student in sheet.class_list.students}
    if students:
        return ClassList(students[id] for id in sorted(students))
    names = {identity(r.student): r.student for sheet in sheets for r in sheet.results}
    return ClassList(sorted(names.values()))


def _final_results(sheet: Sheet, everyone: ClassList, remarks: list[str]) -> dict[str, Result]:
    """The results that can be released, by the student's id."""
    results: dict[str, Result] = {}
    strangers = []
    for result in sheet.results:
        known = (sheet.class_list or everyone).known_as(result.student)
        if result.unmatched or len(known) != 1:
            strangers += [] if result.missing else [result.student]
        elif results.setdefault(known[0].id, result) is not result:
            raise LatentVARError(f"{known[0].id} has two rows in the grades of {sheet.name}")
    held = {
        "a mark is awaited": [id for id, result in results.items() if result.total is None],
        "the unmatched work may be theirs": [
            id for id, result in results.items() if result.missing and strangers
        ],
        "there is no row": [id for id in everyone if id not in results],
    }
    if strangers:
        remarks.append(
            f"{sheet.name}: left out unmatched work from {listed(strangers)}. Grade again with "
            "--match, or delete its row"
        )
    for reason, students in held.items():
        if students:
            count = counted(len(students), "student")
            remarks.append(f"{sheet.name}: left {count} blank, as {reason}: {listed(students)}")
    withheld = {student for students in held.values() for student in students}
    return {id: result for id, result in results.items() if id not in withheld}


def _table(everyone: ClassList, sheets: list[Sheet], final: uploads.Final) -> list[Row]:
    rows: list[Row] = [["student", "name", *(sheet.name for sheet in sheets), "total", "out_of"]]
    for student in everyone.students:
        marks = [uploads.mark(final[sheet.name], student) for sheet in sheets]
        numbers = [mark for mark in marks if not isinstance(mark, str)]
        total = round(sum(numbers), 2) if len(numbers) == len(marks) else "incomplete"
        labels = map(printable, (student.id, student.name))
        rows.append([*labels, *marks, total, sum(sheet.out_of for sheet in sheets)])
    return rows
