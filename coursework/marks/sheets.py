"""Read a folder of grades back, and tell what the instructor typed from what ``grade`` wrote."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from openpyxl.utils import get_column_letter

from latentvar.errors import LatentVARError
from latentvar.words import listed, printable

from .. import CLASS_FILE
from ..platforms.changes import EXCUSED
from ..platforms.roster import ClassList, identity
from ..running.grading import GRADER_ENDED, RUN
from ..running.submissions import NOT_RUN
from ..tables import number_in, other_sheets, read_table, unguarded
from .reports import AWAITING, DETAILS

# The feedback is the only record of each question's points that every release has written.
_QUESTION = re.compile(
    r"^Question (\d+): .* \(([\d.]+) points?(, written)?\)\n(?:  Score: ([\d.]+) of )?", re.M
)
# Students' answers are indented in written.txt, so that none of them can pass for a heading.
_ANSWER = re.compile(r"^--- (.*), (q\d+) ---\n((?:    .*\n)*)", re.M)
_NONE = re.compile(r"    \(none found; status: ")
_TITLE = re.compile(r"^(.+?): feedback for ", re.M)
_FIXED = ("student", "autograded", "autograded_out_of", "status")
# Each score and their sum are rounded to hundredths apart.
_ROUNDING = 0.005

Cells = dict[str, str]
Value = float | str


@dataclass(frozen=True)
class Entry:
    """One row of a sheet."""

    folder: Path
    label: str
    status: str
    #: 2 for work that was run, 1 for work that could not be, and 0 for none.
    rank: int
    #: What ``grade`` found: each automatic question's score, and each written one's answer.
    found: dict[str, Value]
    #: What the instructor has put in, by column. An automatic score that was deleted is "".
    typed: dict[str, Value]
    file: str = ""
    notes: str = ""
    feedback: str = ""


@dataclass(frozen=True)
class Sheet:
    folder: Path
    name: str
    points: dict[str, float]
    written: tuple[str, ...]
    class_list: ClassList
    entries: list[Entry]
    #: Those whose work was graded, and who have no row.
    deleted: set[str]

    @property
    def out_of(self) -> float:
        return sum(self.points.values())


def read_sheet(folder: Path, remarks: list[str]) -> Sheet:
    """The marks may have been typed in either ``grades.xlsx`` or ``grades.csv``."""
    try:
        feedback = {_key(p.stem): p.read_text("utf-8") for p in folder.glob("feedback/*.txt")}
        gathered = _ANSWER.findall((folder / "written.txt").read_text("utf-8"))
        class_list = ClassList.load(folder / CLASS_FILE)
    except (FileNotFoundError, NotADirectoryError):
        feedback = {}
    except (ValueError, LookupError, TypeError) as error:
        raise LatentVARError(f"a file that `grade` wrote in {folder} is damaged: {error}") from None
    listings = [found for text in feedback.values() if (found := _questions(text))]
    names = [title[1] for text in feedback.values() if (title := _TITLE.search(text))]
    if not listings or not names:
        raise LatentVARError(f"{folder} was not written by `python -m coursework grade`")
    questions = min(listings, key=len)
    points = {question: float(found[2]) for question, found in questions.items()}
    written = tuple(question for question, found in questions.items() if found[3])
    sheet = Sheet(folder, min(names), points, written, class_list, [], set())
    answers = {(_key(label), q): text for label, q, text in gathered if not _NONE.match(text)}

    paths = [path for path in (folder / "grades.xlsx", folder / "grades.csv") if path.exists()]
    if not paths:
        raise LatentVARError(f"{folder} holds neither grades.xlsx nor grades.csv")
    tables = [_entries(sheet, path, feedback, answers, remarks) for path in paths]
    typed = [{each.label: each.typed for each in table if each.typed} for table in tables]
    if len(typed) == 2 and all(typed) and typed[0] != typed[1]:
        raise LatentVARError(
            f"{folder} has different marks in grades.xlsx and grades.csv; gather them in one of "
            "the two, and delete the other"
        )
    sheet.entries.extend(tables[-1] if typed[-1] and not typed[0] else tables[0])
    worked = {label for label, text in feedback.items() if "\nStatus: missing" not in text}
    sheet.deleted.update(worked - {_key(entry.label) for entry in sheet.entries})
    return sheet


def percentage(value: Value) -> float | None:
    return number_in(value[:-1]) if isinstance(value, str) and value.endswith("%") else None


def _key(label: str) -> str:
    return identity(printable(label)).strip()


def _questions(feedback: str) -> dict[str, re.Match[str]]:
    """Empty if a student's own text, which the feedback quotes, looks like a heading."""
    found = list(_QUESTION.finditer(feedback))
    in_order = [int(each[1]) for each in found] == list(range(1, len(found) + 1))
    return {f"q{each[1]}": each for each in found} if in_order else {}


def _entries(
    sheet: Sheet,
    path: Path,
    feedback: dict[str, str],
    answers: dict[tuple[str, str], str],
    remarks: list[str],
) -> list[Entry]:
    rows = _rows(sheet, path, remarks)
    is_copied = _has_copied_totals(sheet, rows)
    entries, problems = [], []
    for row in rows:
        label, status = row["student"], row["status"]
        text = feedback.get(_key(label), "")
        scores = {q: each[4] for q, each in _questions(text).items()}
        found: dict[str, Value] = {
            q: answers.get((_key(label), q), "")
            if q in sheet.written
            else number_in(scores.get(q) or row[q]) or 0.0
            for q in sheet.points
        }
        was_run = status in RUN and row.get("reason") != GRADER_ENDED
        rank = 2 if was_run else int(status in (*RUN, *NOT_RUN))
        typed = _typed(sheet, row, found, rank, is_copied)
        entry = Entry(
            sheet.folder, label, status, rank, found, typed, row["file"], row["notes"], text
        )
        problems += [f"{label} has {each}" for each in _problems(sheet, row, entry, is_copied)]
        entries.append(entry)
    if moved := _moved(sheet, rows, entries):
        problems = [
            f"the cells beside {listed(moved)} are another student's, as after sorting one column "
            "alone. Undo that, or grade again"
        ]
    if problems:
        raise LatentVARError("\n  ".join(map(printable, [f"in {path},", *problems])))
    return entries


def _moved(sheet: Sheet, rows: list[Cells], entries: list[Entry]) -> list[str]:
    """The rows that have exchanged their names, or their automatic scores, with other rows."""
    names = {identity(student.id): student.name for student in sheet.class_list.students}
    automatic = [q for q in sheet.points if q not in sheet.written]
    for shown, graded in (
        (
            [_key(row["name"]) for row in rows],
            [_key(names.get(identity(entry.label), "")) for entry in entries],
        ),
        (
            [round(number_in(row["autograded"]) or 0, 1) for row in rows],
            [round(sum(float(entry.found[q]) for q in automatic), 1) for entry in entries],
        ),
    ):
        if shown != graded and sorted(shown) == sorted(graded):
            pairs = zip(entries, shown, graded, strict=True)
            return [entry.label for entry, one, other in pairs if one != other]
    return []


def _rows(sheet: Sheet, path: Path, remarks: list[str]) -> list[Cells]:
    clean = unguarded if path.suffix == ".csv" else str
    table = zip(read_table(path), read_table(path, formulas=True), strict=True)
    if copies := [title for title, corner in other_sheets(path).items() if corner == "student"]:
        raise LatentVARError(f"{path} has a second sheet of marks, {copies[0]!r}; keep only one")
    lines = [([clean(cell.strip()) for cell in row], sources) for row, sources in table]
    (header, _), *body = [line for line in lines if any(line[0])] or [([], [])]
    needed = (*_FIXED, *sheet.points)
    known = (*needed, "reason", "total", *DETAILS)
    wrong = [name for name in needed if name not in header]
    if wrong := wrong or [name for name in known if header.count(name) > 1]:
        raise LatentVARError(f"{path} needs one column headed {wrong[0]}")
    if extra := [c for c, name in enumerate(header) if name not in known]:
        used = [repr(header[c]) for c in extra if any(row[c] for row, _ in body)]
        remarks += [f"{path}: took no notice of the column {listed(used)}"] * bool(used)

    letters = {name: get_column_letter(place) for place, name in enumerate(header, 1)}
    first, last = letters["q1"], letters[f"q{len(sheet.points)}"]
    ours = (f"=SUM({first}:{last})", f"=SUM({first}:{last},{letters.get('adjustment')})")
    rows = []
    for cells, sources in body:
        row = dict.fromkeys(DETAILS, "") | dict(zip(header, cells, strict=True))
        if "total" in header and re.sub(r"\d", "", sources[header.index("total")]) in ours:
            row["total"] = ""
        rows += [row] * any(row.values())
    if not rows:
        raise LatentVARError(f"{path} has lost its rows")
    return rows


def _typed(
    sheet: Sheet, row: Cells, found: dict[str, Value], rank: int, is_copied: bool
) -> dict[str, Value]:
    typed: dict[str, Value] = {"comment": row["comment"]} if row["comment"] else {}
    for column in (*sheet.points, "adjustment", "total"):
        text = row.get(column, "")
        number = number_in(text)
        value = number if number is not None else EXCUSED if _is_excuse(text) else text
        if column in sheet.written:
            # Someone who handed in nothing starts with 0 there.
            untouched: list[Value] = ["", AWAITING, *[0.0] * (rank == 0)]
        else:
            untouched = [found.get(column, "")]
        if value not in untouched:
            typed[column] = value
    if is_copied and _is_near(typed["total"], _added(sheet, row)):
        del typed["total"]
    if typed.get("adjustment") == EXCUSED or _is_excuse(row["status"]):
        typed = {column: typed[column] for column in typed if column != "adjustment"}
        typed["total"] = EXCUSED
    return typed


def _problems(sheet: Sheet, row: Cells, entry: Entry, is_copied: bool) -> Iterator[str]:
    """Whatever was typed but cannot be taken as it stands."""
    typed, out_of = entry.typed, sheet.out_of
    for column, value in typed.items():
        low, high = -out_of if column == "adjustment" else 0, sheet.points.get(column, out_of)
        share = percentage(value) if column == "adjustment" else None
        number = value if share is None else share * out_of / 100
        is_fit = isinstance(number, float) and low <= number <= high
        words = ("", AWAITING, EXCUSED) if column in sheet.points else (EXCUSED,)
        if not is_fit and column != "comment" and value not in words:
            hint = ". A bonus goes under adjustment" * (isinstance(value, float) and value > high)
            span = f"a number from {low:g} to {high:g} belongs"
            yield f"{row[column]!r} under {column}, where {span}{hint * (low == 0)}"
    automatic = [q for q in sheet.points if q not in sheet.written]
    graded = sum(float(entry.found[q]) for q in automatic)
    sums = {
        "autograded": [graded, sum(number_in(row[q]) or 0 for q in automatic)],
        "autograded_out_of": [sum(sheet.points[q] for q in automatic)],
    }
    for column, rights in sums.items():
        slack = _ROUNDING * (len(automatic) + 1)
        is_right = any(_is_near(number_in(row[column]), right, slack) for right in rights)
        if row[column] and entry.feedback and not is_right:
            yield (
                f"{row[column]!r} under {column}, which is only a record. Put {rights[0]:g} back, "
                "and change a question, the adjustment or the total"
            )
    total = typed.get("total")
    if isinstance(total, float) and not _is_near(total, _added(sheet, row)):
        if "adjustment" in typed:
            yield "both a total and an adjustment, which it may or may not include. Clear one"
        elif is_copied:
            yield (
                f"a total of {total:g}, which may be left from an earlier sum. Clear it, and "
                "put any difference under adjustment"
            )


def _has_copied_totals(sheet: Sheet, rows: list[Cells]) -> bool:
    """Pasted as values, or saved as CSV, the formulas leave sums that nobody typed."""
    totals = [number_in(row.get("total", "")) for row in rows]
    sums = [(_added(sheet, row), number_in(row["autograded"]) or 0) for row in rows]
    pairs = zip(totals, sums, strict=True)
    return None not in totals and any(_is_near(total, s) for total, own in pairs for s in own)


def _added(sheet: Sheet, row: Cells) -> float:
    """What the workbook's formula would show."""
    return sum(number_in(row[column]) or 0 for column in (*sheet.points, "adjustment"))


def _is_near(value: Value | None, number: float, slack: float = _ROUNDING) -> bool:
    return isinstance(value, float) and abs(value - number) <= slack


def _is_excuse(text: str) -> bool:
    return text.upper() in (EXCUSED, "EXCUSED")
