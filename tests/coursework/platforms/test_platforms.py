"""A class of 30 goes from each platform's download to the files that it imports."""

import json
import shutil
import zipfile

import nbformat
import otter
import pytest

from coursework.assignment import find_assignment
from tests.coursework import exports
from tests.coursework.course import work
from tests.coursework.exports import (
    CLASS,
    address,
    canvas_file,
    csv_bytes,
    login,
    moodle_file,
    zip_bytes,
)
from tests.coursework.students import command, needs_fork, read_sheet, submit, type_marks

pytestmark = needs_fork

NAME = "1-small.ipynb"
ABSENT, UNMARKED = 7, 8


def automatic_mark(number):
    """What ``work`` earns. Most hand in the handout, since that costs no time to grade."""
    return {0: 2, 1: 1}.get(number % 6, 0) if number > 6 else 2


def otter_export(small, folder, monkeypatch):
    monkeypatch.chdir(folder)
    shutil.copy(small.solutions, NAME)
    otter.Notebook(NAME).export(export_path="export.zip", pdf=False, display_link=False)
    return (folder / "export.zip").read_bytes()


def run_class(small, folder, files, class_list, id_of, *options):
    """Grade, give n % 4 for the written answer, and total."""
    (folder / "download.zip").write_bytes(zip_bytes(files))
    (folder / "class.csv").write_bytes(class_list)
    given = ["--built", small.folder.parent, "--class-list", folder / "class.csv"]
    assert command("grade", 1, folder / "download.zip", *given, "--output", folder / "out") == 0
    marks = {id_of(n): {"q2": n % 4} for n in CLASS if n not in (ABSENT, UNMARKED)}
    marks[id_of(2)] |= {"adjustment": "-0,5", "comment": "Late <again>."}
    type_marks(folder / "out", marks)
    options = ["--zero-missing", *options]
    assert command("total", folder / "out", "--output", folder / "back", *options) == 0
    totals = {n: automatic_mark(n) + n % 4 - 0.5 * (n == 2) for n in CLASS if n != UNMARKED}
    return read_sheet(folder / "out"), totals | {ABSENT: 0}


def test_canvas(small, tmp_path, monkeypatch, capsys):
    files = {
        canvas_file(n, NAME, 1): work(small, automatic_mark(n)) for n in CLASS[3:] if n != ABSENT
    }
    files[canvas_file(1, "1-small_2026_03_02.zip")] = otter_export(small, tmp_path, monkeypatch)
    files[canvas_file(2, NAME, late=True)] = work(small, 2)
    files[canvas_file(3, "1-small-1.ipynb", 1)] = work(small, 2)
    files[canvas_file(3, NAME)] = work(small, 1)
    files[canvas_file(4, "notes.pdf", 2)] = b"%PDF"
    gradebook = csv_bytes(exports.canvas_gradebook())
    sheet, totals = run_class(
        small, tmp_path, files, gradebook, login, "--column", "1=Homework one"
    )

    assert list(sheet) == list(map(login, CLASS))
    assert [student for student, row in sheet.items() if row["late"]] == [login(2)]
    assert "the latest upload" in sheet[login(3)]["notes"]
    said = capsys.readouterr().out
    assert f"({login(UNMARKED)}), as a mark is awaited" in said and "scaled from 5 to 10" in said
    expected = {1000 + n: f"{2 * total:g}" for n, total in totals.items() if n != 9}  # excused
    assert exports.canvas_import(tmp_path / "back/canvas.csv") == {"Homework one (501)": expected}

    with zipfile.ZipFile(tmp_path / "back" / "feedback-1-small.zip") as archive:
        uploads = set(map(exports.canvas_upload_of, archive.namelist()))
        comment = nbformat.reads(archive.read(canvas_file(2, NAME, late=True)).decode(), 4)
        assert zipfile.is_zipfile(archive.open(canvas_file(1, "1-small_2026_03_02.zip")))
    assert uploads <= set(map(exports.canvas_upload_of, files))
    assert {user - 1000 for user, _ in uploads} == set(CLASS) - {ABSENT, UNMARKED, 9}
    assert comment.cells[0].source.startswith("Final mark: 3.5 of 5.")
    assert f"feedback for {login(2)}" in comment.cells[0].source


def test_moodle(small, tmp_path, monkeypatch):
    joints = ["/", "_/", "_"]  # since 4.1, before it, and without folders
    files = {
        moodle_file(n, NAME, joints[n % 3]): work(small, automatic_mark(n))
        for n in CLASS[1:]
        if n != ABSENT
    }
    files[moodle_file(1, "export.zip")] = otter_export(small, tmp_path, monkeypatch)
    files[moodle_file(3, NAME)] = work(small, 0)
    files[moodle_file(3, "1-small (1).ipynb")] = work(small, 2)
    worksheet = csv_bytes(exports.moodle_worksheet(late=[2], absent=[ABSENT]), ";", "cp1252")
    sheet, totals = run_class(small, tmp_path, files, worksheet, address)

    assert list(sheet) == list(map(address, CLASS))
    assert [student for student, row in sheet.items() if row["late"]] == [address(2)]
    imported = exports.moodle_import(tmp_path / "back" / "moodle-1-small.csv")
    expected = {400 + n: f"{20 * total:g}" for n, total in totals.items()}
    assert {number: grade for number, (grade, _) in imported.items()} == expected
    assert imported[402][1].endswith("<br>Late &lt;again&gt;.")
    assert f"{address(2)},70" in (tmp_path / "back" / "moodle-gradebook.csv").read_text()

    with zipfile.ZipFile(tmp_path / "back" / "feedback-1-small.zip") as archive:
        texts = {
            exports.moodle_participant_of(name): archive.read(name) for name in archive.namelist()
        }
    assert texts.keys() == expected.keys()
    assert all(address(number - 400).encode() in text for number, text in texts.items())


def test_unmatched_work_is_never_turned_into_a_zero(small, tmp_path, capsys):
    files = {"mine.ipynb": work(small, 0), "student-01.ipynb": work(small, 0)}
    run_class(small, tmp_path, files, b"student-01\nstudent-07", login)
    said = capsys.readouterr().out
    assert 'Use --match "mine=ID"' in said and "(student-07), as the unmatched work may" in said
    totals = read_sheet(tmp_path / "back", "totals.csv")
    assert {id: row["total"] for id, row in totals.items()} == {
        login(1): "1",
        login(7): "incomplete",
    }


@pytest.mark.parametrize("points", [2, None])
def test_gradescope_gets_the_same_marks(small, tmp_path, points):
    from coursework.platforms.gradescope import run

    with zipfile.ZipFile(small.autograder) as archive:
        archive.extractall(tmp_path / "source")
    (tmp_path / "submission").mkdir()
    other = work(small, 2).replace(small.variant.encode(), b"public")
    (tmp_path / "submission" / "any name.ipynb").write_bytes(work(small, 2) if points else other)
    run(tmp_path)
    results = json.loads((tmp_path / "results" / "results.json").read_text())
    assert sum(test["score"] for test in results["tests"]) == (points or 0)
    assert results["output"].startswith("ok" if points else "wrong variant")
    shown = [test for test in results["tests"] if test["visibility"] == "visible"]
    assert shown and "doubled" not in json.dumps(shown)
    assert {test["status"] for test in results["tests"]} == {"passed" if points else "failed"}


def test_gradescope_shows_which_public_checks_failed(built, tmp_path):
    from coursework.platforms.gradescope import run

    assignment = find_assignment(built, "1")
    with zipfile.ZipFile(assignment.autograder) as archive:
        archive.extractall(tmp_path / "source")
    notebook = tmp_path / "submission" / "a.ipynb"
    submit(notebook, assignment.solutions, after=["del simulate"], pictures=False)
    run(tmp_path)
    tests = json.loads((tmp_path / "results" / "results.json").read_text())["tests"]
    shown = [test for test in tests if test["visibility"] == "visible"]
    assert {test["status"] for test in shown} == {"passed", "failed"}
    assert all((test["status"] == "failed") == ("FAILED" in test["output"]) for test in shown)
