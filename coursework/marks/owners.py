"""Say whose each row of an assignment's sheets is, on the list that the marks go back to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from latentvar.errors import LatentVARError
from latentvar.words import listed

from ..platforms import moodle
from ..platforms.matching import BY_GROUP, BY_YOU, TEST_STUDENT, Claim, claims, platform_name
from ..platforms.roster import WORKSHEET, ClassList
from .reports import UNMATCHED, advice_to_match
from .sheets import Entry, Sheet


@dataclass
class Owners:
    #: By the student's id.
    rows: dict[str, list[Entry]] = field(default_factory=dict)
    #: Whether there is work left over that could be anyone's.
    has_strays: bool = False
    #: The rows that ``--match`` settled.
    matched: list[Entry] = field(default_factory=list)


def owners(
    sheets: list[Sheet], class_list: ClassList, matches: Mapping[str, str], remarks: list[str]
) -> Owners:
    found, strays = Owners(), []
    for sheet in sheets:
        afresh = claims({entry.label: _top(entry) for entry in sheet.entries}, class_list, {})
        for entry in sheet.entries:
            claim = _as_graded(entry, sheet.class_list, class_list) or afresh[entry.label]
            if claim.doubt and entry.label in matches:
                claim = claims({entry.label: _top(entry)}, class_list, matches)[entry.label]
                found.matched.append(entry)
            for student in claim.students:
                found.rows.setdefault(student.id, []).append(entry)
            if claim.doubt and (entry.rank or entry.typed):
                strays.append((entry, claim.doubt))
            elif claim.note and claim.note not in entry.notes:
                ids = listed((student.id for student in claim.students), None)
                remarks.append(f"{sheet.name}: gave {entry.label} to {ids} ({claim.note})")

    for entry, doubt in strays:
        # Graded again with --match, the same file has found its owner in another folder.
        again = [own for own in found.rows.values() if any(_is_same_work(entry, e) for e in own)]
        for own in again:
            own.append(entry)
        if not again:
            advice = f". {advice_to_match(entry.label)}, or delete its row"
            advice *= doubt != TEST_STUDENT
            found.has_strays |= bool(advice)
            remarks.append(f"{sheets[0].name}: left out {entry.label}, as {doubt}{advice}")
    return found


def require_matched(matches: Mapping[str, str], assignments: Iterable[Owners]) -> None:
    """Only a platform's own name for a sender is sure to mean the same in two assignments."""
    matched = [{entry.label: entry for entry in each.matched} for each in assignments]
    for label in matches:
        entries = [rows[label] for rows in matched if label in rows]
        if not entries:
            raise LatentVARError(
                f"--match names {label}, but the class list leaves no such work unmatched"
            )
        if len(entries) > 1 and not all(platform_name(_top(entry)) for entry in entries):
            raise LatentVARError(
                f"{label} is unmatched in {listed(entry.folder for entry in entries)}, and may be "
                "different people. Total them apart"
            )


def _as_graded(entry: Entry, graded_with: ClassList, class_list: ClassList) -> Claim | None:
    """Whom ``grade`` gave the row to. None if it gave it to nobody."""
    known = graded_with.known_as(entry.label)
    if len(known) != 1 or entry.notes.startswith(UNMATCHED):
        return None
    (student,) = known
    # An earlier release took the number of a Moodle group for a student's.
    is_unchecked = BY_YOU not in entry.notes and BY_GROUP not in entry.notes
    if is_unchecked and graded_with.kind == WORKSHEET and moodle.FILE_NAME.fullmatch(_top(entry)):
        (claim,) = claims({"": _top(entry)}, graded_with, {}).values()
        if claim.students != (student,):
            return Claim(doubt=f"its file {_top(entry)} may be a group's")
    now = class_list.counterpart(student, graded_with)
    if now is None:
        return Claim(doubt="it is not on the class list")
    if graded_with.kind == class_list.kind == WORKSHEET and now.number != student.number:
        raise LatentVARError(
            f"{student.id} has another number than in the worksheet that {entry.folder} was graded "
            "with, so this worksheet is another assignment's"
        )
    return Claim((now,))


def _top(entry: Entry) -> str:
    """The name of their file or folder in the download, which the first release did not note."""
    return entry.file.partition("/")[0] or entry.label


def _is_same_work(stray: Entry, other: Entry) -> bool:
    answers = [[text for text in e.found.values() if isinstance(text, str)] for e in (stray, other)]
    is_elsewhere = stray.folder != other.folder
    return (
        is_elsewhere and bool(stray.file) and stray.file == other.file and answers[0] == answers[1]
    )
