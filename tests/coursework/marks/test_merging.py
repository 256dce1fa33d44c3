"""Late and regraded work joins the marks already typed."""

import openpyxl
import pytest

from tests.coursework.course import work
from tests.coursework.sites import Canvas, Moodle
from tests.coursework.students import needs_fork, type_marks

pytestmark = needs_fork

A, B = ("a", "1-small"), ("b", "1-small")


@pytest.fixture
def site():
    return Canvas("abc", {"1-small": 5})


def test_a_late_student_changes_nobody_else(course, site):
    first = course.grade(site, {site.file("a"): 2}, {"a": {"q2": 3}, "b": {"adjustment": -1}})
    assert course.upload(site, first) == {A: 5}
    late = course.grade(site, {site.file("b"): 1}, {"b": {"q2": 3}})
    assert course.total(late) == {"a": "incomplete", "b": "4", "c": "incomplete"}
    for folders in [(first, late), (late, first, first)]:
        assert course.total(*folders) == {"a": "5", "b": "3", "c": "incomplete"}
        assert "It changes 1 student:" in course.said
    assert course.upload(site, first, late) == {A: 5, B: 3}


def test_a_regrade_keeps_what_was_typed_once_it_is_preferred(course, site):
    typed = {"a": {"q2": 3, "adjustment": -0.5}, "b": {"q1": 1.5, "q2": 2}}
    first = course.grade(site, {site.file("a"): 1, site.file("b"): 1}, typed)
    again = course.grade(site, {site.file("a"): 2, site.file("b"): 1})
    assert course.upload(site, first, again) == {B: 3.5} and "--prefer FOLDER" in course.said
    assert course.total(first, again, "--prefer", first)["a"] == "3.5"
    assert course.upload(site, first, again, "--prefer", again) == {A: 4.5, B: 3.5}


def test_a_mark_is_not_carried_over_to_another_answer(course, site):
    first = course.grade(site, {site.file("a"): 2}, {"a": {"q2": 1}})
    again = course.grade(site, {site.file("a"): work(course.small, 2, b"A better answer.")})
    assert course.total(first, again, "--prefer", again)["a"] == "incomplete"
    assert f"a mark is awaited under q2 in {again}" in course.said
    type_marks(again, {"a": {"q2": 3}})
    assert course.total(first, again, "--prefer", again)["a"] == "5"


def test_a_mark_for_unreadable_work_is_not_carried_over_to_its_replacement(course, site):
    first = course.grade(site, {site.file("a"): b"{"}, {"a": {"q2": 0}})
    again = course.grade(site, {site.file("a"): work(course.small, 2, b"")})
    assert course.total(first, again)["a"] == "incomplete" and "awaited" in course.said


def test_a_total_and_an_adjustment_in_two_folders_are_asked_about(course, site):
    first = course.grade(site, {site.file("a"): 2}, {"b": {"adjustment": -1}})
    late = course.grade(site, {site.file("b"): 2}, {"b": {"total": 4}})
    assert course.total(first, late)["b"] == "incomplete" and "Clear one" in course.said
    type_marks(first, {"b": {"adjustment": None}})
    assert course.total(first, late)["b"] == "4"


@pytest.mark.parametrize("column", ["q1", "total"])
def test_a_mark_typed_for_another_result_is_asked_about(course, site, column):
    first = course.grade(site, {site.file("a"): 1}, {"a": {"q2": 3, column: 0}})
    again = course.grade(site, {site.file("a"): 2})
    options = [first, again, "--prefer", again]
    assert course.total(*options)["a"] == "incomplete" and "Clear it there" in course.said
    type_marks(first, {"a": {column: None}})
    assert course.total(*options)["a"] == "5"


def test_a_zero_typed_for_absence_does_not_outlive_late_work(course, site):
    first = course.grade(site, {site.file("a"): 2}, {"b": {"total": 0}})
    late = course.grade(site, {site.file("b"): 2}, {"b": {"q2": 3}})
    assert course.total(first, late)["b"] == "incomplete" and "Clear it there" in course.said
    type_marks(late, {"b": {"total": 4}})
    assert course.total(first, late)["b"] == "4"


def test_two_typed_marks_for_one_answer_need_a_preference(course, site):
    folders = [course.grade(site, {site.file("a"): 2}, {"a": {"q2": mark}}) for mark in (1, 3)]
    assert course.total(*folders)["a"] == "incomplete" and "under q2 differs" in course.said
    assert course.total(*folders, "--prefer", folders[0])["a"] == "3"


def test_the_right_one_of_several_notebooks_can_be_graded_alone(course, site):
    first = course.grade(site, {"a/one.ipynb": 1, "a/two.ipynb": 2})
    assert "several notebooks" in course.said and "grade that one alone" in course.said
    alone = course.grade(site, {"two.ipynb": 2}, {"a": {"q2": 3}}, "--match", "two=a")
    assert course.total(first, alone)["a"] == "5"


def test_exports_that_disagree_need_a_fresh_one(course, site):
    site.held[B] = 1
    first = course.grade(site, {site.file("a"): 2}, {"a": {"q2": 3}})
    site.held[B] = 2
    late = course.grade(site, {site.file("c"): 2})
    assert "a fresh export as --class-list" in course.refusal(first, late)
    assert course.upload(site, first, late, "--class-list", course.export(site)) == {A: 5, B: 2}


def test_a_mark_in_a_later_export_is_seen_under_the_columns_new_title(course, site):
    first = course.grade(site, {site.file("a"): 2}, {"a": {"q2": 3}})
    site = Canvas("abc", {"Renamed": 5}, {("a", "Renamed"): 4})
    late = course.grade(site, {site.file("b"): 2})
    assert course.upload(site, late, first, "--column=1=1-small") == {("a", "Renamed"): 4}


def test_another_assignments_worksheet_is_refused(course):
    site, other = Moodle("ab"), Moodle("ab", first=31)
    first = course.grade(site, {site.file("a"): 2})
    assert "another assignment's" in course.refusal(first, "--class-list", course.export(other))
    assert "different assignments" in course.refusal(first, course.grade(other, {"x.ipynb": 0}))


def test_a_bonus_for_the_class_is_no_mark_for_those_who_handed_nothing_in(course, site):
    site.held[B] = 4
    typed = {id: {"adjustment": 1} for id in "bc"} | {"a": {"q2": 1, "adjustment": 1}}
    grades = course.grade(site, {site.file("a"): 2}, typed)
    assert course.upload(site, grades, "--replace=all") == {A: 4, B: 4}
    assert course.upload(site, grades, "--replace=all", "--zero-missing")[B] == 4


def test_a_deleted_row_is_no_absence(course, site):
    first = course.grade(site, {site.file("a"): 2}, {"a": {"q2": 3}})
    workbook = openpyxl.load_workbook(first / "grades.xlsx")
    workbook.active.delete_rows(2)
    workbook.save(first / "grades.xlsx")
    late = course.grade(site, {site.file("b"): 2}, {"b": {"q2": 3}})
    assert A not in course.upload(site, first, late, "--zero-missing")
    assert "the row of their work was deleted" in course.said


@pytest.mark.parametrize(("named", "second_score"), [(True, 2), (False, 1)])
def test_a_column_that_was_sorted_alone_is_refused(course, site, named, second_score):
    files = {site.file("a"): 2, site.file("b"): 2} if named else {"a.ipynb": 2, "b.ipynb": 1}
    grades = course.grade(site if named else None, files, {"a": {"q2": 3}, "b": {"q2": 1}})
    assert course.total(grades)["b"] == str(second_score + 1)
    type_marks(grades, {"a": {"student": "b"}, "b": {"student": "a"}})
    assert "as after sorting one column" in course.refusal(grades)


def test_a_copy_of_the_sheet_is_refused(course, site):
    grades = course.grade(site, {site.file("a"): 2}, {"a": {"q2": 3}})
    workbook = openpyxl.load_workbook(grades / "grades.xlsx")
    workbook.copy_worksheet(workbook.active)
    workbook.save(grades / "grades.xlsx")
    assert "a second sheet of marks" in course.refusal(grades)


def test_leave_to_replace_is_for_one_assignment(course, second):
    site = Canvas("a", {"1-small": 5, "2-small": 5}, {A: 1, ("a", "2-small"): "EX"})
    files, typed = {site.file("a"): 2}, {"a": {"q2": 3}}
    folders = [course.grade(site, files, typed, assignment=each) for each in (course.small, second)]
    course.total(*folders)
    assert "add --replace 1-small=a" in course.said
    assert "as in 1-small=a" in course.refusal(*folders, "--replace=a")
    assert course.upload(site, *folders, "--replace=1-small=a") == {A: 5, ("a", "2-small"): "EX"}


def test_a_title_that_canvas_would_skip_is_refused(course):
    site = Canvas("a", {"Final Score 1": 5})
    grades = course.grade(site, {site.file("a"): 2}, {"a": {"q2": 3}})
    assert "rename that column" in course.refusal(grades, "--column=1=Final Score 1")
