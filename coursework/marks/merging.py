"""Make one row of a student's rows in several folders, as after late work or a regrade."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from latentvar.words import listed

from ..platforms.changes import EXCUSED
from .sheets import Entry, Sheet


class Unsettled(Exception):
    """A student can have no mark yet. The message says why, and what settles it."""


def merged(entries: list[Entry], sheet: Sheet, prefer: Collection[Path]) -> Entry:
    """The row that counts, with what was typed in the others.

    Work counts before none, and work that ran before work that could not. Only the instructor can
    choose between two results, since the order of the folders proves nothing.
    """
    best = max(entry.rank for entry in entries)
    preferred = [entry for entry in entries if entry.folder.resolve() in prefer]
    rivals = [entry for entry in entries if entry.rank == best]
    rivals = [entry for entry in preferred if entry.rank or not best] or rivals
    chosen = rivals[0]
    if any(rival.found != chosen.found for rival in rivals):
        raise Unsettled(_disagreement("the work or its result differs", rivals))

    typed = {}
    for column in dict.fromkeys(column for entry in entries for column in entry.typed):
        sources = [
            e for e in entries if column in e.typed and (e is chosen or e.typed[column] != "")
        ]
        sources = [entry for entry in sources if entry in preferred] or sources
        fitting = [entry for entry in sources if _holds_for(chosen, entry, column)]
        if len({entry.typed[column] for entry in fitting}) > 1:
            raise Unsettled(_disagreement(f"what you typed under {column} differs", fitting))
        if fitting:
            typed[column] = fitting[0].typed[column]
        elif sources and column not in sheet.written and "total" not in chosen.typed:
            raise Unsettled(
                f"what you typed under {column} in {sources[0].folder} was for another result. "
                f"Clear it there, or type it in {chosen.folder}"
            )
    totalled = [entry for entry in entries if entry.typed.get("total", "") == typed.get("total")]
    if totalled and typed["total"] != EXCUSED:
        adjusted = [entry for entry in entries if "adjustment" in entry.typed]
        if adjusted and not any(entry in adjusted for entry in totalled):
            raise Unsettled(
                f"the total in {totalled[0].folder} may or may not include the adjustment in "
                f"{adjusted[0].folder}. Clear one"
            )
    return replace(chosen, typed=typed)


def shared(
    rows: dict[str, list[Entry]], sheet: Sheet, remarks: list[str]
) -> dict[str, list[Entry]]:
    """A question that one file answers for a whole group needs marking only once in a folder."""
    marks: dict[tuple[Path, str, str], set[float | str]] = defaultdict(set)
    for entry in (entry for own in rows.values() for entry in own if entry.file):
        for question in sheet.points:
            if isinstance(entry.typed.get(question), float):
                marks[entry.folder, entry.file, question].add(entry.typed[question])

    def filled(id: str, entry: Entry) -> Entry:
        given = {
            q: marks[entry.folder, entry.file, q] for q in sheet.points if q not in entry.typed
        }
        if agreed := {q: next(iter(values)) for q, values in given.items() if len(values) == 1}:
            remarks.append(
                f"{sheet.name}, {id}: took what you gave their group for {listed(agreed)}"
            )
        return replace(entry, typed=agreed | entry.typed)

    return {id: [filled(id, entry) for entry in own] for id, own in rows.items()}


def _holds_for(chosen: Entry, source: Entry, column: str) -> bool:
    """Whether a typed cell is still about the same thing: the same score, answer or whole."""
    if column in ("adjustment", "comment") or source.typed[column] == EXCUSED:
        return True
    if column == "total":
        return source.found == chosen.found and bool(source.rank) == bool(chosen.rank)
    if source.found[column] == "":  # the answer was not found, so only the file can tell
        return chosen.found[column] == "" and (source.rank, source.file) == (
            chosen.rank,
            chosen.file,
        )
    return chosen.found[column] in (source.found[column], source.typed[column])


def _disagreement(what: str, entries: list[Entry]) -> str:
    folders = list(dict.fromkeys(str(entry.folder) for entry in entries))
    if len(folders) < len(entries):
        labels = listed(entry.label for entry in entries)
        return f"{what} between the rows {labels} of {listed(folders)}. Delete those that are void"
    return f"{what} between {listed(folders)}. Give the one that counts as --prefer FOLDER"
