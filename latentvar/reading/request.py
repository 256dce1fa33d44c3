"""What the user asked of the reader, and the reader's account of what it did."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from ..errors import LatentVARError, require_count
from ..series.periods import AGGREGATES, FREQUENCIES
from ..series.wording import shown
from ..words import listed

_CHOICES = {
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "layout": ("down", "across"),
    "frequency": FREQUENCIES,
    "aggregate": AGGREGATES,
}
# The options that a file may have no use for, and why.
_IDLE = {
    "aggregate": "no rows share a time, or were reduced to a coarser frequency=",
    "timezone": "no day has several rows, each with its time",
    "dayfirst": "no date can be read in two ways",
    "header": "Stata and Parquet files name their own columns",
    "encoding": "the file's format or first bytes settle its encoding",
    "layout": "date_column= says that time runs down",
}


@dataclass
class Request:
    """The options of ``read_series``, checked, with a list wherever several may be given."""

    columns: Any = None
    date_column: Any = None
    dayfirst: bool | None = None
    decimal: str | None = None
    missing: Any = ()
    header: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    layout: str | None = None
    keys: Any = None
    unit: Any = None
    where: Any = None
    table: int | None = None
    frequency: str | None = None
    aggregate: str | None = None
    timezone: str | None = None
    keep: Any = ()
    replace: Any = None
    suffixes: Any = None
    #: Other files may hold some of the ``columns``.
    one_of_several: bool = False
    #: Those of the options in ``_IDLE`` that some file has had a use for.
    heeded: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                allowed = listed(map(repr, choices)).replace(" and ", " or ")
                raise LatentVARError(f"{name} must be {allowed}, not {value!r}")
        for name, least in (("header", 0), ("table", 1)):
            if getattr(self, name) is not None:
                setattr(self, name, require_count(name, getattr(self, name), least))
        for name in ("columns", "date_column", "keys", "unit"):
            if getattr(self, name) is not None:
                setattr(self, name, _texts(getattr(self, name)))
        self.missing = _texts(self.missing)
        self.keep = [_number("keep", code) for code in _texts(self.keep)]
        self.where = {name: _texts(values) for name, values in _pairs("where", self.where)}
        for name in ("replace", "suffixes"):
            pairs = _pairs(name, getattr(self, name))
            setattr(self, name, {text: _number(name, to) for text, to in pairs})
        if self.timezone is not None:
            try:
                ZoneInfo(self.timezone)
            except (KeyError, ValueError, TypeError, OSError):
                raise LatentVARError(
                    f"there is no time zone {shown(self.timezone)}; name one like 'Europe/Berlin'"
                ) from None

    def unheeded(self) -> list[str]:
        """A warning for each option that was given and had no effect."""
        idle = {name: why for name, why in _IDLE.items() if name not in self.heeded}
        if any(f"{code:g}" in self.missing for code in self.keep):
            idle["keep"] = "missing= names the same value"
        given = [name for name in idle if getattr(self, name) is not None]
        return [f"{name}= had no effect: {idle[name]}." for name in given]

    def wanted(self, available: Iterable[str]) -> list[str]:
        """The names in ``columns``. One that is not ``available`` may be a list, as in ``a,b``."""
        known = set(available)
        return [
            part
            for name in self.columns or ()
            for part in ([name] if name in known else map(str.strip, name.split(",")))
        ]

    def chosen(self, names: list[str], ignored: set[str]) -> list[str]:
        """The series that ``columns`` asks for, apart from the ``ignored``; by default, all."""
        wanted = [
            name for name in self.wanted({*names, *ignored}) if name in names or name not in ignored
        ]
        for name in () if self.one_of_several else wanted:
            if name not in names:
                known = listed(map(shown, names))
                raise LatentVARError(f"there is no series {shown(name)}; the file has {known}")
            if wanted.count(name) > 1:
                raise LatentVARError(f"the series {shown(name)} is asked for twice")
        return names if self.one_of_several or not wanted else wanted


@dataclass
class Account:
    """``doubts`` are those of the ``notes`` that deserve a warning."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    layout: str = "one column for each series"
    #: The clock of the times, such as ``UTC+01:00``, if it is known.
    clock: str = ""
    #: The zone whose clock changes were taken out, and the seconds by which the times lead UTC.
    zone: tuple[str, float] | None = None
    #: Whether a label is the end of its period, as in hours 1 to 24, and no lead says so.
    ends: bool = False

    def note(self, text: str, doubtful: object = False) -> None:
        """Record what was done."""
        self.notes.append(text)
        self.doubts += [text] if doubtful else []

    def doubt(self, text: str) -> None:
        """Record a reading that the file does not prove."""
        self.note(text, True)

    def include(self, other: "Account", prefix: str = "") -> None:
        """Add the account of a part."""
        self.notes += [prefix + note for note in other.notes]
        self.doubts += [prefix + note for note in other.doubts]
        self.layout, self.clock, self.zone = other.layout, other.clock, other.zone


@dataclass
class Reading:
    """A table of series, and how it was come by."""

    frame: pd.DataFrame
    account: Account


def _texts(given: Any) -> list[str]:
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return list(map(str, given)) if several else [str(given)]


def _pairs(name: str, given: Any) -> list[tuple[str, Any]]:
    if given is not None and not isinstance(given, Mapping):
        raise LatentVARError(f"{name} must be a dictionary, not {given!r}")
    return [(str(key), value) for key, value in (given or {}).items()]


def _number(name: str, given: Any) -> float:
    try:
        return float(given if isinstance(given, Real) else str(given).replace(",", "."))
    except ValueError:
        raise LatentVARError(f"{name} takes numbers, not {shown(given)}") from None
