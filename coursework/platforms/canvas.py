"""Canvas' layouts, after its gradebook_exporter.rb, gradebook_importer.rb and content_zipper.rb.

The import finds a column by the number in its title, without asking. An empty cell erases a mark,
and the row of points sets the assignment's points. A student with no row is left alone.
"""

import re
from collections.abc import Mapping, Sequence

from ..tables import figure, number_in
from .changes import Cell, Column
from .roster import ClassList, squeezed

# The name, LATE if it is, the user's number, the file's number, and the file's own name.
FILE_NAME = re.compile(
    r"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<number>\d+)_"
    r"(?:(?P<upload>\d+)_.+|(?:text|link)\.html)"
)
HEADING = re.compile(r"(?P<title>.*) \((?P<number>\d+)\)", re.S)
# The import takes a column with these words for a total of its own.
TOTAL = re.compile(r"(Current|Final) (Score|Points|Grade)|Override (Score|Grade|Status)")
POINTS = "Points Possible"
# Exported for a student who was not set the assignment, or while its marking is anonymous.
_CLOSED = "N/A"


def is_gradebook(header: list[str]) -> bool:
    starts = header[:2] == ["Student", "ID"] or header[:3] == ["LastName", "FirstName", "ID"]
    return starts and "Section" in header


def is_test_student(name: str) -> bool:
    return squeezed(name) in ("studenttest", "teststudent")


def titles(gradebook: ClassList) -> dict[str, str]:
    """The title of each assignment, by its heading. Totals are read-only, whatever their name."""
    return {
        heading: found["title"]
        for heading in gradebook.header
        if (found := HEADING.fullmatch(heading)) and "read only" not in _points(gradebook, heading)
    }


def column(gradebook: ClassList, heading: str) -> Column:
    """The column with this heading, or an empty one if there is none."""
    place = gradebook.header.index(heading) if heading in gradebook.header else None
    marks = {s.id: "" if place is None else s.row[place] for s in gradebook.students}
    cells = {id: Cell(mark, locked=mark.strip() == _CLOSED) for id, mark in marks.items()}
    return Column(heading, number_in(_points(gradebook, heading)), cells, lenient=True)


def upload(
    gradebook: ClassList, changes: Sequence[tuple[Column, Mapping[str, Cell]]]
) -> list[list[str]]:
    """The students whose marks change, under the columns by which Canvas knows the layout."""
    width = gradebook.header.index("Section") + 1
    header, points = gradebook.header[:width], [f"    {POINTS}", *[""] * (width - 1)]
    for each, _ in changes:
        header.append(each.title)
        is_new = each.title not in gradebook.header
        points.append(figure(each.maximum or 0) if is_new else _points(gradebook, each.title))
    rows = [
        [*s.row[:width], *(new.get(s.id, each.cells[s.id]).mark for each, new in changes)]
        for s in gradebook.students
        if any(s.id in new for _, new in changes)
    ]
    return [header, points, *rows]


def _points(gradebook: ClassList, heading: str) -> str:
    return dict(zip(gradebook.header, gradebook.points, strict=False)).get(heading, "")
