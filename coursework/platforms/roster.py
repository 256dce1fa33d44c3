"""A class: its students, and what a platform's export said about them."""

import json
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

CANVAS, WORKSHEET, TABLE = "Canvas gradebook", "Moodle grading worksheet", "list"


@dataclass(frozen=True)
class Student:
    #: Names their files and rows, and is the same in every assignment.
    id: str
    name: str = ""
    #: Their other identifiers, such as a login or a student number.
    aliases: tuple[str, ...] = ()
    #: The platform's number in the names of their files. Moodle's differs between assignments.
    number: str = ""
    #: Their cells in the export, as they were.
    row: tuple[str, ...] = ()

    @cached_property
    def identities(self) -> set[str]:
        return set(map(identity, (self.id, *self.aliases)))

    @property
    def address(self) -> str:
        return next((text for text in (self.id, *self.aliases) if "@" in text), "")

    @cached_property
    def spellings(self) -> set[str]:
        """The id, and the name with either part first, as they would stand in a file's name."""
        words = re.split(r"[\s,]+", self.name)
        orders = ("".join(words[turn:] + words[:turn]) for turn in range(len(words)))
        return set(map(squeezed, (self.id, *orders))) - {""}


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

    def counterpart(self, student: Student, source: "ClassList") -> Student | None:
        """The same person, who is on the list ``source``."""
        if self.kind == source.kind == CANVAS and student.number:
            found = [each for each in self.students if each.number == student.number]
        else:
            # A bare number may be one person's in one column and another's in the next.
            words = [alias for alias in student.aliases if not alias.isdigit()]
            found = self.known_as(student.id) or self.known_as(*words)
        return found[0] if len(found) == 1 else None

    def save(self, path: Path) -> None:
        # Add no field: the autograders of earlier releases load this file too.
        record = vars(self) | {"students": list(map(asdict, self.students))}
        path.write_text(json.dumps(record, indent=1), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "ClassList":
        """What ``save`` wrote, or an empty list if there is no such file."""
        if not path.is_file():
            return cls()
        record = json.loads(path.read_text(encoding="utf-8"))
        return cls(**record | {"students": [Student(**each) for each in record["students"]]})


def identity(student: str) -> str:
    """An id as some file systems see it, without case or differences in how accents are stored."""
    return unicodedata.normalize("NFC", student).casefold()


def squeezed(text: str) -> str:
    """Letters and digits alone, without case or accents, as platforms put names in file names."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))
