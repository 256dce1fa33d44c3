"""Say whose each downloaded file is. What is uncertain is reported and left unmatched."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from latentvar.errors import LatentVARError
from latentvar.words import listed, printable

from .downloads import File
from .roster import CANVAS, WORKSHEET, ClassList, Student, identity, squeezed

# Canvas: name, LATE if it is, the user's number, the file's number, and the file's own name.
CANVAS_NAME = re.compile(
    r"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<number>\d+)_"
    r"(?:(?P<upload>\d+)_.+|(?:text|link)\.html)"
)
# Moodle: full name, participant's number and plugin, as a folder or before the file's own name.
MOODLE_NAME = re.compile(r"(?P<name>.*)_(?P<number>\d+)_assignsubmission_[a-z]+(?:_.*)?")
_BY_NAME = "matched by name"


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
    """Group files by student. ``matches`` gives the ids for labels that were left unmatched."""
    senders: dict[str, list[File]] = defaultdict(list)
    files = _unwrapped(files, class_list)
    labels = _labels({file.parts[0]: len(file.parts) > 1 for file in files}, class_list)
    for file in files:
        senders[labels[file.parts[0]]].append(file)
    if unknown := matches.keys() - senders.keys():
        raise LatentVARError(
            f"--match names {listed(sorted(unknown))}, but no submission is so called"
        )

    found = {label: _match(label, own[0].parts[0], class_list) for label, own in senders.items()}
    _doubt_shared_names(found)
    for label, chosen in matches.items():
        known = class_list.known_as(chosen)
        if len(known) != 1:
            raise LatentVARError(f"--match needs a --class-list on which {chosen!r} is one student")
        found[label] = Bundle(known[0].id, known[0], notes=[f"matched by you to {label}"])
    merged: dict[tuple[str, bool], Bundle] = {}
    for label, bundle in found.items():
        merged.setdefault((identity(bundle.label), not bundle.doubt), bundle).files += senders[
            label
        ]
    return list(merged.values())


def platform_name(entry: str) -> re.Match[str] | None:
    return MOODLE_NAME.fullmatch(entry) or CANVAS_NAME.fullmatch(entry)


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
        named = platform_name(entry) if from_canvas else MOODLE_NAME.fullmatch(entry)
        original = re.sub(r" ?\(\d{1,3}\)$", "", stem)
        if class_list.known_as(stem):
            label = stem
        elif named:
            label = f"{named['name']}_{named['number']}"
        else:
            label = (
                original if class_list.known_as(original) or original in stems.values() else stem
            )
        labels[entry] = printable(label).encode()[:240].decode(errors="ignore")
    return labels


def _could_be_canvas(entries: Iterable[str]) -> bool:
    """Canvas numbers each user and each file apart, which names such as "lab_1_2026_x" do not."""
    found = [named for named in map(CANVAS_NAME.fullmatch, entries) if named]
    uploads = [named["upload"] for named in found if named["upload"]]
    users = {named["number"] for named in found}
    senders = {(named["name"], named["number"]) for named in found}
    return len(set(uploads)) == len(uploads) and len(users) == len(senders) > 1


def _match(label: str, entry: str, class_list: ClassList) -> Bundle:
    if not class_list:
        return Bundle(label)
    named, notes = platform_name(entry), []
    candidates = class_list.known_as(label)
    if named and not candidates:
        own_platform = class_list.kind == (CANVAS if named.re is CANVAS_NAME else WORKSHEET)
        numbered = [s for s in class_list.students if own_platform and s.number == named["number"]]
        called = [s for s in class_list.students if squeezed(named["name"]) in _spellings(s)]
        if numbered and called and numbered[0] not in called:
            return Bundle(
                label, doubt=f"its number is {numbered[0].id}'s, its name {called[0].id}'s"
            )
        if own_platform and not numbered:
            hint = f"; {called[0].id} has this name, but another number" if called else ""
            return Bundle(label, doubt=f"its number is not in the {class_list.kind}{hint}")
        candidates, notes = numbered or called, [] if numbered else [_BY_NAME]
    if len(candidates) == 1:
        (student,) = candidates
        same = identity(label) == identity(student.id)
        return Bundle(label if same else student.id, student, notes=notes)
    if candidates:
        return Bundle(label, doubt=f"it could be {' or '.join(s.id for s in candidates)}")
    alike = [s.id for s in class_list.students if any(w in squeezed(label) for w in _spellings(s))]
    hint = f", but resembles {listed(alike, 2)}" if alike else ""
    return Bundle(label, doubt=f"it is not on the class list{hint}")


def _doubt_shared_names(found: dict[str, Bundle]) -> None:
    """Two of a platform's users who match one listed name are two people."""
    claims = defaultdict(list)
    for label, bundle in found.items():
        if bundle.student and _BY_NAME in bundle.notes:
            claims[bundle.student.id].append(label)
    for student, labels in claims.items():
        if len(labels) > 1:
            for label in labels:
                found[label] = Bundle(label, doubt=f"{len(labels)} senders have {student}'s name")


def _spellings(student: Student) -> set[str]:
    """The id, and the name with either part first."""
    words = re.split(r"[\s,]+", student.name)
    orders = ("".join(words[turn:] + words[:turn]) for turn in range(len(words)))
    return set(map(squeezed, (student.id, *orders))) - {""}
