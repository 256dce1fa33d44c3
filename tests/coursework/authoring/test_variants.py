"""A private variant can be solved, fails the published answers, and knows its own notebooks."""

import json
import re
import shutil
import zipfile

import pytest

from coursework import MASTERS
from coursework.assignment import built_assignments, find_assignment
from coursework.authoring.kit import KIT
from coursework.authoring.masters import read_master
from coursework.authoring.variants import Secret
from coursework.platforms import gradescope
from coursework.running.grading import grade
from tests.coursework.students import command, needs_fork, read_sheet, submit

SEED = "a phrase for the tests"
NAMES = sorted(master.stem for master in MASTERS.glob("*.md"))


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    (folder / "class.csv").write_text("login,email\nstudent-01,student-01@example.org\n")
    options = ["--class-list", folder / "class.csv", "--output", folder / "built"]
    assert command("variant", "--seed", SEED, *options) == 0
    return folder / "built"


@needs_fork
@pytest.mark.parametrize("name", NAMES)
def test_published_answers_fail_exactly_where_the_variant_says(built, private, tmp_path, name):
    assignment = find_assignment(private, name)
    submit(tmp_path / "own.ipynb", assignment.solutions, pictures=False)
    submit(tmp_path / "published.ipynb", find_assignment(built, name).solutions, pictures=False)
    own, published = grade(assignment, tmp_path, any_variant=True)
    assert own.status == "ok" and [check for check in own.checks if check.problem] == []
    marked = [question for question in assignment.questions if not question.written]
    assert [published.score(q.name) for q in marked] == [
        0 if q.varies else q.points for q in marked
    ]


def test_a_variant_depends_on_its_phrase_alone():
    def text(phrase):
        master = read_master(MASTERS / "1-measurements.md", Secret(phrase))
        return [cell.source for cell in master.notebook.cells]

    assert text(SEED) == text(SEED) != text("another phrase")


def test_handouts_hold_no_blank_no_solution_and_no_phrase(private):
    for assignment in built_assignments(private):
        text = assignment.handout.read_text(encoding="utf-8")
        assert not re.search(rf"<<|@@|SOLUTION|hidden=True|np\.float64|{SEED}", text)
    with zipfile.ZipFile(private / KIT) as kit:
        assert not [name for name in kit.namelist() if "capstone" in name or "mystery" in name]


@needs_fork
def test_tests_of_another_variant_are_refused(built, private, first_release, tmp_path, capsys):
    submit(tmp_path / "in" / "student-01.ipynb", find_assignment(private, "1").solutions)
    assert command("grade", 1, tmp_path / "in", "--built", built, "--output", tmp_path / "out") == 2
    assert "tests are of variant public. Give the --built" in capsys.readouterr().err

    text = json.loads(find_assignment(private, "1").handout.read_bytes())
    (tmp_path / "in" / "student-01.ipynb").write_text(json.dumps({"cells": text["cells"][:5]}))
    submit(tmp_path / "in" / "student-01.ipynb", tmp_path / "in" / "student-01.ipynb", after=["1"])
    submit(tmp_path / "in" / "student-02.ipynb", find_assignment(built, "1").solutions)
    shutil.copy(
        first_release / "submissions/1-measurements/student-01.ipynb", tmp_path / "in/old.ipynb"
    )
    assert (
        command("grade", 1, tmp_path / "in", "--built", private, "--output", tmp_path / "out") == 0
    )
    refused = {
        id for id, row in read_sheet(tmp_path / "out").items() if row["status"] == "wrong variant"
    }
    assert refused == {"old", "student-02"}


@needs_fork
def test_gradescope_finds_a_personal_capstone_by_the_senders_address(private, tmp_path):
    with zipfile.ZipFile(private / "personal" / "autograder.zip") as archive:
        archive.extractall(tmp_path / "source")
    (key,), (notebook,) = (private.glob(f"personal/{p}") for p in ("keys/*", "students/*/*.ipynb"))
    answer = "running_total, faulty_sensor = '{running_total}', '{faulty_sensor}'"
    submit(
        tmp_path / "submission/a.ipynb",
        notebook,
        after=[answer.format(**json.loads(key.read_text()))],
    )
    for address, points in [("Student-01@example.org", 1), ("student-02@example.org", 0)]:
        (tmp_path / "submission_metadata.json").write_text(
            json.dumps({"users": [{"email": address}]})
        )
        gradescope.run(tmp_path)
        results = json.loads((tmp_path / "results" / "results.json").read_text())
        assert sum(test["score"] for test in results["tests"]) == points
    assert results["output"].startswith("no key")
