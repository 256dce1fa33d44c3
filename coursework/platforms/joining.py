"""Join exports that were made on different days, so that nothing held in any is overlooked."""

from dataclasses import replace

from latentvar.errors import LatentVARError

from . import canvas
from .roster import CANVAS, WORKSHEET, ClassList, Student, identity

FRESH_EXPORT = "Give `total` a fresh export as --class-list"
_EMPTY = ("", "-")


def joined(exports: list[ClassList]) -> tuple[ClassList, set[str]]:
    """One export with every student and column of these, and the headings they disagree under.

    They are all of one kind. An empty cell gives way to a full one, since nothing shows which
    export is the later.
    """
    kind = exports[0].kind
    if kind == WORKSHEET and any(export.header != exports[0].header for export in exports):
        raise LatentVARError(f"one assignment has worksheets with other columns. {FRESH_EXPORT}")
    headings: dict[tuple[str, int], str] = {}
    students: dict[str, Student] = {}
    cells: dict[str | None, dict[tuple[str, int], str]] = {}
    disputed = set()
    for export in exports:
        keys = _keys(export)
        headings |= zip(keys, export.header, strict=True)
        rows: dict[str | None, tuple[str, ...]] = {None: tuple(export.points)}
        for student in export.students:
            person = student.number if kind == CANVAS and student.number else identity(student.id)
            if kind == WORKSHEET and students.get(person, student).number != student.number:
                raise LatentVARError(f"the worksheets are of different assignments. {FRESH_EXPORT}")
            students[person], rows[person] = student, student.row
        for owner, row in rows.items():
            known = cells.setdefault(owner, {})
            for key, text in zip(keys, row, strict=False):
                if known.get(key, "").strip() in _EMPTY:
                    known[key] = text
                elif text.strip() not in (*_EMPTY, known[key].strip()):
                    disputed.add(key)
    if len({identity(student.id) for student in students.values()}) < len(students):
        raise LatentVARError(f"the exports give one id to two of Canvas' users. {FRESH_EXPORT}")
    # Canvas wants the columns about the student as one export has them, and no more.
    first = _keys(exports[0])
    order = first + [key for key in headings if key not in first]

    def row_of(owner: str | None) -> tuple[str, ...]:
        return tuple(cells[owner].get(key, "") for key in order)

    everyone = [replace(student, row=row_of(person)) for person, student in students.items()]
    header = [headings[key] for key in order]
    return ClassList(everyone, kind, header, row_of(None)), {headings[key] for key in disputed}


def _keys(export: ClassList) -> list[tuple[str, int]]:
    """Each column's name and how many before it share that. Canvas' outlive a change of title."""
    found = (export.kind == CANVAS and canvas.HEADING.fullmatch(text) for text in export.header)
    names = [
        each["number"] if each else text for each, text in zip(found, export.header, strict=True)
    ]
    return [(name, names[:place].count(name)) for place, name in enumerate(names)]
