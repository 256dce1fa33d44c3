"""Read files of time series as people save them and publishers give them."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import LatentVARError
from ..series.wording import tell
from .formats.content import Source
from .joining import joined, stem
from .request import Reading, Request
from .tables import read_file
from .time.frequency import at_frequency


def read_series(
    path: Source | Sequence[Source],
    *,
    columns: Sequence[str] | None = None,
    date_column: str | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: Sequence[str | float] = (),
    header: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    keys: str | Sequence[str] | None = None,
    unit: str | Sequence[str] | None = None,
    where: Mapping[str, object] | None = None,
    table: int | None = None,
    frequency: str | None = None,
    aggregate: str | None = None,
    timezone: str | None = None,
    keep: float | Sequence[float] = (),
    replace: Mapping[str, float] | None = None,
    suffixes: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Read time series from CSV, TSV, xlsx, Stata or Parquet files, as publishers give them.

    The encoding, delimiter, decimal mark, header, shape and spelling of dates are worked out from
    the content. Where it allows two readings, a warning or the refusal names the option that
    settles it. An option that has no effect draws a warning too. Time and memory are linear in the
    size of the file.

    Parameters
    ----------
    path : path, open file, or a list of them
        Local files, whose names and extensions do not matter. Several are joined on their dates.
    columns : list of str, optional
        The series to read, in this order. Other columns may hold anything. By default, all but
        dates, text, flags, ids, counters and constants; name one of those numbers to keep it.
    date_column : str or list of str, optional
        The column that labels the rows, or the columns of a date's parts, the year first.
    dayfirst : bool, optional
        Whether ``01/02/2024`` is 1 February (True) or 2 January (False).
    decimal : {".", ","}, optional
        The decimal mark. The other of the two is then a thousands separator.
    missing : list of str or numbers, optional
        Codes for a missing value, such as ``-999``, besides blanks, ``.``, ``NA`` and the like.
    header : int, optional
        The line that holds the names, counted from 1, or 0 if there is none.
    sheet : str, optional
        The sheet of a workbook in which several hold numbers.
    encoding : str, optional
        The code page of a text file that is not in Unicode or Windows-1252.
    layout : {"down", "across"}, optional
        Which way time runs.
    keys : list of str, optional
        In a long table, the columns that say which series a row belongs to; ``"none"`` for none.
    unit : str or list of str, optional
        The key that names the units, such as countries. ``"none"`` sets all series side by side.
    where : dict, optional
        The rows to read, such as ``{"geo": ["AT", "BE"]}``.
    table : int, optional
        Which of several tables in one file to read, counted from 1. By default, the finest.
    frequency : str, optional
        ``"hourly"``, ``"daily"``, ``"weekly"``, ``"monthly"``, ``"quarterly"``, ``"half-yearly"``
        or ``"annual"``. A file's own rows of that frequency are taken, or else finer ones reduced.
    aggregate : {"mean", "last", "sum"}, optional
        How finer rows are reduced; by default, to their mean. A period covered only in part is NaN.
    timezone : str, optional
        The zone of local times, such as ``"Europe/Berlin"``. They are then given in UTC.
    keep : list of numbers, optional
        Real values that would be taken for codes for a missing value.
    replace : dict, optional
        Values for cells that are no numbers, such as ``{"<1": 0.5}``.
    suffixes : dict, optional
        What the letters after a number multiply it by, such as ``{"K": 1000, "kg": 1}``.

    Returns
    -------
    DataFrame
        Floats, oldest row first, with NaN for missing values. The index holds the first day of
        each period, or row numbers if the file has no dates. A table of several units and several
        variables has a (unit, time) index. ``attrs["notes"]`` lists what was skipped or inferred,
        and the summary of :func:`discover` repeats it.

    Examples
    --------
    >>> import io
    >>> text = "Prices\\nQuartal;Milch\\n1960Q2;1.250,5\\n1960Q1;980,25\\nQuelle: eigene"
    >>> read_series(io.StringIO(text))
                  Milch
    date
    1960-01-01   980.25
    1960-04-01  1250.50
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    reading = read_files(path, Request(**options))
    for doubt in reading.account.doubts:
        tell(doubt)
    return reading.frame


def read_files(path: Source | Sequence[Source], request: Request) -> Reading:
    """``read_series`` without its warnings, and with the account of what was understood."""
    sources: list[Any] = list(path) if isinstance(path, list | tuple) else [path]
    if not sources:
        raise LatentVARError("name at least one file")
    if len(sources) == 1:
        reading = at_frequency(read_file(sources[0], request), request)
    else:
        readings = {}
        for name, source in zip(_names(sources), sources, strict=True):
            own = [one.removeprefix(f"{stem(name)} ") for one in request.columns or ()]
            each = dataclasses.replace(request, columns=own or None, one_of_several=True)
            try:
                readings[name] = at_frequency(read_file(source, each), each)
            except LatentVARError as error:
                raise type(error)(f"{name}: {error}") from None
        reading = joined(readings, request)
        names, wanted = list(reading.frame), []
        # A name that several files use stands for all of their columns.
        shared = {name for one in readings.values() for name in one.frame}.difference(names)
        for asked in request.wanted([*names, *shared]):
            wanted += [n for n in names if n.endswith(f" {asked}")] if asked in shared else [asked]
        request = dataclasses.replace(request, columns=wanted)
        reading.frame = reading.frame[request.chosen(names, {"date"})]
    for warning in request.unheeded():
        reading.account.doubt(warning)
    reading.frame.index = _in_usual_unit(reading.frame.index)
    reading.frame.attrs["notes"] = reading.account.notes
    if zone := reading.account.zone:  # so that seasons can still follow the local clock
        reading.frame.attrs["clock"] = [zone[0], float(zone[1])]
    return reading


def _in_usual_unit(index: pd.Index) -> pd.Index:
    """Dates in the unit that pandas itself would give, unless that cannot reach back to them."""
    if isinstance(index, pd.MultiIndex):
        return index.set_levels(_in_usual_unit(index.levels[1]), level=1)
    if isinstance(index, pd.DatetimeIndex) and index.unit != "ns":
        with suppress(pd.errors.OutOfBoundsDatetime):
            return index.as_unit(pd.to_datetime(["2000-01-01"]).unit)
    return index


def _names(sources: list[Source]) -> list[str]:
    """What the notes call each file: its name, or its whole path if two names are the same."""
    paths = [
        Path(source) if isinstance(source, str | os.PathLike) else Path(f"file {at}")
        for at, source in enumerate(sources, 1)
    ]
    for names in ([path.name for path in paths], list(map(str, paths))):
        if len(set(names)) == len(names):
            return names
    raise LatentVARError(f"{max(names, key=names.count)} is named twice")
