"""Read a class list as a platform or a spreadsheet exports it."""

import re
from pathlib import Path

from latentvar.errors import LatentVARError
from latentvar.words import listed

from ..tables import read_table, unguarded
from . import canvas, moodle
from .roster import CANVAS, TABLE, WORKSHEET, ClassList, Student, identity, squeezed

_UNSAFE = set('/\\:*?"<>|')
# Headings, squeezed, in order of preference. Moodle's exports have only the address in common.
_CANVAS_IDS = ("sisloginid", "sisuserid", "id")
_ADDRESSES = ("emailaddress", "email", "emailadresse")
_IDS = (*_ADDRESSES, "username", "login", "loginid", "studentid", "idnumber", "sid", "userid", "id")
_FULL_NAMES = ("fullname", "name", "student")
_FIRST_NAMES = ("firstname", "givenname", "vorname", "prenom", "nombre")
_LAST_NAMES = ("lastname", "surname", "familyname", "nachname", "nomdefamille", "nom", "apellidos")


def read_class_list(path: Path, id_column: str | None = None) -> ClassList:
    """A Canvas or Moodle export, any table with a column of ids, or one id to a line."""
    table = read_table(path)
    trimmed = ([cell.strip() for cell in row] for row in table)
    lines = {number: row for number, row in enumerate(trimmed, 1) if any(row)}
    if not lines:
        raise LatentVARError(f"the class list {path} is empty")
    header = lines[min(lines)]
    if any(header[1:]) or id_column or squeezed(header[0]) in _IDS:
        del lines[min(lines)]
    else:
        header = ["id"]
        if several := [number for number, row in lines.items() if any(row[1:]) or ";" in row[0]]:
            raise LatentVARError(f"line {several[0]} of {path} has several fields; give one id")
    kind, points = TABLE, []
    if canvas.is_gradebook(header):
        kind, points = CANVAS, next((row for row in lines.values() if row[0] == canvas.POINTS), [])
        lines = {number: row for number, row in lines.items() if _is_person(header, row)}
        if lines and _is_test_student(header, lines[max(lines)]):
            del lines[max(lines)]
    elif moodle.is_worksheet(header, list(lines.values())):
        kind = WORKSHEET
    if not lines:
        raise LatentVARError(f"the class list {path} has no students")
    columns = _id_columns(header, list(lines.values()), kind, id_column)
    if not columns:
        raise LatentVARError(
            f"{path} has several fields, and does not show which holds the ids. Give one id a "
            f"line, or choose one of {listed(map(repr, header))} with --id-column"
        )
    students: dict[str, Student] = {}
    for number in lines:
        student = _student(header, table[number - 1], kind, columns)
        if problem := _unfit(student.id, students):
            raise LatentVARError(f"line {number} of {path}: {problem}")
        students[identity(student.id)] = student
    return ClassList(students.values(), kind, header, points)


def _is_person(header: list[str], row: list[str]) -> bool:
    """False for Canvas' rows about the assignments."""
    return bool(row[header.index("ID")]) or row[0] not in ("", canvas.POINTS)


def _is_test_student(header: list[str], last: list[str]) -> bool:
    """Canvas lists the user behind its Student View last, and no student record has them."""
    on_record = dict(zip(header, last, strict=True)).get("SIS User ID")
    return canvas.is_test_student(_name(header, last)) and not on_record


def _id_columns(
    header: list[str], rows: list[list[str]], kind: str, chosen: str | None
) -> list[int]:
    headings = list(map(squeezed, header))
    known = _CANVAS_IDS if kind == CANVAS else _IDS
    columns = [headings.index(heading) for heading in known if heading in headings]
    if kind != CANVAS:
        addresses = [c for c in range(len(header)) if all("@" in row[c] for row in rows)]
        # Of two columns of addresses, one may be a tutor's or a parent's.
        if len(addresses) == 1 and not set(_ADDRESSES) & set(headings):
            columns = addresses + columns
        columns += [0] * (kind == WORKSHEET)
    if chosen is not None:
        if squeezed(chosen) not in headings:
            raise LatentVARError(f"no column is called {chosen!r}; there are {listed(header)}")
        columns.insert(0, headings.index(squeezed(chosen)))
    return list(dict.fromkeys(columns))


def _student(header: list[str], row: list[str], kind: str, columns: list[int]) -> Student:
    cells = [unguarded(cell.strip()) for cell in row]
    number, name = "", _name(header, cells)
    if kind == CANVAS:
        number = cells[header.index("ID")]
    elif kind == WORKSHEET:
        number = re.sub(r"\D", "", cells[0])
        if not name and 1 not in columns and squeezed(header[1]) not in moodle.STATUS:
            name = cells[1]
        cells[0] = f"participant-{number}"  # in German, the word has a slash
    first, *others = [cells[column] for column in columns if cells[column]] or [""]
    return Student(first, name, tuple(others), number, tuple(row))


def _name(header: list[str], row: list[str]) -> str:
    cells = dict(zip(map(squeezed, header), row, strict=False))
    first, last, full = (
        next((cells[heading] for heading in headings if heading in cells), "")
        for headings in (_FIRST_NAMES, _LAST_NAMES, _FULL_NAMES)
    )
    return f"{first} {last}" if first and last else full or first or last


def _unfit(student: str, earlier: dict[str, Student]) -> str | None:
    if not student:
        return "there is no id"
    if _UNSAFE & set(student) or student.startswith(".") or not student.isprintable():
        return f"{student!r} cannot be a file name"
    if len(student.encode()) > 200:
        return "the id is too long to be a file name"
    return f"{student!r} is listed twice" if identity(student) in earlier else None
