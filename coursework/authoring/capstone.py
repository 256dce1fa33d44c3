"""A different capstone data set, with its answer key, for each student."""

import shutil
from pathlib import Path

from latentvar.errors import LatentVARError

from .. import CLASS_FILE, DATA_FILE
from ..assignment import Assignment
from ..platforms.gradescope import add_personal_data
from ..platforms.roster import ClassList, identity
from ..running.keys import Keys
from ..tables import require_unused
from .handouts import mark_data
from .mystery import draw_mystery
from .variants import Secret


def write_capstones(assignment: Assignment, students: list[str], seed: str, output: Path) -> None:
    """Write ``students/<id>/``, to hand out, and ``keys/<id>.json`` and an autograder, to keep.

    A student's data depend on the seed and their id alone, so a late arrival changes nobody else's.
    """
    if not assignment.has_mystery:
        raise LatentVARError(f"{assignment.name} does not use {DATA_FILE}")
    secret = Secret(seed)
    require_unused(output)
    (output / "keys").mkdir(parents=True)
    keys = Keys(output)
    for student in students:
        folder = keys.data(student).parent
        folder.mkdir(parents=True)
        for name in assignment.given:
            shutil.copy(assignment.handout.with_name(name), folder)
        mystery = draw_mystery(secret.seed(identity(student)), personal=assignment.personal_faults)
        mystery.save(keys.data(student), keys.key(student))
        mark_data(folder / assignment.handout.name, keys.digest(student))
    ClassList.of(students).save(output / CLASS_FILE)
    add_personal_data(Path(shutil.copy(assignment.autograder, output)), output)
