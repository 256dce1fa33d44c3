"""Take each assignment's marks to its column on the platform, and report every change."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from latentvar.errors import LatentVARError
from latentvar.words import counted, listed

from ..platforms import canvas, moodle
from ..platforms.changes import Cell, Column, Decision, Mark, decide
from ..platforms.joining import FRESH_EXPORT
from ..platforms.roster import CANVAS, TABLE, WORKSHEET, ClassList, identity
from ..tables import figure
from .options import Options

_CANVAS_FILE, _GRADEBOOK_FILE = "canvas.csv", "moodle-gradebook.csv"
_PLACES = {CANVAS: "Canvas", WORKSHEET: "the Moodle worksheet", TABLE: "Moodle's gradebook"}


@dataclass(frozen=True)
class Upload:
    """One assignment's part in the files. They and the report are both made from this alone."""

    name: str
    out_of: float
    export: ClassList
    column: Column
    decisions: dict[str, Decision]

    @property
    def changes(self) -> dict[str, Cell]:
        return {id: each.new for id, each in self.decisions.items() if each.new != each.old}


def plan(
    name: str,
    out_of: float,
    marks: Mapping[str, Mark],
    export: ClassList,
    disputed: set[str],
    options: Options,
    remarks: list[str],
) -> Upload | None:
    """None if there is no column that the marks are known to belong in."""
    if export.kind == TABLE and not any(student.address for student in export.students):
        if options.is_about_uploads:
            remarks.append(
                f"{name}: no marks will be uploaded. Give the platform's export as --class-list"
            )
        return None
    try:
        column = _with_maximum(_column(name, export, options), name, out_of, export, options)
    except _NoColumn as reason:
        remarks.append(f"{name}: no marks will be uploaded, as {reason}")
        return None
    if export.kind == CANVAS and (words := canvas.TOTAL.search(column.title)):
        raise LatentVARError(f"Canvas' import skips a title with {words[0]!r}; rename that column")
    used = {column.title, *moodle.decisive_headings(export)}
    if doubtful := sorted(used & disputed):
        raise LatentVARError(
            f"the exports that the folders were graded with differ under {doubtful[0]!r}. "
            + FRESH_EXPORT
        )
    decisions = {}
    for student in export.students:
        if mark := marks.get(student.id):
            mark = replace(mark, comment=moodle.markup(mark.comment))
            leave = options.leave(name, student, export)
            decision = decide(student.id, mark, column, leave)
            decisions[student.id], who = decision, f"{name}, {student.id}"
            if decision.withheld:
                remarks.append(f"{who}: did not write {decision.ours}, as {decision.withheld}")
            elif decision.comment_kept:
                advice = f"To change it, add --replace-comment {leave.name}"
                remarks.append(f"{who}: kept the comment {decision.old.comment!r}. {advice}")
    if export.kind == WORKSHEET and any(cell.comment is None for cell in column.cells.values()):
        remarks.append(f"{name}: the worksheet has no column for comments, so none is written")
    if export.kind == CANVAS and column.title not in export.header:
        remarks.append(f"{name}: when Canvas asks what this column is, choose a new assignment")
    if export.kind == TABLE and column.title not in export.header:
        remarks.append(
            f"{name}: the class list does not show what Moodle holds, so import these marks only "
            "as a new grade item. For one that exists, give its worksheet as --class-list"
        )
    return Upload(name, out_of, export, column, decisions)


def report(upload: Upload) -> list[str]:
    """The column chosen, and each change with its old and its new text."""
    column, changes = upload.column, upload.changes
    is_new = "new " * (column.title not in upload.export.header)
    scale = f"out of {upload.out_of:g}, not scaled"
    if column.maximum != upload.out_of:
        scale = f"scaled from {upload.out_of:g} to {figure(column.maximum or 0)}"
    where = _PLACES[upload.export.kind]
    lines = [
        f"{upload.name} goes to the {is_new}column {column.title!r} of {where}, "
        f"{scale}. It changes {counted(len(changes), 'student')}{':' if changes else '.'}"
    ]
    for id, new in changes.items():
        old = upload.decisions[id].old
        if new.mark != old.mark:
            lines.append(f"  {id}: {old.mark.strip() or '(empty)'} -> {new.mark}")
        if new.comment != old.comment:
            before = repr(old.comment) if old.comment else "(empty)"
            lines.append(f"  {id}, comment: {before} -> {new.comment!r}")
    return lines


def files(
    uploads: list[Upload], options: Options, remarks: list[str]
) -> dict[str, list[list[str]]]:
    """The rows of each file to import, by its name."""
    for_canvas = [each for each in uploads if each.export.kind == CANVAS]
    for_moodle = [each for each in uploads if each.export.kind != CANVAS]
    titles = {
        each.name: options.columns.get(each.name, each.name)
        if each.export.kind == WORKSHEET
        else each.column.title
        for each in uploads
    }
    if shared := [title for title in titles.values() if list(titles.values()).count(title) > 1]:
        raise LatentVARError(f"two assignments would share the column {shared[0]!r}")
    tables = {
        f"moodle-{each.name}.csv": moodle.worksheet_upload(each.export, each.changes)
        for each in for_moodle
        if each.export.kind == WORKSHEET
    }
    if for_canvas:
        changes = [(each.column, each.changes) for each in for_canvas]
        tables[_CANVAS_FILE] = canvas.upload(for_canvas[0].export, changes)

    students = {s.id: s for each in for_moodle for s in each.export.students if s.address}
    marks = {
        titles[each.name]: {
            id: new for id, new in each.changes.items() if new.mark != each.decisions[id].old.mark
        }
        for each in for_moodle
    }
    if students:
        tables[_GRADEBOOK_FILE] = moodle.gradebook_upload(list(students.values()), marks)
    partial = [s for id, s in students.items() if not all(id in new for new in marks.values())]
    for each in for_moodle:
        title, name = titles[each.name], f"moodle-gradebook-{each.name}.csv"
        if len(rest := moodle.gradebook_upload(partial, {title: marks[title]})) > 1:
            tables[name] = rest
            remarks.append(
                f"{each.name}: {name} has the marks that {_GRADEBOOK_FILE} cannot take without "
                "erasing others. Import both, or neither"
            )
    return tables


class _NoColumn(Exception):
    pass


def _column(name: str, export: ClassList, options: Options) -> Column:
    """The column that the instructor named, or else the one with exactly the assignment's name."""
    if export.kind == WORKSHEET:
        if name in options.new_columns:
            raise LatentVARError(f"{name} has a worksheet already; leave out --new-column")
        if column := moodle.worksheet_column(export):
            return column
        raise _NoColumn("the worksheet has no maximum grade. Set the assignment to points")
    on_canvas = export.kind == CANVAS
    titles = canvas.titles(export) if on_canvas else moodle.titles(export)
    column_of = canvas.column if on_canvas else moodle.gradebook_column
    title = options.columns.get(name, name)
    headings = [heading for heading in (titles if on_canvas else export.header) if heading == title]
    headings = headings or [h for h in titles if identity(titles[h]) == identity(title)]
    choices = listed(map(repr, titles), None) or "none"
    if name in options.new_columns:
        if headings:
            raise LatentVARError(f"{headings[0]!r} exists already; leave out --new-column")
        return column_of(export, title)
    if len(headings) == 1:
        return column_of(export, headings[0])
    if not titles and not (on_canvas and name in options.columns):
        return column_of(export, title)
    if name in options.columns:
        raise LatentVARError(f"{title!r} is not one assignment in the gradebook; it has {choices}")
    raise _NoColumn(
        f'no one column has its name. Add --column "{name}=TITLE" with one of {choices}, or '
        f"--new-column {name}"
    )


def _with_maximum(
    column: Column, name: str, out_of: float, export: ClassList, options: Options
) -> Column:
    given = options.maxima.get(name)
    if column.maximum and given and given != column.maximum:
        raise LatentVARError(
            f"{column.title!r} is out of {figure(column.maximum)}; leave out --maximum for {name}"
        )
    is_new = column.title not in export.header
    if maximum := column.maximum or given or out_of * is_new:
        return replace(column, maximum=maximum)
    raise _NoColumn(
        f"the export gives {column.title!r} no points. Say what full marks are worth there: "
        f"--maximum {name}=POINTS"
    )
