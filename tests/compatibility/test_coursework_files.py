"""The meaning of each field in the instructor's files. No notebook is built or run.

tests/coursework follows whole classes to each platform, and opens both releases' files.
"""

import csv
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from coursework.__main__ import main
from coursework.assignment import Assignment, Question
from coursework.authoring.mystery import draw_mystery
from coursework.marks.reports import write_reports
from coursework.platforms.exports import read_class_list
from coursework.running.grading import Check, Grade
from tests.compatibility.known import read_csv, read_json

QUESTIONS = (
    Question("q1", "Question 1: One (2 points)", 2, written=False),
    Question("q2", "Question 2: Two (5 points)", 5, written=False),
    Question("q3", "Question 3: Three (3 points, written)", 3, written=True),
)
CHECKS = (Check("q1", "a", 2, None), Check("q2", "b", 1.5, None), Check("q2", "c", 3.5, "wrong"))
A, B = "a@example.org", "b@example.org"
AWAITING = "awaiting mark"
CANVAS = [
    ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "1-short (501)", "Essay (502)"],
    ["Points Possible", "", "", "", "", "20", "50"],
    ["Student A", "11", "007", A, "Section 1", "", "41"],
    ["Student B", "12", "008", B, "Section 1", "", "42"],
]
WORKSHEET = [
    ["Identifier", "Full name", "Email address", "Grade", "Maximum Grade", "Feedback comments"],
    ["Participant 31", "Student A", A, "", "100", ""],
    ["Participant 32", "Student B", B, "", "100", ""],
]
#: Student A's row. The first release had the columns up to ``reason``, and they keep their places.
SHEET = {"student": A, "q1": 2, "q2": 1.5, "q3": AWAITING, "autograded": 3.5}
SHEET |= {"autograded_out_of": 7, "status": "errors", "reason": "a cell failed"}
DETAILS = {"adjustment": "", "comment": "", "name": "Student A", "late": "late", "file": "a.ipynb"}
DETAILS |= {"notes": "took the latest; needs seaborn"}


def graded(folder, export):
    """What ``grade`` writes when Student A earns 3.5 of 7 and Student B hands in nothing."""
    with (folder / "class.csv").open("w", newline="") as file:
        csv.writer(file).writerows(export)
    details = {"name": "Student A", "file": "a.ipynb", "late": True, "notes": ("took the latest",)}
    grades = [
        Grade(A, "errors", "a cell failed", CHECKS, missing_modules=("seaborn",), **details),
        Grade(B, "missing", "nothing was submitted", name="Student B"),
    ]
    write_reports(Assignment(folder / "1-short", QUESTIONS), grades, folder / "grades")
    read_class_list(folder / "class.csv").save(folder / "grades" / "class-list.json")
    return folder / "grades"


def totalled(folder, export):
    """Student A gets 2.5 for the written answer and loses 1, which makes 5 of 10."""
    path = graded(folder, export) / "grades.xlsx"
    workbook = openpyxl.load_workbook(path)
    typed = {"q3": 2.5, "adjustment": -1, "comment": "Late."}
    for heading, cell in zip(workbook.active[1], workbook.active[2], strict=True):
        cell.value = typed.get(heading.value, cell.value)
    workbook.save(path)
    assert (
        main(["total", str(path.parent), "--zero-missing", "--output", str(folder / "back")]) == 0
    )
    return folder / "back"


def cells(path):
    rows = openpyxl.load_workbook(path).active.values
    return [["" if cell is None else cell for cell in row] for row in rows]


def test_grade_sheet_as_csv(tmp_path):
    header, (first, second) = read_csv(graded(tmp_path, CANVAS) / "grades.csv")
    assert header == [*SHEET, *DETAILS]
    assert first == list(map(str, (SHEET | DETAILS).values()))
    assert second[:7] == [B, "0", "0", "0", "0", "7", "missing"]
    assert second[header.index("late")] == ""


def test_the_workbook_adds_a_total_of_the_questions_and_the_adjustment(tmp_path):
    header, first, _ = cells(graded(tmp_path, CANVAS) / "grades.xlsx")
    row = SHEET | {"total": "=SUM(B2:D2,J2)"} | DETAILS
    assert (header, first) == (list(row), list(row.values()))
    assert header[ord("J") - ord("A")] == "adjustment"


def test_totals_and_the_canvas_upload(tmp_path):
    back = totalled(tmp_path, CANVAS)
    names = {"totals.csv", "totals.xlsx", "canvas.csv", "feedback-1-short.zip"}
    assert {file.name for file in back.iterdir()} == names
    header = ["student", "name", "1-short", "total", "out_of"]
    rows = [[A, "Student A", 5, 5, 10], [B, "Student B", 0, 0, 10]]
    assert cells(back / "totals.xlsx") == [header, *rows]
    assert read_csv(back / "totals.csv") == (header, [list(map(str, row)) for row in rows])
    points = ["    Points Possible", "", "", "", "", "20"]
    marks = [[*CANVAS[2][:5], "10"], [*CANVAS[3][:5], "0"]]  # out of Canvas' 20
    assert read_csv(back / "canvas.csv") == (CANVAS[0][:6], [points, *marks])


def test_the_moodle_uploads(tmp_path):
    back = totalled(tmp_path, WORKSHEET)
    header, (first, second) = read_csv(back / "moodle-1-short.csv")
    assert header == WORKSHEET[0]
    assert first[:5] == [*WORKSHEET[1][:3], "50", "100"]  # out of the worksheet's 100
    assert second[:5] == [*WORKSHEET[2][:3], "0", "100"]
    assert "5 of 10" in first[5] and first[5].endswith("<br>Late.")
    scaled = (["Email address", "1-short"], [[A, "50"], [B, "0"]])
    assert read_csv(back / "moodle-gradebook.csv") == scaled
    with zipfile.ZipFile(back / "feedback-1-short.zip") as archive:
        assert A.encode() in archive.read(
            "Student A_31_assignsubmission_file_/feedback-1-short.txt"
        )


@pytest.mark.parametrize(
    ("export", "kind", "points", "aliases", "number"),
    [
        (CANVAS, "Canvas gradebook", CANVAS[1], ["007", "11"], "11"),
        (WORKSHEET, "Moodle grading worksheet", [], ["participant-31"], "31"),
        ([["Name", "Email"], ["Student A", A], ["Student B", B]], "list", [], [], ""),
    ],
)
def test_the_saved_class_list(tmp_path, export, kind, points, aliases, number):
    record = read_json(graded(tmp_path, export) / "class-list.json")
    first, _ = record.pop("students")
    assert record == {"kind": kind, "header": export[0], "points": points}
    student = {"id": A, "name": "Student A", "aliases": aliases, "number": number}
    assert first == student | {"row": export[-2]}


@pytest.fixture(scope="module")
def capstones(tmp_path_factory):
    """Logs and their keys, which between them have every fault."""
    folder, drawn = tmp_path_factory.mktemp("capstones"), []
    for seed in range(2, 8):
        draw_mystery(seed, personal=True).save(folder / "mystery.csv", folder / "key.json")
        drawn.append((pd.read_csv(folder / "mystery.csv"), read_json(folder / "key.json")))
    return drawn


def mended(log, key):
    """Rows count from 0 below the header, and a repair's last row is left out."""
    clean, total, faulty = log.copy(), key["running_total"], key["faulty_sensor"]
    clean[total] = key.get("direction", 1) * log[total].diff()
    clean.loc[key.get("restarts", []), total] = log[total]
    clean[faulty] = log[faulty].replace(key["code"], np.nan)
    for repair in key["repairs"]:
        rows, factor = range(*repair["rows"]), repair["factor"] or np.nan
        clean.loc[rows, repair["column"]] = log.loc[rows, repair["source"]] * factor
    return clean


def test_every_field_of_a_key_has_a_pinned_meaning(capstones):
    fields = (
        "running_total direction restarts faulty_sensor code repairs observed latent edges paths"
    )
    assert {field for _, key in capstones for field in key} == set(fields.split())
    repairs = [repair for _, key in capstones for repair in key["repairs"]]
    assert all(each.keys() == {"fault", "column", "rows", "source", "factor"} for each in repairs)
    faults = {"swapped cables", "a change of unit", "a reversed sign", "a stuck sensor"}
    assert {repair["fault"] for repair in repairs} == faults


def test_a_key_mends_its_log(capstones):
    for log, key in capstones:
        clean = mended(log, key)
        assert list(log) == key["observed"] and (log[key["faulty_sensor"]] == key["code"]).any()
        assert (clean.mean() > 0).all()
        assert ((clean - clean.mean()) / clean.std()).abs().max().max() < 6


def test_a_keys_edges_and_paths_run_from_cause_to_effect(capstones):
    for log, key in capstones:
        names, n = key["observed"], len(key["observed"])
        edges = nx.to_numpy_array(nx.DiGraph(key["edges"]), names + key["latent"])
        reach, paths = edges[:n], set()
        for steps in range(1, 6):
            paths |= {(names[j], names[i], steps) for j, i in np.argwhere(reach[:, :n])}
            reach = reach[:, n:] @ edges[n:]
        assert set(map(tuple, key["paths"])) == paths

        clean = mended(log, key)
        clean = (clean - clean.mean()) / clean.std()
        rows = pd.concat([clean.shift(lag) for lag in range(5)], axis=1).dropna().to_numpy()
        past, now = rows[:, n:], rows[:, :n]
        sizes = np.linalg.lstsq(past, now)[0]
        errors = np.outer(np.linalg.inv(past.T @ past).diagonal(), (now - past @ sizes).var(axis=0))
        clear = np.argwhere(np.abs(sizes / np.sqrt(errors)).reshape(4, n, n) > 4)
        assert {(names[j], names[i], lag + 1) for lag, j, i in clear} == paths
