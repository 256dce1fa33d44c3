"""From a table's time columns to an index, which may still repeat or be out of order."""

import datetime as dt
import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import LatentVARError
from ...series.axes import looks_like_years
from ...series.dates import IN_UTC, is_date, iso_dates, parse_dates
from ...series.names import PARTS, word
from ...series.wording import shown, when
from ...series.workdays import typical
from ..request import Account, Request
from ..shape.cells import Cells, Column, first_rows, text_of
from ..values.numerals import is_number, mostly
from .columns import TIMES_OF_DAY, Time
from .labels import CLOCK, COMPACT, bare, is_clock
from .parts import day_labels

_CLOCK_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_HIGHEST = {"hour": 25, "slot": 300}
_SLOTS = (24, 48, 96, 144, 288)
_ZONE = re.compile(r":\d\d(?:\.\d+)? ?(?:Z|UTC|GMT|(?:UTC|GMT)?([-+][01]\d):?([0-5]\d)?)$")


def read_index(cells: Cells, time: Time, request: Request, account: Account) -> pd.Index:
    """Dates if the labels are dates, else numbers; row numbers and other text give a range."""
    if not time:
        account.note("The file has no dates; took the first row as the oldest.")
        return pd.RangeIndex(len(cells))
    at = next(iter(time.values()))
    name, notes, column = cells.names[at], account.notes, cells.columns[at]
    if list(time) == ["date"] and (dates := iso_dates(column)) is not None:
        return dates.rename("date")
    # Only from five digits on can a number be a date run together.
    counts = "label" in time and column.dtype.kind == "f" and np.isfinite(column).all()
    if counts and (column.min() < 10_000 or (column % 1).any()):
        return _named(_from_numbers(pd.Index(column), name, account), name)
    codes, texts = day_labels(cells, time, account)
    rows = first_rows(codes)

    def place(code: int) -> str:
        return cells.line(rows[code])

    if "" in texts:
        raise LatentVARError(f"{place(list(texts).index(''))} has no date")
    if "label" in time and is_clock(texts[0]):
        return _from_clock(_seconds(texts, place)[codes], account).rename(name or "time")
    if "label" in time and not mostly(texts[:300], is_number) and not name:
        account.doubt(
            f"The row labels, such as {shown(texts[0])}, are not dates; took the rows in order."
        )
        return pd.RangeIndex(len(cells))
    plain = is_date(texts[0]) or ("label" in time and mostly(texts[:300], is_number))
    if not plain or any(text[-1] in ")]*†pre" for text in texts):
        texts = np.array([bare(text) for text in texts], dtype=object)
    clock = time_of_day(cells, time)
    account.ends = bool(clock.min()) and clock.max() >= np.timedelta64(1, "D")
    if mostly(texts[:300], COMPACT.fullmatch, 0.9):
        texts = np.array([_separated(text) for text in texts], dtype=object)
    elif mostly(texts[:300], is_number) and not mostly(texts[:300], is_date):
        numbers = pd.to_numeric(pd.Index(texts).str.replace(",", "."), errors="coerce")
        if not (finite := np.isfinite(numbers)).all():
            code = int(finite.argmin())
            raise LatentVARError(f"{place(code)} has {shown(texts[code])}, which is not a date")
        index = _from_numbers(numbers, name, account)[codes]
        return _named(index + clock if isinstance(index, pd.DatetimeIndex) else index, name)
    spelt_here = "year" in time and len(time) > 1
    dayfirst = False if spelt_here else request.dayfirst
    if not spelt_here and not re.match(r"\d{4}", texts[0]):
        request.heeded.add("dayfirst")
    dates = parse_dates(texts, dayfirst, place, notes, (codes, clock), account.doubt)
    if IN_UTC in notes:
        account.clock = "UTC"
    elif zone := _ZONE.search(texts[0]):
        hours, minutes = zone.groups("0")
        offset = dt.timedelta(hours=int(hours), minutes=int(hours[0].strip("0") + minutes))
        account.clock = str(dt.timezone(offset))
    if spelt_here and "" in cells.coded(at)[1]:
        if not (dates.unique().is_monotonic_increasing or dates.unique().is_monotonic_decreasing):
            raise LatentVARError(
                "some rows have no year, and the year above them leaves the dates out of order; "
                "give every row its year"
            )
        notes.append("Rows without a year took the year above them.")
    return dates.rename("date")


def _named(index: pd.Index, name: str) -> pd.Index:
    if not name and any(index.equals(pd.RangeIndex(at, at + len(index))) for at in (0, 1)):
        return pd.RangeIndex(len(index))
    return index.rename("date" if isinstance(index, pd.DatetimeIndex) else name or None)


def _separated(text: str) -> str:
    if not (found := COMPACT.fullmatch(text)):
        return text
    year, month, day, hour, minute, second = found.groups()
    if not day:
        return f"{year}m{month}"
    return f"{year}-{month}-{day}" + (f" {hour}:{minute or '00'}:{second or '00'}" if hour else "")


def time_of_day(cells: Cells, time: Time) -> NDArray[np.timedelta64]:
    """What the columns beside the date add to it."""
    seconds = np.zeros(len(cells))
    for part, at in time.items():
        if part not in TIMES_OF_DAY:
            continue
        codes, texts = cells.coded(at)
        rows = first_rows(codes)
        if part == "clock" and all(map(str.isdecimal, texts)) and max(map(int, texts)) <= 24:
            part = "hour"
        if part == "clock":
            seconds += _seconds(texts, lambda code, rows=rows: cells.line(rows[code]))[codes]
            continue
        numbers = pd.to_numeric(texts, errors="coerce")
        if not (valid := (numbers >= 0) & (numbers <= _HIGHEST.get(part, 60))).all():
            code = int(valid.argmin())
            raise LatentVARError(
                f"{cells.place(at, rows[code])} has {shown(texts[code])}, which is no {part}"
            )
        if part == "slot":
            per_day = min(_SLOTS, key=lambda count: abs(count - numbers.max()))
            seconds += (numbers[codes] - 1) * 86_400 / per_day
        else:
            seconds += numbers[codes] * _CLOCK_SECONDS[part]
    return np.rint(seconds * 1e6).astype("timedelta64[us]")


def _seconds(texts: Column, place: Callable[..., str]) -> NDArray[np.float64]:
    seconds = np.empty(len(texts))
    digits = 6 if max(map(len, texts)) > 4 else 4
    for code, text in enumerate(texts):
        spelt = ":".join(re.findall("..", text.zfill(digits))) if text.isdecimal() else text
        spelt = re.sub(r"^(\d\d)\s-\s\d\d$", r"\1:00", spelt)  # an hour is known by its start
        match = CLOCK.fullmatch(re.sub(r"^(\d\d?\.\d)$", r"\g<1>0", spelt))
        if not match or int(match[3]) > 59:
            raise LatentVARError(f"{place(code)} has {shown(text)}, which is not a time of day")
        days, hour, minute, second, half = match.groups()
        hours = int(hour) % 12 + 12 * (half in "Pp") if half else int(hour) + 24 * int(days or 0)
        seconds[code] = 3600 * hours + 60 * int(minute) + float(second or 0)
    return seconds


def _from_clock(seconds: NDArray[np.float64], account: Account) -> pd.TimedeltaIndex:
    """Times without dates. If none is past 24:00, a step against the rest passes midnight."""
    account.note("The rows have times but no dates; counted from midnight on the first day.")
    steps = np.diff(seconds)
    direction = -1 if np.sign(steps).sum() < 0 else 1
    back = (direction * steps < 0) & (0 <= seconds.min() <= seconds.max() <= 86_400)
    if back.any() and (86_400 - abs(steps[back]) > 1.5 * typical(abs(steps))).any():
        account.doubt(
            "The times jump back, and not by one step past midnight; took it for a new day."
        )
    days = direction * np.cumsum(np.append(0, back))
    micros = np.rint((seconds + 86_400 * (days - days.min())) * 1e6).astype(np.int64)
    return pd.TimedeltaIndex(micros.astype("timedelta64[us]"))


def _from_numbers(numbers: pd.Index, name: str, account: Account) -> pd.Index:
    first = shown(text_of(numbers[0]))
    if (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**53:
        numbers = numbers.astype(np.int64)
    has_unit = re.search(r"[\W_](m?s|secs?|min|h)\W?$", name)
    if (
        looks_like_years(numbers)
        and not has_unit
        and (dates := _from_years(numbers, name)) is not None
    ):
        account.note(f"Read {first} as the period that starts on {when(dates[0])}.")
        return dates
    said = re.search("date|datum|stamp", name.lower())
    since_1970 = re.search("time|unix|epoch", name.lower()) and numbers.min() > 5e8
    if said or since_1970 or _are_day_numbers(numbers):
        for low, high, unit, origin, kind in (
            (3_000, 110_000, "D", "1899-12-30", "a spreadsheet's day number"),
            (1e7, 5e9, "s", "unix", "seconds since 1970"),
            (1e7, 5e12, "ms", "unix", "milliseconds since 1970"),
        ):
            # A "timestamp" that starts near 0 is elapsed time.
            least = np.abs(numbers).max() if "dat" in name.lower() else numbers.min()
            if low < least and np.abs(numbers).max() < high:
                dates = pd.to_datetime(numbers, unit=unit, origin=origin).round("ms").as_unit("us")
                account.note(f"Read {first} as {kind}: {when(dates[0])}.", not (said or since_1970))
                return dates
    return numbers


def _are_day_numbers(numbers: pd.Index) -> bool:
    """Whether numbers step as a spreadsheet's dates do, from ten minutes to a year."""
    if len(numbers) < 5 or not 10_000 < numbers.min() <= numbers.max() < 60_000:
        return False
    steps = np.abs(np.diff(numbers[:100].to_numpy(dtype=float)))
    minutes = np.median(steps) * 1440
    uneven = any(set(steps) <= days for days in ({28, 29, 30, 31}, {89, 90, 91, 92}, {365, 366}))
    usual = any(abs(minutes - length) < 1e-3 for length in (10, 15, 30, 60, 7 * 1440))
    return usual or bool(uneven and np.ptp(steps))


def _from_years(numbers: pd.Index, name: str) -> pd.DatetimeIndex | None:
    """Years, fractions of years (1960.25), or years with a period's number (1960.1, 1960.01)."""
    years, rest = np.divmod(numbers.to_numpy(dtype=float) + 1e-9, 1)
    if word(name) not in PARTS["year"] and not 1700 <= years.min() <= years.max() <= 2100:
        return None  # seconds, or row numbers cut from a longer table
    if np.abs(rest * 12 % 1 - 0.5).max() < 0.1:  # the middle of each month
        rest = np.floor(rest * 12) / 12
    for scale, first, last, months in ((12, 0, 11, 1), (10, 1, 4, 3), (100, 1, 12, 1)):
        period = np.rint(rest * scale)
        exact = np.abs(rest * scale - period).max() < (0.05 if scale == 12 else 1e-4)
        if exact and first <= period.min() and period.max() <= last:
            month = (years - 1970) * 12 + (period - first) * months
            return pd.DatetimeIndex(month.astype(int).astype("datetime64[M]")).as_unit("us")
    return None
