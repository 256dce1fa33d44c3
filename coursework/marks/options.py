"""What the instructor has told ``total``."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..platforms.changes import Leave
from ..platforms.roster import ClassList, Student, identity

EVERYONE = "all"


@dataclass(frozen=True)
class Options:
    #: Replaces the lists that the folders were graded with.
    class_list: ClassList | None = None
    #: The ids for each label of unmatched work.
    matches: Mapping[str, str] = field(default_factory=dict)
    #: The folders that count where two disagree.
    prefer: Collection[Path] = ()
    zero_missing: bool = False
    cap: bool = False
    #: What an adjustment in per cent is a share of: "maximum" or "earned".
    percent_of: str | None = None
    #: These three go by the assignment's name.
    columns: Mapping[str, str] = field(default_factory=dict)
    new_columns: Collection[str] = ()
    maxima: Mapping[str, float] = field(default_factory=dict)
    #: Students' ids, or ``EVERYONE``, each after any assignment's name and "=".
    replace: Collection[str] = ()
    replace_comment: Collection[str] = ()
    #: Whether several assignments are totalled at once.
    has_several: bool = False

    @property
    def is_about_uploads(self) -> bool:
        return any(
            [self.columns, self.new_columns, self.maxima, self.replace, self.replace_comment]
        )

    def leave(self, assignment: str, student: Student, class_list: ClassList) -> Leave:
        def ids(given: Collection[str]) -> list[str]:
            parts = (each.partition("=") for each in given)
            return [id for name, _, id in parts if name in ("", assignment)]

        def names(given: Collection[str]) -> bool:
            named = [id for id in ids(given) if identity(id) in student.identities]
            return any(class_list.known_as(id) == [student] for id in named)

        comment = EVERYONE in ids(self.replace_comment) or names(self.replace_comment)
        name = f"{assignment}=" * self.has_several + student.id
        return Leave(EVERYONE in ids(self.replace), names(self.replace), comment, name)
