"""Whom a row's mark goes to: groups, strangers, and a class list that comes late."""

import zipfile

import openpyxl
import pytest

from tests.coursework.sites import ENGLISH, GERMAN, UNKNOWN, Canvas, Moodle
from tests.coursework.students import needs_fork, type_marks

pytestmark = needs_fork

# The group's number is also that of Student C, who is in the other group.
TEAM_A = "Team A_13_assignsubmission_file/work.ipynb"
A, B, C = (f"{student}@example.org" for student in "abc")


def marks(held):
    return {student: mark for (student, column), mark in held.items() if column != "comment"}


def teams(words=ENGLISH):
    site = Moodle("abc", words=words)
    site.groups, site.submitted = {"a": "Team A", "b": "Team A", "c": "Team B"}, set("abc")
    return site


@pytest.mark.parametrize("words", [ENGLISH, GERMAN])
def test_a_moodle_group_shares_its_mark(course, words):
    site = teams(words)
    grades = course.grade(site, {TEAM_A: 2}, {A: {"q2": 3}, B: {"adjustment": -1}})
    assert marks(course.upload(site, grades, "--zero-missing")) == {"a": 100, "b": 80}
    assert f"({C}), as the worksheet shows work" in course.said
    with zipfile.ZipFile(course.output / "feedback-1-small.zip") as archive:
        assert archive.namelist() == [f"{A}.txt", f"{B}.txt"] and "send it yourself" in course.said


@pytest.mark.parametrize("platform", ["canvas", "moodle"])
def test_a_group_that_the_export_does_not_show_waits_for_its_members(course, platform):
    if platform == "canvas":
        site = Canvas("abc", {"1-small": 100})
        file, label = site.file("a", name="teama"), "teama_101"
    else:
        site, file, label = teams(UNKNOWN), TEAM_A, "Team A_13"
    grades = course.grade(site, {file: 2}, {label: {"q2": 3}})
    assert course.upload(site, grades, "--zero-missing") == {}
    assert f'"{label}=ID,ID" for a group' in course.said
    match = f"--match={label}={site.id('a')},{site.id('b')}"
    assert marks(course.upload(site, grades, match)) == {"a": 100, "b": 100}
    assert ("grade each student individually" in course.said) == (platform == "canvas")

    site.held.clear()
    again = course.grade(site, {file: 2}, {}, *(f"--match={label}={site.id(s)}" for s in "ab"))
    assert marks(course.upload(site, grades, again)) == {"a": 100, "b": 100}
    assert "left out" not in course.said


@pytest.mark.parametrize("students", ["a", "ab"])
@pytest.mark.parametrize("platform", ["canvas", "moodle"])
def test_the_class_list_may_be_given_only_to_total(course, platform, students):
    site = Canvas("abc", {"1-small": 100}) if platform == "canvas" else Moodle("abc")
    grades = course.grade(None, {site.file(student): 2 for student in students})
    type_marks(grades, {path.stem: {"q2": 3} for path in grades.glob("feedback/*")})
    held = course.upload(site, grades, "--class-list", course.export(site))
    assert marks(held) == dict.fromkeys(students, 100)


def test_one_name_in_two_assignments_may_be_two_people(course, second):
    folders = [
        course.grade([["a"]], {"mine.ipynb": 2}, {"mine": {"q2": 3}}, assignment=assignment)
        for assignment in (course.small, second)
    ]
    assert "Total them apart" in course.refusal(*folders, "--match=mine=a")
    assert course.total(folders[0], "--match=mine=a") == {"a": "5"}


def delete_row(grades, label):
    workbook = openpyxl.load_workbook(grades / "grades.xlsx")
    workbook.active.delete_rows(next(c.row for c in workbook.active["A"] if c.value == label))
    workbook.save(grades / "grades.xlsx")


def test_a_strangers_row_can_be_deleted(course):
    grades = course.grade([["b"], ["c"]], {"auditor.ipynb": 2, "b.ipynb": 2}, {"b": {"q2": 3}})
    assert course.total(grades, "--zero-missing")["c"] == "incomplete"
    assert "or delete its row" in course.said
    delete_row(grades, "auditor")
    assert course.total(grades, "--zero-missing") == {"b": "5", "c": "0"}


def test_two_rows_of_one_student_wait_until_one_is_deleted(course):
    grades = course.grade(None, {"a.ipynb": 1, "S101.ipynb": 2}, {"a": {"q2": 3}})
    options = [grades, "--class-list", course.export(Canvas("a", {}))]
    assert course.total(*options)["a"] == "incomplete" and "Delete those" in course.said
    delete_row(grades, "S101")
    assert course.total(*options)["a"] == "4"


def test_canvas_test_student_holds_up_nobody(course):
    site = Canvas("ab", {"1-small": 100})
    files = {site.file("a"): 2, "studenttest_999_7000_work.ipynb": 0}
    grades = course.grade(site, files, {"a": {"q2": 3}})
    assert "--match" not in course.said
    assert marks(course.upload(site, grades, "--zero-missing")) == {"a": 100, "b": 0}


def test_feedback_never_goes_to_the_number_in_a_file_that_was_matched_to_another(course):
    site = Canvas("ab", {"1-small": 100})
    grades = course.grade(site, {site.file("a"): 2}, {"b": {"q2": 3}}, "--match=astudent_101=b")
    assert marks(course.upload(site, grades)) == {"b": 100}
    with zipfile.ZipFile(course.output / "feedback-1-small.zip") as archive:
        assert archive.namelist() == ["b.txt"]


def test_a_corrected_score_or_a_regraded_answer_reaches_the_whole_group(course):
    site = teams()
    first = course.grade(site, {TEAM_A: 2}, {A: {"q1": 1, "q2": 1}})
    assert course.total(first) == {A: "2", B: "2", C: "incomplete"}
    again = course.grade(site, {TEAM_A: 2}, {B: {"q2": 3}})
    assert course.total(first, again, "--prefer", again) == {A: "4", B: "4", C: "incomplete"}
    assert "but not their mark" not in course.said
    type_marks(first, {A: {"adjustment": -1}})
    assert course.total(first)[B] == "2" and "share their work but not their mark" in course.said


def test_each_member_has_a_copy_in_an_earlier_moodle(course):
    site = teams()
    files = {f"Team A-{site.file('a')}": 2, f"Team A-{site.file('c')}": 2}
    grades = course.grade(site, files, {A: {"q2": 3}})
    assert marks(course.upload(site, grades)) == {"a": 100}  # Student C is in the other group
    assert "left out Team A-Student C_13" in course.said
