"""Single cells: numbers as people write them, and the marks for a missing one."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Array

MISSING = {"", ".", "..", "...", "…", "-", "--", "–", "—", ":", "?"} | set(
    "na n/a n.a. n.a #n/a #n/a! #nv nan <na> null none nd missing".split()  # noqa: SIM905
)
#: The power of a thousand that each suffix may stand for.
MULTIPLIERS = {"k": 1, "K": 1, "m": 2, "M": 2, "mn": 2, "b": 3, "B": 3, "bn": 3, "T": 4, "tn": 4}
OTHER_MARK = {".": ",", ",": "."}

# Publishers' marks for a value that is withheld, lies past a bound or is a trace. Among names or
# keys, they are ordinary words.
_WITHHELD = re.compile(
    r"(?i:: ?@?[a-z]{1,3}|\*+|-{3,}|\.{4,}|/+|[(\[](?:[a-z]|n\.?a\.?|nd|nm)[)\]]|[xfm]|mm|np|nc"
    r"|n/e|n\.[dpv]\.?|ice|eqp|\.[a-z]|trace)|[<>≤≥]=? ?[-+]?[\d.,]*\d%?|Tr?|\[low\]"
)
# Letters that could scale a number, as in 5k, 5 m, 5B or 5 bn, are no flags.
_SUFFIX = re.compile(
    r"(?<=[\d%])(?:( (?!bn$)[bcdefinprsuz]{1,3}| ?[AEFPR]|[eprs]| ?[*†‡#ᵖʳᵉ]+"
    r"| ?[(\[](?:[a-zA-Z](?:, ?[a-z])*|note \d+)[)\]])$| ?°?[^\W\d_]{1,5}(?=\)?$))"
)
_UNIT = r"(?:US|R|A|C)?[$€£¥₹]|%|USD|EUR|GBP|CHF"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?P<before>{_UNIT})? ?(?P<inner>[-+(])?"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<power>[eE][-+]?[0-9]+)?"
    rf" ?(?P<after>{_UNIT})?(?P<close>[-)])? ?(?P<last>{_UNIT})?"
)
_LOOKALIKES = str.maketrans(
    "\u2212\u2013\xa0\u202f\u2009\u2019０１２３４５６７８９．，－", "--   '0123456789.,-"
)
_UNDER = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}' ][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, other in OTHER_MARK.items()
}
_PLAIN = {mark: re.compile(rf"[-+0-9eE{mark}]*") for mark in (".", ",", "")}


class Numeral(NamedTuple):
    """A number's parts. ``marks`` are the decimal marks under which its digits are well formed."""

    sign: str
    digits: str
    power: str
    unit: str
    suffix: str
    is_flagged: bool
    marks: str

    def value(self, mark: str) -> float:
        digits = re.sub(f"[{OTHER_MARK[mark]}' ]", "", self.digits).replace(",", ".")
        return float(self.sign + digits + self.power)


def numeral(cell: str) -> Numeral | None:
    """The parts of a cell such as ``($1,200.5)`` or ``3 kg``; None if it holds no number."""
    if not cell.isascii():
        cell = cell.translate(_LOOKALIKES)
    if cell[:1] in "'=":  # how spreadsheets keep a number as text
        cell = cell.lstrip("'=").strip('"')
    found, suffix, flag = _DRESSED.fullmatch(cell), "", False
    if not found and (end := _SUFFIX.search(cell)):
        found = _DRESSED.fullmatch(cell[: end.start()] + cell[end.end() :])
        suffix, flag = end[0].strip(), bool(end[1])
    if not found:
        return None
    opening, sign, before, inner, digits, power, after, closing, last = found.groups("")
    signs = opening + sign + inner + closing
    marks = "".join(mark for mark, form in _UNDER.items() if form.fullmatch(digits))
    if not marks or signs not in ("", "+", "-", "()"):
        return None
    sign = "-" * (signs in ("-", "()"))
    return Numeral(sign, digits, power, before + after + last, suffix, flag, marks)


@lru_cache(maxsize=16_384)
def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark. ``3M`` may as well be a name."""
    if cell.isascii() and cell.removeprefix("-").replace(".", "", 1).isdecimal():
        return True
    if not (parts := numeral(cell)):
        return False
    scaled = parts.suffix in MULTIPLIERS and not parts.digits.isdecimal()
    return not parts.suffix or parts.is_flagged or scaled


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or a usual mark for a missing value."""
    return cell.lower() in MISSING


def is_no_value(cell: str) -> bool:
    """Whether a cell in a column of numbers stands for a gap."""
    return is_missing(cell) or bool(_WITHHELD.fullmatch(cell))


def mostly(cells: Iterable[str], test: Callable[[str], object], share: float = 0.5) -> bool:
    """Whether more than this share of the cells that are not missing pass a test."""
    present = [cell for cell in cells if not is_missing(cell)]
    passed = set(filter(test, set(present)))
    return sum(cell in passed for cell in present) > share * len(present)


def plain_numbers(cells: Collection[str], mark: str, blanks: Collection[str]) -> Array | None:
    """The cells as floats, if each is blank or has only digits, a sign and this decimal mark."""
    if not _PLAIN[mark].fullmatch("".join(cell for cell in cells if cell not in blanks)):
        return None
    try:
        return np.array([np.nan if c in blanks else float(c.replace(",", ".")) for c in cells])
    except ValueError:
        return None
