"""A made-up class of 30 in Canvas' and Moodle's layouts. ``sites.py`` models the imports."""

import csv
import io
import re
import zipfile

CLASS = range(1, 31)
CANVAS_HEADER = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
WORKSHEET_HEADER = ["Identifier", "Full name", "Email address", "Status", "Grade", "Maximum Grade"]
WORKSHEET_HEADER += ["Grade can be changed", "Last modified (submission)", "Last modified (grade)"]
WORKSHEET_HEADER += ["Feedback comments"]


def names(number):
    """A first and a last name. Students 29 and 30 have the same."""
    return "Élève", f"Number-{min(number, 29):02}"


def login(number):
    return f"student-{number:02}"


def address(number):
    return f"{login(number)}@example.org"


def csv_bytes(rows, delimiter=",", encoding="utf-8-sig"):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding)


def zip_bytes(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def canvas_gradebook():
    rows = [
        [*CANVAS_HEADER, "Homework one (501)", "Essay (502)", "Current Score"],
        [*[""] * 5, "Manual Posting", "", ""],
        ["    Points Possible", *[""] * 4, "10.00", "50.00", "(read only)"],
    ]
    for n in CLASS:
        first, last = names(n)
        mark = "EX" if n == 9 else ""
        rows.append(
            [f"{last}, {first}", 1000 + n, f"{n:07}", login(n), "Section A", mark, "41", ""]
        )
    return [*rows, ["Student, Test", 1999, "", "0a1b2c3d", "Section A", "", "", ""]]


def canvas_file(number, name, upload=0, late=False):
    sortable = re.sub(r"\W", "", "".join(names(number)[::-1])).lower()
    return f"{sortable}{'_LATE' * late}_{1000 + number}_{70_000 + 10 * number + upload}_{name}"


def canvas_import(path):
    """The marks by column and by user, as Canvas would read them."""
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    assert header[:5] == CANVAS_HEADER and {len(row) for row in rows} == {len(header)}
    students = [row for row in rows if "Points Possible" not in row[0]]
    return {title: {int(r[1]): r[c] for r in students} for c, title in enumerate(header) if c >= 5}


def canvas_upload_of(name):
    """The user and the file that Canvas takes a file of comments to be about."""
    return tuple(int(part) for part in name.split("_") if part.isdigit())[:2]


def moodle_worksheet(first_number=400, late=(), absent=()):
    rows = [WORKSHEET_HEADER]
    for n in CLASS:
        status = "Submitted for grading" + " - 2 hours 5 mins late" * (n in late)
        status = "No submission" if n in absent else status
        start = [f"Participant {first_number + n}", " ".join(names(n)), address(n), status]
        rows.append([*start, "", "100.00", "Yes", "Monday, 2 March 2026, 9:00 AM", "-", ""])
    return rows


def moodle_file(number, name, joint="/", first_number=400):
    return f"{' '.join(names(number))}_{first_number + number}_assignsubmission_file{joint}{name}"


def moodle_import(path):
    """The grade and the comment by participant, as Moodle would read them."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["Last modified (grade)"] for row in rows} == {"-"}
    return {
        int(row["Identifier"].removeprefix("Participant ")): (
            row["Grade"],
            row["Feedback comments"],
        )
        for row in rows
    }


def moodle_participant_of(path):
    _, number, kind, plugin, _ = path.split("/")[0].split("_", 4)
    assert (kind, plugin) == ("assignsubmission", "file")
    return int(number)
