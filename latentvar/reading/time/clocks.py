"""Local times, which skip an hour in spring and repeat one in autumn."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import LatentVARError
from ...series.wording import when
from ...series.workdays import Times, typical
from ..request import Account, Request
from ..shape.cells import Cells
from .columns import Time

# One zone for each set of days and hours on which clocks change.
_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Mexico_City", "America/Sao_Paulo"),
    *("America/Santiago", "Asia/Jerusalem", "Europe/Moscow", "Africa/Cairo"),
)
_SAYS_UTC = re.compile(r"((?<![A-Z])UTC|Utc|(?<![a-z])utc)(?![A-Za-z]| ?[-+±]|.?(?i:offset))")
# Summer time's abbreviation, and then winter time's.
_BOTH_SEASONS = re.compile(r"\b(([A-Z]+)DT .*\b\2ST|([CEW]E)ST .*\b\3T|MESZ .*MEZ|BST .*GMT)\b")
_HOUR = np.timedelta64(1, "h")


class _Trial(NamedTuple):
    """The times in UTC under one zone, and what that does to the rows."""

    zone: str
    lead: np.timedelta64
    utc: Times
    #: The rows that still repeat another's time, the gaps that open, and where gaps close.
    twice: int
    opened: int
    closed: Times


def stated_clock(cells: Cells, time: Time, other_dates: list[int]) -> str:
    """``local`` or ``UTC`` if the file says so, in its time's names or in cells such as ``EDT``."""
    names = " ".join(cells.names[at] for at in time.values())
    words = set(re.findall("[A-Z]+", " ".join([names, *map(" ".join, cells.sample)])))
    if re.search("(?i)local(?!.?standard)", names) or _BOTH_SEASONS.search(" ".join(sorted(words))):
        return "local"
    if _SAYS_UTC.search(names):
        return "UTC"
    # If each row ends where the next starts, none was lost, and only a local clock can jump.
    starts = cells.columns[next(iter(time.values()))]
    return "local" * any(np.array_equal(cells.columns[at][:-1], starts[1:]) for at in other_dates)


def steady_clock(
    rows: pd.DataFrame,
    values: pd.DataFrame,
    elapsed: Any,
    stated: str,
    ask: Request,
    account: Account,
) -> pd.Series | Times:
    """``rows.time`` in UTC if the zone was named, or in standard time if the clocks changed.

    One absent hour proves no change, since a logger may have lost it. An hour that comes twice
    does, and so do the only gaps falling on several springs, or a ``stated`` local clock.
    ``elapsed`` is the time since midnight, if hours are numbered. A skipped hour becomes NaT.
    """
    zone, moves = ask.timezone, np.diff(times := rows.time.to_numpy())
    apart = moves if rows.time.is_monotonic_increasing else np.diff(np.sort(times))
    if account.clock and zone:
        local = rows.time.dt.tz_localize(account.clock).dt.tz_convert(zone).dt.tz_localize(None)
        if pd.DatetimeIndex(local).is_normalized:  # dates, which were saved as instants
            ask.heeded.add("timezone")
            account.clock = ""
            return local
    if not apart.any() or (step := typical(apart[apart.nonzero()])) > (12 if zone else 1) * _HOUR:
        return times
    ask.heeded.add("timezone")
    if stated == "UTC":
        account.clock = account.clock or "UTC"
    if account.clock and zone:
        times = rows.time.dt.tz_localize(account.clock).dt.tz_convert(None)
        account.clock, account.zone = "UTC", (zone, 0.0)
    filled = values.notna().any(axis=1).to_numpy()
    if account.clock or (not zone and (apart == step).all() and filled.all()):
        return times
    again = rows.duplicated(keep="last" if np.sign(moves).astype(int).sum() < 0 else "first")
    lost = np.diff(present := np.sort(times[filled])) - step
    odd = pd.DatetimeIndex(np.append(present[:-1][abs(lost - _HOUR) < step / 2], times[again]))
    zones = [zone] if zone else [name for name in _RULES if _changes_near(odd.unique(), name)]
    trials = (one for name in zones for one in _trials(rows, filled, again, elapsed, name, step))
    best = min(trials, key=lambda one: (one.twice, one.opened - len(one.closed)), default=None)
    if zone and not best:
        absent = rows.time.dt.tz_localize(zone, ~again.to_numpy(), "NaT").isna() & filled
        raise LatentVARError(
            f"the clocks of {zone} never showed {when(rows.time[absent.idxmax()])}"
        )
    if not best or (not zone and best.opened > len(best.closed)):
        return times
    proved = len(best.closed) > (0 if stated == "local" else max(1, (lost > step / 2).sum() / 2))
    if best.twice < again.sum():
        # A row that was saved twice shows nothing, but zeros repeat by themselves.
        copies = pd.concat([rows, values], axis=1)[rows.duplicated(keep=False)].duplicated().sum()
        proved = len(best.closed) > 0 or copies < again.sum() or not values[again].any(axis=None)
    if not zone and not proved:
        if len(best.closed):
            account.doubt(
                f"The hour after {when(pd.Timestamp(best.closed[0]))} is missing; kept it as a "
                f"gap. If the clocks went forward then, as in {best.zone}, name your zone with "
                "timezone= (--timezone). If they never change, give 'UTC'."
            )
        return times
    if zone:
        account.note(f"Turned the local times of {zone} into UTC.")
    else:
        account.doubt(
            f"The clocks change, on the same days as in {best.zone}; gave all times in standard "
            "(winter) time. For UTC, name your own zone with timezone= (--timezone)."
        )
    offset = 0 * step if zone else np.nanmin(times - best.utc)
    account.clock = "UTC" if zone else "standard time"
    account.ends &= not best.lead
    account.zone = best.zone, float((offset + best.lead) / np.timedelta64(1, "s"))
    return best.utc + offset


def _changes_near(times: pd.DatetimeIndex, zone: str) -> bool:
    utc = (times.tz_localize("UTC") + hours * _HOUR for hours in (-36, 36))
    before, after = (at.tz_convert(zone).tz_localize(None) for at in utc)
    return bool((after - before != 72 * _HOUR).any())


def _trials(
    rows: pd.DataFrame, filled: Any, again: pd.Series, elapsed: Any, zone: str, step: np.timedelta64
) -> Iterator[_Trial]:
    """Labels may mark the start or the end of a period, or count the hours since midnight."""

    def in_utc(local: Times, absent: str = "NaT") -> Times:
        zoned = pd.DatetimeIndex(local).tz_localize(zone, ~again.to_numpy(), absent)
        return zoned.tz_convert(None).to_numpy()

    times = rows.time.to_numpy()
    ways = [(lead, in_utc(times - lead) + lead) for lead in (0 * step, step)]
    if elapsed is not None:
        start, end = (in_utc(times - elapsed + hours * _HOUR, "shift_forward") for hours in (0, 24))
        within = start + elapsed - elapsed.min() < end
        ways.append((elapsed.min(), np.where(within, start + elapsed, np.datetime64("NaT", "us"))))
    for lead, utc in (way for way in ways if not np.isnat(way[1][filled]).any()):
        order = np.flatnonzero(filled)[np.argsort(utc[filled], kind="stable")]
        was, now = (np.diff(its[order]) > 1.5 * step for its in (times, utc))
        twice = rows.assign(time=utc).dropna().duplicated().sum()
        yield _Trial(zone, lead, utc, twice, (now & ~was).sum(), times[order][:-1][was & ~now])
