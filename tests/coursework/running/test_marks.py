"""Solutions earn every point, handouts none, and typical mistakes lose the right ones."""

import functools
import shutil

import pytest

from coursework.assignment import find_assignment
from coursework.marks.reports import autograded, write_reports
from coursework.running.grading import grade
from tests.coursework.running.mistakes import MISTAKES
from tests.coursework.students import needs_fork, read_sheet, submit

pytestmark = needs_fork


@pytest.fixture(scope="module")
def graded(built, first_release, tmp_path_factory):
    """Grades all the cases of an assignment in one batch, when they are first needed."""

    @functools.cache
    def batch(name):
        assignment, folder = find_assignment(built, name), tmp_path_factory.mktemp(name)
        submit(folder / "in" / "reference.ipynb", assignment.solutions)
        # The extra cell makes the grader run the handout, and not just recognise it.
        submit(folder / "in" / "untouched.ipynb", assignment.handout, after=["pass"])
        for case, (changes, _, _) in MISTAKES[name].items():
            submit(folder / "in" / f"{case}.ipynb", assignment.solutions, pictures=False, **changes)
        for earlier in first_release.glob(f"submissions/{name}/*"):
            shutil.copy(earlier, folder / "in")
        grades = grade(assignment, folder / "in")
        write_reports(assignment, grades, folder / "out")
        return assignment, {result.student: result for result in grades}, folder / "out"

    return batch


@pytest.mark.parametrize("name", MISTAKES)
def test_reference_solution_earns_full_marks(graded, name):
    assignment, grades, _ = graded(name)
    reference = grades["reference"]
    assert [check for check in reference.checks if check.problem] == []
    assert (reference.status, reference.cell_problems) == ("ok", {})
    earned, possible = autograded(assignment, reference)
    assert earned == possible >= 15


@pytest.mark.parametrize("name", MISTAKES)
def test_untouched_handout_fails_every_check_with_a_hint(graded, name):
    assignment, grades, _ = graded(name)
    checks = grades["untouched"].checks
    assert autograded(assignment, grades["untouched"])[0] == 0
    assert len(checks) >= 15
    assert all(check.problem and check.problem.endswith(".") for check in checks)
    assert sum("Replace the" in check.problem for check in checks) >= len(checks) - 3


@pytest.mark.parametrize("name", list(MISTAKES)[:5])
def test_notebooks_of_the_first_release_are_graded_as_they_were(graded, first_release, name):
    then, (_, grades, output) = read_sheet(first_release / "grades" / name), graded(name)
    for student in ("student-01", "student-02"):
        assert then[student].items() <= read_sheet(output)[student].items()
    assert grades["student-02"].written == {"q7": ""}


@pytest.mark.parametrize(("name", "case"), [(n, case) for n in MISTAKES for case in MISTAKES[n]])
def test_mistake_loses_the_right_points(graded, name, case):
    assignment, grades, output = graded(name)
    _, expected, words = MISTAKES[name][case]
    lost = {
        q.name: q.points - grades[case].score(q.name) for q in assignment.questions if not q.written
    }
    assert {question: points for question, points in lost.items() if points} == expected
    assert words in (output / "feedback" / f"{case}.txt").read_text(encoding="utf-8")
