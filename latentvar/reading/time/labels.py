"""Single cells that may stand for a period, including those that are bare numbers."""

import re
from functools import lru_cache

from ...series.dates import is_date, month_number, period_of

#: A time of day, or a duration such as ``120:00:00`` or ``1 day, 16:00:00``.
CLOCK = re.compile(
    r"(?:(-?\d+) days?,? \+?)?(\d\d?|\d{3}(?=:)|\d+(?=:\d\d:))[:.h](\d\d)(?:[:.](\d\d(?:\.\d+)?))?"
    r"(?: ?([AaPp])[Mm])?(?: ?- ?\d\d?:\d\d)?"
)
QUARTER = re.compile(r"(?i)(?:q|qtr|quarter) ?0?([1-4])|([1-4])(?:\.|st|nd|rd|th)? ?q[a-z]*")
ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4"}
#: A year, month, day, hour, minute and second run together, as far as they go.
COMPACT = re.compile(
    r"((?:1[5-9]|2[01])\d\d)(0[1-9]|1[0-3])(?:([0-3]\d)(?:([0-2]\d)([0-5]\d)?([0-5]\d)?)?)?"
)
_YEAR = re.compile(r"(1[5-9]|2[01])\d\d")
_WHOLE_YEAR = re.compile(
    r"(?i)(?:yr|fy|[xyf])?_?([12]\d{3})"
    r"(?:\.0+|[ -]?(?:m?13|q0?5|s03|a0?1?|jj00|annual|year|total|ann|avg)(?: av\w+)?)?"
)
_REMARK = re.compile(r"(?<=\d)(?: ?[(\[][^()\[\]]*[)\]]| ?[*†]+| [pre]| \d[/)]|(?<=\d{4})[pre])$")


def bare(text: str) -> str:
    """A label without its flag, and a whole year as four digits: ``1990 [YR1990]`` is ``1990``."""
    text = _REMARK.sub("", text)
    year = _WHOLE_YEAR.fullmatch(text)
    return year[1] if year and not re.fullmatch(r"2012[-/]13", text) else text


def is_year(text: str) -> bool:
    """Whether a cell may be a whole year."""
    return bool(_YEAR.fullmatch(bare(text)))


@lru_cache(maxsize=16_384)
def is_period(text: str) -> bool:
    """Whether a cell may be a date, a year or a compact stamp."""
    if "." in text[:4] and text.count(".") == 1 and text.lstrip("-").replace(".", "").isdecimal():
        return False  # most cells are plain numbers
    return is_year(text) or bool(COMPACT.fullmatch(text)) or is_date(bare(text))


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day or a duration, and could not be a decimal number."""
    return bool(CLOCK.fullmatch(text)) and not re.fullmatch(r"\d+\.\d+", text)


def part_of_year(text: str) -> str | None:
    """A named month or quarter, or a code for one, as ``m1`` or ``q1``."""
    text = re.sub(r"(?<=\w)( ?[(\[].*[)\]]|[.*]| [pre])$", "", text)
    if quarter := QUARTER.fullmatch(text):
        return f"q{quarter[1] or quarter[2]}"
    if text in ROMAN:
        return f"q{ROMAN[text]}"
    if code := re.fullmatch(r"(?i)(m|s|h|w)(\d\d?)", text):
        return f"{code[1].lower()}{int(code[2])}"
    return f"m{month}" if (month := month_number(text)) else None


def frequency_of_label(text: str) -> str | None:
    """How long a period its spelling gives a label, or None if it is no date."""
    if re.fullmatch(r"[12]\d{3}", text := bare(text)):
        return "annual"
    if compact := COMPACT.fullmatch(text):
        return "daily" if compact[3] else "monthly"
    return period_of(text)


def respelt(texts: list[str], name: str) -> list[str]:
    """Digits that only a whole column shows to be weeks, quarters or days, with separators."""
    if all(re.fullmatch(r"(1[,.\s][789]|2[,.\s]0)\d\d", text) for text in texts):
        return [text[0] + text[2:] for text in texts]  # years formatted as amounts
    if len(texts) < 5 or not all(map(str.isdecimal, texts)) or len(set(map(len, texts))) > 1:
        return texts
    length, years = len(texts[0]), all(_YEAR.match(text) for text in texts)
    last = max(int(text[4:] or 0) for text in texts)
    if years and length == 5 and last == 4 and min(text[4] for text in texts) == "1":
        return [f"{text[:4]}q{text[4]}" for text in texts]
    if years and length == 7 and last <= 366:
        return [f"{text[:4]}-{text[4:]}" for text in texts]
    if years and length == 6 and 13 < last <= 53 and (last > 31 or "w" in name.lower()):
        return [f"{text[:4]}w{text[4:]}" for text in texts]
    if length == 8 and "dat" in name.lower() and not all(map(COMPACT.fullmatch, texts)):
        full = [f"{text[:2]}-{text[2:4]}-{text[4:]}" for text in texts]
        return full if all(_YEAR.fullmatch(text[4:]) for text in texts) else texts
    if length == 6 and not (years and last <= 13) and re.search("(?i)dat|yy", name):
        short = ["-".join(re.findall("..", text)) for text in texts]
        return short if all(map(is_date, short)) else texts
    return texts
