"""For any gradebook and any submissions, importing our files changes only what we printed."""

import ast
import copy
import random
import re
from types import SimpleNamespace

import pytest

from tests.coursework.sites import ENGLISH, GERMAN, UNKNOWN, Canvas, Moodle
from tests.coursework.students import needs_fork

pytestmark = needs_fork

STUDENTS = "abcdefgh"
COMMENTS = ["- see me", "=1+1", '  two\r\nlines, "quoted" ', "<p>Très bien</p>", "'+"]
TYPED = [{}, {"q2": 3}, {"q2": 0}, {"q2": 1.5}, {"q2": 2, "comment": "=Good"}, {"total": 4}]
TYPED += [{"q2": 3, "adjustment": 1}, {"q2": 1, "adjustment": -0.5}, {"total": "EX"}]


@pytest.fixture(autouse=True)
def run_nothing(share_one_worker, monkeypatch):
    """Reads the score from the code, so that a class takes a tenth of a second."""

    def run(job):
        problems = [None, None if "2 * x" in str(job["cells"]) else "wrong"]
        tests = [{"question": "q1", "description": "", "points": 1, "problem": p} for p in problems]
        return {"tests": tests, "cells": {}, "missing": []}

    workers = SimpleNamespace(run=run, retire=lambda: None)
    monkeypatch.setattr("coursework.running.grading.Workers", lambda count: workers)


def some(rng, share):
    return [student for student in STUDENTS if rng.random() < share]


def graded(course, site, rng, assignment):
    """On-time and late folders, and the total that each student's row comes to."""
    scores = {student: rng.choice([0, 1, 2, 2]) for student in some(rng, 0.7) or "a"}
    typed = {student: rng.choice(TYPED) for student in scores}
    late, folders = some(rng, 0.2), []
    for batch in filter(
        None, ([s for s in scores if (s in late) == is_late] for is_late in (0, 1))
    ):
        files, marks = (
            {site.file(s): scores[s] for s in batch},
            {site.id(s): typed[s] for s in batch},
        )
        folders.append(course.grade(site, files, marks, assignment=assignment))
    totals = {s: cells["total"] for s, cells in typed.items() if "total" in cells}
    totals |= {
        s: scores[s] + c["q2"] + c.get("adjustment", 0) for s, c in typed.items() if "q2" in c
    }
    return folders, totals | {student: None for student in STUDENTS if student not in scores}


def flags(rng, site):
    named = some(rng, 0.15)
    chosen = [flag for flag in ("--zero-missing", "--cap", "--replace=all") if rng.random() < 0.4]
    chosen += [f"--replace={number}={site.id(s)}" for s in named for number in "12"]
    return chosen + ["--replace-comment=all"] * (rng.random() < 0.3), named


def printed(said, columns):
    """The old and the new value of each cell that the command said it would change."""

    def value(text):
        is_number = re.fullmatch(r"[\d.,]+", text)
        return None if text == "(empty)" else float(text.replace(",", ".")) if is_number else text

    changes, column = {}, None
    for line in said.partition("For your attention")[0].splitlines():
        if not line.startswith(" "):
            column = columns.get(line.split()[0])
        elif found := re.fullmatch(r"  (\w)\S*, comment: (.*) -> (.*)", line):
            texts = (None if t == "(empty)" else ast.literal_eval(t) for t in found.groups()[1:])
            changes[found[1], "comment"] = tuple(texts)
        else:
            student, old, new = re.fullmatch(r"  (\w)\S*: (.*) -> (.*)", line).groups()
            changes[student, column] = value(old), value(new)
    return changes


def difference(before, after):
    cells = before.held.keys() | after.held.keys()
    pairs = {cell: (before.held.get(cell), after.held.get(cell)) for cell in cells}
    return {cell: (old, new) for cell, (old, new) in pairs.items() if old != new}


def check_marks(changes, column, totals, maximum, options, named):
    """Each new mark is the right one, and each lost one was given up."""
    for (student, where), (old, new) in changes.items():
        if where == column:
            total = totals[student]
            assert total is not None or "--zero-missing" in options
            is_number = isinstance(old, float) and total is not None
            assert old is None or student in named or (is_number and "--replace=all" in options)
            if total != "EX":
                total = min(total or 0, 5 if "--cap" in options else 10) * maximum / 5
            assert new == (total if total == "EX" else pytest.approx(total, abs=0.006))


@pytest.mark.parametrize("seed", range(40))
def test_canvas(course, second, seed):
    rng = random.Random(seed)
    points = {title: rng.choice([5, 7, 100, 0]) for title in ("Quiz 1-small", "One", "2-small")}
    marks = [0.0, 3.0, 3.5, 75.0, "EX", "N/A", "B+"]
    held = {(s, title): rng.choice(marks) for title in points for s in some(rng, 0.4)}
    site = Canvas(STUDENTS, points, held, comma=rng.random() < 0.3)
    before, (options, named) = copy.deepcopy(site), flags(rng, site)
    (first, ones), (others, twos) = (graded(course, site, rng, a) for a in (course.small, second))
    course.upload(site, *first, *others, "--column=1=One", *options)

    changes = difference(before, site)
    assert changes == printed(course.said, {"1-small": "One", "2-small": "2-small"})
    assert site.points == points
    for title, totals in [("One", ones), ("2-small", twos)]:
        check_marks(changes, title, totals, points[title], options, named)
        due = [s for s in totals if totals[s] is not None and points[title]]
        assert all((student, title) in site.held for student in due)


@pytest.mark.parametrize("seed", range(40))
def test_moodle(course, second, seed):
    rng, sites = random.Random(seed), {}
    words = rng.choice([ENGLISH, GERMAN, UNKNOWN])
    for assignment, first in [(course.small, 11), (second, 31)]:
        held = {(s, "grade"): rng.choice([0.0, 3.0, 4.5]) for s in some(rng, 0.4)}
        held |= {(s, "comment"): rng.choice(COMMENTS) for s in some(rng, 0.4)}
        site = Moodle(STUDENTS, rng.choice([5, 7, 100]), held, words, first)
        site.submitted, site.extended = set(some(rng, 0.2)), set(some(rng, 0.2))
        site.locked = set(some(rng, 0.15 * (words is not UNKNOWN)))
        sites[assignment.name] = (site, *graded(course, site, rng, assignment))
    options, named = flags(rng, site)
    course.total(*(folder for _, folders, _ in sites.values() for folder in folders), *options)

    for name, (before, _, totals) in sites.items():
        by_worksheet, by_gradebook = copy.deepcopy(before), copy.deepcopy(before)
        by_worksheet.take(course.output / f"moodle-{name}.csv")
        for path in course.output.glob("moodle-gradebook*.csv"):
            by_gradebook.take_in_gradebook(path, name)
        changes = difference(before, by_worksheet)
        section = re.search(rf"^{name} goes.*\n(  .*\n)*", course.said, re.M)[0]
        assert changes == printed(section, {name: "grade"})
        grades = {cell: pair for cell, pair in changes.items() if cell[1] == "grade"}
        assert difference(before, by_gradebook) == grades
        check_marks(changes, "grade", totals, before.maximum, options, named)
        for (student, column), (old, _) in changes.items():
            assert column == "grade" or old is None or "--replace-comment=all" in options
            assert totals[student] is not None or student not in before.submitted | before.extended
        due = [s for s, total in totals.items() if total not in (None, "EX", 6)]
        assert all((s, "grade") in by_worksheet.held for s in due if s not in before.locked)
