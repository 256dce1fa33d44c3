"""The grade sheet, each student's feedback, and the written answers gathered for marking."""

from collections import Counter
from pathlib import Path

from openpyxl.utils import get_column_letter

from latentvar.words import counted, printable

from ..assignment import Assignment, Question
from ..notebooks import shortened
from ..platforms.matching import TEST_STUDENT
from ..running.grading import Grade
from ..tables import Row, write_csv, write_workbook

AWAITING = "awaiting mark"
UNMATCHED = "unmatched"
DETAILS = ("adjustment", "comment", "name", "late", "file", "notes")


def write_reports(assignment: Assignment, grades: list[Grade], output: Path) -> None:
    """Write ``grades.csv``, ``grades.xlsx``, ``written.txt`` and ``feedback/<student>.txt``."""
    (output / "feedback").mkdir(parents=True, exist_ok=True)
    names = [question.name for question in assignment.questions]
    header = ["student", *names, "autograded", "autograded_out_of", "status", "reason"]
    rows = [[*header, *DETAILS], *(_row(assignment, grade) for grade in grades)]
    write_csv(rows, output / "grades.csv")
    place = len(header)
    last, adjustment = get_column_letter(len(names) + 1), get_column_letter(place + 2)
    sums = (f"=SUM(B{n}:{last}{n},{adjustment}{n})" for n in range(2, len(rows) + 1))
    totalled = zip(rows, ["total", *sums], strict=True)
    with_totals = [[*row[:place], total, *row[place:]] for row, total in totalled]
    write_workbook(with_totals, output / "grades.xlsx", formulas=place)
    _write_text(_written(assignment, grades), output / "written.txt")
    # Plain text: feedback quotes students' code and errors, which must not become markup.
    for grade in grades:
        _write_text(feedback(assignment, grade), output / "feedback" / f"{grade.student}.txt")


def autograded(assignment: Assignment, grade: Grade) -> tuple[float, float]:
    """The points earned and the points on offer, written questions apart."""
    questions = [question for question in assignment.questions if not question.written]
    earned = sum(grade.score(question.name) for question in questions)
    return round(earned, 2), sum(question.points for question in questions)


def for_attention(grades: list[Grade]) -> list[str]:
    """What the instructor should look at before the marks go out."""
    modules = Counter(module for grade in grades for module in grade.missing_modules)
    lines = [
        f"{module} is not installed here, and {counted(count, 'notebook')} asked for it"
        for module, count in modules.most_common()
    ]
    for grade in grades:
        if grade.doubt == TEST_STUDENT:
            lines.append(f"{grade.student}: {grade.doubt}, and will not be uploaded")
        elif grade.doubt:
            lines.append(f"{grade.student}: {grade.doubt}. {advice_to_match(grade.student)}")
        remarks = [] if grade.checks else [f"{grade.status} ({grade.reason})"]
        if remarks := [*remarks, *["late"] * grade.late, *grade.notes]:
            lines.append(f"{grade.student}: {'; '.join(remarks)}")
    return list(map(printable, lines))


def advice_to_match(label: str) -> str:
    return f'Use --match "{label}=ID", or "{label}=ID,ID" for a group'


def _row(assignment: Assignment, grade: Grade) -> Row:
    def mark(question: Question) -> str | float:
        if question.written and grade.status != "missing":
            return AWAITING
        return grade.score(question.name)

    marks = [*map(mark, assignment.questions), *autograded(assignment, grade)]
    notes = [f"{UNMATCHED}: {grade.doubt}"] * bool(grade.doubt) + list(grade.notes)
    notes += [f"needs {module}" for module in grade.missing_modules[:8]]
    details = [grade.name, "late" * grade.late, shortened(grade.file, 1000), "; ".join(notes)]
    texts = [grade.status, grade.reason, "", "", *details]
    return [printable(grade.student), *marks, *map(printable, texts)]


def _write_text(lines: list[str], path: Path) -> None:
    path.write_text(printable("\n".join(lines), keep="\n\t") + "\n", encoding="utf-8")


def feedback(assignment: Assignment, grade: Grade) -> list[str]:
    earned, possible = autograded(assignment, grade)
    lines = [f"{assignment.name}: feedback for {grade.student}", ""]
    lines.append(f"Autograded questions: {earned:g} of {possible:g} points.")
    if grade.reason:
        lines.append(f"Status: {grade.status} ({grade.reason})")
    lines += [f"Note: {note}" for note in grade.notes]
    if grade.cell_problems:
        lines += ["", "Cells that failed when the notebook was run from the top:"]
        lines += [f"  {place}: {problem}" for place, problem in grade.cell_problems.items()]
    for question in assignment.questions:
        lines += ["", question.heading]
        if question.written and grade.status != "missing":
            lines.append("  Marked by your instructor, and not part of the score above.")
            continue
        lines.append(f"  Score: {grade.score(question.name):g} of {question.points:g}")
        for check in grade.checks:
            if check.question == question.name:
                worth = f"worth {check.points:.3g}" if check.points else "public"
                verdict = "passed" if check.problem is None else "FAILED"
                lines.append(f"  {verdict} ({worth}): {check.description}")
                if check.problem is not None:
                    lines.append(f"      {check.problem}")
    return lines


def _written(assignment: Assignment, grades: list[Grade]) -> list[str]:
    lines = []
    for question in assignment.questions:
        if question.written:
            lines += ["=" * 79, question.heading, "=" * 79, "", question.marking_notes, ""]
            for grade in grades:
                answer = grade.written.get(question.name) or f"(none found; status: {grade.status})"
                lines += [f"--- {grade.student}, {question.name} ---"]
                lines += ["    " + line for line in answer.splitlines()] + [""]
    return lines
