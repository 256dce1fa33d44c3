"""Totals, here of sheets that the first release wrote."""

import shutil

import pytest

from coursework.assignment import find_assignment
from coursework.marks.reports import write_reports
from coursework.running.grading import Grade
from tests.coursework import exports
from tests.coursework.students import command, read_sheet, type_marks


@pytest.fixture
def sheets(first_release, tmp_path):
    folders = sorted(shutil.copytree(first_release / "grades", tmp_path / "grades").iterdir())
    for folder in folders:
        type_marks(folder, {"student-01": {"q7": 2.5}, "student-02": {"q7": 0}})
    return folders


def totals(folder):
    return {
        id: (row["total"], row["out_of"]) for id, row in read_sheet(folder, "totals.csv").items()
    }


def test_five_assignments_are_totalled_and_go_to_canvas(sheets, tmp_path):
    automatic = [float(read_sheet(folder)["student-01"]["autograded"]) for folder in sheets]
    (tmp_path / "class.csv").write_bytes(exports.csv_bytes(exports.canvas_gradebook()[:6]))
    options = ["--class-list", tmp_path / "class.csv", "--output", tmp_path / "back"]
    options += ["--zero-missing", *(f"--new-column={number}" for number in range(1, 6))]
    assert command("total", *sheets, *options) == 0
    assert totals(tmp_path / "back") == {
        "student-01": (f"{sum(automatic) + 12.5:g}", "100"),
        "student-02": ("0", "100"),
        "student-03": ("0", "100"),
    }
    columns = exports.canvas_import(tmp_path / "back" / "canvas.csv")
    assert [float(column[1001]) - 2.5 for column in columns.values()] == automatic


def test_a_sixth_assignment_joins_them(sheets, built, tmp_path):
    grades = [Grade(f"student-0{number}", "blank") for number in (1, 2)]
    write_reports(find_assignment(built, "6"), grades, tmp_path / "sixth")
    type_marks(tmp_path / "sixth", {"student-02": {"q1": 1.5, "q8": 4}})
    assert command("total", *sheets, tmp_path / "sixth", "--output", tmp_path / "back") == 0
    unfinished = dict.fromkeys(["student-01", "student-03"], ("incomplete", "120"))
    assert totals(tmp_path / "back") == unfinished | {"student-02": ("5.5", "120")}


def test_marks_may_be_typed_in_the_csv_but_not_differently_in_both(sheets, tmp_path, capsys):
    text = (sheets[0] / "grades.csv").read_text("utf-8-sig")
    text = text.replace('","', '";"').replace("awaiting mark", "1,5")
    (sheets[0] / "grades.csv").write_text(text, "cp1252")
    assert command("total", sheets[0], "--output", tmp_path / "back") == 2
    assert "different marks" in capsys.readouterr().err
    (sheets[0] / "grades.xlsx").unlink()
    assert command("total", sheets[0], "--output", tmp_path / "back") == 0
    assert totals(tmp_path / "back")["student-01"] == ("17.5", "20")


@pytest.mark.parametrize("mark", [4, -1, "good", "nan"])
def test_an_impossible_mark_is_refused(sheets, tmp_path, capsys, mark):
    type_marks(sheets[0], {"student-01": {"q7": mark}})
    assert command("total", *sheets, "--output", tmp_path / "back") == 2
    assert (
        f"student-01 has '{mark}' under q7, where a number from 0 to 3" in capsys.readouterr().err
    )


def test_another_folder_is_refused(tmp_path, capsys):
    assert command("total", tmp_path, "--output", tmp_path / "back") == 2
    assert "not written by" in capsys.readouterr().err


def test_the_first_releases_sheets_know_each_questions_points(sheets, tmp_path, capsys):
    type_marks(sheets[0], {"student-01": {"q1": 12}, "student-02": {"total": 4}})
    assert command("total", sheets[0], "--output", tmp_path / "back") == 2
    assert "'12' under q1, where a number from 0 to 2" in capsys.readouterr().err
    type_marks(sheets[0], {"student-01": {"q1": 1}})
    assert command("total", sheets[0], "--output", tmp_path / "back") == 0
    assert [total for total, _ in totals(tmp_path / "back").values()] == ["17.5", "4", "incomplete"]
