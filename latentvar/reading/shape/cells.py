"""A table's columns, before it is known which of them are times, keys or series."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import LatentVARError
from ...series.wording import shown
from ..formats.text import BLANKS

#: Floats where the cells were plain numbers; otherwise objects, each a text or a float.
Column = NDArray[Any]
Codes = NDArray[np.intp]

_FIRST_ROWS, _LATER_ROWS = 240, 60


@dataclass
class Cells:
    """``names`` has an entry for each column, empty if it has no name."""

    names: list[str]
    columns: list[Column]
    lines: NDArray[np.int64]
    row_word: str = "line"
    #: If time ran across the file, the column that holds the values, beside that of its headings.
    stacked: int | None = None
    _coded: dict[int, tuple[Codes, Column]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, rows: NDArray[Any]) -> "Cells":
        """These rows alone."""
        columns = [column[rows] for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def coded(self, at: int) -> tuple[Codes, Column]:
        """A column as ``texts[codes]``, with its distinct texts in order of appearance."""
        if at not in self._coded:
            codes, distinct = pd.factorize(self.columns[at], use_na_sentinel=False)
            merged, texts = pd.factorize(np.array(list(map(text_of, distinct)), dtype=object))
            self._coded[at] = merged[codes], texts
        return self._coded[at]

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows as text, and some from all over the rest."""
        rows = np.arange(min(len(self), _FIRST_ROWS + _LATER_ROWS))
        if len(self) > len(rows):
            rows[_FIRST_ROWS:] = np.linspace(_FIRST_ROWS, len(self) - 1, _LATER_ROWS)
        texts = (map(text_of, column[rows].tolist()) for column in self.columns)
        return list(map(list, zip(*texts, strict=True)))

    def columns_with(self, value: float) -> int:
        """How many columns hold a whole number."""
        spelt = [value, *(f"{value:.0f}{end}" for end in ("", ".0", ",0", ".00", ",00"))]
        return sum(pd.Series(column).isin(spelt).any() for column in self.columns)

    def line(self, row: int) -> str:
        """A row, as a message names it."""
        return f"{self.row_word} {self.lines[row]}"

    def place(self, at: int, row: int) -> str:
        """A cell, as a message names it."""
        name = self.columns[at - 1][row] if at == self.stacked else self.names[at]
        return f"column {shown(name)} at {self.line(row)}"

    def refusal(self, at: int, row: int, why: str) -> LatentVARError:
        """The refusal of a cell."""
        return LatentVARError(f"{self.place(at, row)} has {shown(self.columns[at][row])}, {why}")


def unnamed_value(line: str, cell: str, at: int) -> LatentVARError:
    """The refusal of a value that no name stands above."""
    return LatentVARError(
        f"{line} has {shown(cell)} in column {at + 1}, which has no name; name or delete that "
        "column, or quote any number that contains the delimiter"
    )


def text_of(cell: str | float) -> str:
    """A cell as the file might have written it."""
    if isinstance(cell, str):
        return cell.strip(BLANKS)
    return "" if cell != cell else repr(float(cell)).removesuffix(".0")


def combined(parts: list[Codes], rows: int) -> Codes:
    """One code for each distinct combination of codes, in order of appearance."""
    codes = np.zeros(rows, dtype=np.intp)
    for part in parts:
        codes = pd.factorize(codes * (part.max() + 1) + part)[0]
    return codes


def filled_down(codes: Codes, texts: Column) -> Codes:
    """A label that is written once, beside the first of its rows, for each of those rows."""
    return codes[np.maximum.accumulate(np.arange(len(codes)) * (texts != "")[codes])]


def first_rows(codes: Codes) -> Codes:
    """The row on which each code first appears, for codes in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
