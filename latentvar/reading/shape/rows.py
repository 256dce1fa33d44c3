"""The rows below a header: which are data, footnotes, another table or mistakes."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import LatentVARError
from ...series.wording import shown
from ...words import counted, listed
from ..formats.text import Grid, Row, cell_at, is_comment
from ..request import Account
from ..time.labels import frequency_of_label, is_period, part_of_year
from ..values.converting import NumberReader
from ..values.numerals import is_missing, is_number
from .cells import Cells, unnamed_value
from .collecting import Collector
from .layout import Layout, is_dated_row, is_row_of_names
from .wide import periods_across

_WORD = re.compile(r"[^\W\d_]{3}")
_SUMMARY = re.compile(r"(?i)\b(total|sum|mean|average|normals?|max|min)\b")


class Body:
    """Takes one table's rows from a grid. Text may follow the data but not interrupt them."""

    def __init__(self, grid: Grid, layout: Layout, reader: NumberReader) -> None:
        self.grid, self.layout = grid, layout
        self.store = Collector(layout, reader)
        self.above: list[Row] = []
        self.asides: list[Row] = []
        self.below: list[Row] = []
        self.blanks: list[int] = []
        self.last: Row | None = None
        self.short: Row | None = None
        #: Whether another table follows, whose rows are left in the grid.
        self.followed = False

    def read(self, account: Account) -> Cells:
        """The data, padded to one width."""
        while not self.followed and (block := next(self.grid.blocks, None)):
            among_data = self.last and not self.below and not self.short
            if not (among_data and self.store.add_text(block)):
                self.store.add_rows(list(self._data(iter(block.rows))))
        if not self.last:
            raise LatentVARError("found no rows of numbers below the names")
        cells = self.store.cells()
        if self.layout.wide:
            cells = _under_headings(cells, self.asides)
        for rows, where in (
            (self.above, "above the data"),
            (self.asides, "of comments, headings or repeated names"),
            (self.below, "below the data"),
        ):
            if rows:
                full = next(filter(self._is_full, rows), None)
                account.note(
                    f"Skipped {counted(len(rows), 'line')} {where}, such as line "
                    f"{(full or rows[0])[0]}: {_text(full or rows[0])}.",
                    doubtful=full,
                )
        if inside := [str(line) for line in self.blanks if cells.lines[0] < line < cells.lines[-1]]:
            account.doubt(
                f"Skipped {counted(len(inside), 'blank line')} ({listed(inside, 3)}) among rows "
                "without dates. If a blank line is a missing period, write NA in it."
            )
        return cells

    def _data(self, rows: Iterator[Row]) -> Iterator[Row]:
        layout = self.layout
        labelled = layout.time is not None or layout.wide
        for row in rows:
            line, cells = row
            if not any(cells) or (labelled and all(map(is_missing, cells))):
                if not labelled:
                    self.blanks.append(line)
            elif line < layout.header.first_line:
                if line not in dict(layout.header.rows):
                    self.above.append(row)
            elif self._starts_table(row):
                self.grid.put_back([*self.below, row, *rows])
                self.below, self.followed = [], True
            elif is_comment(cells) or (labelled and not self.below and self._is_repeated(cells)):
                self.asides.append(row)
            elif self._is_text(cells):
                self.below.append(row)
            else:
                if self.below:
                    self._resume(row)
                self.last = row
                yield line, self._fitted(row)

    def _is_full(self, row: Row) -> bool:
        """Whether a row below the names has a number for every series, and so may be data."""
        (line, cells), layout = row, self.layout
        if line <= max(dict(layout.header.rows), default=0) or _SUMMARY.search(" ".join(cells)):
            return False
        return all(is_number(cell_at(cells, at)) for at in layout.numbers)

    def _is_repeated(self, cells: list[str]) -> bool:
        """Pages and joined downloads repeat the titles and the names."""
        return any(cells == earlier for _, earlier in self.layout.header.rows + self.above[-20:])

    def _starts_table(self, row: Row) -> bool:
        line, cells = row
        if not self.last:
            return False
        if self.layout.wide:
            set_apart = line - self.last[0] > 1 and cells != self.layout.header.rows[0][1]
            titled = bool(self.below) and cells == self.layout.header.rows[0][1]
            return (set_apart or titled) and periods_across(cells, []) is not None
        if not self.below or not (is_dated_row(cells) or not self._is_text(cells)):
            return False
        set_apart = line - self.last[0] > 2 or (self.layout.dated and len(self.layout.names) > 2)
        names = [cells for _, cells in self.below[-4:] if is_row_of_names(cells)]
        return set_apart and any(not any(map(is_number, cells)) for cells in names)

    def _resume(self, row: Row) -> None:
        """A heading may part the series of a wide table, or rows of different frequencies."""
        at = self.layout.time
        if not self.layout.wide and (
            at is None
            or not self.last
            or len({frequency_of_label(cell_at(r[1], at)) for r in (self.last, row)} - {None}) < 2
        ):
            raise LatentVARError(
                f"line {self.below[0][0]} has {_text(self.below[0])} among the rows of numbers, "
                f"which go on at line {row[0]}; remove it, or give the next table a header"
            )
        self.asides += self.below
        self.below = []

    def _is_text(self, cells: list[str]) -> bool:
        layout = self.layout
        if layout.wide:
            return not any(re.match(r"\W*\d", cell_at(cells, at)) for at in layout.numbers) or (
                not any(is_number(cell_at(cells, at)) for at in layout.numbers)
                and len(set(cells[layout.numbers[0] :])) < 3
            )
        lead = cell_at(cells, next(iter(layout.numbers), 0) if layout.time is None else layout.time)
        if (is_period(lead) or part_of_year(lead)) if layout.dated else is_number(lead):
            return False
        numbers = sum(is_number(cell_at(cells, at)) for at in layout.numbers)
        if not numbers:
            has_label = layout.time is not None and not layout.dated and lead[:1].isdecimal()
            return not all(map(is_missing, cells)) and not (has_label and not _WORD.search(lead))
        if layout.dated and _SUMMARY.match(cells[0]):
            return True
        if not _WORD.search(lead) or is_missing(lead):
            return False
        # "Source: Smith, 2005" and "Total" are asides; a misspelt "Marhc 1982" is a mistake.
        if layout.time is None:
            return len(cells) < len(layout.numbers) or ":" in lead
        if not layout.dated and not is_number(cell_at(layout.rows[0][1], layout.time)):
            return False  # the labels themselves are words
        return bool(
            not re.search(r"\d", lead) or numbers < len(layout.numbers) or _SUMMARY.search(lead)
        )

    def _fitted(self, row: Row) -> list[str]:
        line, cells = row
        width = len(self.layout.names)
        if len(cells) == width and not self.short:
            return cells
        spaced = self.grid.delimiter == " "
        if spaced and (self.short or len(cells) < width):
            if self.short or not self.layout.calendar:
                line, cells = self.short or row
                raise LatentVARError(
                    f"line {line} has {counted(len(cells), 'cell')}, not {width}; where spaces "
                    "separate the cells, write NA for a missing value"
                )
            self.short = row  # the year in progress
        extra = [at for at in range(width, len(cells)) if cells[at]]
        if spaced and extra and all(cells[at].isalpha() for at in extra):
            self.asides.append((line, cells[width:]))  # "Provisional"
        elif extra:
            raise unnamed_value(f"line {line}", cells[extra[0]], extra[0])
        return cells[:width] + [""] * (width - len(cells))


def _under_headings(cells: Cells, asides: list[Row]) -> Cells:
    """Where a wide table's labels repeat, the heading above each row tells them apart."""
    headings = [(0, [""]), *(row for row in asides if not is_comment(row[1]))]
    if len(headings) == 1 or len(cells.coded(0)[1]) == len(cells):
        return cells
    texts = np.array([next(filter(None, row), "") for _, row in headings], dtype=object)
    above = texts[np.searchsorted([line for line, _ in headings], cells.lines) - 1]
    return Cells(["heading", *cells.names], [above, *cells.columns], cells.lines)


def _text(row: Row) -> str:
    return shown(", ".join(filter(None, row[1])))
