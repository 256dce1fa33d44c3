"""Add up each student's row, and say who can have no mark yet."""

from collections import defaultdict
from dataclasses import dataclass

from latentvar.errors import LatentVARError
from latentvar.words import counted, listed

from ..platforms import moodle
from ..platforms.changes import EXCUSED, Mark
from ..platforms.roster import ClassList, identity
from .merging import Unsettled, merged, shared
from .options import Options
from .owners import Owners
from .sheets import Entry, Sheet, percentage

_ASK_FOR_ZERO = "To give 0, type it under total, as you would any mark"


@dataclass(frozen=True)
class Result:
    mark: Mark
    entry: Entry


def results(
    sheets: list[Sheet], owners: Owners, class_list: ClassList, options: Options, remarks: list[str]
) -> dict[str, Result]:
    """The final marks in one assignment, by the student's id."""
    sheet = sheets[0]
    if other := next((each for each in sheets if each.points != sheet.points), None):
        raise LatentVARError(
            f"{sheet.name} has other questions in {sheet.folder} than in {other.folder}; total "
            "them apart"
        )
    prefer = [folder.resolve() for folder in options.prefer]
    waiting: dict[str, list[str]] = defaultdict(list)
    entries, final = {}, {}
    rows = shared(owners.rows, sheet, remarks)
    for id in class_list:
        try:
            if id not in owners.rows:
                raise Unsettled("no sheet has a row for them")
            entries[id] = merged(rows[id], sheet, prefer)
        except Unsettled as reason:
            waiting[str(reason)].append(id)

    expected: dict[str, str] = {}
    for export in [class_list] if options.class_list else [each.class_list for each in sheets]:
        expected |= moodle.expected(export)
    deleted = {label: each.folder for each in sheets for label in each.deleted}
    for id, entry in entries.items():
        doubt = expected.get(id, "the unmatched work may be theirs" * owners.has_strays)
        if folder := deleted.get(identity(id)):
            doubt = f"the row of their work was deleted in {folder}"
        said: list[str] = []
        try:
            final[id] = Result(_mark(entry, sheet, options, doubt, said), entry)
        except Unsettled as reason:
            waiting[str(reason)].append(id)
        remarks += [f"{sheet.name}, {id}: {text}" for text in said]
    for ids in groups(final):
        if len({final[id].mark.points for id in ids}) > 1:
            remarks.append(
                f"{sheet.name}: {listed(ids, None)} share their work but not their mark. An "
                "adjustment or a total counts for one row alone"
            )
    for why, ids in waiting.items():
        who = f"{counted(len(ids), 'student')} ({listed(ids, None)})"
        remarks.append(f"{sheet.name}: no mark for {who}, as {why}")
    return final


def groups(final: dict[str, Result]) -> list[list[str]]:
    """The students who share one piece of work."""
    members = defaultdict(list)
    for id, result in final.items():
        members[result.entry.folder, result.entry.file].append(id)
    return [ids for (_, file), ids in members.items() if file and len(ids) > 1]


def _mark(entry: Entry, sheet: Sheet, options: Options, doubt: str, said: list[str]) -> Mark:
    """``doubt`` is why a student with no work may yet have some."""
    typed, out_of = entry.typed, sheet.out_of
    comment = [str(typed["comment"])] if "comment" in typed else []
    if typed.get("total") == EXCUSED:
        return Mark(None, out_of, "\n".join(["Excused.", *comment]))
    if EXCUSED in (typed.get(question) for question in sheet.points):
        raise Unsettled(
            "EX stands under one question. To excuse the assignment, type it under total or "
            "adjustment"
        )
    is_absent, lines = False, []
    if isinstance(points := typed.get("total"), float):
        said.append(f"took the total that you typed, {points:g}")
    else:
        marks = _question_marks(entry, sheet)
        earned = sum(marks.values())
        change = _adjustment(typed.get("adjustment", 0.0), earned, out_of, options.percent_of)
        points = round(earned + change, 2)
        # An adjustment may be for the whole class, or for late work, and is no mark by itself.
        is_absent = entry.rank < 2 and not typed.keys() & sheet.points
        if is_absent and not entry.rank and doubt:
            raise Unsettled(f"{doubt}. {_ASK_FOR_ZERO}")
        if is_absent and entry.rank:
            raise Unsettled(f"their work could not be run ({entry.status}). {_ASK_FOR_ZERO}")
        if is_absent and not options.zero_missing:
            raise Unsettled("nothing was handed in. To give 0, add --zero-missing")
        if entry.rank == 1 and entry.status != "blank":
            said.append(f"the work was not run ({entry.status}), so no test gave it points")
        if points < 0 and not is_absent:
            said.append(f"the adjustment leaves {points:g}, which was raised to 0")
        lines = [
            f"Question {q[1:]}, written: {marks[q]:g} of {sheet.points[q]:g}."
            for q in sheet.written
        ]
        lines += [f"Adjustment: {change:+g}."] * bool(change)
    if points > out_of:
        said.append(
            f"{points:g} is over the {out_of:g} on offer" + ", and was capped" * options.cap
        )
    points = max(0.0, min(points, out_of) if options.cap else points)
    summary = [f"Final mark: {points:g} of {out_of:g}.", *lines, *comment]
    return Mark(points, out_of, "\n".join(summary), for_absence=is_absent)


def _question_marks(entry: Entry, sheet: Sheet) -> dict[str, float]:
    unwritten = dict.fromkeys(sheet.written, "" if entry.rank else 0.0)
    values = entry.found | unwritten | entry.typed
    marks = {q: value for q in sheet.points if isinstance(value := values[q], float)}
    if awaited := [question for question in sheet.points if question not in marks]:
        raise Unsettled(f"a mark is awaited under {listed(awaited)} in {entry.folder}")
    return marks


def _adjustment(typed: float | str, earned: float, out_of: float, percent_of: str | None) -> float:
    share = percentage(typed)
    if share is None:
        return float(typed)
    if percent_of is None:
        raise Unsettled(
            "the adjustment is in per cent. Say of what: --percent-of maximum, or --percent-of "
            "earned"
        )
    return round(share / 100 * (earned if percent_of == "earned" else out_of), 2)
