"""Moodle's layouts, after its gradingtable.php, downloader.php and the two importers of grades.

A worksheet's import skips a grade that is empty or too high, and takes the comment as it stands.
The gradebook's import scales nothing, and there an empty cell erases the grade. Both leave alone a
student with no row.
"""

import html
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..tables import guarded, number_in
from .changes import Cell, Column
from .roster import WORKSHEET, ClassList, Student, squeezed

# The full name, the number and the plugin, as a folder or before the file's own name.
FILE_NAME = re.compile(r"(?P<name>.*)_(?P<number>\d+)_assignsubmission_[a-z]+(?:_.*)?")

# Headings and values, squeezed, in English and German. Other languages are read by position.
STATUS = ("status",)
_GRADE = ("grade", "bewertung")
_MAXIMUM = ("maximumgrade", "bestwertung")
_GROUP = ("group", "gruppe")
_COMMENTS = ("feedbackcomments", "feedbackalskommentar")
_NO = ("no", "nein")
_NOTHING = ("nosubmission", "keineabgabe")
_SUBMITTED = ("submitted", "zurbewertungabgegeben")
# A date has a year in any language. A lone dash is "never", and in the gradebook "no grade".
_YEAR, _DASH = re.compile(r"\d{4}"), "-"
_GRADE_ITEM = re.compile(r"(?:[^:]+: )?(?P<title>.+) \((?:Real|Punkte)\)")


@dataclass(frozen=True)
class _Layout:
    """Where a worksheet has what. The maximum follows the grade."""

    grade: int
    status: int | None
    group: int | None
    comments: int | None
    #: When the work was last changed, and when the grade was.
    dates: list[int]


def is_worksheet(header: list[str], rows: list[list[str]]) -> bool:
    """Each row starts "Participant 123", in the site's language."""
    numbered = all(re.fullmatch(r"\D+\d+", row[0]) for row in rows)
    if not numbered or len({row[0].rstrip("0123456789") for row in rows}) != 1:
        return False
    layout = _layout(header, rows)
    is_named = header[0] == "Identifier" or any(squeezed(text) in _MAXIMUM for text in header)
    return layout is not None and (is_named or (len(header) >= 7 and bool(layout.dates)))


def is_anonymous(name: str, student: Student) -> bool:
    """Whether a folder has the word "Participant" for a name, as under anonymous marking."""
    return squeezed(name) == squeezed(student.row[0]).removesuffix(student.number)


def groups(worksheet: ClassList) -> dict[str, list[Student]]:
    """The members of each group. Only the worksheet of group work has them."""
    members, layout = defaultdict(list), _layout_of(worksheet)
    for student in worksheet.students:
        if layout and (group := _cell(student, layout.group)):
            members[group].append(student)
    return dict(members)


def late(worksheet: ClassList) -> list[str]:
    layout = _layout_of(worksheet)
    statuses = {s.id: _cell(s, layout.status) for s in worksheet.students} if layout else {}
    return [id for id, text in statuses.items() if re.search(r"\blate\b|\bspät(er)?\b", text)]


def expected(worksheet: ClassList) -> dict[str, str]:
    """The students who may have work although the download has none, and why."""
    if not (layout := _layout_of(worksheet)):
        return {}
    reasons = {}
    for student in worksheet.students:
        status = _cell(student, layout.status)
        is_dated = len(layout.dates) > 1 and _cell(student, layout.dates[0]) != _DASH
        says = squeezed(status).startswith
        if says(_SUBMITTED) or (is_dated and not says(_NOTHING)):
            reasons[student.id] = "the worksheet shows work, but the download has none"
        elif _YEAR.search(status) or "extension" in status.lower():  # the only date in a status
            reasons[student.id] = "the worksheet shows an extension"
    return reasons


def worksheet_column(worksheet: ClassList) -> Column | None:
    """None if the assignment is not graded in points."""
    layout = _layout_of(worksheet)
    maximum = number_in(_cell(worksheet.students[0], layout.grade + 1)) if layout else None
    if not layout or not maximum:
        return None
    cells = {
        student.id: Cell(
            _grade(student, layout.grade),
            None if layout.comments is None else student.row[layout.comments],
            # "Grade can be changed" follows the maximum, or the state of a marking workflow.
            locked=any(squeezed(text) in _NO for text in student.row[layout.grade + 2 :][:2]),
        )
        for student in worksheet.students
    }
    return Column(worksheet.header[layout.grade], maximum, cells)


def decisive_headings(worksheet: ClassList) -> list[str]:
    """Those of the maximum and of the comments, which an upload depends on as on the grades."""
    layout = _layout_of(worksheet)
    places = [layout.grade + 1, layout.comments] if layout else []
    return [heading for place, heading in enumerate(worksheet.header) if place in places]


def worksheet_upload(worksheet: ClassList, changes: Mapping[str, Cell]) -> list[list[str]]:
    """The rows that change. Moodle needs their other cells as they were."""
    layout, rows = _layout_of(worksheet), [worksheet.header]
    for student in worksheet.students:
        if layout and (new := changes.get(student.id)):
            cells = {layout.grade: new.mark, layout.comments: new.comment or ""}
            rows.append([cells.get(place, text) for place, text in enumerate(student.row)])
    return rows


def markup(comment: str) -> str:
    """Moodle shows a comment as HTML."""
    return "<br>".join(html.escape(comment).splitlines())


def titles(export: ClassList) -> dict[str, str]:
    """The title of each grade item, by its heading, if the list is an export of the gradebook."""
    return {text: item["title"] for text in export.header if (item := _GRADE_ITEM.fullmatch(text))}


def gradebook_column(export: ClassList, heading: str) -> Column:
    """The column with this heading, or an empty one. No export of the gradebook has a maximum."""
    place = export.header.index(heading) if heading in export.header else None
    cells = {s.id: Cell(_grade(s, place)) for s in export.students if s.address}
    return Column(heading, None, cells)


def gradebook_upload(
    students: list[Student], changes: Mapping[str, Mapping[str, Cell]]
) -> list[list[str]]:
    """The students who have a new mark under every title, since an empty cell would erase one."""
    rows = [
        [_address(student), *(new[student.id].mark for new in changes.values())]
        for student in students
        if student.address and all(student.id in new for new in changes.values())
    ]
    return [["Email address", *map(guarded, changes)], *rows]


def feedback_folder(name: str, number: str) -> str:
    """Moodle splits at underscores and reads the number. Before 4.1 it needs the last one too."""
    plain = re.sub(r"[\W_]+", " ", name).strip() or "Participant"
    return f"{plain}_{number}_assignsubmission_file_/"


def _cell(student: Student, place: int | None) -> str:
    return "" if place is None or place >= len(student.row) else student.row[place].strip()


def _grade(student: Student, place: int | None) -> str:
    return "" if place is None or _cell(student, place) == _DASH else student.row[place]


def _address(student: Student) -> str:
    """An apostrophe would hide a real address from Moodle, and such an address is no formula."""
    is_plain = re.fullmatch(r"[\w.+-]+@[\w.-]+", student.address)
    return student.address if is_plain else guarded(student.address)


def _layout_of(export: ClassList) -> _Layout | None:
    rows = [student.row for student in export.students]
    return _layout(export.header, rows) if export.kind == WORKSHEET else None


def _layout(header: list[str], rows: Sequence[Sequence[str]]) -> _Layout | None:
    columns = [{cell.strip() for cell in column} for column in zip(*rows, strict=True)]

    def headed(words: tuple[str, ...]) -> int | None:
        return next((place for place, text in enumerate(header) if squeezed(text) in words), None)

    def numbers(place: int) -> list[bool]:
        return [number_in(cell) is not None for cell in columns[place] if cell]

    grade = headed(_GRADE)
    if grade is None:
        # In any language: grades or blanks, then one maximum for all, and then words.
        found = [
            place
            for place in range(2, len(header) - 3)
            if all(numbers(place)) and numbers(place + 1) == [True] and not any(numbers(place + 2))
        ]
        if len(found) != 1:
            return None
        (grade,) = found
    last = len(header) - 1
    dates = [
        place
        for place in range(grade + 2, last + 1)
        if all(cell == _DASH or _YEAR.search(cell) for cell in columns[place])
    ]
    # The grade's date is never empty, and only the comments come after it.
    comments = headed(_COMMENTS) or (last if dates[-1:] == [last - 1] else None)
    return _Layout(grade, headed(STATUS) or grade - 1, headed(_GROUP), comments, dates)
