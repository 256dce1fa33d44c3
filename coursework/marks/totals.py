"""Total the marked assignments, however many were set, and write what goes back to the platform."""

import zipfile
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from latentvar.errors import LatentVARError
from latentvar.words import listed, printable

from ..assignment import is_called
from ..platforms.changes import EXCUSED
from ..platforms.feedback import feedback_file
from ..platforms.joining import joined
from ..platforms.roster import CANVAS, TABLE, WORKSHEET, ClassList, Student, identity
from ..tables import Row, require_unused, write_csv, write_upload, write_workbook
from . import uploads
from .options import EVERYONE, Options
from .owners import owners, require_matched
from .results import Result, groups, results
from .sheets import Sheet, read_sheet


def write_totals(
    folders: list[Path], output: Path, options: Options
) -> tuple[list[str], list[str]]:
    """Write the totals and the uploads. Returns the changes that these make, and the remarks."""
    remarks: list[str] = []
    unique = {folder.resolve(): folder for folder in folders}.values()
    sheets = sorted((read_sheet(folder, remarks) for folder in unique), key=lambda s: s.name)
    assignments: dict[str, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        assignments[sheet.name].append(sheet)
    exports = {name: _export(own, sheets, options) for name, own in assignments.items()}
    everyone = _everyone(export for export, _ in exports.values())
    options = _checked(options, sheets, everyone)
    owned = {
        name: owners(own, exports[name][0], options.matches, remarks)
        for name, own in assignments.items()
    }
    require_matched(options.matches, owned.values())
    require_unused(output)

    planned: list[uploads.Upload] = []
    recorded, feedback = {}, {}
    for name, own in assignments.items():
        export, disputed = exports[name]
        final = results(own, owned[name], export, options, remarks)
        marks = {id: result.mark for id, result in final.items()}
        upload = uploads.plan(name, own[0].out_of, marks, export, disputed, options, remarks)
        planned += filter(None, [upload])
        shared = {id for ids in groups(final) for id in ids}
        withheld = {id for id, each in upload.decisions.items() if each.withheld} if upload else ()
        if upload and export.kind == CANVAS and shared:
            remarks.append(
                f"{name}: Canvas copies a mark to the whole group, unless the assignment is set to "
                "grade each student individually. Set that before you import"
            )
        # Feedback states the mark, so it goes only where that mark stands.
        standing = {id: result for id, result in final.items() if id not in withheld}
        feedback[name] = _feedback(name, standing, shared, export, remarks)
        if upload and (again := standing.keys() - upload.changes.keys()):
            remarks.append(
                f"{name}: the feedback includes {listed(sorted(again))}, whose marks are there "
                "already. Take their files out if they have had it"
            )
        recorded[name] = {
            identity(id): EXCUSED if mark.points is None else mark.points
            for id, mark in marks.items()
            if not (mark.for_absence and id in withheld)
        }
    tables = uploads.files(planned, options, remarks)
    if not options.class_list and any(each.export.kind != TABLE for each in planned):
        remarks.append(
            "The old marks are those of the export that `grade` was given. If the platform has "
            "changed since, give `total` a fresh one as --class-list"
        )

    output.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        write_upload(rows, output / name)
    for name, contents in feedback.items():
        with zipfile.ZipFile(output / f"feedback-{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for member, content in contents.items():
                archive.writestr(member, content)
    table = _table(everyone, {name: own[0].out_of for name, own in assignments.items()}, recorded)
    write_csv(table, output / "totals.csv")
    write_workbook(table, output / "totals.xlsx")
    changes = [line for upload in planned for line in uploads.report(upload)]
    return list(map(printable, changes)), list(map(printable, remarks))


def _export(own: list[Sheet], sheets: list[Sheet], options: Options) -> tuple[ClassList, set[str]]:
    """The list that an assignment's marks go back to, and the headings that are in dispute."""
    if options.class_list:
        return options.class_list, set()
    # A worksheet is of one assignment, and any other export of the whole course.
    for kind, among in [(WORKSHEET, own), (CANVAS, sheets), (TABLE, sheets)]:
        if found := [s.class_list for s in among if s.class_list and s.class_list.kind == kind]:
            return joined(found)
    names = {identity(entry.label): entry.label for sheet in sheets for entry in sheet.entries}
    return _everyone(sheet.class_list for sheet in sheets) or ClassList(names.values()), set()


def _everyone(lists: Iterable[ClassList]) -> ClassList:
    students = {identity(s.id): s for each in lists for s in each.students}.values()
    return ClassList(sorted(students, key=lambda student: student.id))


def _checked(options: Options, sheets: list[Sheet], everyone: ClassList) -> Options:
    """The options with each assignment's full name. None may name something that is not there."""
    names = list(dict.fromkeys(sheet.name for sheet in sheets))

    def full(flag: str, given: Iterable[str]) -> list[str]:
        found = []
        for name in given:
            called = [each for each in names if is_called(each, name)]
            if len(called) != 1 or called[0] in found:
                raise LatentVARError(f"{flag} names {name!r}; choose once from {listed(names)}")
            found += called
        return found

    if options.class_list and options.class_list.kind == WORKSHEET and len(names) > 1:
        raise LatentVARError("a Moodle worksheet belongs to one assignment; total that one alone")

    def leave(flag: str, given: str) -> str:
        name, sign, id = ("", "", given) if everyone.known_as(given) else given.rpartition("=")
        if id != EVERYONE and len(everyone.known_as(id)) != 1:
            raise LatentVARError(f"cannot replace for {id!r}, who is not one student of the class")
        if not sign and id != EVERYONE and len(names) > 1:
            raise LatentVARError(f"say which assignment {flag} is for, as in {names[0]}={id}")
        return f"{full(flag, [name])[0] if sign else ''}={id}"

    for folder in options.prefer:
        if folder.resolve() not in [sheet.folder.resolve() for sheet in sheets]:
            raise LatentVARError(f"--prefer names {folder}, which is not among the folders")
    return replace(
        options,
        columns=dict(zip(full("--column", options.columns), options.columns.values(), strict=True)),
        maxima=dict(zip(full("--maximum", options.maxima), options.maxima.values(), strict=True)),
        replace=[leave("--replace", each) for each in options.replace],
        replace_comment=[leave("--replace-comment", each) for each in options.replace_comment],
        has_several=len(names) > 1,
        new_columns=full("--new-column", options.new_columns),
    )


def _feedback(
    name: str, final: dict[str, Result], shared: set[str], export: ClassList, remarks: list[str]
) -> dict[str, bytes]:
    contents: dict[str, bytes] = {}
    by_hand = []
    for student in export.students:
        if result := final.get(student.id):
            entry, text = result.entry, f"{result.mark.comment}\n\n{result.entry.feedback}"
            is_shared = student.id in shared
            file = None if is_shared else feedback_file(student, export, entry.file, name, text)
            if file is None and (entry.rank or not result.mark.for_absence):
                file = f"{PurePath(student.id).name}.txt", text.encode()
                by_hand.append(student.id)
            contents.update(filter(None, [file]))
    if by_hand and export.kind != TABLE:
        remarks.append(
            f"{name}: the platform cannot tell whose feedback is named {listed(by_hand)}; send it "
            "yourself"
        )
    return contents


def _table(
    everyone: ClassList, out_of: dict[str, float], recorded: dict[str, dict[str, float | str]]
) -> list[Row]:
    def row(student: Student) -> Row:
        marks = {name: recorded[name].get(identity(student.id), "") for name in out_of}
        numbers = [mark for mark in marks.values() if not isinstance(mark, str)]
        total = "incomplete" if "" in marks.values() else round(sum(numbers), 2)
        possible = sum(out_of[name] for name, mark in marks.items() if mark != EXCUSED)
        return [printable(student.id), printable(student.name), *marks.values(), total, possible]

    return [["student", "name", *out_of, "total", "out_of"], *map(row, everyone.students)]
