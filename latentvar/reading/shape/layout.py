"""Where a table is among a file's first rows: its header, its time column and its numbers."""

import re
from collections import Counter
from dataclasses import dataclass

from ...errors import LatentVARError, WorkLimitError
from ...series import limits
from ...series.dates import is_date
from ...series.names import TIME_WORDS, word
from ..formats.text import Row, cell_at, is_comment
from ..request import Account, Request
from ..time.columns import even_step, find_time, runs_in_time
from ..time.labels import is_clock, is_period, is_year, part_of_year
from ..values.numerals import is_missing, is_number, mostly
from .header import Header, header_across, header_down
from .wide import find_across, periods_across


@dataclass(frozen=True)
class Layout:
    """``names`` has an entry for each column, empty if it has no name."""

    header: Header
    names: list[str]
    #: The rows of data that were looked at.
    rows: list[Row]
    #: The column that labels the rows, and whether it holds dates or years.
    time: int | None
    dated: bool
    #: The other columns that hold numbers. If the table is ``wide``, they are periods.
    numbers: list[int]
    wide: bool = False
    #: Whether the columns are parts of each row's period, so that the last row may stop early.
    calendar: bool = False


def find_layout(head: list[Row], request: Request, delimiter: str, account: Account) -> Layout:
    """Work the layout out from the first rows that are not blank."""
    chosen = request.header
    may_be_wide = request.layout != "down" and not request.date_column and chosen != 0
    if may_be_wide and (header := header_across(head, chosen, request.layout == "across")):
        return _wide_layout(header, head)
    head = _first_table(head, chosen or 0)
    candidates = [row for row in head if row[0] > (chosen or 0) and not is_comment(row[1])]
    numeric = [row for row in candidates if any(map(is_number, row[1]))]
    if not numeric:
        raise LatentVARError(
            f"found no rows of numbers, up to line {head[-1][0]:,}" if head else "the file is empty"
        )
    body = [cells for _, cells in numeric[len(numeric) // 2 :]]  # safely below any title
    width = Counter(map(len, body)).most_common(1)[0][0]
    if width > 2 * limits.MAX_SERIES - 1:  # quickly; the exact count is checked later
        raise WorkLimitError(
            f"the file has {width:,} columns, and the limit is {limits.MAX_SERIES:,} series; if "
            "time runs across it, give the columns dates as names"
        )
    if delimiter == " ":
        if len(head[0][1]) < width / 2 and not chosen:
            head = head[1:]  # a title, even if it is only the first and the last year
        # A comment holds the names only if it has a word for each column.
        head = [(line, _joined_sign(cells)) for line, cells in head]
        head = [row for row in head if not is_comment(row[1]) or len(row[1]) == width or chosen]
    columns = [[cell_at(cells, at) for cells in body] for at in range(width)]
    dates = _date_column(columns)
    numbers = [at for at in range(width) if at != dates and mostly(columns[at], is_number)]
    header = header_down(head, chosen, dates, numbers, account)
    kept = [row for row in numeric if row[0] >= header.first_line]
    rows = [cells for _, cells in kept]
    names = _names(header, rows, width, dates, delimiter)
    names += [""] * (width - len(names))
    rows = [cells + [""] * (len(names) - len(cells)) for cells in rows]
    time = find_time(names, rows, request.date_column)
    lead = next(iter(time.values()), None)
    series = [at for at in range(len(names)) if at not in time.values()]
    return Layout(
        header=header,
        names=names,
        rows=kept,
        time=lead,
        dated=lead is not None and _is_dated([cells[lead] for cells in rows]),
        numbers=[at for at in series if any(is_number(cells[at]) for cells in rows)],
        calendar=find_across(names, rows, request) is not None,
    )


def is_dated_row(cells: list[str]) -> bool:
    """Whether a row has a period and a number, whatever table it belongs to."""
    at = next((at for at, cell in enumerate(cells[:8]) if is_period(cell)), None)
    return at is not None and any(map(is_number, cells[at + 1 :]))


def is_row_of_names(cells: list[str]) -> bool:
    """Whether a row below one table may be the header of another."""
    names = [cell for cell in cells[1:] if not is_missing(cell)]
    return bool(names) and not is_comment(cells) and not any(map(is_period, cells[:1] + names))


def _is_dated(cells: list[str]) -> bool:
    return mostly(cells, lambda cell: is_period(cell) or part_of_year(cell))


def _wide_layout(header: Header, head: list[Row]) -> Layout:
    rows = [row for row in head if row[0] >= header.first_line and any(map(is_number, row[1]))]
    found = periods_across(header.names, [cells for _, cells in rows], forced=True)
    return Layout(header, header.names, rows, None, False, list(found[1] if found else ()), True)


def _first_table(head: list[Row], header: int) -> list[Row]:
    """The rows up to the text that follows a run of dated rows."""
    run = 0
    for at, (line, cells) in enumerate(head):
        if line <= header or is_comment(cells):
            continue
        if run >= 5 and is_row_of_names(cells) and not any(map(is_number, cells)):
            return head[:at]
        run = run + 1 if is_dated_row(cells) else run * (run >= 5)
    return head


def _joined_sign(cells: list[str]) -> list[str]:
    if cells[0] != "#" or len(cells) == 1:
        return cells
    return [name.rstrip(",") for name in (f"# {cells[1]}", *cells[2:])]


def _date_column(columns: list[list[str]]) -> int | None:
    dated = (
        at
        for at, cells in enumerate(columns)
        if mostly(cells, is_period) and any(map(is_date, cells))
    )
    has_values = any(mostly(cells, is_number) for cells in columns[1:])
    few_years = len(set(columns[0])) < 3 < len(columns[0]) and all(map(is_year, columns[0]))
    return 0 if has_values and (few_years or runs_in_time(columns[0])) else next(dated, None)


def _names(
    header: Header, rows: list[list[str]], width: int, dates: int | None, delimiter: str
) -> list[str]:
    """The header's names, lined up with the columns."""
    names = list(header.names)
    if not names:
        return names
    if is_comment(names) and (re.match(r"# |#$", names[0]) or word(names[0]) in TIME_WORDS):
        names[0] = names[0].lstrip("# ")  # as numpy.savetxt writes a header
    first = [cells[0] for cells in rows]
    row_labels = (dates == 0 or even_step(first)) and word(names[0]) not in TIME_WORDS
    one_short = (
        len(names) == width - 1 and names[0] and any(cell_at(row, width - 1) for row in rows)
    )
    clocks = [cell_at(row, (dates or 0) + 1) for row in rows]
    if one_short and delimiter == " " and dates is not None and mostly(clocks, is_clock):
        names.insert(dates + 1, "time")  # one name stands above a date and its time
    elif one_short and row_labels and delimiter in (" ", "\t"):
        names.insert(0, "")  # R leaves out the cell above its row names
    return names
