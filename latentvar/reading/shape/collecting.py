"""A table's columns as they accumulate. pandas parses every block that holds only plain rows."""

import io
import re
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd

from ...errors import LatentVARError
from ...series import limits
from ..formats.text import Block, Row, cell_at
from ..formats.workbook import Stored
from ..time.labels import is_period
from ..values.converting import NumberReader
from ..values.numerals import is_number, plain_numbers
from .cells import Cells, Column, text_of
from .layout import Layout

# An id such as 007, or one too long for a float, must stay text.
_ID = re.compile(r"0\d+|\d{16,}")
# Before version 3.1, pandas' quick conversion may miss a long number's last digits.
_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)


class Collector:
    """Collects blocks of rows, keeping as floats the columns whose numbers are plain."""

    def __init__(self, layout: Layout, reader: NumberReader) -> None:
        self.layout, self.reader = layout, reader
        self.pieces: list[list[Column]] = [[] for _ in layout.names]
        self.lines: list[Column] = []
        self.blanks: set[str] = set()  # each mark slows pandas, so only those in use

    def add_rows(self, rows: list[Row]) -> None:
        """Add rows that were sifted one by one."""
        table = np.array([cells for _, cells in rows], dtype=object).reshape(-1, len(self.pieces))
        self.blanks |= self.reader.blanks.intersection(table.ravel())
        if not self.reader.delimiter:
            table = np.frompyfunc(lambda c: float(c) if type(c) is Stored else c, 1, 1)(table)
        self._add(np.array([line for line, _ in rows], dtype=int), list(table.T.copy()))

    def add_text(self, block: Block) -> bool:
        """Add a block through pandas, unless any of its lines needs a closer look."""
        text, delimiter = block.text, self.reader.delimiter
        if not text or (b"#" in text and re.search(rb'(?m)^[ \t"]*#', text)):
            return False
        if not (plain := self._plain) or not delimiter.isascii():
            return False
        try:
            frame = pd.read_csv(
                io.BytesIO(text),
                sep=r"\s+" if delimiter == " " else delimiter,
                header=None,
                dtype=dict.fromkeys(range(len(self.pieces)), object) | dict.fromkeys(plain, float),
                na_values=dict.fromkeys(plain, self.blanks),
                keep_default_na=False,
                decimal=self.reader.mark or "\x01",  # while it is in doubt, whole numbers only
                skipinitialspace=f"{delimiter} ".encode() in text,  # which slows pandas by a third
                skip_blank_lines=False,
                **({"float_precision": "round_trip"} if _ROUNDS else {}),
            )
        except (ValueError, IndexError):
            return False
        columns = [column.to_numpy() for _, column in frame.items()]
        if sound := frame.shape == (len(block.lines), len(self.pieces)) and self._are_data(columns):
            self._add(np.arange(block.lines.start, block.lines.stop), columns)
        return sound

    def cells(self) -> Cells:
        """All that was added."""
        columns = [self._joined(self.pieces.pop(0)) for _ in self.layout.names]
        return Cells(list(self.layout.names), columns, np.concatenate(self.lines))

    def _joined(self, pieces: list[Column]) -> Column:
        if any(piece.dtype != object for piece in pieces):
            for at, piece in enumerate(pieces):
                if piece.dtype == object:
                    numbers = plain_numbers(piece, self.reader.mark, self.reader.blanks)
                    pieces[at] = piece if numbers is None else numbers
        return np.concatenate(pieces)

    def _add(self, lines: Column, columns: list[Column]) -> None:
        self.lines.append(lines)
        limits.require_cells(sum(map(len, self.lines)), len(self.layout.numbers))
        for pieces, column in zip(self.pieces, columns, strict=True):
            pieces.append(column)

    def _are_data(self, columns: list[Column]) -> bool:
        """Blank lines and footnotes also parse, as rows without values."""
        if self.reader.delimiter == " " and pd.Series(columns[-1]).isin(["", np.nan]).any():
            return False  # a short row cannot be lined up
        if any(np.isinf(columns[at]).any() for at in self._plain):
            return False  # pandas takes "inf" for a number
        empty = np.logical_and.reduce([np.isnan(columns[at]) for at in self._plain])
        if (at := self.layout.time) is None:
            return not empty.any()
        is_label = is_period if self.layout.dated else is_number
        return all(is_label(text_of(cell)) for cell in columns[at][empty].tolist())

    @cached_property
    def _plain(self) -> list[int]:
        """Settled by the first rows, and only when a second block shows that the file is large."""
        layout, reader = self.layout, self.reader
        wanted = reader.request.wanted(layout.names)
        series = [at for at in layout.numbers if layout.names[at] in wanted] or layout.numbers
        places = layout.numbers + [
            at for at in [layout.time] if at is not None and not layout.dated
        ]
        head = {at: [cell_at(cells, at) for _, cells in layout.rows] for at in places}
        with suppress(LatentVARError):  # it is raised again if the doubtful columns are read
            reader.learn(
                {at: head[at] for at in series if len(set(head[at])) > 1},
                lambda at, row: f"column {layout.names[at]!r} at line {layout.rows[row][0]}",
            )
            return [
                at
                for at, cells in head.items()
                if plain_numbers(cells, reader.mark, reader.blanks) is not None
                and not any(map(_ID.fullmatch, cells))
            ]
        return []
