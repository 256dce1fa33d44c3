"""Small models of Canvas and Moodle: what they hold, export, and make of an imported file.

They share no code with ``coursework``. Canvas' rules are those of its gradebook_importer.rb and
process_gradebook_upload.js. Moodle's are those of its offline feedback plugin, and of load_data.php
in the gradebook's CSV import. Students are letters, and ``held`` is by student and column.
"""

import csv
import re

DATE = "Monday, 2 March 2026, 9:00 AM"
ENGLISH = ["Identifier", "Full name", "Email address", "Status", "Group", "Grade", "Maximum Grade"]
ENGLISH += ["Grade can be changed", "Last modified (submission)", "Last modified (grade)"]
ENGLISH += [
    "Feedback comments",
    "Participant ",
    "Submitted for grading",
    "No submission",
    "Yes",
    "No",
]
GERMAN = ["ID", "Vollständiger Name", "E-Mail-Adresse", "Status", "Gruppe", "Bewertung"]
GERMAN += ["Bestwertung", "Bewertung kann geändert werden", "Zuletzt geändert (Abgabe)"]
GERMAN += ["Zuletzt geändert (Bewertung)", "Feedback als Kommentar", "Teilnehmer/in"]
GERMAN += ["Zur Bewertung abgegeben", "Keine Abgabe", "Ja", "Nein"]
#: No real language, so that only the positions of its columns can tell what they are.
UNKNOWN = [f"word {letter} " for letter in "abcdefghijklmnop"]


def _rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def _shown(value, comma):
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:.2f}".replace(".", "," if comma else ".")


class Canvas:
    def __init__(self, students, points, held=(), comma=False):
        self.students, self.points, self.held, self.comma = (
            students,
            dict(points),
            dict(held),
            comma,
        )

    def id(self, student):
        return student

    def file(self, student, name=None):
        number = 101 + self.students.index(student)
        return f"{name or student + 'student'}_{number}_{5000 + number}_work.ipynb"

    def export(self):
        headings = [f"{title} ({770 + n})" for n, title in enumerate(self.points)]
        rows = [
            ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", *headings, "Final Score"]
        ]
        maxima = [_shown(points, self.comma) for points in self.points.values()]
        rows.append(["    Points Possible", "", "", "", "", *maxima, "(read only)"])
        for number, s in enumerate(self.students, 101):
            marks = [_shown(self.held.get((s, title)), self.comma) for title in self.points]
            rows.append([f"{s.upper()}, Student", number, f"S{number}", s, "1", *marks, ""])
        return [*rows, ["Student, Test", 999, "", "0a1b2c", "1", *[""] * len(headings), ""]]

    def take(self, path):
        header, points, *rows = _rows(path)
        assert header[4] == "Section" and "Points Possible" in points[0]
        for place, heading in list(enumerate(header))[5:]:
            known = re.fullmatch(r".* \((\d+)\)", heading)
            title = list(self.points)[int(known[1]) - 770] if known else heading
            if points[place]:
                self.points[title] = float(points[place].replace(",", "."))
            for row in rows:
                cell, text = (self.students[int(row[1]) - 101], title), row[place].strip()
                if self.held.get(cell) == "N/A":
                    continue
                self.held.pop(cell, None)
                if text:
                    is_number = re.fullmatch(r"[\d.,]+", text)
                    self.held[cell] = float(text.replace(",", ".")) if is_number else text


class Moodle:
    """One assignment, whose columns are "grade" and "comment"."""

    def __init__(self, students, maximum=100, held=(), words=ENGLISH, first=11):
        self.students, self.maximum, self.held = students, maximum, dict(held)
        self.words, self.first = words, first
        self.submitted, self.extended, self.locked, self.groups = set(), set(), set(), {}

    def id(self, student):
        return f"{student}@example.org"

    def file(self, student):
        self.submitted.add(student)
        number = self.first + self.students.index(student)
        return f"Student {student.upper()}_{number}_assignsubmission_file/work.ipynb"

    def export(self):
        *header, participant, submitted, nothing, yes, no = self.words
        rows, comma = [header], self.words is not ENGLISH
        for number, s in enumerate(self.students, self.first):
            grade, comment = (self.held.get((s, column)) for column in ("grade", "comment"))
            status = submitted if s in self.submitted else nothing
            row = [f"{participant}{number}", f"Student {s.upper()}", self.id(s)]
            row += [status + f" - {DATE}" * (s in self.extended), self.groups.get(s)]
            row += [_shown(grade, comma), _shown(self.maximum, comma)]
            row += [no if s in self.locked else yes, DATE if s in self.submitted else "-"]
            rows.append([*row, DATE if grade or comment else "-", comment or ""])
        return rows if self.groups else [row[:4] + row[5:] for row in rows]

    def take(self, path):
        header, *rows = _rows(path)
        identifier, grade, date, comment = (self.words[n].strip() for n in (0, 5, 9, 10))
        assert date in header
        for cells in (dict(zip(header, row, strict=True)) for row in rows):
            s = self.students[int(cells[identifier].removeprefix(self.words[11])) - self.first]
            text = cells[grade].replace(",", ".") if self.words is not ENGLISH else cells[grade]
            if text and 0 <= float(text) <= self.maximum and s not in self.locked:
                self.held[s, "grade"] = float(text)
            self.held.pop((s, "comment"), None)
            if cells[comment]:
                self.held[s, "comment"] = cells[comment]

    def take_in_gradebook(self, path, title):
        """The instructor maps the column with this title to the assignment."""
        header, *rows = _rows(path)
        for row in rows if title in header else []:
            student, text = row[0].partition("@")[0], row[header.index(title)]
            assert student not in self.locked  # or the whole import stops
            self.held.pop((student, "grade"), None)
            if text not in ("", "-"):
                self.held[student, "grade"] = min(float(text), self.maximum)
