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
    #: Students' ids, or ``EVERYONE``.
    replace: Collection[str] = ()
    replace_comment: Collection[str] = ()

    @property
    def is_about_uploads(self) -> bool:
        return any(
            [self.columns, self.new_columns, self.maxima, self.replace, self.replace_comment]
        )

    def leave(self, student: Student, class_list: ClassList) -> Leave:
        def names(ids: Collection[str]) -> bool:
            named = [id for id in ids if identity(id) in student.identities]
            return any(class_list.known_as(id) == [student] for id in named)

        comment = EVERYONE in self.replace_comment or names(self.replace_comment)
        return Leave(EVERYONE in self.replace, names(self.replace), comment)
