"""Long tables: which columns say what series a row belongs to."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import LatentVARError
from ...series.names import (
    ID_WORDS,
    UNIT_WORDS,
    VALUE_WORDS,
    VARIABLE_WORDS,
    is_only,
    mentions,
    word,
)
from ...series.wording import shown
from ...words import listed
from ..request import Account, Request
from ..values.numerals import is_number
from ..values.series import Kind, Kinds
from .cells import Cells, Codes, Column, combined, filled_down, first_rows, text_of

_IDS = ID_WORDS - {"code", "key", "station"}
# As many as a day has hours, or a year months: such a column may be a part of the time.
_CALENDAR_COUNTS = {4, 12, 13, 24, 28, 29, 30, 31, 48, 52, 53, 60, 96, 365, 366}


@dataclass(frozen=True, eq=False)
class Key:
    """A column that gives each row the level ``levels[codes[row]]``."""

    at: int
    name: str
    codes: Codes
    levels: Column
    numeric: bool = False

    def __str__(self) -> str:
        return shown(self.name or f"column {self.at + 1}")

    @property
    def is_named(self) -> bool:
        """Whether its name alone suggests a key."""
        in_words = mentions(self.name, UNIT_WORDS | VARIABLE_WORDS)
        in_words |= word(self.name) in ("name", "code", "key")
        return _is_id(self.name) or (in_words and not self.numeric)


def selected(cells: Cells, where: dict[str, list[str]]) -> Cells:
    """The rows that have one of the given values in each of the given columns."""
    for name, wanted in where.items():
        key = _named(cells, name, "where")
        known = set(key.levels)
        wanted = [part for one in wanted for part in ([one] if one in known else one.split(","))]
        if absent := [value for value in wanted if value not in known]:
            raise LatentVARError(
                f"no row has {shown(absent[0])} in column {shown(name)}, which holds "
                f"{listed(map(shown, key.levels))}"
            )
        cells = cells.only(np.isin(key.levels, wanted)[key.codes])
    return cells


def find_keys(
    cells: Cells, index: pd.Index, kinds: Kinds, time: int, request: Request, account: Account
) -> list[Key]:
    """The keys that the user named, or else the fewest that leave each series one row a date."""

    def given(option: str, names: list[str] | None) -> list[Key]:
        names = [name for name in names or () if name != "none" or name in cells.names]
        return [_named(cells, name, option) for name in dict.fromkeys(names)]

    keys = (
        _found(cells, index, kinds, time) if request.keys is None else given("keys", request.keys)
    )
    # A unit that was named takes the place of any key that only spells it in another way.
    for unit in (units := given("unit", request.unit)):
        both = (combined([key.codes, unit.codes], len(cells)).max() + 1 for key in keys)
        keys = [key for key, pairs in zip(keys, both, strict=True) if pairs > len(unit.levels)]
        keys.append(unit)
    for key in keys:
        if key.at not in kinds:
            raise LatentVARError(f"column {key} holds the time, so it cannot be a key")
        levels = pd.Series(key.levels, dtype=object)
        plain = (
            levels.str.normalize("NFKC").str.casefold().str.split().str.join(" ").str.rstrip(".")
        )
        if len(alike := levels[plain.isin(plain[plain.duplicated()][:1])]):
            names = listed(map(shown, alike))
            account.doubt(f"Kept {names} apart in {key}, though they differ only in spelling.")
        if request.keys is not None or key in units:
            continue
        if index.is_unique:
            account.doubt(
                f"No two values of {key} share a date, but they were kept apart. If "
                'the rows are one series, use keys="none" (--keys none).'
            )
        elif cells.stacked is None and _may_be_time(key, index):
            account.doubt(
                f"Took {key} to tell series apart. If it is a part of the time, name "
                "it after the date or year in date_column= (--date-column); if not, in keys=."
            )
    return keys


def _named(cells: Cells, name: str, option: str) -> Key:
    if name not in cells.names:
        known = listed(map(shown, filter(None, cells.names)), 20)
        raise LatentVARError(
            f"there is no column {shown(name)} for {option}=; the file has {known}"
        )
    at = cells.names.index(name)
    return Key(at, name, *cells.coded(at))


def _is_id(name: str) -> bool:
    return mentions(name, _IDS) or is_only(name, UNIT_WORDS | ID_WORDS)


def _may_be_time(key: Key, index: pd.Index) -> bool:
    """Whether a column of unknown name comes round as seasons do in a year, or hours in a day."""
    if key.is_named or not isinstance(index, pd.DatetimeIndex) or key.codes[0] == key.codes[1]:
        return False
    numbers = pd.to_numeric(key.levels, errors="coerce")
    counts = {2, 3, 4, 6, 12, 52, 53} if index.is_year_start.all() else {24, 48, 96}
    return np.ptp(numbers) == len(numbers) - 1 or (index.is_normalized and len(numbers) in counts)


def _found(cells: Cells, index: pd.Index, kinds: Kinds, time: int) -> list[Key]:
    dates = len(index) if index.is_unique else index.nunique()
    candidates = [key for at in kinds if (key := _candidate(cells, at, kinds[at], time, dates))]
    if not candidates:
        return []
    times, keys = pd.factorize(index, sort=True)[0], []
    if not index.is_unique and _repeated(keys := _needed(cells, candidates, times), times):
        filled = _needed(cells, list(map(_filled_down, candidates)), times)
        keys = keys if _repeated(filled, times) else filled
    values = [at for at, kind in kinds.items() if not kind]
    has_id = any(mentions(name, ID_WORDS) for name in cells.names)
    for key in candidates:
        beside_value = len(values) == 1 and key.at < values[0]
        describes = not key.numeric and (key.at < time or beside_value)
        # After the date, "state" or "area" is as likely to be observed as to name a place.
        named = key.is_named and (key.at < time or word(key.name) not in ("state", "area", "code"))
        renamed = has_id and word(key.name).endswith("name")
        unused = (named or describes) and not renamed and all(key.at != other.at for other in keys)
        if unused and _parts_series(key, keys, times, interleaved=named and beside_value):
            keys.append(key)
    return sorted(keys, key=lambda key: key.at)


def _candidate(cells: Cells, at: int, kind: Kind | None, time: int, dates: int) -> Key | None:
    name, wide = cells.names[at], cells.stacked is not None
    if at == cells.stacked or word(name) in VALUE_WORDS:
        return None
    if kind in (Kind.EMPTY, Kind.DATE, Kind.CLOCK) or (
        kind in (Kind.FLAGS, Kind.CODES) and not wide
    ):
        return None
    if unknown := not kind and not _is_id(name):
        first = list(map(text_of, cells.columns[at][:200].tolist()))
        measured = any("." in cell for cell in first) and len(set(first)) > len(first) / 3
        if measured or dates == len(cells):
            return None
    codes, levels = cells.coded(at)
    if len(levels) < 2 or (len(levels) > len(cells) / 2 and not wide):
        return None
    if unknown and at > time:
        # An unknown column of numbers after the date is a key if each value has most dates.
        in_runs = np.count_nonzero(np.diff(codes)) + 1 == len(levels)
        counts = [int(level) for level in levels if level.isdecimal()]
        counts_time = len(counts) in _CALENDAR_COUNTS and max(counts) - min(counts) < len(counts)
        crossed = len(levels) * dates <= 2 * len(cells)
        if not in_runs and (counts_time or not crossed):
            return None
    return Key(at, name, codes, levels, all(map(is_number, filter(None, levels))))


def _repeated(keys: list[Key], times: Codes) -> int:
    return len(times) - 1 - int(combined([times, *(key.codes for key in keys)], len(times)).max())


def _needed(cells: Cells, candidates: list[Key], times: Codes) -> list[Key]:
    """Of two keys that say the same, the one in words stays, or else the first."""
    keys, repeated = list(candidates), _repeated(candidates, times)
    for key in sorted(
        candidates, key=lambda key: (not key.numeric, key.numeric and key.is_named, -key.at)
    ):
        others = [other for other in keys if other is not key]
        without = _repeated(others, times)
        # A remark that happens to differ between two rows of one date makes no key.
        chance = 0 if key.is_named or cells.stacked is not None else len(times) // 10
        names_them = others and not key.numeric and all(other.numeric for other in others)
        if without - repeated <= chance and not (names_them and cells.stacked is not None):
            keys, repeated = others, without
    return keys


def _filled_down(key: Key) -> Key:
    codes, used = pd.factorize(filled_down(key.codes, key.levels))
    return replace(key, codes=codes, levels=key.levels[used])


def _parts_series(key: Key, keys: list[Key], times: Codes, interleaved: bool) -> bool:
    """Whether a column parts series that share no date, and so would pass for one."""
    series = combined([other.codes for other in keys], len(times))
    finer = combined([series, key.codes], len(times))
    count = len(first_rows(finer))
    # One odd cell, such as a misspelt name, starts no series.
    if (np.bincount(finer) >= 3).sum() <= series.max() + 1 or count > len(times) / 3:
        return False
    runs = np.count_nonzero(np.diff(finer[np.lexsort((times, series))])) + 1
    return runs == count or (interleaved and not mentions(key.name, frozenset({"state", "code"})))
