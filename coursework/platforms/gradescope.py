"""The autograder for Gradescope: the archive to upload, and the program that it runs there.

The archive carries the wheel and these tools, so that its marks are those of ``grade``.
"""

import json
import sys
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from latentvar.errors import LatentVARError
from latentvar.words import printable

from .. import ROOT
from ..assignment import Assignment, built_assignments
from ..authoring.kit import add_requirements
from ..running.grading import Grade, Grader, WrongVariant
from .downloads import list_download
from .matching import Bundle
from .roster import Student

_SETUP = """\
#!/usr/bin/env bash
set -euo pipefail
cd "${AUTOGRADER:-/autograder}/source"

python=python3
python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || python=python3.11
if ! $python -c 'import ensurepip'; then
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install -y $python $python-venv
fi
$python -m venv env
env/bin/python -m pip install --quiet -r requirements.txt
"""
_RUN = """\
#!/usr/bin/env bash
set -euo pipefail
cd "${AUTOGRADER:-/autograder}/source"
exec env/bin/python -m coursework.platforms.gradescope ..
"""
_PERSONAL = "personal"


def complete_autograder(assignment: Assignment, otters: Path, wheel: Path) -> None:
    """Write ``autograder.zip``, with the tests of Otter's archive and a set-up that can work."""
    with (
        zipfile.ZipFile(otters) as source,
        zipfile.ZipFile(assignment.autograder, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in source.namelist():
            if name.startswith(("tests/", "files/", "otter_config")):
                archive.writestr(name, source.read(name))
        for name, script in [("setup.sh", _SETUP), ("run_autograder", _RUN)]:
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100755 << 16
            archive.writestr(member, script)
        add_requirements(archive, wheel, "psutil")
        _add(archive, sorted(ROOT.glob("coursework/**/*.py")), ROOT / "coursework", "coursework")
        files = [assignment.handout.with_name(name) for name in assignment.given]
        files += assignment.manifest.parent.glob("*.json")
        _add(archive, files, assignment.folder.parent, "built")
        archive.write(otters, f"built/{assignment.name}/autograder/{assignment.autograder.name}")


def add_personal_data(autograder: Path, capstones: Path) -> None:
    """Make an autograder mark each student against their own data."""
    patterns = ("*.json", "keys/*.json", "students/*/*.csv")
    with zipfile.ZipFile(autograder, "a", zipfile.ZIP_DEFLATED) as archive:
        files = [file for pattern in patterns for file in sorted(capstones.glob(pattern))]
        _add(archive, files, capstones, _PERSONAL)


def run(root: Path) -> None:
    """Grade ``submission/`` with the archive in ``source/``, as Gradescope lays them out."""
    (assignment,) = built_assignments(root / "source" / "built")
    keys = root / "source" / _PERSONAL
    try:
        bundle = Bundle("submission", _sender(root), files=list_download(root / "submission"))
        grader = Grader(assignment, keys if keys.is_dir() else None)
        (grade,) = grader.grade_all([bundle], lambda _: None)
    except WrongVariant as error:
        grade = Grade("submission", "wrong variant", error.reason)
    except LatentVARError as error:
        grade = Grade("submission", "unreadable", str(error))
    (root / "results").mkdir(exist_ok=True)
    (root / "results" / "results.json").write_text(json.dumps(_results(assignment, grade)))


def _add(archive: zipfile.ZipFile, files: Iterable[Path], base: Path, folder: str) -> None:
    for file in files:
        archive.write(file, f"{folder}/{file.relative_to(base).as_posix()}")


def _sender(root: Path) -> Student | None:
    metadata = root / "submission_metadata.json"
    users = json.loads(metadata.read_bytes()).get("users") if metadata.is_file() else None
    if not users:
        return None
    aliases = tuple(str(users[0][key]) for key in ("email", "sid") if users[0].get(key))
    return Student("submission", aliases=aliases)


def _results(assignment: Assignment, grade: Grade) -> dict[str, Any]:
    """Students see the public checks at once, and the rest when the grades are published."""

    def report(question: str, hidden: bool) -> dict[str, str]:
        checks = [c for c in grade.checks if c.question == question and bool(c.points) == hidden]
        lines = (
            f"FAILED: {c.description} {c.problem}" if c.problem else f"passed: {c.description}"
            for c in checks
        )
        # The public checks carry no points, so only the status can show that one failed.
        passed = bool(grade.checks) and not any(check.problem for check in checks)
        output = printable("\n".join(lines), keep="\n")
        return {"output": output, "status": "passed" if passed else "failed"}

    tests: list[dict[str, Any]] = []
    for question in assignment.questions:
        if not question.written:
            public = {"name": f"{question.heading}: public checks", "visibility": "visible"}
            hidden = {"name": question.heading, "visibility": "after_published"}
            marks = {"score": grade.score(question.name), "max_score": question.points}
            tests.append(public | report(question.name, False) | {"score": 0, "max_score": 0})
            tests.append(hidden | report(question.name, True) | marks)
    status = f"{grade.status}: {grade.reason}" if grade.reason else grade.status
    summary = printable("\n".join([status, *grade.notes]), keep="\n")
    return {
        "output": summary,
        "output_format": "text",
        "test_output_format": "text",
        "tests": tests,
    }


if __name__ == "__main__":
    run(Path(sys.argv[1]).resolve())
