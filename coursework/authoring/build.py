"""From masters to student notebooks, autograders, the kit and the book's handout pages."""

import hashlib
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import nbformat
from otter.assign import main as otter_assign

from latentvar.errors import LatentVARError

from .. import DATA_FILE, KEY_FILE, MASTERS, PUBLIC
from ..assignment import Assignment, built_assignments
from ..notebooks import Mark, Notebook
from ..platforms.gradescope import complete_autograder
from .handouts import finish
from .kit import KIT, build_wheel, write_kit
from .masters import read_master
from .pages import write_pages
from .variants import Secret


def build(
    masters: Path, output: Path, pages: Path | None = None, seed: str | None = None
) -> list[Assignment]:
    """Build every master in a folder, and write the book's pages if ``pages`` is given.

    A ``seed`` draws a private variant. No solution or test is run. Whatever an earlier build wrote
    for a master since removed is deleted.
    """
    paths = sorted(masters.glob("*.md"))
    if not paths:
        raise LatentVARError(f"{masters} holds no masters (*.md)")
    secret = None if seed is None else Secret(seed)
    assignments = [_assign(path, output.resolve() / path.stem, secret) for path in paths]
    for earlier in built_assignments(output):
        if earlier not in assignments:
            shutil.rmtree(earlier.folder)
    if pages is not None:
        write_pages(assignments, pages)
    wheel = build_wheel(output)
    for assignment in assignments:
        for notebook in (assignment.handout, assignment.solutions):
            finish(notebook, Mark(assignment.name, assignment.variant))
        (otters,) = assignment.autograder.parent.glob("*-autograder_*.zip")
        complete_autograder(assignment, otters, wheel)
        otters.unlink()
    write_kit(assignments, wheel, output / KIT)
    return assignments


def _assign(path: Path, folder: Path, secret: Secret | None) -> Assignment:
    master = read_master(path, secret)
    assignment = Assignment(
        folder,
        master.questions,
        master.files,
        drawn=secret is not None,
        personal_faults=master.personal_faults,
    )
    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch).resolve()
        for file in assignment.files:
            if file == DATA_FILE and master.mystery:
                master.mystery.save(stage / DATA_FILE, stage / KEY_FILE)
                master.notebook.cells[0].source += f"\nautograder_files: [{KEY_FILE}]\n"
            elif Path(file).name == file and file in master.tables:
                master.tables[file].to_csv(stage / file, index=False, lineterminator="\n")
            elif Path(file).name == file and (path.parent / file).is_file():
                shutil.copy(path.parent / file, stage)
            else:
                raise LatentVARError(f"{path.name} lists {file!r}, which is not a file beside it")
        staged = stage / assignment.handout.name
        nbformat.write(master.notebook, staged)
        try:
            otter_assign(str(staged), str(folder), no_pdfs=True, no_run_tests=True)
        except (AssertionError, ValueError) as error:
            raise LatentVARError(f"{path.name}: Otter refused it: {error}"[:300]) from None
    assignment = replace(assignment, variant=_variant(path, assignment, secret))
    assignment.save()
    return assignment


def _variant(master: Path, assignment: Assignment, secret: Secret | None) -> str:
    """An edited master is known by what students see, so that its tests can still be mended."""
    if secret is not None:
        return secret.mark
    original = MASTERS / master.name
    if original.is_file() and original.read_bytes() == master.read_bytes():
        return PUBLIC
    return hashlib.sha256(repr(Notebook.read(assignment.handout).cells).encode()).hexdigest()[:8]
