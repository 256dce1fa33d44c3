"""Class lists as platforms export them, and the rule that an instructor's files are kept."""

import json
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from latentvar.errors import LatentVARError
from latentvar.words import listed

from ..tables import number_in, read_table, unguarded

CANVAS, WORKSHEET, TABLE = "Canvas gradebook", "Moodle grading worksheet", "list"

_UNSAFE = set('/\\:*?"<>|')
# Headings, squeezed, in order of preference. Moodle's exports have only the address in common.
_CANVAS_IDS = ("sisloginid", "sisuserid", "id")
_ADDRESSES = ("emailaddress", "email")
_IDS = (*_ADDRESSES, "username", "login", "loginid", "studentid", "idnumber", "sid", "userid", "id")
_FULL_NAMES = ("fullname", "name", "student")
_FIRST_NAMES = ("firstname", "givenname", "vorname", "prenom", "nombre")
_LAST_NAMES = ("lastname", "surname", "familyname", "nachname", "nomdefamille", "nom", "apellidos")


@dataclass(frozen=True)
class Student:
    #: Names their files and rows, and is the same in every assignment.
    id: str
    name: str = ""
    #: Their other identifiers, such as a login or a student number.
    aliases: tuple[str, ...] = ()
    #: The platform's number in the names of their files. Moodle's differs between assignments.
    number: str = ""
    row: tuple[str, ...] = ()

    @property
    def identities(self) -> set[str]:
        return set(map(identity, (self.id, *self.aliases)))


class ClassList(list[str]):
    """The students' ids, with what the export said about them."""

    def __init__(
        self,
        students: Iterable[Student | str] = (),
        kind: str = TABLE,
        header: Iterable[str] = (),
        points: Iterable[str] = (),
    ) -> None:
        self.students = [Student(each) if isinstance(each, str) else each for each in students]
        super().__init__(student.id for student in self.students)
        self.kind, self.header = kind, list(header)
        #: Canvas' row of points possible.
        self.points = list(points)

    @classmethod
    def of(cls, students: Iterable[str]) -> "ClassList":
        return students if isinstance(students, ClassList) else cls(students)

    def known_as(self, *labels: str) -> list[Student]:
        """The students with one of these ids or, failing that, one of these aliases."""
        wanted = set(map(identity, labels))
        by_id = [student for student in self.students if identity(student.id) in wanted]
        return by_id or [student for student in self.students if student.identities & wanted]

    def save(self, path: Path) -> None:
        record = vars(self) | {"students": list(map(asdict, self.students))}
        path.write_text(json.dumps(record, indent=1), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "ClassList":
        """What ``save`` wrote, or an empty list if there is no such file."""
        if not path.is_file():
            return cls()
        record = json.loads(path.read_text(encoding="utf-8"))
        return cls(**record | {"students": [Student(**each) for each in record["students"]]})


def read_class_list(path: Path, id_column: str | None = None) -> ClassList:
    """A Canvas or Moodle export, any table with a column of ids, or one id to a line."""
    lines = {number: row for number, row in enumerate(read_table(path), 1) if any(row)}
    if not lines:
        raise LatentVARError(f"the class list {path} is empty")
    header = lines[min(lines)]
    if any(header[1:]) or id_column or squeezed(header[0]) in _IDS:
        del lines[min(lines)]
    else:
        header = ["id"]
        if several := [number for number, row in lines.items() if any(row[1:]) or ";" in row[0]]:
            raise LatentVARError(f"line {several[0]} of {path} has several fields; give one id")
    kind, points = _kind(header, list(lines.values())), []
    if kind == CANVAS:
        points = next((row for row in lines.values() if row[0] == "Points Possible"), [])
        lines = {number: row for number, row in lines.items() if _is_enrolled(header, row)}
    if not lines:
        raise LatentVARError(f"the class list {path} has no students")
    columns = _id_columns(header, list(lines.values()), kind, id_column)
    if not columns:
        raise LatentVARError(
            f"{path} has several fields but no column of ids that is known here. Give one id a "
            f"line, or choose one of {listed(map(repr, header))} with --id-column"
        )
    students: dict[str, Student] = {}
    for number, row in lines.items():
        student = _student(header, row, kind, columns)
        if problem := _unfit(student.id, students):
            raise LatentVARError(f"line {number} of {path}: {problem}")
        students[identity(student.id)] = student
    return ClassList(students.values(), kind, header, points)


def identity(student: str) -> str:
    """An id as some file systems see it, without case or differences in how accents are stored."""
    return unicodedata.normalize("NFC", student).casefold()


def squeezed(text: str) -> str:
    """Letters and digits alone, without case or accents, as platforms put names in file names."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def grade_column(header: list[str], rows: list[list[str]]) -> int | None:
    """Where a worksheet takes grades. In any language the maximum, the same for all, comes next."""
    if "Grade" in header:
        return header.index("Grade")
    for column in range(3, len(header) - 2):
        values = {row[column] for row in rows}
        if len(values) == 1 and number_in(values.pop()) and not number_in(rows[0][column + 1]):
            return column - 1
    return None


def require_unused(folder: Path) -> None:
    """Refuse a folder that may hold answer keys or marks entered by hand."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise LatentVARError(f"{folder} is already in use; choose a new or empty --output folder")


def _kind(header: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return TABLE
    if header[:2] == ["Student", "ID"] or header[:3] == ["LastName", "FirstName", "ID"]:
        return CANVAS if "Section" in header else TABLE
    # Each row of a worksheet starts "Participant 123", in the site's language.
    numbered = all(re.fullmatch(r"\D+\d+", row[0]) for row in rows)
    one_word = len({row[0].rstrip("0123456789") for row in rows}) == 1
    sized = len(header) >= 7 or header[0] == "Identifier"
    return WORKSHEET if numbered and one_word and sized and grade_column(header, rows) else TABLE


def _is_enrolled(header: list[str], row: list[str]) -> bool:
    """False for Canvas' rows about the assignments, and for the user behind its Student View."""
    cells = dict(zip(header, row, strict=True))
    viewer = squeezed(_name(header, row)) in ("studenttest", "teststudent")
    return bool(cells["ID"]) and not (viewer and not cells.get("SIS User ID"))


def _id_columns(
    header: list[str], rows: list[list[str]], kind: str, chosen: str | None
) -> list[int]:
    headings = list(map(squeezed, header))
    known = _CANVAS_IDS if kind == CANVAS else _IDS
    columns = [headings.index(heading) for heading in known if heading in headings]
    if kind != CANVAS:
        addresses = [c for c in range(len(header)) if all("@" in row[c] for row in rows)]
        columns = addresses + columns + [0] * (kind == WORKSHEET)
    if chosen is not None:
        if squeezed(chosen) not in headings:
            raise LatentVARError(f"no column is called {chosen!r}; there are {listed(header)}")
        columns.insert(0, headings.index(squeezed(chosen)))
    return list(dict.fromkeys(columns))


def _student(header: list[str], row: list[str], kind: str, columns: list[int]) -> Student:
    number, name, cells = "", _name(header, row), list(map(unguarded, row))
    if kind == CANVAS:
        number = row[header.index("ID")]
    elif kind == WORKSHEET:
        number, name = re.sub(r"\D", "", row[0]), name or (row[1] if 1 not in columns else "")
        cells[0] = f"participant-{number}"  # in German, the word has a slash
    first, *others = [cells[column] for column in columns if cells[column]] or [""]
    return Student(first, name, tuple(others), number, tuple(row))


def _name(header: list[str], row: list[str]) -> str:
    cells = dict(zip(map(squeezed, header), map(unguarded, row), strict=False))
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
