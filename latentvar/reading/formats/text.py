"""From text to rows of cells, a block at a time."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...errors import LatentVARError
from ...series.dates import is_date
from ..values.numerals import is_missing, is_number

#: A line number, as an editor or spreadsheet shows it, and the cells on that line.
Row = tuple[int, list[str]]

HEAD_ROWS = 300
BLANKS = " \t\r\n\xa0\u202f\u2009\u3000\ufeff\u200b\u200e\u200f\x1a"
_BLOCK_BYTES = 1_000_000
_END_BYTES = 60_000  # titles and footnotes are sifted row by row, so their blocks are small
_LONGEST_CELL_LINES = 50


@dataclass(frozen=True)
class Block:
    """Consecutive rows. If they come with their ``text``, pandas may parse that in their place."""

    rows: Iterable[Row]
    text: bytes = b""
    lines: range = range(0)


@dataclass
class Grid:
    """The rows of a file that are still to be read. ``delimiter`` is empty for a workbook."""

    blocks: Iterator[Block]
    delimiter: str

    def put_back(self, rows: list[Row]) -> None:
        """Make these rows the next block."""
        self.blocks = itertools.chain([Block(rows)], self.blocks)

    def head(self, count: int) -> list[Row]:
        """The next rows that are not blank, which stay to be read."""
        rows: list[Row] = []
        while len(rows) < count and (block := next(self.blocks, None)):
            rows += block.rows
        self.put_back(rows)
        return [row for row in rows[:count] if any(row[1])]


def text_grid(text: bytes) -> Grid:
    """The rows of UTF-8 text."""
    head = list(itertools.islice(_lines(text), HEAD_ROWS))
    if declared := re.fullmatch(r'"?sep=(.)"?([\r\n]+)', head[0]) if head else None:
        return Grid(_blocks(text, declared[1], len(head[0].encode()), 2), declared[1])
    delimiter = _delimiter(head)
    return Grid(_blocks(text, delimiter, 0, 1), delimiter)


def is_comment(cells: list[str]) -> bool:
    """Whether a row starts with a comment sign, as opposed to a spreadsheet's ``#N/A``."""
    return cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]|#N/?[AV]|###+", cells[0])


def cell_at(cells: list[str], at: int) -> str:
    """A cell, or nothing if the row is short."""
    return cells[at] if at < len(cells) else ""


def _lines(text: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="")


def _blocks(text: bytes, delimiter: str, start: int, line: int) -> Iterator[Block]:
    size = _END_BYTES
    while start < len(text):
        part = text[start : _block_end(text, start, size)]
        count = part.count(b"\n") + (b"\r" in part and part.count(b"\r") - part.count(b"\r\n"))
        start += len(part)
        rows = _text_rows(_lines(part), delimiter, line)
        yield Block(rows, part if start < len(text) else b"", range(line, line + count))
        line += count
        size = max(_END_BYTES, min(_BLOCK_BYTES, len(text) - start - _END_BYTES))


def _block_end(text: bytes, start: int, size: int) -> int:
    """The end of a line that is not inside a quoted cell."""
    first = end = text.find(b"\n", start + size) + 1 or len(text)
    quotes = text.count(b'"', start, end)
    for _ in range(_LONGEST_CELL_LINES):
        if quotes % 2 == 0:
            return end
        start, end = end, text.find(b"\n", end) + 1 or len(text)
        quotes += text.count(b'"', start, end)
    return first  # the odd mark quotes nothing, as in 5" of rain


def _delimiter(head: list[str]) -> str:
    """The delimiter that splits the lines most cleanly into numbers and dates."""

    def score(delimiter: str) -> float:
        rows = []
        try:
            for _, cells in _text_rows(iter(head), delimiter):
                rows.append(cells[:30])
        except LatentVARError:
            pass  # the rows before a stray quote still count
        return sum(
            sum(is_number(cell) or is_missing(cell) or is_date(cell) for cell in cells) / len(cells)
            for cells in rows
            if len(cells) > 1 and not is_comment(cells)
        )

    scores = {delimiter: score(delimiter) for delimiter in "\t;,|"}
    scores[" "] = 0.6 * score(" ")  # spaces also occur inside dates, numbers and titles
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0.1 * sum(line.strip()[:1] not in "#" for line in head) else ","


def _text_rows(lines: Iterator[str], delimiter: str, first: int = 1) -> Iterator[Row]:
    # A comment is no row of cells, so a lone quotation mark in it opens nothing.
    lines = (
        line.replace('"', "") if line[0] == "#" and line.count('"') % 2 else line for line in lines
    )
    if delimiter == " ":
        lines = (re.sub(r"^%(?= |$)", "#", line.replace("\t", " ").strip()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = first
    try:
        for cells in reader:
            # An unclosed quote swallows the following rows into one cell.
            if reader.line_num + first > line + 1 and any(map(_swallowed_rows, cells)):
                raise csv.Error("a quotation mark is not closed")
            yield line, [cell.strip(BLANKS) for cell in cells]
            line = reader.line_num + first
    except csv.Error as error:
        raise LatentVARError(f"line {line} cannot be split into cells: {error}") from None


def _swallowed_rows(cell: str) -> bool:
    return bool(re.search(r"[\r\n][^\r\n]*\d[,;\t| ]+[-+]?\d[\d.,]*(?:[\r\n]|$)", cell))
