"""Files that commit 4ff4b08 made still open, and its wrong results do not reach a platform."""

import json

import pytest

from tests.coursework.sites import Canvas, Moodle
from tests.coursework.students import command, needs_fork, read_sheet, submit


def test_its_canvas_sheet(course, second_release):
    site = Canvas("abc", {"Quiz 1: Measurements": 10, "Homework 1": 100})
    held = course.upload(site, second_release / "grades-canvas", "--column=1=Homework 1")
    assert held == {("a", "Homework 1"): 95} and "Test Student" in course.said


def test_its_moodle_sheet(course, second_release):
    site = Moodle("ab", held={("b", "grade"): 75, ("b", "comment"): "- oral exam"})
    course.total(second_release / "grades-moodle", "--zero-missing")
    site.take(course.output / "moodle-1-measurements.csv")
    assert [site.held[s, "grade"] for s in "ab"] == [95, 75]
    assert site.held["b", "comment"] == "- oral exam"


def test_the_mark_that_it_gave_to_another_groups_member_is_put_right(course, second_release):
    grades = second_release / "grades-teams"
    assert set(course.total(grades).values()) == {"incomplete"}
    assert '"c@example.org=ID,ID" for a group' in course.said
    totals = course.total(grades, "--match=c@example.org=a@example.org,b@example.org")
    assert list(totals.values()) == ["19", "19", "incomplete"]


@needs_fork
def test_its_notebook_is_graded_as_it_was(built, second_release, tmp_path):
    options = ["--class-list", second_release / "canvas.csv", "--built", built]
    assert command("grade", 1, second_release / "submissions", *options, "--output", tmp_path) == 0
    then = read_sheet(second_release / "grades-canvas")["a"]
    assert read_sheet(tmp_path)["a"] == then | {"file": "a.ipynb"}


@needs_fork
@pytest.mark.parametrize("name", ["a@example.org", "Student A_11_assignsubmission_file"])
def test_its_capstone_keys(built, second_release, tmp_path, name):
    keys = second_release / "capstone"
    key = json.loads((keys / "keys/a@example.org.json").read_text())
    answer = "running_total, faulty_sensor = '{running_total}', '{faulty_sensor}'".format(**key)
    notebook = keys / "students/a@example.org/5-capstone.ipynb"
    submit(tmp_path / "in" / name / "work.ipynb", notebook, after=[answer])
    options = ["--keys", keys, "--built", built, "--class-list", second_release / "worksheet.csv"]
    assert command("grade", 5, tmp_path / "in", *options, "--output", tmp_path / "out") == 0
    assert read_sheet(tmp_path / "out")["a@example.org"]["autograded"] == "1"
