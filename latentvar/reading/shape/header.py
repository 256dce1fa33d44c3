"""Which of a file's first rows hold the names, among titles, units, metadata and comments."""

import re
from dataclasses import dataclass

from ...errors import LatentVARError
from ...series.names import DESCRIPTION_WORDS, TIME_WORDS, TITLE_WORDS, word
from ..formats.text import Row, cell_at, is_comment
from ..request import Account
from ..time.labels import is_period, is_year, part_of_year
from ..values.numerals import is_missing, is_number, mostly
from .wide import periods_across

_MEASURE = re.compile(r"^[(\[%°]|^\W$|^in |= ?100\b")


@dataclass(frozen=True)
class Header:
    """The ``rows`` that name the columns, if any do, and the line on which the data start."""

    rows: list[Row]
    names: list[str]
    first_line: int


def header_across(head: list[Row], chosen: int | None, forced: bool) -> Header | None:
    """A row of dates, or a row of years above a row of their months or quarters."""
    numeric = 0
    for at, (line, cells) in enumerate(head[:-1]):
        if is_comment(cells) or line < (chosen or 0):
            continue
        rows, names = [head[at]], list(cells)
        below = head[at + 1][1]
        if any(map(is_year, cells)) and sum(bool(part_of_year(cell)) for cell in below) > 2:
            rows, years = head[at : at + 2], _spread(cells, 0, len(below))
            names = [
                f"{year} {part_of_year(cell) or cell}".strip()
                if is_year(year) and (cell or cell_at(cells, column))
                else cell or cell_at(cells, column)
                for column, (year, cell) in enumerate(zip(years, below, strict=False))
            ]
        if periods_across(names, [], forced=True):
            body = [row for _, row in head[at + len(rows) :] if any(map(is_number, row))]
            if body and periods_across(names, body, forced):
                return Header(rows, names, rows[-1][0] + 1)
        numeric += sum(map(is_number, cells)) > 1
        if chosen is not None or numeric > 3:
            break
    return None


def header_down(
    head: list[Row], chosen: int | None, dates: int | None, numbers: list[int], account: Account
) -> Header:
    """The names above columns that hold ``dates`` and ``numbers`` further down."""
    if chosen is not None:
        rows = [row for row in head if row[0] == chosen]
        if chosen and not rows:
            raise LatentVARError(f"header is {chosen}, but that line is blank")
        first = _first_data_line(head, chosen, dates, numbers)
        return Header(rows, _cleaned(rows[0][1]) if rows else [], first)
    if not numbers:
        raise LatentVARError("found no column of numbers")

    def is_data(cells: list[str]) -> bool:
        values = [cell_at(cells, at) for at in numbers]
        if dates is not None:
            return is_period(cell_at(cells, dates)) and any(map(is_number, values))
        return any(map(is_number, values)) and all(is_number(v) or is_missing(v) for v in values)

    def is_text(cells: list[str]) -> bool:
        names = [name for at in numbers if (name := cell_at(cells, at))]
        if dates is not None and is_period(cell_at(cells, dates)):
            return False
        filled = len(names) > len(numbers) / 2 or len(names) == len(numbers) - 1 > 0
        return filled and not all(is_number(name) or is_missing(name) for name in names)

    def starts_data(at: int) -> bool:
        # A number in a title ("Base year, 2015") is told from data by the header that follows it.
        complete = all(is_number(cell_at(head[at][1], column)) for column in numbers)
        complete &= len(numbers) > 1 or dates is not None
        following = (cells for _, cells in head[at + 1 : at + 4] if not is_comment(cells))
        return is_data(head[at][1]) and (complete or not any(map(is_text, following)))

    start = next(filter(starts_data, range(len(head))), None)
    if start is None:
        raise LatentVARError(
            "found no row of numbers; give the line of the names with header= (--header)"
        )
    texts = [row for row in head[:start] if is_text(row[1])]
    if not texts:
        title, first = _numeric_header(head, start, dates, numbers)
        return Header([title], _cleaned(title[1]), first) if title else Header([], [], first)

    def merit(row: Row) -> tuple[int, ...]:
        names = [name for at in numbers if (name := cell_at(row[1], at))]
        lead = cell_at(row[1], dates or 0)
        return (
            not is_comment(row[1]),
            word(lead) in TIME_WORDS,
            not any(is_number(name) or is_period(name) for name in names),
            word(lead) not in DESCRIPTION_WORDS and not lead.endswith(":"),
            len(names),
            not all(_MEASURE.search(name) for name in names),
            len(set(names)),
            word(lead) in TITLE_WORDS,
            sum(map(bool, row[1])) - bool(lead),
            dates is not None and bool(lead),
            -row[0] if _is_row_of_units(row[1]) else row[0],
        )

    title = max(texts, key=merit)
    first = _first_data_line(head, title[0], dates, numbers)
    near = [row for row in head if abs(row[0] - title[0]) < 4 and row[0] < first]
    header = _completed(title, [row for row in near if not is_comment(row[1])], numbers, first)
    rivals = [row for row in texts if row[0] == title[0] - 1 and row not in header.rows]
    if any(merit(row)[:-1] == merit(title)[:-1] for row in rivals):
        account.doubt(
            f"Took the names from line {title[0]}. If they are on line {title[0] - 1}, say so with "
            "header= (--header)."
        )
    return header


def _is_row_of_units(cells: list[str]) -> bool:
    return sum(cell.lower() in ("yr", "mo", "dy", "hr") for cell in cells) > 2


def _completed(title: Row, near: list[Row], numbers: list[int], first: int) -> Header:
    """Names that repeat or are blank are told apart by the rows next to them."""
    width = max(len(cells) for _, cells in [title, *near])
    width = max(width, numbers[-1] + 1)

    def joined(rows: list[Row]) -> list[str]:
        levels = [_spread(_cleaned(cells), numbers[0], width) for _, cells in rows[:-1]]
        levels.append((_cleaned(rows[-1][1]) + [""] * width)[:width])
        written = [any(cell_at(cells, at) for _, cells in rows) for at in range(width)]
        return [
            " ".join(dict.fromkeys(filter(None, parts))) * any_written
            for any_written, *parts in zip(written, *levels, strict=True)
        ]

    def distinct(rows: list[Row]) -> int:
        names = joined(rows)
        return len({names[at] for at in numbers} - {""})

    rows = [title]
    for row in sorted(near, key=lambda row: (abs(row[0] - title[0]), -row[0])):
        names_series = any(cell_at(row[1], at) for at in numbers if at)
        if row not in rows and names_series and distinct(sorted([*rows, row])) > distinct(rows):
            rows = sorted([*rows, row])
    names = joined(rows) if len(rows) > 1 else _cleaned(title[1])
    for _, cells in near:  # the name of a time column may stand on a row of its own
        for at, cell in enumerate(cells[: len(names)]):
            alone = sum(map(bool, cells)) == 1
            above_a_series = at in numbers and names[at] and len(rows) == 1 and not alone
            if (
                word(cell) in TIME_WORDS
                and word(names[at]) not in TIME_WORDS
                and not above_a_series
            ):
                names[at] = cell if at < numbers[0] or alone or not names[at] else names[at]
    return Header(rows, names, first)


def _spread(cells: list[str], start: int, width: int) -> list[str]:
    """A merged cell is saved once, and stands for the blanks to its right."""
    spread = (cells + [""] * width)[:width]
    for at in range(start + 1, width):
        spread[at] = spread[at] or spread[at - 1]
    return spread


def _cleaned(cells: list[str]) -> list[str]:
    names = [re.sub(r"\s*[\r\n]+\s*", " ", cell) for cell in cells]
    return ["" if re.fullmatch(r"Unnamed: \d+(_level_\d)?", name) else name for name in names]


def _first_data_line(head: list[Row], header: int, dates: int | None, numbers: list[int]) -> int:
    """Units and metadata may follow the names. Whatever else follows is data."""
    for line, cells in head:
        if line <= header or is_comment(cells):
            continue
        if dates is None:
            if any(is_number(cell) or is_period(cell) for cell in cells):
                return line
            if all(map(is_missing, cells)):
                return line
            continue
        lead = cell_at(cells, dates)
        has_values = mostly((cell_at(cells, at) for at in numbers), is_number)
        # A slip in the first date must be refused, not skipped.
        if is_period(lead) or (has_values and (not lead or re.match(r"\d|\w+\W*\d+$", lead))):
            return line
    return header + 1


def _numeric_header(
    head: list[Row], start: int, dates: int | None, numbers: list[int]
) -> tuple[Row | None, int]:
    """Names that are numbers, such as ``date,1,5,10`` or ``,0,1,2``, or no names at all."""
    numeric = (
        at for at, row in enumerate(head) if any(is_number(cell_at(row[1], n)) for n in numbers)
    )
    top = min(next(numeric), start)
    line, cells = head[top]
    if dates is not None:
        named = top < start and not re.search(r"\d", cell_at(cells, dates))
    else:
        filled = [cell for cell in cells if cell]
        counting = [[str(at + first) for at in range(len(filled))] for first in (0, 1)]
        below = [cell for _, row in head[top + 1 : top + 9] for cell in row if is_number(cell)]
        fractions = sum(not cell.lstrip("-").isdecimal() for cell in below) > len(below) / 2
        named = filled in counting and fractions
        unlike_the_rest = filled in counting or (fractions and all(map(str.isdecimal, filled)))
        if unlike_the_rest and len(filled) > 2 and not named:
            raise LatentVARError(
                f"line {line} may hold names or data; say which with header={line} or header=0 "
                "(--header)"
            )
    return (head[top], line + 1) if named else (None, line)
