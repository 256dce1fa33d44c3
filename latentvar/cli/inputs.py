"""From the files that a command names to one table."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Hashable
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import LatentVARError
from ..export.atomic import require_writable
from ..reading.files import read_files
from ..reading.request import Reading, Request
from ..series.transforms import transform

_SLOW_FILE_BYTES = 20_000_000


def read_input(options: Namespace, progress: bool = False) -> pd.DataFrame:
    """Read the files and transform the series, as the options say."""
    reading = reading_of(options, progress)
    for doubt in reading.account.doubts:
        warnings.warn(doubt, stacklevel=1)  # the summary has them only among its notes
    return reading.frame


def reading_of(options: Namespace, progress: bool = False) -> Reading:
    """The same, with the account of how the files were understood."""
    size = sum(path.stat().st_size for path in _paths(options) if path.is_file())
    if progress and size > _SLOW_FILE_BYTES:
        print(f"Reading {size / 1e6:,.0f} MB ...", file=sys.stderr)
    where: dict[str, list[str]] = {}
    for name, value in options.where:
        where.setdefault(name, []).append(value)
    given: dict[str, Any] = vars(options) | {"where": where, "replace": dict(options.replace)}
    given["suffixes"] = dict(options.suffix)
    request = Request(**{one.name: given[one.name] for one in fields(Request) if one.name in given})
    sources = [sys.stdin.buffer if name == "-" else Path(name) for name in options.files]
    reading = read_files(sources, request)
    if options.transform:
        reading.frame = transform(reading.frame, _transformations(options.transform, reading.frame))
    return reading


def require_free(outputs: list[Path], options: Namespace) -> None:
    """Refuse outputs that cannot be written, or would overwrite an input or each other."""
    sources = [path for path in _paths(options) if path.exists()]
    taken = set()
    for path in (path.expanduser() for path in outputs):
        require_writable(path)
        if path.exists() and any(map(path.samefile, sources)):
            raise LatentVARError(f"{str(path)!r} is the input file, and would be overwritten")
        if path.resolve() in taken:
            raise LatentVARError(f"{str(path)!r} is named for two outputs")
        taken.add(path.resolve())


def _paths(options: Namespace) -> list[Path]:
    return [Path(name).expanduser() for name in options.files]


def _transformations(choices: list[str], frame: pd.DataFrame) -> dict[Hashable, str]:
    general = [choice for choice in choices if "=" not in choice]
    named = [choice.rpartition("=")[::2] for choice in choices if "=" in choice]
    if len(general) > 1 or len({name for name, _ in named}) < len(named):
        raise LatentVARError(
            "a series takes one transformation; for a log and then a difference, use logdiff"
        )
    kinds: dict[Hashable, str] = dict.fromkeys(frame.columns, general[0]) if general else {}
    return kinds | dict(named)
