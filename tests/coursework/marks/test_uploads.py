"""Which column the marks go to, and what becomes of those that the platform holds."""

import zipfile

import pytest

from tests.coursework.sites import GERMAN, UNKNOWN, Canvas, Moodle
from tests.coursework.students import needs_fork

pytestmark = needs_fork

QUIZ, HOMEWORK = "Quiz 1: Small", "Homework 1"
HELD = {("a", QUIZ): 9, ("b", QUIZ): 8, ("c", QUIZ): 7, ("b", HOMEWORK): 75, ("c", HOMEWORK): "EX"}
COLUMN = f"--column=1={HOMEWORK}"
A, B, C = (f"{student}@example.org" for student in "abc")


@pytest.fixture
def canvas():
    return Canvas("abc", {QUIZ: 10, HOMEWORK: 100}, HELD)


def full_marks(course, site, students="a", **typed):
    files = {site.file(student): 2 for student in students}
    return course.grade(site, files, {site.id(s): {"q2": 3, **typed} for s in students})


def test_a_column_is_never_chosen_by_part_of_its_title(course, canvas):
    grades = full_marks(course, canvas)
    assert course.upload(canvas, grades) == HELD and not (course.output / "canvas.csv").exists()
    assert '--column "1-small=TITLE"' in course.said and "--new-column 1-small" in course.said
    assert course.upload(canvas, grades, f"--column=1-small={HOMEWORK}") == HELD | {
        ("a", HOMEWORK): 100
    }
    assert "column 'Homework 1 (771)' of Canvas, scaled from 5 to 100" in course.said
    assert "  a: (empty) -> 100\n" in course.said
    assert course.upload(canvas, grades, "--new-column", "1-small")["a", "1-small"] == 5
    assert canvas.points == {QUIZ: 10, HOMEWORK: 100, "1-small": 5}


def test_two_columns_of_one_title_are_told_apart_by_their_numbers(course, canvas):
    rows = canvas.export()
    rows[0][5] = f"{HOMEWORK} (770)"
    grades = course.grade(rows, {canvas.file("a"): 2}, {"a": {"q2": 3}})
    assert "'Homework 1 (770)' and 'Homework 1 (771)'" in course.refusal(grades, COLUMN)
    assert course.upload(canvas, grades, f"{COLUMN} (771)") == HELD | {("a", HOMEWORK): 100}


def test_a_held_mark_or_excuse_changes_only_when_asked(course, canvas):
    grades = full_marks(course, canvas, "abc")
    assert course.upload(canvas, grades, COLUMN) == HELD | {("a", HOMEWORK): 100}
    assert "the platform has 75.00. To change it, add --replace b" in course.said
    with zipfile.ZipFile(course.output / "feedback-1-small.zip") as archive:
        assert archive.namelist() == [canvas.file("a")]
    held = course.upload(canvas, grades, COLUMN, "--replace", "all")
    assert (held["b", HOMEWORK], held["c", HOMEWORK]) == (100, "EX")
    assert "  b: 75.00 -> 100\n" in course.said and "add --replace c" in course.said
    assert course.upload(canvas, grades, COLUMN, "--replace", "c")["c", HOMEWORK] == 100


def test_a_zero_for_absence_replaces_nothing_unless_the_student_is_named(course, canvas):
    options = [full_marks(course, canvas), COLUMN, "--zero-missing", "--replace", "all"]
    assert course.total(*options) == {"a": "5", "b": "incomplete", "c": "incomplete"}
    assert course.upload(canvas, *options) == HELD | {("a", HOMEWORK): 100}
    assert course.upload(canvas, *options, "b")["b", HOMEWORK] == 0


def test_marks_given_since_the_export_are_not_erased(course, canvas):
    del canvas.held["b", HOMEWORK]
    grades = full_marks(course, canvas)
    canvas.held["b", HOMEWORK] = 60
    assert course.upload(canvas, grades, COLUMN)["b", HOMEWORK] == 60


@pytest.mark.parametrize("points", [0, None])
def test_a_column_without_points_keeps_them_and_needs_a_maximum(course, points):
    site = Canvas("ab", {"1-small": points})
    grades = full_marks(course, site)
    assert course.upload(site, grades) == {} and "--maximum 1-small=POINTS" in course.said
    assert course.upload(site, grades, "--maximum", "1-small=2") == {("a", "1-small"): 2}
    assert site.points == {"1-small": points}


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--maximum=1=50", "is out of 100; leave out --maximum"),
        ("--new-column=1", "exists already; leave out --new-column"),
        (f"--column=1={QUIZ}", "two values"),
        (f"--column=1-small={QUIZ}", "choose once from 1-small"),
        ("--column=2=Essay", "choose once from 1-small"),
        ("--replace=z", "'z', who is not one student"),
        ("--prefer=elsewhere", "not among the folders"),
        ("--match=a=b", "leaves no such work unmatched"),
    ],
)
def test_no_option_is_ignored(course, canvas, option, words):
    assert words in course.refusal(full_marks(course, canvas), COLUMN, option)


def test_an_option_that_the_class_list_cannot_serve_is_reported(course, canvas):
    grades = course.grade([["a"]], {"a.ipynb": 2}, {"a": {"q2": 3}})
    assert course.total(grades, COLUMN) == {"a": "5"} and "no marks will be uploaded" in course.said
    assert course.upload(canvas, grades, COLUMN, "--class-list", course.export(canvas)) != HELD
    assert "leave out --new-column" in course.refusal(
        full_marks(course, Moodle("a")), "--new-column=1"
    )


def test_a_bonus_goes_to_canvas_but_needs_a_cap_for_moodle(course, canvas):
    grades = full_marks(course, canvas, adjustment=0.5)
    assert course.upload(canvas, grades, COLUMN)["a", HOMEWORK] == 110
    site = Moodle("ab")
    grades = full_marks(course, site, adjustment=0.5)
    assert course.upload(site, grades) == {} and "no more than 100. Add --cap" in course.said
    assert course.upload(site, grades, "--cap")["a", "grade"] == 100


def test_moodle_keeps_a_comment_byte_for_byte_until_asked(course):
    comment = '- see me\r\n"soon" '
    site = Moodle("ab", held={("a", "comment"): comment, ("b", "grade"): 75})
    grades = full_marks(course, site)
    expected = {("a", "grade"): 100, ("a", "comment"): comment, ("b", "grade"): 75}
    assert course.upload(site, grades) == expected and f"--replace-comment {A}" in course.said
    held = course.upload(site, grades, "--replace-comment", A)
    assert held["a", "comment"].startswith("Final mark: 5 of 5.") and repr(comment) in course.said


@pytest.mark.parametrize("words", [GERMAN, UNKNOWN])
def test_a_worksheet_in_another_language_gets_marks_and_comments(course, words):
    site = Moodle("ab", 20, words=words)
    held = course.upload(site, full_marks(course, site, q2=1.5))
    assert held["a", "grade"] == 14 and held["a", "comment"].startswith("Final mark: 3.5 of 5.")


def test_a_worksheet_without_comments_or_points_says_so(course):
    site = Moodle("ab", words=UNKNOWN)
    files, typed = {site.file("a"): 2}, {A: {"q2": 3}}
    course.total(course.grade([row[:-1] for row in site.export()], files, typed))
    assert "no column for comments" in course.said and "Final mark" not in course.said
    site = Moodle("ab", "fail\npass")
    assert course.total(full_marks(course, site))[A] == "5"
    assert "Set the assignment to points" in course.said and not list(course.output.glob("moodle*"))


def test_moodle_gives_no_zero_to_anyone_who_may_have_work(course):
    site = Moodle("abcd")
    site.submitted, site.extended = {"b"}, {"c"}
    grades = full_marks(course, site)
    assert f"{B}: missing (the worksheet shows work" in course.said
    marks = {
        s: v for (s, c), v in course.upload(site, grades, "--zero-missing").items() if c == "grade"
    }
    assert marks == {"a": 100, "d": 0} and f"({C}), as the worksheet shows an ext" in course.said


def test_an_export_of_moodles_gradebook_is_held_to_the_same_rule(course):
    rows = [["First name", "Last name", "Email address", f"Assignment: {HOMEWORK} (Real)"]]
    rows += [["Student", "A", A, "-"], ["Student", "B", B, "75.00"], ["Student", "C", C, "-"]]
    files = {f"{address}.ipynb": 2 for address in (A, B, C)}
    grades = course.grade(rows, files, {A: {"q2": 3}, B: {"q2": 3}})
    for options, advice in [([], "--column"), ([COLUMN], "--maximum")]:
        course.total(grades, *options)
        assert advice in course.said and not list(course.output.glob("moodle*"))
    course.total(grades, COLUMN, "--maximum=1=100")
    assert (course.output / "moodle-gradebook.csv").read_text().splitlines()[1:] == [f"{A},100"]


def test_a_plain_list_gives_unscaled_marks_for_a_new_grade_item(course):
    course.total(course.grade([[A], [B]], {f"{A}.ipynb": 2, f"{B}.ipynb": 2}, {A: {"q2": 3}}))
    assert "not scaled" in course.said and "only as a new grade item" in course.said
    assert (course.output / "moodle-gradebook.csv").read_text() == f"Email address,1-small\n{A},5\n"
