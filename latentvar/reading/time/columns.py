"""Which columns tell the time, judged by their names and a sample of rows."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...errors import LatentVARError
from ...series import names as hints
from ...series.dates import is_date, is_split_year
from ...series.names import COUNTER_WORDS, DATE_WORDS, PARTS, is_time_name, mentions, word
from ...series.wording import shown
from ...words import listed
from ..values.numerals import is_missing, is_number, mostly
from .labels import CLOCK, COMPACT, bare, is_clock, is_period, is_year, part_of_year

#: The column of each part of the time, the coarsest first. A ``date`` is whole, and a ``label``
#: is anything else that orders the rows.
Time = dict[str, int]
Columns = list[Sequence[str]]


# The numbers that each part may be. The first four may also be named, as in "Q1" or "March".
_RANGES = {"quarter": (1, 4), "month": (1, 13), "week": (1, 53), "period": (0, 13)}
_RANGES |= {"year": (1000, 2299), "day": (1, 31), "day of year": (1, 366), "slot": (1, 300)}
_RANGES |= {"hour": (0, 25), "minute": (0, 59), "second": (0, 60), "short year": (0, 99)}
# The parts that may come next, the likeliest first, among columns that the user named.
_NEXT = {"year": ("month", "week", "day of year", "season"), "month": ("day",)}
_NEXT |= dict.fromkeys(("date", "day", "day of year"), ("hour", "slot", "clock"))
_NEXT |= {"hour": ("minute",), "minute": ("second",)}
TIMES_OF_DAY = {"hour", "minute", "second", "clock", "slot"}
_STRICT = ("day", "hour")  # their cells must all fit, or the column is another part
_CALENDARS = (("month", "day"), ("period", "day"), ("day of year",), ("week",), ("month",))


def find_time(
    names: list[str], rows: list[list[str]], chosen: list[str] | None = None, count: int = 0
) -> Time:
    """The columns that label ``count`` rows, of which these are a sample; none if none does."""
    if not rows:
        return {}
    columns: Columns = list(zip(*rows, strict=False))
    names = names[: len(columns)]
    if chosen:
        return _chosen(names, columns, chosen)
    parts = _parts(names, columns)
    dates = [at for at in range(len(names)) if _holds_dates(names[at], columns[at], at)]
    options = [{"date": at} for at in dates if at != parts.get("year")]
    if "year" in parts:
        options.append(_calendar(parts, columns))
    if not options:
        return _labels(names, columns, count or len(rows))

    def merit(time: Time) -> tuple[int, ...]:
        at, distinct = next(iter(time.values())), _distinct(time, columns)
        named = "year" in time or is_time_name(names[at])
        observed = not mentions(names[at], hints.REVISION_WORDS)
        leads = named or time is options[0]
        return observed, distinct > 1, leads, distinct, named and "date" in time, -at

    time = max(options, key=merit)
    if set(time) == {"date"} and all(map(is_year, columns[time["date"]])):
        time = _calendar(parts | {"year": time["date"]}, columns)
    return _with_clock(time, parts, columns)


def runs_in_time(cells: Sequence[str]) -> bool:
    """Whether bare numbers are years or compact dates, since they move as those do."""
    numbers = [bare(cell) for cell in cells if not is_missing(cell)]
    if len(set(numbers)) < 3 or not mostly(numbers, is_period, 0.9):
        return False
    steps = [
        int(b) - int(a) for a, b in pairwise(numbers) if a.isdecimal() and b.isdecimal() and a != b
    ]
    onward = max(sum(step > 0 for step in steps), sum(step < 0 for step in steps))
    usual = Counter(steps).most_common(1)
    if mostly(numbers, COMPACT.fullmatch):
        return onward >= 0.85 * len(steps) > 0 and usual[0][1] >= 0.5 * len(steps)
    return bool(usual) and abs(usual[0][0]) in (1, 5, 10) and usual[0][1] >= 0.75 * len(steps)


def even_step(cells: Sequence[str], stacked: bool = False) -> float:
    """The step by which a column nearly always moves, if it moves one way only; otherwise 0.

    In a ``stacked`` table it may also start again for each series, or repeat each value.
    """
    values = _numbers(cells)
    repeats = Counter(Counter(values).values()).most_common(1)
    if stacked and repeats and repeats[0][1] >= max(4, 0.7 * len(set(values))):
        values = list(dict.fromkeys(values))
    if len(values) < 2 or not (step := np.sort(steps := np.diff(values))[len(steps) // 2]):
        return 0
    onward, size = steps * np.sign(step), abs(step)
    one_way = (onward >= 0) | (stacked & (onward < -3 * size))
    return step if one_way.all() and np.mean(abs(onward - size) < 0.05 * size) >= 0.7 else 0


def _fits(part: str, cells: Sequence[str], share: float) -> bool:
    def fits(cell: str) -> object:
        if part == "clock":
            digits = r"\d{1,2}|[0-2]?\d([0-5]\d){1,2}|\d\d\s-\s\d\d"
            return CLOCK.fullmatch(cell) or re.fullmatch(digits, cell)
        if part == "year" and is_split_year(cell):
            return True
        if whole := re.fullmatch(r"(\d{1,4})(\.0+)?", bare(cell) if part == "year" else cell):
            return _RANGES[part][0] <= int(whole[1]) <= _RANGES[part][1]
        return part in list(_RANGES)[:4] and (part_of_year(cell) or cell in ("A1", "A01"))

    return part == "season" or mostly(cells, fits, share)  # any labels may name the seasons


def _distinct(time: Time, columns: Columns) -> int:
    return len(set(zip(*(columns[at] for at in time.values()), strict=True)))


def _holds_dates(name: str, cells: Sequence[str], at: int) -> bool:
    if is_period(cells[0]) and 0 < sum(map(is_period, cells)) < len(cells) / 2:
        return mostly((cell for cell in cells if not is_period(cell)), _is_named_part, 0.9)
    if not mostly(cells, is_period):
        return False
    if any(is_date(bare(cell)) for cell in cells):
        return True
    if word(name) in DATE_WORDS | {"time", "period"}:
        return mostly(cells, is_period, 0.9) and (word(name) != "time" or _is_dense(cells))
    if is_time_name(name) or mentions(name, PARTS["year"]):
        return runs_in_time(cells) or (word(name) not in ("t", "data") and _is_dense(cells))
    could_be = at == 0 or mostly(cells, COMPACT.fullmatch) or len(set(cells)) < len(cells)
    named_otherwise = mentions(name, hints.ID_WORDS) or word(name) in COUNTER_WORDS
    return could_be and not named_otherwise and len(set(cells)) > 5 and runs_in_time(cells)


def _is_dense(cells: Sequence[str]) -> bool:
    """Years leave few out, unlike seconds or measurements that happen to be near 2000."""
    years = {int(bare(cell)) for cell in cells if is_year(cell)}
    return not years or max(years) - min(years) < 2 * len(years) or runs_in_time(cells)


def _parts(names: list[str], columns: Columns) -> Time:
    """The columns that hold one part of a date each."""
    parts: Time = {}
    if not any(names) and mostly(columns[0], is_year, 0.9):
        parts["year"] = 0
        for at, part in enumerate(("month", "day", "hour", "minute")[: max(len(names) - 2, 0)], 1):
            if not _fits(part, columns[at], 0.99) or not _cycles(columns, at):
                break
            parts[part] = at
        return parts if len(parts) > 1 or runs_in_time(columns[0]) else {}
    for at, name in enumerate(hints.without_shared_word(names)):
        spelt = re.sub(r"^(ref|utc|local|calendar)(?=...)|(?<=...)(no|num|utc)$", "", word(name))
        fitting = [part for part, words in PARTS.items() if spelt in words or word(name) in words]
        fitting += {"day": ["day of year"], "hour": ["clock"], "clock": ["hour"]}.get(
            fitting[0] if fitting else "", []
        )
        before_month = word(next(iter(names[at + 1 :]), "")) in PARTS["month"]
        if before_month and "year" in fitting and _fits("short year", columns[at], 0.9):
            parts.setdefault("year", at)
        for part in fitting:
            if part not in parts and _fits(part, columns[at], 0.99 if part in _STRICT else 0.6):
                parts[part] = at
                break
    return parts


def _cycles(columns: Columns, at: int) -> bool:
    """Whether a column without a name counts on within the periods to its left."""
    rows = list(dict.fromkeys(zip(*columns[: at + 1], strict=True)))
    steps = [
        float(b[-1]) - float(a[-1])
        for a, b in pairwise(rows)
        if a[:-1] == b[:-1] and a[-1].isdecimal() and b[-1].isdecimal()
    ]
    return len(steps) >= 3 and Counter(steps).most_common(1)[0][1] >= 0.7 * len(steps)


def _calendar(parts: Time, columns: Columns) -> Time:
    """A year, with the finest parts of it that the columns give."""
    year = {"year": parts["year"]}
    years = columns[parts["year"]]
    if len(set(years)) == len(years) > 5:
        # In annual data, a month that varies is an observation, such as that of the peak.
        parts = {part: at for part, at in parts.items() if len(set(columns[at])) == 1}
    if "period" in parts and mostly(columns[parts["period"]], str.isdecimal):
        count = max(int(cell) for cell in columns[parts["period"]] if cell.isdecimal())
        others = {part: at for part, at in parts.items() if part != "period"}
        part = {4: "quarter", 12: "month", 13: "month"}.get(count)
        parts = {part: parts["period"]} | others if part else others
    for finer in (*_CALENDARS, ("quarter",), ("period",)):
        if all(part in parts for part in finer):
            return year | {part: parts[part] for part in finer}
    if "day" in parts and len(set(columns[parts["day"]])) > 7:
        return year | {"day of year": parts["day"]}
    if _distinct(year, columns) < len(columns[0]) / 2:
        for at, cells in enumerate(columns):
            if len(set(cells)) > 2 and mostly(cells, _is_named_part, 0.6):
                return year | {"period": at}
    return year


def _is_named_part(cell: str) -> bool:
    # S1 or M2 may as well be a sensor or a money stock.
    return bool(part_of_year(cell)) and not re.fullmatch(r"(?i)[mshw]\d|[shw]\d\d", cell)


def _with_clock(time: Time, parts: Time, columns: Columns) -> Time:
    last = max(time.values())
    if not {"date", "day", "day of year"} & set(time) or ":" in columns[last][0][5:]:
        return time
    if last + 1 < len(columns) and mostly(columns[last + 1], is_clock):
        return time | {"clock": last + 1}
    if _distinct(time, columns) == len(columns[0]):
        return time
    if "clock" in parts and ("hour" not in parts or mostly(columns[parts["clock"]], is_clock)):
        finer = time | {"clock": parts["clock"]}
        # The hour at which a daily value was observed is no part of its date.
        parts_days = _distinct(finer, columns) >= 1.5 * _distinct(time, columns)
        return finer if parts_days and "" not in columns[parts["clock"]] else time
    slot = parts.get("slot", parts.get("period"))
    if slot is not None and "hour" not in parts and len(set(columns[slot])) >= 23:
        return time | {"slot": slot}
    for part in ("hour", "minute", "second"):
        if part not in parts or parts[part] in time.values():
            break
        if part != "hour" and abs(parts[part] - list(time.values())[-1]) > 1:
            break  # "min" is then more likely a minimum
        time = time | {part: parts[part]}
    return time


def _labels(names: list[str], columns: Columns, count: int) -> Time:
    """Without a calendar: elapsed time, times of day, row numbers or other labels."""
    for at, (name, cells) in enumerate(zip(names, columns, strict=True)):
        if word(name) in DATE_WORDS or (word(name) in PARTS["year"] and len(word(name)) > 2):
            return {"label": at}
        timed, elapsed = word(name) in hints.TIME_WORDS, mentions(name, hints.ELAPSED_WORDS)
        if mostly(cells, is_clock) if timed else mostly(cells, is_clock, 0.99) and _moves_on(cells):
            return {"label": at}
        # A counter that skips a number shows where a row is missing.
        step = (elapsed or word(name) in COUNTER_WORDS) and even_step(cells)
        skips = step and np.ptp(_numbers(cells)) / abs(step) > count - 0.5
        if skips or (timed and even_step(cells, stacked=True)):
            return {"label": at}
    first = columns[0]
    unnamed = any(names) and not names[0] and any(first)
    words = not mostly(first, is_number) and len(set(first)) == len(first)
    return {"label": 0} if unnamed and (words or even_step(first)) else {}


def _numbers(cells: Sequence[str]) -> list[float]:
    try:
        return [float("".join(c.replace(",", ".").split())) for c in cells if is_number(c)]
    except ValueError:
        return []


def _moves_on(clocks: Sequence[str]) -> bool:
    """Whether times rise from row to row, as lap times do not. Midnight is a rare step back."""
    parts = [list(map(int, re.findall(r"\d+", cell))) for cell in clocks]
    return sum(after > before for before, after in pairwise(parts)) > 0.8 * (len(parts) - 1) > 3


def _chosen(names: list[str], columns: Columns, chosen: list[str]) -> Time:
    known = [name or f"column {at + 1}" for at, name in enumerate(names)]
    if len(chosen) == 1 and chosen[0] not in known:
        chosen = [name.strip() for name in chosen[0].split(",")]
    for name in chosen:
        if name not in known:
            raise LatentVARError(
                f"there is no column {shown(name)} for the dates; the columns are "
                f"{listed(map(shown, known))}"
            )
    first, *rest = map(known.index, chosen)
    if not rest:
        if not mostly(columns[first], is_date):
            return {"label": first}
        repeats = len(set(columns[first])) < len(columns[first])
        time = {"date": first}
        return _with_clock(time, _parts(names, columns), columns) if repeats else time
    time = {"year" if _fits("year", columns[first], 0.5) else "date": first}
    named = {at: part for part, at in _parts(names, columns).items()}
    for at in rest:
        fitting = (part for part in _NEXT.get(list(time)[-1], ()) if _fits(part, columns[at], 0.99))
        part = named.get(at) or next(fitting, None)
        if part == "month" and at not in named and set(columns[at]) in ({*"12"}, {*"1234"}):
            part = "season"
        if not part or part in time or ("date" in time and part not in TIMES_OF_DAY):
            raise LatentVARError(
                f"column {shown(known[at])} is not the next part of a date; list the date or the "
                "year first, and then the month, day, hour and minute"
            )
        time[part] = at
    return time
