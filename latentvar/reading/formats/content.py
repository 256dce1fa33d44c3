"""A file's bytes: their format and their encoding, told from the content and never the name."""

import codecs
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ...errors import LatentVARError, WorkLimitError
from ...series import limits
from ...series.wording import shown

Source = str | os.PathLike[str] | IO[Any]

_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}
_FORMATS = {rb"PAR1": "Parquet", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": "Stata"}
_ARCHIVES = {
    rb"\x1f\x8b": "gzip",
    rb"BZh\d1AY": "bzip2",
    rb"\xfd7zXZ": "xz",
    rb"\x28\xb5\x2f\xfd": "Zstandard",
    rb"7z\xbc\xaf": "7-Zip",
    rb"Rar!\x1a": "RAR",
    rb".{257}ustar[\x00 ]": "tar",
}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old-style (.xls) or password-protected Excel workbook",
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "an image",
    rb"\x89HDF": "an HDF5 or NetCDF-4 file",
    rb"CDF[\x01\x02\x05]": "a NetCDF file",
    rb"GRIB.{3}[\x01\x02]": "a GRIB file",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"\$FL[23]": "an SPSS file",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"RD[XA][23]\n|X\n\x00\x00\x00": "an R data file",
    rb"New MicroTSP Workfile|EViews File": "an EViews workfile",
    rb"ARROW1|FEA1": "a Feather (Arrow) file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"SQLite format 3": "an SQLite database",
    rb"(?i:\s*<(!doctype|html|table))": "a web page",
    rb"\s*<\?xml": "XML",
    rb'\s*(\[\s*)*\{\s*"|\s*\[\s*\[': "JSON",
}
_ZIPPED = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "content.xml": "an OpenDocument file (.ods)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "an Apple Numbers file",
}
_BINARY = "the file is not CSV, TSV, xlsx, Stata or Parquet: it holds binary data"
_ENCODING_ADVICE = 'name it with encoding= (--encoding), such as "cp1251", or save as UTF-8'


def read_bytes(source: Source) -> bytes | str:
    """All that a path or an open file holds, within the limit on size."""
    most = limits.MAX_FILE_BYTES
    too_big = WorkLimitError(f"the file is past the limit of {most:,} bytes")
    try:
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            if path.stat().st_size > most:
                raise too_big
            with path.open("rb") as file:
                return file.read() if path.is_file() else read_bytes(file)  # a pipe has no size
        if not hasattr(source, "read"):
            raise LatentVARError(f"expected a path or an open file, not {type(source).__name__}")
        pieces, size = [], 0
        while piece := source.read(1 << 24):
            pieces.append(piece)
            if (size := size + len(piece)) > most:
                raise too_big
    except OSError as error:
        raise LatentVARError(f"cannot read {str(source)!r}: {error.strerror or error}") from None
    except UnicodeError as error:
        raise LatentVARError(f"{error}; pass the path, or open the file in binary mode") from None
    return piece.join(pieces)


def format_of(raw: bytes) -> str:
    """``text``, ``xlsx``, ``Stata`` or ``Parquet``. Any other format is refused by its name."""
    start = raw[:1000].removeprefix(codecs.BOM_UTF8)

    def among(signatures: dict[bytes, str]) -> str | None:
        return next((signatures[mark] for mark in signatures if re.match(mark, start, re.S)), None)

    if archive := among(_ARCHIVES):
        raise LatentVARError(f"the file is packed with {archive}; unpack it first")
    zipped = start.startswith(b"PK\x03\x04")
    if other := _zipped_kind(raw) if zipped else among(_OTHER_FORMATS):
        raise LatentVARError(f"the file is {other}; save it as plain CSV or xlsx")
    return "xlsx" if zipped else among(_FORMATS) or "text"


@contextmanager
def readable(kind: str) -> Iterator[None]:
    """Other libraries' readers pass on whatever a damaged file makes them raise."""
    try:
        yield
    except (LatentVARError, MemoryError):
        raise
    except Exception as error:
        raise LatentVARError(f"the file is not a readable {kind} file ({error})") from None


def _zipped_kind(raw: bytes) -> str | None:
    try:
        members = zipfile.ZipFile(io.BytesIO(raw)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None  # most likely a workbook cut short, which its reader reports
    kind = next((kind for member, kind in _ZIPPED.items() if member in members), None)
    if kind or not members or "[Content_Types].xml" in members:
        return kind
    if members[0].endswith(".npy"):
        return "a NumPy archive"
    raise LatentVARError(
        f"the file is a zip archive that holds {shown(members[0])}; unpack it first"
    )


def as_utf8(raw: bytes, named: str | None) -> tuple[bytes, str | None]:
    """Text in UTF-8, and the encoding that it was in. That is None if Windows-1252 was assumed."""
    if named is None and raw.isascii() and b"\0" not in raw:
        return raw, "utf-8"
    encoding = next((name for marks, name in _MARKS.items() if raw.startswith(marks)), named)
    if encoding is None and raw[:400].count(0) > len(raw[:400]) / 4:
        encoding = "utf-16-le" if raw[1:400:2].count(0) > raw[:400:2].count(0) else "utf-16-be"
    guessed = False
    try:
        try:
            text = raw.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            encoding, guessed = "cp1252", True
            text = raw.decode(encoding)
    except LookupError:
        raise LatentVARError(f"there is no text encoding {shown(encoding)}") from None
    except UnicodeError as error:
        if guessed and b"\0" in raw:
            raise LatentVARError(_BINARY) from None
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise LatentVARError(
            f"line {line} is not text in {'UTF-8 or ' * guessed}{encoding}; if the file has "
            f"another encoding, {_ENCODING_ADVICE}"
        ) from None
    if "\0" in text:
        raise LatentVARError(_BINARY)
    # Western European words never have three accented letters in a row; misread Cyrillic does.
    if guessed and (odd := re.search(r"[^\x00-\x7f\xa0]{3,}", text[:100_000])):
        raise LatentVARError(
            f"the file's encoding is unknown (as Windows-1252 it has {shown(odd[0])}); "
            f"{_ENCODING_ADVICE}"
        )
    return text.encode(errors="replace"), None if guessed else encoding or "utf-8"
