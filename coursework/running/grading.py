"""Grade a class's submissions, several at a time."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

from latentvar.errors import LatentVARError, require_count, require_number
from latentvar.words import listed

from .. import DATA_FILE, KEY_FILE
from ..assignment import Assignment
from ..notebooks import shortened
from ..platforms import moodle
from ..platforms.downloads import list_download
from ..platforms.matching import TEST_STUDENT, Bundle, bundles
from ..platforms.roster import ClassList, identity
from .keys import Keys
from .submissions import WRONG_VARIANT, Submission, choose, written_answers
from .workers import Workers

_EMERGENCIES = ("timed out", "crashed", "out of memory")
#: The statuses of work that was put to the tests, and the reason if the grader itself failed.
RUN = ("ok", "errors", "missing module", *_EMERGENCIES)
GRADER_ENDED = "the grading process itself ended"


@dataclass(frozen=True)
class Check:
    """The outcome of one test."""

    question: str
    description: str
    points: float
    problem: str | None


@dataclass(frozen=True)
class Grade:
    student: str
    status: str
    reason: str = ""
    checks: tuple[Check, ...] = ()
    cell_problems: dict[str, str] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    missing_modules: tuple[str, ...] = ()
    name: str = ""
    #: The path of what was graded, within the download.
    file: str = ""
    late: bool = False
    notes: tuple[str, ...] = ()
    #: Why the work belongs to nobody on the class list.
    doubt: str = ""

    def score(self, question: str) -> float:
        passed = [c for c in self.checks if c.question == question and c.problem is None]
        return round(sum(check.points for check in passed), 2)


def grade(
    assignment: Assignment,
    folder: Path,
    *,
    class_list: list[str] | None = None,
    keys: Path | None = None,
    time_limit: float = 30,
    memory_limit: float = 2000,
    jobs: int = 1,
    progress: Callable[[Grade], None] = lambda grade: None,
    matches: Mapping[str, str] | None = None,
    any_variant: bool = False,
) -> list[Grade]:
    """Run a folder or an archive of submissions against the tests. **This runs students' code.**

    ``keys`` is the output of the ``capstone`` command; without it a capstone is graded on the
    practice data. ``time_limit`` is in CPU seconds for each cell and each test, and
    ``memory_limit`` in megabytes. Students on ``class_list`` who submitted nothing get a row too.
    """
    listing = ClassList.of(class_list or ())
    grader = Grader(assignment, keys, time_limit, memory_limit, jobs, any_variant)
    handed_in = bundles(list_download(folder), listing, matches or {})
    grades = grader.grade_all(handed_in, progress)

    present = {bundle.student.id for bundle in handed_in if bundle.student}
    reason = "nothing was submitted"
    if any(bundle.doubt not in ("", TEST_STUDENT) for bundle in handed_in):
        reason += ", unless it is among the unmatched work"
    expected = moodle.expected(listing)
    grades += [
        Grade(student.id, "missing", expected.get(student.id, reason), name=student.name)
        for student in listing.students
        if student.id not in present
    ]
    late = set(map(identity, moodle.late(listing)))
    grades = [replace(g, late=g.late or identity(g.student) in late) for g in grades]
    return sorted(grades, key=lambda result: result.student)


class Grader:
    """One assignment's tests, with the data and the limits to run them under."""

    def __init__(
        self,
        assignment: Assignment,
        keys: Path | None = None,
        time_limit: float = 30,
        memory_limit: float = 2000,
        jobs: int = 1,
        any_variant: bool = False,
    ) -> None:
        if not hasattr(os, "fork"):
            raise LatentVARError("grading needs Linux or macOS; on Windows, use WSL")
        self._limits = {
            "time_limit": require_number("the time limit", time_limit, high=1e6, strict=True),
            "memory_limit": require_number("the memory limit", memory_limit, 500),
        }
        if keys is not None and not assignment.has_mystery:
            raise LatentVARError(f"{assignment.name} has no personal data, so it takes no keys")
        self._assignment, self._any_variant = assignment, any_variant
        self._keys = None if keys is None else Keys(keys)
        self._jobs = require_count("jobs", jobs, 1)

    def grade_all(self, handed_in: list[Bundle], progress: Callable[[Grade], None]) -> list[Grade]:
        chosen = [self._choose(bundle) for bundle in handed_in]
        refusals = [submission.refusal for submission, _ in chosen]
        strays = [refusal[1] for refusal in refusals if refusal and refusal[0] == WRONG_VARIANT]
        if strays and None not in refusals:
            raise WrongVariant(strays[0], len(strays))
        workers, pool = Workers(self._jobs), ThreadPoolExecutor(self._jobs)

        def grade_one(bundle: Bundle, choice: tuple[Submission, str]) -> Grade:
            submission, note = choice
            result = replace(
                self._run(bundle, submission, workers),
                written=written_answers(submission.notebook, self._assignment),
                name=bundle.student.name if bundle.student else "",
                file=submission.file.path,
                late=submission.late,
                notes=tuple(filter(None, [*bundle.notes, note])),
                doubt=bundle.doubt,
            )
            progress(result)
            return result

        try:
            return list(pool.map(grade_one, handed_in, chosen))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            workers.retire()

    def _choose(self, bundle: Bundle) -> tuple[Submission, str]:
        submission, note = choose(bundle, self._assignment, self._any_variant)
        if submission.refusal:
            return submission, note
        owner = self._keys.owner(bundle) if self._keys else None
        data = None if self._any_variant else submission.notebook.mark.data
        refusal = None
        if self._keys and owner is None:
            refusal = "no key", "no capstone data has this id; match it and grade it again"
        elif data and not self._keys:
            refusal = WRONG_VARIANT, "the notebook came with personal data, not the practice data"
        elif data and self._keys and owner and data != self._keys.digest(owner):
            refusal = WRONG_VARIANT, f"the notebook came with other data than {owner}'s"
        return replace(submission, refusal=refusal), note

    def _run(self, bundle: Bundle, submission: Submission, workers: Workers) -> Grade:
        if submission.refusal:
            return Grade(bundle.label, *submission.refusal)
        assignment = self._assignment
        files = {name: assignment.handout.with_name(name) for name in assignment.files}
        key = assignment.autograder.with_name(KEY_FILE) if assignment.has_mystery else None
        if self._keys and (owner := self._keys.owner(bundle)):
            files[DATA_FILE], key = self._keys.data(owner), self._keys.key(owner)
        job = {
            "autograder": str(assignment.autograder),
            "cells": submission.notebook.code,
            "files": [str(file.resolve()) for file in files.values()],
            "key": key.read_text(encoding="utf-8") if key else None,
            **self._limits,
        }
        outcome = workers.run(job)
        if outcome is None:
            return Grade(bundle.label, "crashed", GRADER_ENDED)
        checks = tuple(Check(**test) for test in outcome["tests"])
        missing = tuple(shortened(name, 60) for name in outcome["missing"])
        status, reason = _summarise(outcome["cells"], checks, missing)
        return Grade(
            bundle.label, status, reason, checks, outcome["cells"], missing_modules=missing
        )


class WrongVariant(LatentVARError):
    """All the work was handed out with other tests or data, so none of it can be graded."""

    def __init__(self, reason: str, count: int) -> None:
        super().__init__(
            f"{count} submission(s) do not belong to these tests: {reason}. Give the --built and "
            "--keys folders that you handed them out from, or insist with --any-variant"
        )
        self.reason = reason


def _summarise(
    cells: dict[str, str], checks: tuple[Check, ...], missing: tuple[str, ...]
) -> tuple[str, str]:
    problems = [*cells.items(), *((check.question, check.problem or "") for check in checks)]
    for status in _EMERGENCIES:
        if places := [place for place, problem in problems if problem.startswith(status + ":")]:
            return status, shortened(f"{status} in {', '.join(dict.fromkeys(places))}")
    if missing:
        return "missing module", f"the grader does not have {listed(missing)}"
    if cells:
        place, problem = next(iter(cells.items()))
        others = f"; {len(cells) - 1} later cell(s) failed too" if len(cells) > 1 else ""
        return "errors", f"{place} failed: {shortened(problem, 150)}{others}"
    return "ok", ""
