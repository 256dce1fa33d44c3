"""Say whose each downloaded file is. What is uncertain is reported and left unmatched."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from latentvar.errors import LatentVARError
from latentvar.words import listed, printable

from . import canvas, moodle
from .downloads import File
from .roster import CANVAS, WORKSHEET, ClassList, Student, identity, squeezed

BY_YOU, BY_GROUP = "matched by you to", "handed in by the group"
TEST_STUDENT = "it is from Canvas' Test Student"
_BY_NAME = "matched by name"


@dataclass(frozen=True)
class Claim:
    """Whose some work is: one student's, a group's, or nobody's for the reason in ``doubt``."""

    students: tuple[Student, ...] = ()
    doubt: str = ""
    note: str = ""


@dataclass
class Bundle:
    """All that one student handed in."""

    label: str
    student: Student | None = None
    #: Why the files belong to nobody on the class list.
    doubt: str = ""
    files: list[File] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def bundles(files: list[File], class_list: ClassList, matches: Mapping[str, str]) -> list[Bundle]:
    """Group files by student. ``matches`` gives a label's id, or a group's ids with commas."""
    senders: dict[str, list[File]] = defaultdict(list)
    files = _unwrapped(files, class_list)
    labels = _labels({file.parts[0]: len(file.parts) > 1 for file in files}, class_list)
    for file in files:
        senders[labels[file.parts[0]]].append(file)
    if unknown := sorted(matches.keys() - senders.keys()):
        raise LatentVARError(f"--match names {listed(unknown)}, but no submission is so called")
    entries = {label: own[0].parts[0] for label, own in senders.items()}
    merged: dict[tuple[str, bool], Bundle] = {}
    for label, claim in claims(entries, class_list, matches).items():
        for student in claim.students or [None]:
            name = student.id if student and identity(student.id) != identity(label) else label
            key = identity(name), not claim.doubt
            bundle = merged.setdefault(key, Bundle(name, student, claim.doubt))
            bundle.files += senders[label]
            bundle.notes += filter(None, [claim.note])
    return list(merged.values())


def claims(
    entries: Mapping[str, str], class_list: ClassList, matches: Mapping[str, str]
) -> dict[str, Claim]:
    """For each sender's label, whose the work is, judged by the name of their file or folder."""
    found = {label: _claim(label, entry, class_list) for label, entry in entries.items()}
    # Two of a platform's users, or of its groups, may share a name that the list has once.
    named = {
        label: c.students for label, c in found.items() if c.note.startswith((_BY_NAME, BY_GROUP))
    }
    for label, students in named.items():
        if (count := list(named.values()).count(students)) > 1:
            found[label] = Claim(doubt=f"{count} senders have {students[0].id}'s name")
    for label in matches.keys() & entries.keys():
        given = matches[label]
        ids = [given] if class_list.known_as(given) else [id.strip() for id in given.split(",")]
        if unknown := [id for id in ids if len(class_list.known_as(id)) != 1]:
            raise LatentVARError(
                f"--match needs a --class-list on which {unknown[0]!r} is one student"
            )
        students = tuple({s.id: s for id in ids for s in class_list.known_as(id)}.values())
        found[label] = Claim(students, note=f"{BY_YOU} {label}")
    return found


def platform_name(entry: str) -> re.Match[str] | None:
    return moodle.FILE_NAME.fullmatch(entry) or canvas.FILE_NAME.fullmatch(entry)


def _unwrapped(files: list[File], class_list: ClassList) -> list[File]:
    """An archive that was unpacked and zipped again has one folder around everything."""
    (outer, *others) = {file.parts[0] for file in files}
    if others or platform_name(outer) or class_list.known_as(outer):
        return files
    if all(len(file.parts) > 1 for file in files) and any(
        platform_name(file.parts[1]) or class_list.known_as(PurePath(file.parts[1]).stem)
        for file in files
    ):
        return [replace(file, parts=file.parts[1:]) for file in files]
    return files


def _labels(entries: dict[str, bool], class_list: ClassList) -> dict[str, str]:
    """For each entry, folder or not, a name that the sender's other entries have too."""
    stems = {}
    for entry, is_folder in entries.items():
        path = PurePath(entry)
        opened = path.suffix.lower() in (".ipynb", ".zip") or class_list.known_as(path.stem)
        stems[entry] = path.stem if opened and not is_folder else entry
    from_canvas = class_list.kind == CANVAS or _could_be_canvas(entries)
    labels = {}
    for entry, stem in stems.items():
        named = platform_name(entry) if from_canvas else moodle.FILE_NAME.fullmatch(entry)
        original = re.sub(r" ?\(\d{1,3}\)$", "", stem)
        if class_list.known_as(stem):
            label = stem
        elif named:
            label = f"{named['name']}_{named['number']}"
        else:
            label = original if class_list.known_as(original) else stem
        labels[entry] = printable(label).encode()[:240].decode(errors="ignore")
    return labels


def _could_be_canvas(entries: Iterable[str]) -> bool:
    """Canvas numbers each user and each file apart, which names such as "lab_1_2026_x" do not."""
    found = [named for named in map(canvas.FILE_NAME.fullmatch, entries) if named]
    uploads = [named["upload"] for named in found if named["upload"]]
    users = {named["number"] for named in found}
    senders = {(named["name"], named["number"]) for named in found}
    return len(set(uploads)) == len(uploads) and len(users) == len(senders) > 1


def _claim(label: str, entry: str, class_list: ClassList) -> Claim:
    if not class_list:
        return Claim()
    named, note = platform_name(entry), ""
    candidates = class_list.known_as(label)
    if named and not candidates:
        if class_list.kind == (CANVAS if named.re is canvas.FILE_NAME else WORKSHEET):
            return _claim_by_number(named["name"], named["number"], class_list)
        candidates, note = _called(named["name"], class_list), _BY_NAME
    if len(candidates) == 1:
        return Claim(tuple(candidates), note=note)
    if candidates:
        return Claim(doubt=f"it could be {' or '.join(s.id for s in candidates)}")
    alike = [s.id for s in class_list.students if any(w in squeezed(label) for w in s.spellings)]
    hint = f", but resembles {listed(alike, 2)}" if alike else ""
    return Claim(doubt=f"it is not on the class list{hint}")


def _claim_by_number(name: str, number: str, export: ClassList) -> Claim:
    """A number proves nothing without its name: both platforms name group work after the group.

    Moodle then gives the group's number, and Canvas that of one member.
    """
    groups = moodle.groups(export) if export.kind == WORKSHEET else {}
    alike = [group for group in groups if squeezed(group) == squeezed(name)]
    if len(alike) == 1 or name in alike:
        group = name if name in alike else alike[0]
        return Claim(tuple(groups[group]), note=f"{BY_GROUP} {group}")
    called = _called(name, export)
    numbered = next((student for student in export.students if student.number == number), None)
    if numbered is None:
        if export.kind == CANVAS and canvas.is_test_student(name) and not called:
            return Claim(doubt=TEST_STUDENT)
        hint = f"; {called[0].id} has this name, but another number" if called else ""
        return Claim(doubt=f"its number is not in the {export.kind}{hint}")
    # Earlier versions of Moodle give each member a copy, under the group's name and their own.
    own = [squeezed(group) for group, members in groups.items() if numbered in members]
    if any(squeezed(name) == group + spelling for group in own for spelling in numbered.spellings):
        return Claim((numbered,))
    if numbered in called or (export.kind == WORKSHEET and moodle.is_anonymous(name, numbered)):
        return Claim((numbered,))
    whose = f"{called[0].id}'s" if called else "no student's, so it may be a group's"
    return Claim(doubt=f"its number is {numbered.id}'s, its name {whose}")


def _called(name: str, class_list: ClassList) -> list[Student]:
    spelling = squeezed(name)
    return [student for student in class_list.students if spelling in student.spellings]
