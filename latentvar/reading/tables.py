"""One file's way from bytes to series, and the choice among the tables that it holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import LatentVARError, WorkLimitError
from ..series.periods import frequency_of, step_hours
from ..series.wording import shown
from ..words import listed
from .formats.content import Source, as_utf8, format_of, read_bytes
from .formats.stored import stored_cells
from .formats.text import HEAD_ROWS, Grid, Row, text_grid
from .formats.workbook import Workbook
from .joining import joined
from .request import Account, Reading, Request
from .shape.cells import Cells
from .shape.layout import find_layout
from .shape.rows import Body
from .shape.wide import side_by_side
from .tidy import tidy
from .values.converting import NumberReader
from .values.missing_codes import without_codes
from .values.series import Kind, report

_MOST_TABLES = 200
_ABOUT_THE_DATA = re.compile(
    r"(?i)meta ?data|contents|read ?me|\bnotes\b|structure|cover|inquiries"
)


@dataclass
class _Table:
    """Cells that have yet to be tidied, with the rows of text around them."""

    cells: Cells
    reader: NumberReader
    skipped: list[Row]
    time: int | None = None


def read_file(source: Source, request: Request) -> Reading:
    """The series in one file."""
    raw, encoding = read_bytes(source), request.encoding
    if isinstance(raw, str):
        raw, encoding = raw.removeprefix("\ufeff").encode(errors="replace"), "utf-8"
    if request.layout == "down" or not request.date_column:
        request.heeded.add("layout")
    if (kind := format_of(raw)) == "xlsx":
        return _from_workbook(Workbook(raw), request)
    if request.sheet is not None:
        raise LatentVARError(f"sheet {shown(request.sheet)} was asked for, but this is no workbook")
    if kind != "text":
        return _best([_Table(stored_cells(raw, kind), NumberReader(request, ","), [])], request)
    raw, encoding = as_utf8(raw, encoding)
    if _family(encoding) == _family(request.encoding):
        request.heeded.add("encoding")
    grid = text_grid(raw)
    del raw  # so that its memory is free once the last block has been taken
    reading = _best(list(_tables(grid, request)), request)
    if not encoding and (accented := [name for name in reading.frame if not name.isascii()]):
        reading.account.doubt(
            f"Read the file as Windows-1252. If {shown(accented[0])} looks wrong, name the "
            "encoding with encoding= (--encoding)."
        )
    return reading


def _family(encoding: str | None) -> str:
    return re.sub(r"[\W_]|sig$|[lb]e$", "", str(encoding).lower())


def _tables(grid: Grid, request: Request) -> Iterator[_Table]:
    request.heeded.add("header")
    for count in range(_MOST_TABLES):
        reader = NumberReader(request, grid.delimiter)
        head = grid.head(HEAD_ROWS + (request.header or 0))
        body = Body(grid, find_layout(head, request, grid.delimiter, reader.account), reader)
        cells = body.read(reader.account)
        yield _Table(cells, reader, body.above + body.asides + body.below, body.layout.time)
        if not body.followed or count + 1 == request.table:
            return
        request = replace(request, header=None)
    raise WorkLimitError(f"the file has over {_MOST_TABLES} tables; choose with table= (--table)")


def _series_of(table: _Table, request: Request) -> Reading:
    account = table.reader.account
    if blocks := side_by_side(table.cells, request):
        frame = _joined_blocks(blocks, table.reader, request)
    else:
        frame = tidy(table.cells, table.reader, request)
    text = "\n".join(" ".join(row) for _, row in table.skipped)
    frame = without_codes(frame, request.keep, text, table.cells.columns_with, account)
    filled = frame.notna()
    if 0 < filled.any().sum() < frame.shape[1] and not request.columns:
        report([(name, Kind.EMPTY) for name in frame.columns[~filled.any()]], account)
        frame = frame.loc[:, filled.any()]
    if "across" in account.layout and (rows := pd.Series(filled.any(axis=1).to_numpy())).any():
        # There a series has a cell even for the periods before it began.
        units = frame.index.codes[0] if frame.index.nlevels > 1 else np.zeros(len(frame))
        inside = rows.groupby(units).cummax() & rows[::-1].groupby(units[::-1]).cummax()[::-1]
        frame = frame[inside.to_numpy()]
    return Reading(frame, account)


def _finest(readings: dict[str, Reading], request: Request) -> list[str]:
    """Those that have the frequency that was asked for, or else the finest."""
    indexes = {name: one.frame.index for name, one in readings.items()}
    asked = [name for name in indexes if frequency_of(indexes[name]) == request.frequency]
    # On this scale, months of 30 and of 31 days are the same.
    steps = {name: np.round(2 * np.log(step_hours(indexes[name]) / 730)) for name in indexes}
    return asked or [name for name in steps if steps[name] == min(steps.values())]


def _joined_blocks(blocks: list[Cells], reader: NumberReader, request: Request) -> pd.DataFrame:
    """The finest of the blocks that stand side by side, joined on their dates."""
    account, each = reader.account, replace(request, one_of_several=True)
    readings = {
        f"block {at}": Reading(tidy(cells, reader, each), Account())
        for at, cells in enumerate(blocks, 1)
    }
    whole = joined({name: readings.pop(name) for name in _finest(readings, request)}, request)
    if names := listed(shown(name) for other in readings.values() for name in other.frame):
        account.doubt(
            f"Left out {names}, of another frequency. Choose with frequency= (--frequency)."
        )
    account.include(whole.account)
    account.layout = "blocks side by side, each with its own dates"
    return whole.frame[request.chosen(list(whole.frame), set())]


def _best(tables: list[_Table], request: Request) -> Reading:
    if (request.table or 1) > len(tables):
        raise LatentVARError(f"table is {request.table}, but the file has only {len(tables)}")
    if request.table or len(tables) == 1:
        return _series_of(tables[-1], request)
    readings, found, failures = {}, [], []
    longest = max(len(table.cells) for table in tables)
    for at, table in enumerate(tables, 1):
        try:
            readings[str(at)] = _series_of(table, request)
        except LatentVARError as error:
            # A legend below the data may be unreadable; the main table may not.
            if len(table.cells) == longest and not str(error).startswith("there is no series"):
                raise
            failures.append(error)
        step = frequency_of(readings[str(at)].frame.index) if str(at) in readings else "not read"
        found.append(f"{at} ({step}, from line {table.cells.lines[0]})")
    if not readings:
        raise failures[0]
    best = _finest(readings, request)[0]
    readings[best].account.doubt(
        f"The file has tables {listed(found, 4)}; took table {best}. Choose another with table= "
        "(--table)."
    )
    return readings[best]


def _from_workbook(book: Workbook, request: Request) -> Reading:
    titles = book.titles() if request.sheet is None else [request.sheet]
    if not titles or titles[0] not in book.sheets:
        cause = f"there is no sheet {shown(titles[0])}" if titles else "no sheet is visible"
        raise _which_sheet(cause, list(book.sheets))
    likely = [title for title in titles if not _ABOUT_THE_DATA.search(title)] or titles
    try:
        readings = {title: _from_sheet(book, title, request) for title in likely}
    except LatentVARError:
        if len(likely) == 1:
            raise
        readings = {}
    best = _finest(readings, request)
    undated = any(step_hours(one.frame.index) == np.inf for one in readings.values())
    if len(best) != 1 or (undated and len(likely) > 1):
        raise _which_sheet("several sheets hold numbers", likely)
    reading = readings[best[0]]
    if len(titles) > 1:
        reading.account.doubt(
            f"Of the sheets {listed(map(shown, titles))}, read {shown(best[0])}, which is "
            f"{frequency_of(reading.frame.index)}. Choose another with sheet= (--sheet)."
        )
    elif len(book.sheets) > 1:
        reading.account.notes.insert(0, f"Read the sheet {shown(best[0])}.")
    return reading


def _which_sheet(cause: str, titles: list[str]) -> LatentVARError:
    return LatentVARError(
        f"{cause}; choose among {listed(map(shown, titles))} with sheet= (--sheet)"
    )


def _from_sheet(book: Workbook, title: str, request: Request) -> Reading:
    unsaved, tables = book.unsaved(title), []
    try:
        tables = list(_tables(book.grid(title), request))
    except LatentVARError:
        if not unsaved:  # otherwise the formulas are the cause
            raise
    for table in tables:
        names, skipped = table.cells.names, dict(table.skipped)
        read = [at for at, name in enumerate(names) if name in request.wanted(names)]
        unread = set(range(len(names))) - {*read, table.time} if read else ()
        unsaved = [(line, at) for line, at in unsaved if line not in skipped and at not in unread]
    if unsaved:
        from openpyxl.utils import get_column_letter

        line, at = unsaved[0]
        raise LatentVARError(
            f"cell {get_column_letter(at + 1)}{line} holds a formula with no saved value; open the "
            "workbook in Excel or LibreOffice and save it, so that its formulas are computed"
        )
    return _best(tables, request)
