"""Choose the notebook to grade among a student's files, and say why."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePath

from latentvar.words import listed

from .. import PUBLIC
from ..assignment import Assignment
from ..notebooks import Mark, Notebook, shortened
from ..platforms import canvas
from ..platforms.downloads import Allowance, File, Unreadable, notebooks_in
from ..platforms.matching import Bundle

WRONG_VARIANT = "wrong variant"
#: The statuses of work that was handed in, but could not be put to the tests.
NOT_RUN = (
    "blank",
    "corrupt",
    "unreadable",
    "several notebooks",
    "wrong assignment",
    "no key",
    WRONG_VARIANT,
)

# How browsers and Canvas number a second file of one name.
_COPY_NUMBER = re.compile(r"(?:\((\d{1,3})\)|-(\d{1,2}))$")
# Files that were unpacked or uploaded together differ in time by less than this.
_SAME_TIME = 60


@dataclass(frozen=True)
class Submission:
    file: File
    notebook: Notebook = field(default_factory=Notebook)
    #: Why it cannot be run, as a word or two for the status column and a sentence.
    refusal: tuple[str, str] | None = None

    @property
    def upload(self) -> int:
        """Canvas numbers files in the order in which they arrive."""
        named = canvas.FILE_NAME.fullmatch(self.file.parts[0])
        return int(named["upload"] or 0) if named else 0

    @property
    def late(self) -> bool:
        named = canvas.FILE_NAME.fullmatch(self.file.parts[0])
        return bool(named and named["late"])

    @property
    def copy(self) -> int:
        numbers = [_COPY_NUMBER.search(PurePath(part).stem) for part in self.file.parts]
        return sum(int(found[1] or found[2]) for found in numbers if found)


def choose(bundle: Bundle, assignment: Assignment, any_variant: bool) -> tuple[Submission, str]:
    """The submission, and a note if there was a choice."""
    handout, allowance = Notebook.read(assignment.handout), Allowance()
    found = [
        _read(file, content, assignment, handout, any_variant)
        for handed_in in bundle.files
        for file, content in notebooks_in(handed_in, allowance)
    ]
    if not found:
        reason = "it is not a notebook (.ipynb) file, and holds none"
        return Submission(bundle.files[0], refusal=("unreadable", reason)), ""
    left, why = found, "the first of equal copies"
    for reason, merit, slack in _preferences(assignment, handout):
        best = max(map(merit, left))
        kept = [submission for submission in left if merit(submission) >= best - slack]
        left, why = kept, reason if len(kept) == 1 < len(left) else why
    chosen = left[0]
    if not chosen.refusal and any(other.notebook.cells != chosen.notebook.cells for other in left):
        paths = listed((shortened(other.file.path, 120) for other in left), 3)
        reason = f"nothing shows which of {paths} is meant; grade that one alone"
        return Submission(chosen.file, refusal=("several notebooks", reason)), ""
    others = [shortened(other.file.path, 120) for other in found if other is not chosen]
    note = f"took {shortened(chosen.file.path)}, {why}, and not {listed(others, 3)}"
    return chosen, note if others else ""


def written_answers(notebook: Notebook, assignment: Assignment) -> dict[str, str]:
    """For each written question, the cells under its heading that the handout does not have."""
    given = {source.strip() for _, source in Notebook.read(assignment.handout).cells}
    found: dict[str, list[str]] = {question.name: [] for question in assignment.questions}
    current: list[str] = []
    for _, source in notebook.cells:
        for question in assignment.questions:
            if question.heading in source:
                current = found[question.name]
        # An older handout may word a question otherwise, but its rubric still ends the cell.
        is_prompt = source.startswith("## Question") and source.rstrip().endswith(" |")
        if source.strip() and source.strip() not in given and not is_prompt:
            current.append(source.strip())
    return {q.name: "\n\n".join(found[q.name]) for q in assignment.questions if q.written}


def _preferences(
    assignment: Assignment, handout: Notebook
) -> list[tuple[str, Callable[[Submission], float], float]]:
    """What decides between notebooks, in order, with the difference that counts as none."""

    def worked(each: Submission) -> bool:
        is_changed = bool(each.notebook.work - handout.work)
        return is_changed and each.notebook.unanswered < handout.unanswered

    def ours(each: Submission) -> bool:
        return each.notebook.mark.assignment == assignment.name

    return [
        ("the worked one", worked, 0),
        ("the one that can be graded", lambda each: each.refusal is None, 0),
        ("the one for this assignment", ours, 0),
        ("the latest upload", lambda each: each.upload, 0),
        ("the one with the handout's name", lambda each: assignment.name in each.file.parts[-1], 0),
        ("the last saved", lambda each: each.file.modified, _SAME_TIME),
        ("the latest copy", lambda each: each.copy, 0),
        ("the one with most answers", lambda each: -each.notebook.unanswered, 0),
    ]


def _read(
    file: File,
    content: bytes | Unreadable,
    assignment: Assignment,
    handout: Notebook,
    any_variant: bool,
) -> Submission:
    def refused(status: str, reason: str, notebook: Notebook | None = None) -> Submission:
        return Submission(file, notebook or Notebook(), (status, shortened(reason)))

    if isinstance(content, Unreadable):
        return refused("unreadable", str(content))
    if not content:
        return refused("blank", "the file is empty")
    try:
        notebook = Notebook.parse(content)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        return refused("corrupt", f"not a valid notebook ({type(error).__name__}: {error})")
    if notebook.mark.assignment not in (None, assignment.name):
        return refused("wrong assignment", f"the notebook is for {notebook.mark.assignment!r}")
    if not any_variant and (mismatch := _mismatch(notebook.mark, assignment)):
        return refused(WRONG_VARIANT, mismatch, notebook)
    if not notebook.code:
        return refused("blank", "the notebook has no code", notebook)
    if notebook.work <= handout.work:
        return refused("blank", "the code is that of the untouched handout", notebook)
    return Submission(file, notebook)


def _mismatch(mark: Mark, assignment: Assignment) -> str | None:
    ours = assignment.variant or PUBLIC
    if mark.variant == ours or (mark.variant is None and not assignment.drawn):
        return None
    theirs = f"is of variant {mark.variant}" if mark.variant else "names no variant"
    return f"the notebook {theirs}, and the tests are of variant {ours}"
