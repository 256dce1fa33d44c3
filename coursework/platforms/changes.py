"""The one rule for what an upload may change, on every platform.

An empty cell is filled. Whatever the platform holds is kept, unless the instructor gives leave.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..tables import figure, number_in

EXCUSED = "EX"


@dataclass(frozen=True)
class Mark:
    """What the sheets give one student."""

    #: None for a student who is excused.
    points: float | None
    out_of: float
    comment: str = ""
    #: Whether it is only the zero for handing in nothing.
    for_absence: bool = False


@dataclass(frozen=True)
class Cell:
    """What a platform holds for one student in one assignment, in its own text."""

    mark: str = ""
    #: None where it takes no comment.
    comment: str | None = None
    locked: bool = False


@dataclass(frozen=True)
class Column:
    title: str
    #: What full marks are worth. None if the export does not say.
    maximum: float | None
    #: By the student's id.
    cells: Mapping[str, Cell]
    #: Whether the import takes an excuse, and a mark above the maximum.
    lenient: bool = False


@dataclass(frozen=True)
class Leave:
    """What the instructor lets an upload replace, for one student."""

    #: A number, with a mark that was earned.
    number: bool = False
    #: Any mark, letter or excuse, even with the zero for absence.
    anything: bool = False
    comment: bool = False
    #: How an option would name them.
    name: str = "ID"


@dataclass(frozen=True)
class Decision:
    old: Cell
    new: Cell
    #: The sheets' mark on the platform's scale.
    ours: str
    #: Why the platform will not have that mark. Empty if it will.
    withheld: str = ""
    #: Whether it keeps a comment other than ours.
    comment_kept: bool = False


def decide(student: str, mark: Mark, column: Column, leave: Leave) -> Decision:
    """What a student's cell will hold after the import. The column must have a maximum."""
    assert column.maximum
    old = column.cells.get(student, Cell(locked=True))
    held = old.mark.strip()
    scaled = None if mark.points is None else mark.points * column.maximum / mark.out_of
    ours = EXCUSED if scaled is None else figure(scaled)
    is_there = held.upper() == ours or (scaled is not None and number_in(held) == float(ours))
    may_replace = leave.anything or (
        leave.number and number_in(held) is not None and not mark.for_absence
    )
    withheld = ""
    if is_there:
        pass
    elif old.locked:
        withheld = "the export shows no cell that is open to them"
    elif scaled is None and not column.lenient:
        withheld = "the import cannot excuse anyone. Exclude the grade in the gradebook"
    elif scaled is not None and float(ours) > column.maximum and not column.lenient:
        withheld = f"the import takes no more than {figure(column.maximum)}. Add --cap"
    elif held and not may_replace:
        withheld = f"the platform has {held}. To change it, add --replace {leave.name}"
    if withheld:
        return Decision(old, old, ours, withheld)
    new = old if is_there else replace(old, mark=ours)
    if old.locked or old.comment is None or old.comment == mark.comment:
        return Decision(old, new, ours)
    if old.comment.strip() and not leave.comment:
        return Decision(old, new, ours, comment_kept=True)
    return Decision(old, replace(new, comment=mark.comment), ours)
