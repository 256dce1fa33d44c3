"""Dates as people spell them. One reading must fit a whole column; no cell is guessed alone."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import LatentVARError
from .calendar import Calendar
from .wording import shown, when

# English, German, French and Spanish. Any start of three letters or more names the month.
_MONTH_NAMES = (
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
# Running means of three months, from DJF to NDJ, each dated by its middle one.
SEASONS = {"djfmamjjasondj"[at : at + 3]: at + 1 for at in range(12)}
_MONTHS |= SEASONS
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?")
_NUMBER = re.compile(r"'?[-+]?(\d+[.,]?\d*|\d{1,3}([.,' ]\d{3})+([.,]\d*)?)-?")
_CLOCK = re.compile(
    r"(?:^|[ t,_]+|(?<=\d{4}):)(\d\d?)(?::|(?<![:.]\d\d)[.h])(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))? ?"
    r"(?:([ap])\.?m\.?)? ?(z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?|[a-z]{1,2}[sde][tz])?$"
)
_COMPACT_CLOCK = re.compile(r"(\d{4})(\d\d)(\d\d)[t :_-](\d\d):?(\d\d)?:?(\d\d)?(z?)")
_INTERVAL = re.compile(r"(.*\d{4}.*?) (?:-|to) (.*\d{4}.*|\d\d:\d\d)")
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b")
IN_UTC = "The times have several offsets; gave them all in UTC."
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ORDER_ADVICE = (
    "say which in read_series with dayfirst=True or dayfirst=False (--day-first or --month-first)"
)

# Year, month, day, and whether the year is written in full.
Fields = tuple[int, int, int, bool]
Texts = Sequence[str] | NDArray[Any]


def is_date(text: str) -> bool:
    """Whether some reading makes ``text`` a date. Bare numbers do not count."""
    if _ISO.fullmatch(text) or is_split_year(text):
        return True
    if len(text) > 80 or _NUMBER.fullmatch(text):
        return False
    day = _split_clock(text)[0]
    return any(_fields(day, order) for order in _ORDER_NAMES)


def period_of(text: str) -> str | None:
    """``daily``, ``monthly`` and so on, as a date's spelling shows; None if it is no date."""
    if is_split_year(text):
        return None  # 2009-10 may be a month or a year
    day = _split_clock(text)[0]
    roles = _roles(_tokens(day), "dmy") if is_date(text) else None
    return next((name for letter, name in _PERIODS.items() if letter in (roles or "")), None)


def month_number(name: str) -> int | None:
    """The month that a name or its abbreviation stands for."""
    return _MONTHS.get(_plain(name))


def iso_dates(texts: NDArray[Any]) -> pd.DatetimeIndex | None:
    """The dates, if all are written alike as in ``2024-01-31 12:00``. pandas is quick at those."""
    if not isinstance(first := texts[0], str) or not _ISO.fullmatch(first):
        return None
    clock = {10: "", 16: "%H:%M", 19: "%H:%M:%S"}.get(len(first), "%H:%M:%S.%f")
    spelling = "%Y-%m-%d" + first[10:11] + clock
    dates = pd.to_datetime(
        pd.Index(texts, dtype=object), format=spelling, errors="coerce", cache=False
    )
    # pandas takes "now" and "today" for dates under any format.
    if dates.hasnans or (dates.max().year >= dt.date.today().year and {"now", "today"} & {*texts}):
        return None
    return dates if dates.nanosecond.any() else dates.as_unit("us")


def parse_dates(
    texts: Texts,
    dayfirst: bool | None,
    place: Callable[[int], str],
    notes: list[str],
    rows: tuple[NDArray[np.intp], NDArray[np.timedelta64]] | None = None,
    doubt: Callable[[str], None] | None = None,
) -> pd.DatetimeIndex:
    """Read a column of dates; a month or quarter becomes its first day.

    ``place(at)`` names a text in a refusal, and ``notes`` receives any inference made, or
    ``doubt`` one that the dates do not prove. If the texts are shared, ``rows`` gives each row's
    text by its position, and a time to add to it.
    """
    texts = np.asarray(texts, dtype=object)
    shared, later = rows or (np.arange(len(texts)), np.timedelta64(0, "us"))
    if (dates := iso_dates(texts)) is not None:
        return dates[shared] + later
    codes, days, clocks, zones = _split_clocks(texts)
    days = _with_period_letters(days, notes, doubt := doubt or notes.append)
    # Times in several zones, as across a change to summer time, are comparable only in UTC.
    if np.ptp(zones) and clocks.any():
        clocks = clocks - zones
        notes.append(IN_UTC)
    shift = clocks.astype("timedelta64[us]")[shared] + later
    orders = list(_ORDER_NAMES) if dayfirst is None else ["dmy" if dayfirst else "mdy"]
    readings: dict[str, pd.DatetimeIndex] = {}
    failures = []
    for order in orders:
        fields = [_fields(day, order) for day in days]
        if None in fields:
            failures.append(int((codes == fields.index(None)).argmax()))
            continue
        starts = _assemble([found for found in fields if found])[codes]
        index = pd.DatetimeIndex(starts[shared] + shift)
        if index.hasnans:
            failures.append(int(np.isnat(starts).argmax()))
        elif not any(index.equals(other) for other in readings.values()):
            readings[order] = index
    if not readings:
        row = max(failures)
        why = "a date in the order of the others" if is_date(texts[row]) else "a date"
        if dayfirst is not None and is_date(texts[row]):
            why = f"a date with the {_ORDER_NAMES[orders[0]]}"
        raise LatentVARError(f"{place(row)} has {shown(texts[row])}, which is not {why}")
    order = _settle(readings, texts[shared], lambda row: place(shared[row]), notes)
    if (first := _fields(days[0], order)) and not first[3]:
        tell = doubt if readings[order].max().year > dt.date.today().year else notes.append
        tell(f"Read the short year in {shown(texts[0])} as {readings[order][0].year}.")
    return readings[order]


def _settle(
    readings: dict[str, pd.DatetimeIndex],
    texts: Texts,
    place: Callable[[int], str],
    notes: list[str],
) -> str:
    """Of several valid orders, the only one that gives a regular calendar."""
    if len(readings) == 1:
        return next(iter(readings))
    coverage = {order: _coverage(index) for order, index in readings.items()}
    best, second = sorted(coverage, key=lambda order: -coverage[order])[:2]
    if coverage[best] >= 0.8 and coverage[second] < 0.4:
        notes.append(f"Read the dates {_ORDER_NAMES[best]}: only then are they evenly spaced.")
        return best
    row = int((readings[best] != readings[second]).argmax())
    raise LatentVARError(
        f"the dates are ambiguous: {shown(texts[row])} at {place(row)} may be "
        f"{when(readings[best][row])} ({_ORDER_NAMES[best]}) or {when(readings[second][row])} "
        f"({_ORDER_NAMES[second]}); {_ORDER_ADVICE}"
    )


def _coverage(index: pd.DatetimeIndex) -> float:
    """The share of the periods in the span that have a row, or 0 if there is no period."""
    calendar = Calendar.of(distinct := index.unique().sort_values())
    if calendar is None or not calendar.steps.all():
        return 0.0
    return len(distinct) / (len(distinct) + calendar.skipped)


def _split_clocks(texts: NDArray[Any]) -> tuple[Any, tuple[str, ...], Any, Any]:
    """The distinct days and each text's place among them, with its time of day and its offset."""
    # Days and times of day repeat, so each is read once, if one mark parts them in every text.
    mark = "T" if re.search(r"\dT\d", texts[0]) else " "
    heads = [text.partition(mark)[0] for text in texts]
    tails = np.array([text[len(head) :] for text, head in zip(texts, heads, strict=True)], object)
    times, spellings = pd.factorize(tails)
    split = [_split_clock(spelling, after_day=True) for spelling in spellings]
    codes, days = pd.factorize(np.array(heads, dtype=object))
    if any(day for day, _, _ in split) or _split_clock(days[0])[0] != _plain(days[0]):
        times, split = np.arange(len(texts)), [_split_clock(text) for text in texts]
        codes, days = pd.factorize(np.array([day for day, _, _ in split], dtype=object))
    clocks, zones = np.array([parts[1:] for parts in split]).T
    return codes, tuple(map(_plain, days)), clocks[times], zones[times]


def _plain(text: str) -> str:
    """In lower case, without accents, and with one kind of dash."""
    text = text.strip().lower()
    if text.isascii():
        return text
    text = re.sub("[\u2010-\u2015年月]", "-", unicodedata.normalize("NFKD", text)).replace("日", "")
    return "".join(mark for mark in text if not unicodedata.combining(mark))


def _split_clock(text: str, after_day: bool = False) -> tuple[str, int, int]:
    """The day's text, then the time of day and the zone's offset in microseconds."""
    text = _plain(text)
    if " " in text and (interval := _INTERVAL.fullmatch(text)):
        text = interval[1]  # a period is known by its start
    text = re.sub(r"(?<=-\d\dt\d\d)$", ":00", text)  # an hour alone
    if compact := _COMPACT_CLOCK.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}{}".format(*compact.groups("00"))
    found = _CLOCK.search(text)
    if not found or int(found[1]) > 24 or int(found[2]) > 59:
        return text, 0, 0
    if ":" not in text and not (after_day or re.search(r"\d.*\d{2}", text[: found.start()])):
        return text, 0, 0  # 01.02.03 alone is a date
    hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    seconds = 3600 * hour + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))
    zone = re.sub("[a-z:]", "", found[5] or "")
    minutes = int(zone[0] + "1") * (60 * int(zone[1:3]) + int(zone[3:] or 0)) if zone else 0
    return text[: found.start()], round(seconds * 1e6), minutes * 60_000_000


def is_split_year(text: str) -> bool:
    """A financial or school year, such as 2009/10."""
    found = re.fullmatch(r"(\d{4})[-/](\d\d)", text)
    return found is not None and (int(found[1]) + 1) % 100 == int(found[2])


def _with_period_letters(
    days: tuple[str, ...], notes: list[str], doubt: Callable[[str], None]
) -> tuple[str, ...]:
    """``1960:1`` is a quarter if no year gets past 4, but ``1960-01`` is a month by ISO 8601."""
    if len(days) > 1 and all(map(is_split_year, days)):
        notes.append(f"Read years such as {shown(days[0])} as the first of the two.")
        return tuple(f"{day[:4]}m1" for day in days)
    if all(re.fullmatch(r"\d{4}([:./ ]0?|-)[1-4]", day) for day in days) and len(days) > 4:
        doubt(f"Read dates such as {shown(days[0])} as quarters, since none goes past 4.")
        return tuple(f"{day[:4]}q{day[-1]}" for day in days)
    weeks = all(re.fullmatch(r"\d{4}\W?w\d\d?", day) for day in days)
    if weeks and any(day.endswith("53") and not _fields(day, "ymd") for day in days):
        notes.append("Some year has a week 53 that ISO lacks; took weeks to start on Sunday.")
        return tuple(map(_epidemic_week, days))
    return days


def _epidemic_week(text: str) -> str:
    """Week 1 runs from Sunday to Saturday, and holds 4 January."""
    fourth = dt.date(int(text[:4]), 1, 4)
    weeks = int(text.partition("w")[2]) - 1
    return str(fourth + dt.timedelta(7 * weeks - fourth.isoweekday() % 7))


def _tokens(text: str) -> list[str]:
    if re.search(r"[^a-z0-9 ,./:'_-]", text):
        return []
    return re.findall(r"[0-9]+|[a-z]+", _FILLER.sub(" ", text))


def _roles(tokens: list[str], order: str) -> str | None:
    shape = "".join(map(_kind, tokens))
    if shape in ("nnn", "nnY") and (order != "ymd" or shape == "nnn"):
        return order
    if shape == "nNn":
        return "ymd" if int(tokens[0]) > 31 else "dmy"
    if "Y" not in shape and {"k", "t"} & set(tokens):
        return None  # T1_2 is a name
    return _ROLES.get(shape)


@lru_cache(maxsize=4096)
def _fields(text: str, order: str) -> Fields | None:
    """One spelling under one order of day, month and year. Most spellings ignore the order."""
    tokens = _tokens(text)
    if (roles := _roles(tokens, order)) is None:
        return None
    numbers = [int(token) if token.isdigit() else _NUMBERS.get(token, 0) for token in tokens]
    part = dict(zip(roles, numbers, strict=True))
    year, full = part["y"], len(tokens[roles.index("y")]) == 4
    month, day = part.get("m", 1), part.get("d", 1)
    if "q" in part or "h" in part:
        month = 3 * part["q"] - 2 if "q" in part else 6 * part["h"] - 5
    try:
        if "w" in part:
            year, month, day = dt.date.fromisocalendar(year, part["w"], 1).timetuple()[:3]
        if "j" in part:
            date = dt.date(year, 1, 1) + dt.timedelta(part["j"] - 1)
            month, day = date.month * (date.year == year), date.day
        dt.date(year if full else 2000 + year, month, day)
    except (ValueError, OverflowError):
        return None
    return year, month, day, full


# A spelling's shape, in the letters of _kind, and what each token then means.
_ROLES = {
    **{"Ynn": "ymd", "YNn": "ymd", "nNY": "dmy", "NnY": "mdy", "Nnn": "mdy", "Ymndn": "y-m-d"},
    **{"Yn": "ym", "nY": "my", "YN": "ym", "NY": "my", "Nn": "my", "nN": "ym", "Ymn": "y-m"},
    **{
        "Yqn": "y-q",
        "nqY": "q-y",
        "qnY": "-qy",
        "qnn": "-qy",
        "nqn": "q-y",
        "Ynq": "yq-",
        "Ywn": "y-w",
    },
    **{"YR": "yq", "RY": "qy", "RqY": "q-y", "Yhn": "y-h", "hnY": "-hy", "Yj": "yj"},
}
_PERIODS = {
    **{"d": "daily", "j": "daily", "w": "weekly"},
    **{"m": "monthly", "q": "quarterly", "h": "half-yearly"},
}
_NUMBERS = _MONTHS | {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_LETTERS = {
    **dict.fromkeys(("q", "qtr", "quarter", "quartal", "k", "t", "trimestre"), "q"),
    **{"m": "m", "mm": "m", "w": "w", "d": "d", "h": "h", "s": "h"},
}


def _kind(token: str) -> str:
    """Y a year, j a day of it, n a short number, N a month, R a Roman one, or a period's letter."""
    if token.isdigit():
        return {1: "n", 2: "n", 3: "j", 4: "Y"}.get(len(token), "?")
    return "N" if token in _MONTHS else "R" if token in _NUMBERS else _LETTERS.get(token, "?")


def _assemble(fields: list[Fields]) -> NDArray[np.datetime64]:
    years, months, days, full = np.array(fields).T
    if (short := full == 0).any():
        # Neighbouring rows are close in time, and the last year is not far in the future.
        running = np.unwrap(years % 100, period=100)
        if short.all():
            century = (dt.date.today().year + 5 - running.max()) // 100 * 100
        else:
            century = (years - running)[~short][0]
        years = np.where(short, running + century, years)
    month = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    dates = month.astype("datetime64[D]") + (days - 1).astype("timedelta64[D]")
    dates[dates.astype("datetime64[M]") != month] = np.datetime64("NaT", "D")  # 29 February 1900
    return dates.astype("datetime64[us]")
