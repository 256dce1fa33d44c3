"""List the files in a folder or an archive of submissions.

Archives are read in memory and never unpacked to disk, so no name in one can reach a file.
"""

import io
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from latentvar.errors import LatentVARError

LARGEST_FILE = 100 * 2**20
LARGEST_SUBMISSION = 300 * 2**20
MOST_FILES = 20_000
_DEEPEST_NESTING = 2
_OTTER_MARK = "__zip_filename__"
_DAMAGE = (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


class Unreadable(Exception):
    """A file is damaged or past a limit."""


@dataclass(frozen=True)
class File:
    parts: tuple[str, ...]
    size: int
    modified: float
    read: Callable[[], bytes]

    @property
    def path(self) -> str:
        return "/".join(self.parts)

    @property
    def suffix(self) -> str:
        return Path(self.parts[-1]).suffix.lower()


class Allowance:
    """What may still be read of one student's files. Each student has their own."""

    def __init__(self) -> None:
        self._bytes, self._files = LARGEST_SUBMISSION, MOST_FILES

    def read(self, file: File) -> bytes:
        if file.size > LARGEST_FILE:
            raise Unreadable(f"the file is larger than {LARGEST_FILE >> 20} MB")
        if file.size > self._bytes or not self._files:
            raise Unreadable(f"the submission unpacks to over {LARGEST_SUBMISSION >> 20} MB")
        self._bytes -= file.size
        self._files -= 1
        try:
            return file.read()
        except _DAMAGE as error:
            raise Unreadable(f"the file cannot be read: {error}") from None


def list_download(source: Path) -> list[File]:
    """The files of a folder or a platform's archive. A notebook or an Otter export is one file."""
    if source.is_dir():
        paths = [path for path in sorted(source.rglob("*")) if path.is_file()]
        files = [_on_disk(path, path.relative_to(source).parts) for path in paths]
        # A student's empty folder still needs its row.
        empty = [path for path in source.iterdir() if path.is_dir() and not any(path.iterdir())]
        files += [File((path.name, "(nothing)"), 0, 0, bytes) for path in empty]
    elif source.is_file() and source.suffix == ".ipynb":
        files = [_on_disk(source, (source.name,))]
    elif source.is_file() and source.suffix.lower() == ".zip":
        try:
            files = _members(source, ())
        except Unreadable as error:
            raise LatentVARError(f"{source}: {error}") from None
        if any(file.path == _OTTER_MARK for file in files):
            files = [_on_disk(source, (source.name,))]
    else:
        raise LatentVARError(f"{source} is not a folder, a zip archive or a notebook")
    files = [file for file in files if not _is_clutter(file)]
    if not files:
        raise LatentVARError(f"{source} holds no submissions")
    return files


def notebooks_in(
    file: File, allowance: Allowance, depth: int = 0
) -> Iterator[tuple[File, bytes | Unreadable]]:
    """Each notebook that a file is or holds, with its content or the reason for having none."""
    try:
        if file.suffix == ".ipynb":
            yield file, allowance.read(file)
        elif file.suffix == ".zip":
            if depth >= _DEEPEST_NESTING:
                raise Unreadable("archives lie too deep within archives")
            for member in _members(io.BytesIO(allowance.read(file)), file.parts):
                if not _is_clutter(member):
                    yield from notebooks_in(member, allowance, depth + 1)
    except Unreadable as error:
        yield file, error


def _on_disk(path: Path, parts: tuple[str, ...]) -> File:
    return File(parts, path.stat().st_size, path.stat().st_mtime, path.read_bytes)


def _members(source: Path | io.BytesIO, prefix: tuple[str, ...]) -> list[File]:
    try:
        archive = zipfile.ZipFile(source)
    except _DAMAGE as error:
        raise Unreadable(f"the archive cannot be opened: {error}") from None
    if len(archive.infolist()) > MOST_FILES:
        raise Unreadable(f"the archive holds more than {MOST_FILES:,} files")
    return [
        File(
            (*prefix, *parts),
            member.file_size,
            time.mktime((*member.date_time, 0, 0, -1)),
            partial(_read_member, archive, member),
        )
        for member in archive.infolist()
        if (parts := _name_parts(member)) and not member.is_dir()
    ]


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only for these two methods does zipfile stop inflating at the size that it is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is compressed by an unusual method")
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _name_parts(member: zipfile.ZipInfo) -> list[str]:
    name = member.filename
    if not member.flag_bits & 0x800:  # many programs write UTF-8 without saying so
        try:
            name = name.encode("cp437").decode("utf-8")
        except UnicodeError:
            name = member.filename
    return [part for part in name.replace("\\", "/").split("/") if part not in ("", ".", "..")]


def _is_clutter(file: File) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in file.parts)
