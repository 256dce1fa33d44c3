"""An instructor at the command line, with an assignment of 2 automatic points and 3 written."""

import itertools

from tests.coursework.exports import csv_bytes, zip_bytes
from tests.coursework.students import command, read_sheet, type_marks


def work(small, points, answer=b"A model answer."):
    """A notebook that earns 2, 1 or 0 automatic points. The last is the untouched handout."""
    if not points:
        return small.handout.read_bytes()
    solved = small.solutions.read_bytes().replace(b"A model answer.", answer)
    return solved.replace(b"2 * x", b"2 * x" if points == 2 else b"x * x")


class Course:
    def __init__(self, small, folder, capsys):
        self.small, self.folder, self.capsys = small, folder, capsys
        self._numbers = itertools.count()
        #: What the last command printed, and where it wrote.
        self.said, self.output = "", None

    def export(self, site):
        path = self._new(".csv")
        path.write_bytes(csv_bytes(site if isinstance(site, list) else site.export()))
        return path

    def grade(self, site, files, typed=None, *options, assignment=None):
        """``files`` gives each name its automatic points, or its content."""
        assignment, download = assignment or self.small, self._new(".zip")
        contents = {
            name: work(assignment, each) if isinstance(each, int) else each
            for name, each in files.items()
        }
        download.write_bytes(zip_bytes(contents))
        options += ("--class-list", self.export(site)) if site else ()
        built = ["--built", assignment.folder.parent]
        assert self._run("grade", assignment.name, download, *built, *options) == 0, self.said
        type_marks(self.output, typed or {})
        return self.output

    def total(self, *words):
        """Each student's total in the instructor's record."""
        assert self._run("total", *words) == 0, self.said
        return {id: row["total"] for id, row in read_sheet(self.output, "totals.csv").items()}

    def refusal(self, *words):
        assert self._run("total", *words) == 2 and not self.output.exists()
        return self.said

    def upload(self, site, *words):
        """Total, import the platform's file if there is one, and return all that it then holds."""
        self.total(*words)
        for name in ("canvas.csv", "moodle-1-small.csv"):
            if (self.output / name).exists():
                site.take(self.output / name)
        return site.held

    def _new(self, suffix=""):
        return self.folder / f"{next(self._numbers)}{suffix}"

    def _run(self, *words):
        self.output = self._new()
        code = command(*words, "--output", self.output)
        self.said = "".join(self.capsys.readouterr())
        return code
