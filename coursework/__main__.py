"""The command line: ``python -m coursework build | variant | capstone | grade | total``."""

import argparse
import sys
from pathlib import Path
from typing import Any

from latentvar.errors import LatentVARError
from latentvar.words import counted, listed, printable

from . import BUILT, CLASS_FILE, MASTERS, PAGES
from .assignment import Assignment, built_assignments, find_assignment
from .platforms.exports import read_class_list
from .platforms.roster import ClassList
from .tables import number_in, require_unused

# Where `variant` puts the personal capstones, and `grade` looks for them.
_PERSONAL = "personal"


def main(argv: list[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        arguments.command(arguments)
    except (LatentVARError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    return 0


# Each command imports its own modules, since Otter alone takes seconds to load.
def _build(arguments: argparse.Namespace) -> None:
    private = arguments.masters.resolve() != MASTERS
    if private and (arguments.output is None or arguments.output.resolve() == BUILT):
        raise LatentVARError(f"other masters need their own --output: the book publishes {BUILT}")
    if arguments.output and any(each.drawn for each in built_assignments(arguments.output)):
        raise LatentVARError(f"{arguments.output} holds a private variant, which this would erase")
    from .authoring.build import build

    pages = PAGES if arguments.output is None else None
    for assignment in build(arguments.masters, arguments.output or BUILT, pages):
        print(f"built {assignment.folder}")


def _variant(arguments: argparse.Namespace) -> None:
    from .authoring.build import build
    from .authoring.kit import KIT, WHEEL, write_kit

    output, students = arguments.output, _class_list(arguments)
    if output.resolve() == BUILT:
        raise LatentVARError(f"a variant needs its own --output: the book publishes {BUILT}")
    require_unused(output)
    assignments = build(arguments.masters, output, seed=arguments.seed)
    for assignment in assignments:
        print(f"{assignment.name}: {_exposure(assignment)}")
    capstone = next((each for each in assignments if each.has_mystery), None)
    if students and capstone:
        _draw_capstones(capstone, students, arguments.seed, output / _PERSONAL)
        write_kit([each for each in assignments if each != capstone], output / WHEEL, output / KIT)
    print(f"Hand out {output / KIT}, and grade with --built {output}.")


def _capstone(arguments: argparse.Namespace) -> None:
    students = _class_list(arguments)
    assignment = find_assignment(arguments.built, arguments.assignment)
    _draw_capstones(assignment, students, arguments.seed, arguments.output)
    if not assignment.drawn:
        print("Published functions still earn their points here. See the `variant` command.")


def _draw_capstones(assignment: Assignment, students: ClassList, seed: str, output: Path) -> None:
    from .authoring.capstone import write_capstones

    write_capstones(assignment, students, seed, output)
    print(f"Hand out the {counted(len(students), 'folder')} in {output / 'students'}.")
    print(f"Keep the rest of {output} private.")


def _exposure(assignment: Assignment) -> str:
    marked = [question for question in assignment.questions if not question.written]
    same = [question for question in marked if not question.varies]
    if not same:
        return "every automatic question is changed"
    points = [sum(question.points for question in part) for part in (same, marked)]
    names = listed(question.name for question in same)
    return f"published answers still pass {names} ({points[0]:g} of {points[1]:g} points)"


def _grade(arguments: argparse.Namespace) -> None:
    from .marks.reports import autograded, for_attention, write_reports
    from .running.grading import Grade, grade

    assignment, keys = find_assignment(arguments.built, arguments.assignment), arguments.keys
    if assignment.has_mystery and not (keys or arguments.practice):
        keys = arguments.built / _PERSONAL
        if not keys.is_dir() and not assignment.drawn:
            raise LatentVARError(
                "say which data the students had: --keys FOLDER for their own, or --practice for "
                "the file on the site"
            )
        keys = keys if keys.is_dir() else None
    students = _class_list(arguments)
    require_unused(arguments.output)
    arguments.output.mkdir(parents=True, exist_ok=True)

    def progress(result: Grade) -> None:
        earned, possible = autograded(assignment, result)
        line = f"{result.student}: {earned:g} of {possible:g} ({result.status})"
        print(printable(line) + "\n", end="", flush=True)

    print("Running students' code with your permissions.", flush=True)
    grades = grade(
        assignment,
        arguments.submissions,
        class_list=students,
        keys=keys,
        time_limit=arguments.time_limit,
        memory_limit=arguments.memory_limit,
        jobs=arguments.jobs,
        progress=progress,
        matches=_matches(arguments),
        any_variant=arguments.any_variant,
    )
    write_reports(assignment, grades, arguments.output)
    if students:
        students.save(arguments.output / CLASS_FILE)
    _remark(for_attention(grades))
    print(f"Wrote {arguments.output / 'grades.xlsx'}. The answers in written.txt await your marks.")


def _total(arguments: argparse.Namespace) -> None:
    from .marks.options import Options
    from .marks.totals import write_totals

    for flag, pairs in [("--column", arguments.column), ("--maximum", arguments.maximum)]:
        if len(dict(pairs)) < len(set(pairs)):
            raise LatentVARError(f"{flag} gives one assignment two values")
    options = Options(
        class_list=_class_list(arguments),
        matches=_matches(arguments),
        prefer=arguments.prefer,
        zero_missing=arguments.zero_missing,
        cap=arguments.cap,
        percent_of=arguments.percent_of,
        columns=dict(arguments.column),
        new_columns=arguments.new_column,
        maxima=dict(arguments.maximum),
        replace=arguments.replace,
        replace_comment=arguments.replace_comment,
    )
    output = arguments.output
    changes, remarks = write_totals(arguments.grades, output, options)
    for line in changes:
        print(line)
    _remark(remarks)
    print(f"Wrote to {output}: {listed(sorted(file.name for file in output.iterdir()), None)}.")


def _class_list(arguments: argparse.Namespace) -> ClassList:
    if arguments.class_list is None:
        return ClassList()
    students = read_class_list(arguments.class_list, arguments.id_column)
    first = printable(students[0])
    print(f"Read {counted(len(students), 'student')} from the {students.kind}, such as {first}.")
    return students


def _matches(arguments: argparse.Namespace) -> dict[str, str]:
    """A name that is matched twice is a group's."""
    pairs = arguments.match
    return {name: ",".join(id for each, id in pairs if each == name) for name, _ in pairs}


def _remark(lines: list[str]) -> None:
    if lines:
        print("\n  ".join(["For your attention:", *lines]))


def _pair(text: str) -> tuple[str, str]:
    left, _, right = text.partition("=")
    if not left or not right:
        raise argparse.ArgumentTypeError(f"{text!r} is not two names joined by =")
    return left, right


def _maximum(text: str) -> tuple[str, float]:
    name, points = _pair(text)
    if (number := number_in(points)) is None or number <= 0:
        raise argparse.ArgumentTypeError(f"{points!r} is not a number above 0")
    return name, number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m coursework", description="Instructor's tools.")
    commands = parser.add_subparsers(required=True, metavar="{build,variant,capstone,grade,total}")
    class_list = "a Canvas or Moodle export, or one student id a line"
    pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": []}

    build = commands.add_parser("build", help="make the public handouts and autograders")
    build.set_defaults(command=_build)
    build.add_argument("--output", type=Path, help="build here, and leave the book's pages alone")

    variant = commands.add_parser("variant", help="draw a private variant of every assignment")
    variant.set_defaults(command=_variant)
    variant.add_argument("--class-list", type=Path, help="also draw a capstone for each student")

    capstone = commands.add_parser("capstone", help="draw each student's capstone data and key")
    capstone.set_defaults(command=_capstone)
    capstone.add_argument("class_list", type=Path, help=class_list)
    capstone.add_argument("--assignment", default="5", help="the capstone's name or number")

    grade = commands.add_parser(
        "grade",
        help="grade a class's submissions",
        description="This runs students' code with your permissions. See book/instructors.md.",
    )
    grade.set_defaults(command=_grade)
    grade.add_argument("assignment", help="its name or number, such as 3-trees or 3")
    grade.add_argument(
        "submissions", type=Path, help="a platform's archive, a folder or a notebook"
    )
    grade.add_argument("--class-list", type=Path, help=class_list)
    grade.add_argument("--any-variant", action="store_true", help="grade other variants' notebooks")
    data = grade.add_mutually_exclusive_group()
    data.add_argument("--keys", type=Path, help="the output folder of the capstone command")
    data.add_argument("--practice", action="store_true", help="use the capstone's practice data")
    grade.add_argument("--time-limit", type=float, default=30, help="CPU seconds a step (30)")
    grade.add_argument("--memory-limit", type=float, default=2000, help="MB a submission (2000)")
    grade.add_argument("--jobs", type=int, default=1, help="submissions graded at once (1)")

    total = commands.add_parser("total", help="total marked sheets, and write the uploads")
    total.set_defaults(command=_total)
    total.add_argument("grades", type=Path, nargs="+", help="output folders of grade")
    total.add_argument("--class-list", type=Path, help="a fresh export, in place of grade's")
    total.add_argument("--column", metavar="N=TITLE", help="the gradebook's name for N", **pairs)
    many: dict[str, Any] = {"action": "append", "default": []}
    total.add_argument("--new-column", metavar="N", help="give N a new column", **many)
    total.add_argument(
        "--maximum", metavar="N=POINTS", type=_maximum, help="if the export has none", **many
    )
    total.add_argument(
        "--prefer", metavar="FOLDER", type=Path, help="counts where two folders differ", **many
    )
    ids: dict[str, Any] = {"metavar": "ID", "action": "extend", "nargs": "+", "default": []}
    total.add_argument("--replace", help="replace these students' marks, or `all`", **ids)
    total.add_argument("--replace-comment", help="replace their comments, or `all`", **ids)
    total.add_argument("--zero-missing", action="store_true", help="give 0 for no submission")
    total.add_argument("--cap", action="store_true", help="give no more than full marks")
    total.add_argument(
        "--percent-of", choices=["maximum", "earned"], help="for an adjustment such as -10%%"
    )

    for command in (grade, total):
        command.add_argument("--match", metavar="NAME=ID", help="whose unmatched work is", **pairs)
    for command in (build, variant):
        command.add_argument("--masters", type=Path, default=MASTERS, help="your own masters")
    for command in (variant, capstone):
        command.add_argument("--seed", required=True, help="a secret phrase of 8+ characters")
    for command in (capstone, grade):
        command.add_argument("--built", type=Path, default=BUILT, help="from build or variant")
    for command in (variant, capstone, grade, total):
        command.add_argument("--output", type=Path, required=True, help="a new or empty folder")
        command.add_argument("--id-column", help="the class list's column of student ids")
    return parser


if __name__ == "__main__":
    sys.exit(main())
