"""Read and write the tables that pass between platforms, spreadsheets and these tools."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import openpyxl
from openpyxl.cell import Cell

from latentvar.errors import LatentVARError

Row = Sequence[str | float]

_FORMULA_STARTS = ("=", "+", "-", "@")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?", re.A | re.I)
# Only beside a decimal mark of the other kind is a mark sure to separate thousands.
_THOUSANDS = re.compile(r"\d{1,3}([.,])\d{3}(?!\1)[.,]\d+")
_LITERAL_FORMAT = re.compile(r'"[^"]*"|\\.')


def require_unused(folder: Path) -> None:
    """Refuse a folder that may hold answer keys or marks entered by hand."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise LatentVARError(f"{folder} is already in use; choose a new or empty --output folder")


def read_table(path: Path, *, formulas: bool = False) -> list[list[str]]:
    """Every row as text, padded to one width. Empty rows stay, so that rows keep their numbers.

    A workbook's formula gives its result, unless none was saved or ``formulas`` is set.
    """
    try:
        is_workbook = zipfile.is_zipfile(path)
        rows = _workbook_rows(path, formulas) if is_workbook else _text_rows(path.read_bytes())
    except (OSError, ValueError, KeyError, SyntaxError, csv.Error, zipfile.BadZipFile) as error:
        raise LatentVARError(f"cannot read {path} as text, CSV or xlsx: {error}") from None
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def other_sheets(path: Path) -> dict[str, object]:
    """The first cell of each sheet that ``read_table`` passes over, by its title."""
    if not zipfile.is_zipfile(path):
        return {}
    with path.open("rb") as file:
        return {
            each.title: each["A1"].value for each in openpyxl.load_workbook(file).worksheets[1:]
        }


def write_csv(rows: Iterable[Row], path: Path) -> None:
    """A spreadsheet needs a byte-order mark to read accents, and quotes to keep a name whole."""
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(map(guarded, row) for row in rows)


def write_upload(rows: Iterable[Sequence[str]], path: Path) -> None:
    """A platform would store an added apostrophe, so every field is written as it is."""
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def write_workbook(rows: Iterable[Row], path: Path, formulas: int | None = None) -> None:
    """Text stays text, such as the id 007, except below the heading of column ``formulas``."""
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            cell = sheet.cell(number, column + 1, value)
            if isinstance(value, str) and column != formulas:
                cell.data_type = "s"
    sheet.freeze_panes = "B2"
    workbook.save(path)


def guarded(value: str | float) -> str:
    """A field that a spreadsheet will not run as a formula."""
    if not isinstance(value, str):
        return f"{value:g}"
    return "'" + value if value.lstrip().startswith(_FORMULA_STARTS) else value


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def number_in(text: str) -> float | None:
    """The number in a cell, written with a decimal point or a decimal comma."""
    text = text.strip()
    if grouped := _THOUSANDS.fullmatch(text):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def figure(number: float) -> str:
    """A mark to two decimals, which is all that Canvas shows or exports."""
    return f"{number:.2f}".rstrip("0").rstrip(".")


def _workbook_rows(path: Path, formulas: bool) -> list[list[str]]:
    with path.open("rb") as file:
        typed = openpyxl.load_workbook(file).worksheets[0]
        shown = typed if formulas else openpyxl.load_workbook(file, data_only=True).worksheets[0]
    return [[_cell_text(shown[cell.coordinate], cell) for cell in row] for row in typed.rows]


def _cell_text(shown: Cell, typed: Cell) -> str:
    """What the user sees: a spreadsheet stores -10% as -0.1, and keeps the sign in the format."""
    if shown.value is None:
        return str(typed.value) if typed.data_type == "f" and shown.data_type == "n" else ""
    if shown.data_type == "n" and "%" in shown.number_format:
        factor = 100 if "%" in _LITERAL_FORMAT.sub("", shown.number_format) else 1
        return f"{shown.value * factor:g}%"
    return str(shown.value)


def _text_rows(content: bytes) -> list[list[str]]:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252")
    if "\0" in text:
        raise ValueError("it is a binary file")

    def split(delimiter: str) -> list[list[str]]:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))

    return max(map(split, ",;\t"), key=lambda rows: len(next(filter(None, rows), [])))
