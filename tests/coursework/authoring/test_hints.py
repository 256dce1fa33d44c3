"""What a student who slips is told by the checks in their own notebook."""

import contextlib
import functools
import json

import numpy as np
import pytest
from otter.test_files import ExceptionTestFile

from coursework.assignment import find_assignment
from coursework.checks import expect_paths
from coursework.notebooks import Notebook, is_set_up
from tests.coursework.authoring.slips import SLIPS


def run(source, names):
    with contextlib.suppress(Exception):  # as in Jupyter, a failed cell leaves what it defined
        exec(source.replace("lv.plot.draw_network", ""), names)


@functools.cache
def solved(assignment):
    """Each code cell of the solution, with the names as they stand before it."""
    names, steps = {}, []
    for source in Notebook.read(assignment.solutions).code.values():
        if not is_set_up(source) and not source.startswith("grader"):
            steps.append((source, dict(names)))
            if "stress_test(us_growth" not in source and "lv.discover" not in source:  # slow
                run(source, names)
    return steps


def hints(assignment, question, old, new):
    ((source, before),) = [step for step in solved(assignment) if old in step[0]]
    run(source.replace(old, new, 1).partition("\nstress_test(")[0], names := dict(before))
    tests = json.loads(assignment.handout.read_bytes())["metadata"]["otter"]["tests"]
    file = ExceptionTestFile.from_string(tests[question])
    file.run(names)
    failed = [result.message for result in file.test_case_results if not result.passed]
    return [message.partition("AssertionError: ")[2] for message in failed]


@pytest.mark.parametrize(
    ("name", "slip"),
    [pytest.param(n, slip, id=f"{n}-{slip[0]}-{slip[3]}") for n in SLIPS for slip in SLIPS[n]],
)
def test_a_slip_is_caught_and_the_hint_names_it(built, monkeypatch, name, slip):
    assignment = find_assignment(built, name)
    monkeypatch.chdir(assignment.handout.parent)
    assert slip[3] in " ".join(hints(assignment, *slip[:3]))


def test_a_hint_shows_numpy_integers_as_plain_numbers():
    with pytest.raises(AssertionError, match=r"Extra paths: \[\('x', 'y', 0\)\]"):
        expect_paths({("x", "y", np.int64(0))}, {("x", "y", 2)}, "A hint.")
