"""Each student's mystery is their own, can be solved, and has only one answer."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import latentvar as lv
from coursework.__main__ import main
from coursework.assignment import find_assignment
from coursework.authoring.mystery import draw_mystery
from tests.coursework.students import command, needs_fork, read_sheet, submit

SEED = "a phrase for the tests"


def make(built, folder, students, seed=SEED):
    folder.mkdir(exist_ok=True)
    (folder / "class.txt").write_text("\n".join(students))
    options = ["--seed", seed, "--built", str(built), "--output", str(folder / "capstone")]
    return main(["capstone", str(folder / "class.txt"), *options])


def data(folder, student):
    return (folder / "capstone" / "students" / student / "mystery.csv").read_text()


@pytest.fixture(scope="module")
def course(built, tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    assert make(built, folder, [f"student-0{number}" for number in range(1, 6)]) == 0
    return folder


def test_students_get_a_notebook_and_data_but_no_key(course):
    handed_out = {file.name for file in (course / "capstone" / "students").glob("*/*")}
    assert handed_out == {"5-capstone.ipynb", "mystery.csv"}
    keys = [json.loads(file.read_text()) for file in (course / "capstone" / "keys").iterdir()]
    assert len({str(key["paths"]) for key in keys}) == 5


def test_data_depend_on_the_seed_and_the_id_alone(built, course, tmp_path):
    assert make(built, tmp_path / "late", ["student-06", "student-02"]) == 0
    assert make(built, tmp_path / "next year", ["student-02"], seed="another phrase") == 0
    assert data(tmp_path / "late", "student-02") == data(course, "student-02")
    assert data(tmp_path / "next year", "student-02") != data(course, "student-02")


def repairs(key, *, leave=None):
    """A cell that mends one file, as a student would write it after looking at the plots."""
    total, faulty = key["running_total"], key["faulty_sensor"]
    lines = [
        f"running_total, faulty_sensor, clean = {total!r}, {faulty!r}, raw.copy()",
        f"clean[running_total] = {key.get('direction', 1)} * raw[running_total].diff()",
        f"clean.loc[{key.get('restarts', [])}, running_total] = raw[running_total]",
        f"clean[faulty_sensor] = raw[faulty_sensor].replace({key['code']}, np.nan)",
    ]
    for repair in key["repairs"]:
        (start, stop), factor = repair["rows"], repair["factor"] or "np.nan"
        mend = f"clean.loc[{start}:{stop - 1}, {repair['column']!r}] = "
        lines += [mend + f"raw[{repair['source']!r}] * {factor}"] * (repair["fault"] != leave)
    return "\n".join(lines)


@needs_fork
def test_personal_data_call_for_personal_repairs(built, course, first_release):
    assignment, folder = find_assignment(built, "5"), course / "submissions"
    keys = [json.loads(file.read_text()) for file in sorted(course.glob("capstone/keys/*"))]

    def solved(name, cell):
        edits = [("clean = mended", cell), ("\nstress_test(us_growth", "\n#")]
        submit(folder / name, assignment.solutions, replace=edits, pictures=False)

    solved(
        "Student-01.ipynb", repairs(keys[0]) + "\nimport os; assert not os.path.exists('key.json')"
    )
    solved("student-02.ipynb", repairs(keys[1], leave=keys[1]["repairs"][0]["fault"]))
    solved("student-03.ipynb", "clean = mended")
    solved("student-99.ipynb", "clean = mended")
    shutil.copy(
        first_release / "submissions/5-capstone/student-01.ipynb", folder / "student-04.ipynb"
    )
    borrowed = course / "capstone/students/student-01/5-capstone.ipynb"
    submit(folder / "student-05.ipynb", borrowed, after=["pass"])
    options = ["--keys", course / "capstone", "--built", built, "--output", course / "out"]
    assert command("grade", "5", folder, *options) == 0

    sheet = read_sheet(course / "out")
    on_data = {name: [float(row[q]) for q in ("q3", "q4", "q5")] for name, row in sheet.items()}
    assert (sheet["Student-01"]["autograded"], sheet["Student-01"]["status"]) == ("15", "ok")
    assert on_data["student-02"][0] == 2
    assert keys[1]["repairs"][0]["fault"] in (course / "out/feedback/student-02.txt").read_text()
    assert on_data["student-03"] == [0, 0, 0]  # the published solution
    assert sum(on_data["student-04"]) <= 2  # the first release's, which looked for the faults
    assert [sheet[f"student-{n}"]["status"] for n in ("05", "99")] == ["wrong variant", "no key"]


@needs_fork
def test_keys_of_the_first_release_grade_as_they_did(built, first_release, tmp_path):
    options = ["--keys", first_release / "capstone", "--built", built, "--output", tmp_path]
    assert command("grade", "5", first_release / "submissions/5-capstone", *options) == 0
    for student, row in read_sheet(first_release / "grades-personal").items():
        assert row.items() <= read_sheet(tmp_path)[student].items()


@pytest.mark.parametrize("seed", range(101, 107))
def test_mystery_is_solved_from_its_file_and_has_one_answer(seed, tmp_path):
    draw_mystery(seed, personal=True).save(tmp_path / "mystery.csv", tmp_path / "key.json")
    key = json.loads((tmp_path / "key.json").read_text())
    truth = lv.make_network(key["edges"], latent=key["latent"])

    exec(repairs(key), names := {"raw": pd.read_csv(tmp_path / "mystery.csv"), "np": np})
    clean = names["clean"][1:]
    assert ((clean - clean.mean()) / clean.std()).abs().max().max() < 6
    found = lv.fit_var(clean, 4, gaps="skip").measurements(correction="holm")
    assert found == lv.Measurements(key["paths"]) and found.longest_path <= 4

    assert lv.assumptions.check_assumption_2(truth, connected=True)
    (only,) = lv.minimal_network(found).all_networks()
    assert lv.same_network(only, truth) and lv.same_network(lv.dtr(found), truth)


def test_a_guessable_seed_and_a_used_folder_are_refused(built, course, tmp_path, capsys):
    assert make(built, tmp_path, ["student-01"], seed="42") == 2
    assert "at least 8 characters" in capsys.readouterr().err
    assert make(built, course, ["student-01"]) == 2
    assert "already in use" in capsys.readouterr().err
