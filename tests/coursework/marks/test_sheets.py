"""Whatever the instructor types into a sheet counts, or is refused, or is reported."""

import openpyxl
import pytest

from coursework.tables import number_in
from tests.coursework.exports import csv_bytes
from tests.coursework.sites import Canvas, Moodle
from tests.coursework.students import needs_fork, read_sheet, type_marks

pytestmark = needs_fork


@pytest.fixture
def site():
    return Canvas("ab", {"1-small": 100})


@pytest.fixture
def grades(course, site):
    """Student A has 2 automatic points, and Student B handed in nothing."""
    return course.grade(site, {site.file("a"): 2})


@pytest.mark.parametrize(
    ("typed", "mark"),
    [
        ({"total": 4}, 80),
        ({"total": 2}, 40),
        ({"q2": 3, "total": "3,5"}, 70),
        ({"q2": 3, "adjustment": -1, "total": 4}, 80),
        ({"q1": 1, "q2": "2,5"}, 70),
        ({"q2": 0, "adjustment": -3}, 0),
        ({"total": "EX"}, "EX"),
        ({"q2": 3, "adjustment": "ex"}, "EX"),
        ({"status": "Excused"}, "EX"),
    ],
)
def test_what_is_typed_counts(course, site, grades, typed, mark):
    type_marks(grades, {"a": typed})
    assert course.upload(site, grades) == {("a", "1-small"): mark}


@pytest.mark.parametrize(
    ("typed", "words", "mended"),
    [
        (
            {"q1": 4},
            "from 0 to 2 belongs. A bonus goes under adjustment",
            {"q1": 2, "adjustment": 2},
        ),
        ({"total": 85}, "from 0 to 5", {"total": 4}),
        ({"q2": "50%"}, "from 0 to 3", {"q2": 2}),
        ({"q2": "=1+1"}, "'=1+1' under q2", {"q2": 2}),
        ({"total": "=SUM(B2:C2)*2"}, "under total", {"total": 4}),
        ({"adjustment": "awaiting mark"}, "from -5 to 5", {"adjustment": 2}),
        ({"adjustment": "-150%"}, "from -5 to 5", {"adjustment": 2}),
        ({"total": 4, "adjustment": -1}, "Clear one", {"adjustment": None}),
        ({"autograded": 4}, "Put 2 back", {"autograded": 2, "total": 4}),
        ({"autograded_out_of": 1}, "Put 2 back", {"autograded_out_of": 2, "q2": 2}),
    ],
)
def test_what_cannot_be_taken_is_refused_with_advice(course, grades, typed, words, mended):
    type_marks(grades, {"a": {"q2": 0} | typed})
    assert words in course.refusal(grades)
    type_marks(grades, {"a": mended})
    assert course.total(grades)["a"] == "4"


@pytest.mark.parametrize(("value", "form"), [(-0.1, "0%"), (-10, '0"%"'), ("-10 %", "General")])
def test_a_percentage_is_of_what_the_instructor_says(course, grades, value, form):
    type_marks(grades, {"a": {"q2": 2, "adjustment": value}})
    workbook = openpyxl.load_workbook(grades / "grades.xlsx")
    workbook.active["I2"].number_format = form
    workbook.save(grades / "grades.xlsx")
    assert course.total(grades)["a"] == "incomplete" and "--percent-of maximum" in course.said
    assert course.total(grades, "--percent-of", "maximum")["a"] == "3.5"
    assert course.total(grades, "--percent-of", "earned")["a"] == "3.6"


def test_an_excuse_for_one_question_holds_only_that_student(course, grades):
    type_marks(grades, {"a": {"q2": "EX"}, "b": {"total": 1}})
    assert course.total(grades) == {"a": "incomplete", "b": "1"}
    assert "type it under total" in course.said
    type_marks(grades, {"a": {"total": "EX"}})
    course.total(grades)
    assert list(read_sheet(course.output, "totals.csv")["a"].values())[2:] == ["EX", "0", "0"]


def test_moodle_cannot_be_told_of_an_excuse(course):
    site = Moodle("ab")
    grades = course.grade(site, {site.file("a"): 2}, {site.id("a"): {"total": "EX"}})
    assert course.upload(site, grades) == {} and "cannot excuse" in course.said


@pytest.mark.parametrize(
    ("typed", "total"),
    [
        ({}, "incomplete"),
        ({"adjustment": -1, "comment": "Due on Friday."}, "incomplete"),
        ({"status": "extension"}, "incomplete"),
        ({"total": 0}, "0"),
        ({"q2": 2}, "2"),
    ],
)
def test_no_work_gets_only_the_mark_that_is_asked_for(course, grades, typed, total):
    type_marks(grades, {"b": typed})
    assert course.total(grades)["b"] == total


def test_totals_that_a_spreadsheet_left_as_numbers_were_not_typed(course, grades):
    type_marks(grades, {"a": {"total": 2}, "b": {"total": 0}})
    assert set(course.total(grades).values()) == {"incomplete"}
    type_marks(grades, {"a": {"q2": 3}})
    assert "may be left from an earlier sum. Clear it" in course.refusal(grades)
    type_marks(grades, {"a": {"total": 4}})  # the sum when the written mark was 2
    assert "may be left from an earlier sum" in course.refusal(grades)
    type_marks(grades, {"a": {"total": None}})
    assert course.total(grades)["a"] == "5"


def test_a_column_of_the_instructors_own_is_reported(course, grades):
    a, b = (row | {"penalty": "1"} for row in read_sheet(grades).values())
    (grades / "grades.csv").write_bytes(csv_bytes([a, (a | {"q2": 3}).values(), b.values()]))
    assert course.total(grades)["a"] == "5" and "no notice of the column 'penalty'" in course.said


def test_work_that_was_not_run_is_pointed_out(course, site):
    grades = course.grade(site, {site.file("a"): b"{"}, {"a": {"q2": 1}})
    assert course.total(grades)["a"] == "1" and "not run (corrupt)" in course.said


def test_numbers():
    texts = ["2,5", " -.5 ", "1,000.50", "1.000,50", "1_0", "1.2.3", "inf", "10%", ""]
    assert list(map(number_in, texts)) == [2.5, -0.5, 1000.5, 1000.5, *[None] * 5]
