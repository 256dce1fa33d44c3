"""From an xlsx workbook to rows of cells."""

import datetime as dt
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ...errors import WorkLimitError
from ...series import limits
from ..values.numerals import is_number
from .content import readable
from .text import BLANKS, HEAD_ROWS, Block, Grid, Row

_BLOCK_ROWS = 2_000
# A formula with no value after it. One whose saved value is empty text has the type "str".
_UNSAVED = re.compile(
    rb'<c(?![^>]*t="str") [^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


class Stored(str):
    """A workbook's own number, whose point is a decimal point whatever the text cells use."""


class Workbook:
    """The sheets of an xlsx file."""

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        with readable("xlsx"), warnings.catch_warnings(action="ignore"):  # about styles
            archive = zipfile.ZipFile(io.BytesIO(raw))
            if sum(part.file_size for part in archive.infolist()) > limits.MAX_FILE_BYTES:
                raise WorkLimitError(
                    f"the workbook unpacks past the limit of {limits.MAX_FILE_BYTES:,} bytes"
                )
            sheets = [name for name in archive.namelist() if "worksheets/" in name]
            self.has_unsaved = any(_UNSAVED.search(archive.read(name)) for name in sheets)
            self.sheets = self._load(values=True)

    def titles(self) -> list[str]:
        """The visible sheets that may hold the data."""
        found = [title for title, sheet in self.sheets.items() if sheet.sheet_state == "visible"]
        return found if len(found) < 2 else list(filter(self._has_table, found)) or found[:1]

    def grid(self, title: str) -> Grid:
        """The rows of one sheet."""
        rows = _rows(self.sheets[title])
        batches = iter(lambda: list(itertools.islice(rows, _BLOCK_ROWS)), [])
        return Grid(map(Block, batches), "")

    def unsaved(self, title: str) -> list[tuple[int, int]]:
        """The line and column of each formula whose value was not saved."""
        if not self.has_unsaved:
            return []
        with readable("xlsx"), warnings.catch_warnings(action="ignore"):
            formulas = _rows(self._load(values=False)[title])
        rows = zip(_rows(self.sheets[title]), formulas, strict=True)
        return [
            (line, at)
            for (line, values), (_, written) in rows
            for at, formula in enumerate(written)
            if formula and not values[at]
        ]

    def _load(self, values: bool) -> dict[str, Any]:
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(self.raw), read_only=True, data_only=values)
        return {sheet.title: sheet for sheet in book.worksheets}

    def _has_table(self, title: str) -> bool:
        head = itertools.islice(_rows(self.sheets[title]), HEAD_ROWS)
        counts = [sum(map(is_number, cells)) for _, cells in head]
        enough = sum(map(bool, counts)) >= 5 or sum(counts) >= 12
        return enough or len(self.unsaved(title)) >= 5


def _rows(sheet: Any) -> Iterator[Row]:
    with readable("xlsx"):
        sheet.reset_dimensions()  # some programs declare too small a range
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            yield line, list(map(_cell_text, values))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Stored(repr(value))
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, dt.timedelta):
        return f"{value.days} days {value - dt.timedelta(value.days)}"
    return "" if value is None else str(value).strip(BLANKS)
