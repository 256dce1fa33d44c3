"""Which columns are series. One is left out quietly only if its cells show that it adds nothing."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum

import numpy as np
import pandas as pd

from ...arrays import Array
from ...series import names as hints
from ...series.names import mentions, word
from ...series.wording import shown
from ...words import listed
from ..request import Account
from ..shape.cells import Cells, Codes, first_rows, text_of
from ..time.columns import even_step, runs_in_time
from ..time.labels import COMPACT, is_clock, is_period
from .numerals import is_missing, is_no_value, is_number, mostly, numeral, plain_numbers

_FEWEST_ROWS = 8  # in which a series would hardly stay constant, or count, by chance
_FEWEST_UNNAMED = 20
_MOST_FLAG_VALUES = 12


class Kind(Enum):
    """What a column holds, if it is no series."""

    EMPTY = "no values"
    FLAGS = "flags"
    DATE = "the date or time again"
    COUNTER = "a count of the rows"
    DESCRIPTION = "a description of the series"
    TEXT = "text"
    CLOCK = "times of day"
    CONSTANT = "one value throughout"
    CODES = "what seem to be the flags of another column"
    ID = "what seem to be ids or places"


_CERTAIN = (Kind.EMPTY, Kind.FLAGS, Kind.DATE, Kind.COUNTER, Kind.DESCRIPTION)
_NO_NUMBERS = (Kind.EMPTY, Kind.FLAGS, Kind.TEXT, Kind.CLOCK)
#: For each column other than the time, None if it may be a series.
Kinds = dict[int, Kind | None]


def first_look(cells: Cells, at: int, sample: Sequence[str]) -> Kind | None:
    """What a column holds, as far as its name and a sample show."""
    name, column = cells.names[at], cells.columns[at]
    if column.dtype.kind == "f":
        if np.isnan(column[0]) and np.isnan(column).all():
            return Kind.EMPTY
    elif not any(map(is_number, sample)):
        if mostly(sample, lambda cell: is_period(cell) or is_clock(cell)):
            return Kind.CLOCK if mostly(sample, is_clock) else Kind.DATE
        if all(map(is_missing, texts := cells.coded(at)[1])):
            return Kind.EMPTY
        if not any(map(is_number, texts)):
            if hints.is_flag_name(name):
                return Kind.FLAGS
            if mentions(name, hints.ID_WORDS) or (len(texts) == 1 and at < len(cells.names) - 1):
                return Kind.DESCRIPTION
            return None if mostly(texts[:300], numeral) else Kind.TEXT  # "3 kg" is a series
    compact = mostly(sample, COMPACT.fullmatch, 0.99)
    if compact and (hints.is_time_name(name) or runs_in_time(sample)):
        return Kind.DATE
    if not mostly(sample, numeral):
        keyed = mentions(name, hints.ID_WORDS | hints.UNIT_WORDS)
        return Kind.CODES if hints.is_flag_name(name) else Kind.ID if keyed else None
    flags_another = _looks_like_flags(name, sample) and any(
        hints.extends(name, other) for other in cells.names
    )
    return Kind.CODES if flags_another else None


def second_look(cells: Cells, kinds: Kinds, index: pd.Index, series: Codes, lead: int) -> Kinds:
    """Also the numbers that only describe a series or its rows. ``lead`` is the time's column."""
    if cells.stacked is not None:
        return {at: None if at == cells.stacked else Kind.DESCRIPTION for at in kinds}
    found = dict(kinds)
    for at, kind in kinds.items():
        if kind == Kind.TEXT and series.any():
            found[at] = _unchanging(cells, at, series, True) or kind
        elif not kind and "OBS_VALUE" in cells.names:  # in SDMX, all else is an attribute
            found[at] = None if cells.names[at] == "OBS_VALUE" else Kind.DESCRIPTION
        elif not kind:
            found[at] = _unchanging(cells, at, series, at < lead) or _derived(cells, at, index)
    # Better a series that is later refused by name than none at all.
    return kinds if all(found.values()) and not all(kinds.values()) else found


def report(left_out: list[tuple[str, Kind]], account: Account) -> None:
    """Say which columns were left out, and why."""
    for kind in dict.fromkeys(kind for _, kind in left_out):
        names = [shown(name) for name, its in left_out if its == kind]
        many = len(names) > 1
        note = f"Left out column{'s' * many} {listed(names)}, with {kind.value}."
        if kind not in _NO_NUMBERS:
            note += " To keep a column, name it in columns= (--columns)."
        account.note(note, kind not in _CERTAIN)


def question(name: str, sample: Sequence[str], has_time: bool, account: Account) -> None:
    """Warn of a column that was kept, and may be no series."""
    if _looks_like_flags(name, sample):
        account.doubt(
            f"Kept column {shown(name)} as a series. If it holds flags, leave it out with columns= "
            "(--columns)."
        )
    elif not has_time and len(sample) >= _FEWEST_ROWS:
        rising = pd.to_numeric(pd.Series(sample), errors="coerce").is_monotonic_increasing
        if even_step(sample) or (
            rising and (hints.is_time_name(name) or mentions(name, hints.ELAPSED_WORDS))
        ):
            account.doubt(
                f"Kept column {shown(name)} as a series, though it moves like a clock. If it is "
                "the time, name it with date_column= (--date-column), so that any gap shows."
            )


def _looks_like_flags(name: str, sample: Sequence[str]) -> bool:
    if not hints.is_flag_name(name):
        return False
    values = {cell for cell in sample if not is_no_value(cell)}
    return len(values) <= _MOST_FLAG_VALUES and not any("." in cell for cell in values)


def _unchanging(cells: Cells, at: int, series: Codes, leads: bool) -> Kind | None:
    """``leads`` says that it stands before the dates, where files describe the source."""
    column, name = cells.columns[at], cells.names[at]
    placed = mentions(name, hints.ID_WORDS | hints.PLACE_WORDS)
    for rows in (slice(100), slice(None)):  # the first rows rule out most columns cheaply
        firsts = first_rows(series[rows])
        own, usual = column[rows], column[firsts[series[rows]]]
        if not ((own == usual) | (pd.isna(own) & pd.isna(usual))).all():
            if word(name) not in hints.PLACE_WORDS:
                return None
            codes, texts = cells.coded(at)  # a station may have been moved
            moves = np.count_nonzero(np.diff(codes[(texts != "")[codes]]))
            return Kind.ID if moves < 3 * (series.max() + 1) < len(cells) / 6 else None
    if len(cells) < (2 if placed or len(firsts) > 1 else _FEWEST_ROWS) * len(firsts):
        return None
    beside_value = any(word(other) in hints.VALUE_WORDS for other in cells.names)
    if placed or leads or len(firsts) > 1 or beside_value:
        return Kind.DESCRIPTION if word(name) not in hints.VALUE_WORDS else None
    return Kind.CONSTANT if re.search("[1-9]", text_of(column[0])) else None  # it has not snowed


def _derived(cells: Cells, at: int, index: pd.Index) -> Kind | None:
    """Whether a column of numbers counts the rows or spells the date."""
    column, name = cells.columns[at], cells.names[at]
    for rows in (slice(500), slice(None)):
        values: Array | None = column[rows]
        if column.dtype == object:
            values = plain_numbers([text_of(c).replace(",", ".") for c in column[rows]], ".", ())
        if values is None or len(values) < 3 or not np.isfinite(values).all():
            return None
        dated = isinstance(index, pd.DatetimeIndex) and _spells_time(name, values, index[rows])
        if not (kind := Kind.DATE if dated else _counter(name, values)):
            return None
    return kind


def _counter(name: str, values: Array) -> Kind | None:
    if (values % 1).any():
        return None
    steps = np.diff(values)
    ones = max((steps == 1).mean(), (steps == -1).mean())
    named = word(name) in hints.COUNTER_WORDS or not word(name)
    is_variable = len(word(name)) <= 2 or word(name) in hints.VALUE_WORDS
    if ones == 1 and (named or (len(values) >= _FEWEST_UNNAMED and not is_variable)):
        return Kind.COUNTER
    rising_id = mentions(name, frozenset({"id", "record"})) and (steps > 0).all()
    return Kind.ID if rising_id or (named and ones > 0.8) else None


def _spells_time(name: str, values: Array, index: pd.DatetimeIndex) -> bool:
    timed = hints.is_time_name(name) or any(word(name) in words for words in hints.PARTS.values())
    timed |= mentions(
        name, frozenset({"weekday", "dow", "year", "month", "day", "week", "hour", "elapsed"})
    )
    if not timed and (len(values) < _FEWEST_ROWS or len(np.unique(values[:500])) < 4):
        return False
    if np.ptp(values) and not (values % 1).any():
        offsets = (values - np.asarray(part, dtype=float) for part in _calendar_parts(index))
        if any(not np.ptp(offset) and (timed or offset[0] in (0, 1)) for offset in offsets):
            return True
    elapsed = (index.to_numpy() - np.datetime64("1970")) / np.timedelta64(1, "D")
    step = apart.min() if len(apart := np.diff(np.unique(elapsed))) else 0.0
    # A decimal year may mark any point of its period; other clocks run exactly with the dates.
    late = (values - 1970) * 365.2425 - elapsed
    if np.abs(late).max() <= step + 2 and np.ptp(late) <= step / 4 + 3 and np.ptp(values):
        return True
    slack = step / 4 + timed / 24  # local time beside UTC
    return (timed or values.min() > 10_000) and any(
        np.ptp(values / per_day - elapsed) <= slack < np.ptp(elapsed) / 4
        for per_day in (1, 24, 1440, 86_400, 86_400_000)
    )


def _calendar_parts(index: pd.DatetimeIndex) -> Iterator[pd.Index]:
    for part in ("year", "quarter", "month", "day", "day_of_year", "day_of_week", "hour", "minute"):
        yield getattr(index, part)
    yield from ((index.day_of_week + 1) % 7, index.isocalendar()["week"])
    yield from (100 * index.hour + index.minute, 10 * index.year + index.quarter)
    yield from (100 * index.year + index.month, 1000 * index.year + index.day_of_year)
