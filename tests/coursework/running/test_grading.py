"""One awkward class, graded through the command line as an instructor would."""

import os
import signal
import subprocess
import sys
import time

import openpyxl
import psutil
import pytest

from coursework.__main__ import main
from coursework.assignment import find_assignment
from tests.coursework.students import needs_fork, read_sheet, submit

pytestmark = needs_fork

FULL = {"q1": "2", "q2": "2", "q3": "3", "q4": "3", "q5": "4", "q6": "3"}
FORMULA = '=SUM(1,2)+"é"'
LEAVE_A_PROCESS = """
import pathlib, subprocess, sys
command = [sys.executable, "-c", "import time; time.sleep(300)"]
child = subprocess.Popen(command, start_new_session=True)
pathlib.Path({file!r}).write_text(str(child.pid))
"""
# Cells that a correct solution should survive, with the status that each earns.
EXTRA_CELLS = {
    "syntax": ("def broken(:", "errors"),
    "asks": ("input('Your name?')", "errors"),
    "exits": ("raise SystemExit", "errors"),
    "crashes": ("import os; os._exit(3)", "crashed"),
    "spins": ("while True: pass", "timed out"),
    "stubborn": ("while True:\n try: sum(range(10**12))\n except BaseException: pass", "timed out"),
    "sleeps": ("import time; time.sleep(300)", "timed out"),
    "hoards": (
        # Filling memory can take a second, so this cell turns off the test's short time limit.
        "import signal; signal.setitimer(signal.ITIMER_PROF, 0); hoard = b'x' * 500 * 2**20",
        "out of memory",
    ),
    "magics": ("%matplotlib inline\n%pip --version\n!exit 1\n%time print('x' * 10**6)", "ok"),
    "shell": (
        "x = !touch ran\n%sx touch ran\n%sc y=touch ran"
        "\nget_ipython().run_cell('%%bash\\ntouch ran')"
        "\nget_ipython().run_cell('%%script sh\\ntouch ran')\nimport os"
        "\nassert x == [] and not os.path.exists('ran')",
        "ok",
    ),
    "snoops": ("import os; assert 'COURSE_PASSWORD' not in os.environ", "ok"),
}
UNUSED_IMPORTS = [
    ("import numpy as np", "import os, absent_one, numpy as np\nfrom absent_two import *"),
    ("def path_coef", "import absent_one as ab\naxes = ab.plot()\naxes.grid()\ndef path_coef"),
    ("    route_counts =", "    from absent_two.part import name\n    route_counts ="),
    ("def leftover(", "try: from absent_three import sum\nexcept ImportError: pass\ndef leftover("),
    ("to_latent = np", "import numpy.absent\nto_latent = numpy"),
]


@pytest.fixture(scope="module")
def output(built, tmp_path_factory):
    assignment, root = find_assignment(built, "1"), tmp_path_factory.mktemp("class")
    folder = root / "submissions"

    def solved(name, *edits, **cells):
        submit(folder / name, assignment.solutions, replace=edits, pictures=False, **cells)

    for name, (cell, _) in EXTRA_CELLS.items():
        solved(f"{name}.ipynb", before=[cell])
    solved("loops.ipynb", ("    route_counts =", "    while len(A) == 6: pass\n    route_counts ="))
    solved("imports.ipynb", *UNUSED_IMPORTS)
    solved(
        "needs it.ipynb",
        ("def simulate(", "import absent_one as ab\ndef simulate("),
        ("np.zeros(np.shape", "ab.zeros(np.shape"),
    )
    solved("litters.ipynb", after=[LEAVE_A_PROCESS.format(file=str(root / "pid"))])
    solved("in a folder/work/renamed.ipynb")
    submit(folder / "in a folder/.ipynb_checkpoints/old.ipynb", assignment.handout)
    submit(folder / "two/1-measurements.ipynb", assignment.handout)
    solved("two/1-measurements (1).ipynb")
    (folder / "none").mkdir()
    answer = ("_Type your answer here, replacing this text._", "Square A.\x1b[2J")
    for name in (FORMULA, "007"):
        submit(folder / f"{name}.ipynb", assignment.handout, replace=[answer])
    submit(folder / "untouched.ipynb", assignment.handout)
    submit(folder / "other.ipynb", find_assignment(built, "2").solutions)
    (folder / "empty.ipynb").touch()
    (folder / "no cells.ipynb").write_text('{"cells": []}')
    (folder / "cut off.ipynb").write_bytes(assignment.solutions.read_bytes()[:900])
    (folder / "binary.ipynb").write_bytes(bytes(range(256)))
    (folder / "list.ipynb").write_text("[1, 2]")
    (folder / "essay.pdf").write_text("%PDF")
    (folder / ".DS_Store").touch()
    (root / "class.txt").write_text("Untouched\nstudent-01\n")

    options = ["--built", built, "--output", root / "out", "--class-list", root / "class.txt"]
    options += ["--time-limit", 1, "--memory-limit", 500, "--jobs", 2]
    already_running = set(psutil.Process().children(recursive=True))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COURSE_PASSWORD", "not for students")
        assert main(["grade", "1", str(folder), *map(str, options)]) == 0
    assert set(psutil.Process().children(recursive=True)) <= already_running
    return root / "out"


def marks(row):
    return {question: row[question] for question in FULL}


@pytest.mark.parametrize("student", EXTRA_CELLS)
def test_a_bad_cell_costs_no_marks_and_is_named(output, student):
    row, status = read_sheet(output)[student], EXTRA_CELLS[student][1]
    assert (marks(row), row["autograded"], row["status"]) == (FULL, "17", status)
    assert ("code cell 1 [" in row["reason"]) == (status != "ok")


def test_a_loop_in_one_answer_costs_only_the_test_that_loops(output):
    row = read_sheet(output)["loops"]
    assert (marks(row), row["reason"]) == (FULL | {"q4": "2"}, "timed out in q4")
    assert "endless loop" in (output / "feedback" / "loops.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("student", "status", "words"),
    [
        ("untouched", "blank", "untouched handout"),
        ("empty", "blank", "empty"),
        ("no cells", "blank", "no code"),
        ("cut off", "corrupt", "not a valid notebook"),
        ("binary", "corrupt", "not a valid notebook"),
        ("list", "corrupt", "not a valid notebook"),
        ("essay.pdf", "unreadable", "not a notebook"),
        ("none", "unreadable", "holds none"),
        ("other", "wrong assignment", "2-regression"),
        ("student-01", "missing", "nothing was submitted"),
    ],
)
def test_what_cannot_be_run_gets_zero_and_a_reason(output, student, status, words):
    row = read_sheet(output)[student]
    assert (set(marks(row).values()), row["status"]) == ({"0"}, status)
    assert words in row["reason"]
    assert words in (output / "feedback" / f"{student}.txt").read_text(encoding="utf-8")


def test_a_missing_module_costs_only_the_answers_that_use_it(output):
    unused, needed = (read_sheet(output)[name] for name in ("imports", "needs it"))
    assert (marks(unused), marks(needed)) == (FULL, FULL | {"q2": "0"})
    assert unused["status"] == needed["status"] == "missing module"
    assert unused["reason"].endswith("have absent_one, absent_two and numpy.absent")


def test_the_worked_copy_is_taken_and_named(output):
    row = read_sheet(output)["two"]
    assert (marks(row), row["file"]) == (FULL, "two/1-measurements (1).ipynb")
    assert "the worked one, and not two/1-measurements.ipynb" in row["notes"]


def test_every_entry_has_one_row_and_one_feedback_file(output):
    sheet = read_sheet(output)
    assert len(sheet) == len(list((output / "feedback").iterdir())) == 29
    assert marks(sheet["in a folder"]) == FULL


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans to the grader")
def test_a_detached_process_is_ended(output):
    assert not psutil.pid_exists(int((output.parent / "pid").read_text()))


def test_written_answers_await_a_mark(output):
    waiting = {name for name, row in read_sheet(output).items() if row["q7"] == "awaiting mark"}
    assert set(read_sheet(output)) - waiting == {"student-01"}
    gathered = (output / "written.txt").read_text(encoding="utf-8")
    assert "--- 007, q7 ---\n    Square A.\\x1b[2J\n" in gathered
    assert "--- untouched, q7 ---\n    (none found" in gathered
    assert gathered.index("**Marking.**") < gathered.index("--- 007")
    assert "Model answer" not in (output / "feedback" / "007.txt").read_text(encoding="utf-8")


def test_names_stay_text(output):
    assert "'" + FORMULA in read_sheet(output)
    sheet = openpyxl.load_workbook(output / "grades.xlsx").active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert {FORMULA, "007"} <= {cell.value for cell in sheet["A"]}
    assert (sheet["H1"].value, sheet["M1"].value, sheet["M2"].value) == (
        "q7",
        "total",
        "=SUM(B2:H2,N2)",
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("9 {root}/submissions", "choose from 1-measurements"),
        ("1 {root}/nowhere", "not a folder"),
        ("1 {root}/submissions --output {root}/out", "already in use"),
        ("1 {root}/submissions --built {root}", "holds no assignments"),
        ("1 {root}/submissions --time-limit 0", "time limit"),
        ("1 {root}/submissions --jobs 0", "jobs"),
        ("1 {root}/submissions --keys {root}", "takes no keys"),
        ("5 {root}/submissions", "--keys FOLDER"),
        ("5 {root}/submissions --keys {root}", "was not written by"),
    ],
)
def test_refusals(output, built, tmp_path, capsys, arguments, words):
    given = [word.format(root=output.parent) for word in arguments.split()]
    assert main(["grade", "--built", str(built), "--output", str(tmp_path), *given]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_stopping_the_command_stops_the_submission(built, tmp_path, name):
    note = tmp_path / "pid"
    wait = f"import os, time; open({str(note)!r}, 'w').write(str(os.getpid())); time.sleep(300)"
    for student in ("student-01", "student-02"):
        submit(
            tmp_path / "in" / f"{student}.ipynb", find_assignment(built, "1").handout, before=[wait]
        )
    command = [sys.executable, "-m", "coursework", "grade", "1", tmp_path / "in", "--built", built]
    with subprocess.Popen(
        [*command, "--output", tmp_path / "out"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # A background job inherits an ignored SIGINT, which a terminal would not.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as grader:
        while not (note.exists() and note.read_text()):
            assert grader.poll() is None
            time.sleep(0.1)
        student = psutil.Process(int(note.read_text()))
        os.kill(grader.pid, getattr(signal, name))
    assert psutil.wait_procs([student], timeout=60)[1] == []
    assert int(note.read_text()) == student.pid
