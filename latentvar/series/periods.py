"""Frequencies: telling a table's, making it coarser, and putting several on one calendar."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..words import counted
from .calendar import Calendar
from .workdays import Times, holidays, typical, weekdays, working_week

# The fewest and the most hours between rows, the finest first.
_HOURS = {
    "hourly": (1, 1),
    "daily": (23, 25),
    "weekly": (6 * 24, 8 * 24),
    "monthly": (27 * 24, 33 * 24),
    "quarterly": (88 * 24, 94 * 24),
    "half-yearly": (180 * 24, 186 * 24),
    "annual": (363 * 24, 368 * 24),
}
FREQUENCIES = tuple(_HOURS)
AGGREGATES = ("mean", "last", "sum")
_MONTHS = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "annual": 12}


def step_hours(index: pd.Index) -> float:
    """The usual time between rows, which is infinite if they have no dates."""
    dates = index.get_level_values(-1)
    if not isinstance(dates, pd.DatetimeIndex):
        return np.inf
    apart = np.diff(np.unique(dates.to_numpy()))
    return float(typical(apart) / np.timedelta64(1, "h")) if len(apart) else np.inf


def frequency_of(index: pd.Index) -> str:
    """One of ``FREQUENCIES``, a step such as ``every 10 minutes``, or ``undated``."""
    hours = step_hours(index)
    for name, (fewest, most) in _HOURS.items():
        if fewest <= hours <= most:
            return name
    if hours == np.inf:
        return "undated"
    unit, length = next(
        (unit, length)
        for unit, length in (("days", 24), ("hours", 1), ("minutes", 1 / 60), ("seconds", 1 / 3600))
        if hours >= 1.5 * length or unit == "seconds"
    )
    return f"every {hours / length:g} {unit}"


def finest_for(index: pd.Index) -> str | None:
    """The finest frequency that rows so far apart can be given."""
    hours = step_hours(index)
    return next((name for name, (_, most) in _HOURS.items() if hours <= most), None)


def is_uneven(index: pd.Index) -> bool:
    """Whether the rows keep to no step, as the dates of changes do. A few may be late."""
    calendar = Calendar.of(index)
    return calendar is not None and np.mean(calendar.steps == 0) > 0.1


def one_row_each(index: pd.Index, frequency: str) -> bool:
    """Whether the rows have this frequency already, each at much the same point of its period."""
    if frequency_of(index) != frequency:
        return False
    times = np.unique(index.get_level_values(-1))
    starts, ends = (period_starts(times, frequency, later) for later in (0, 1))
    slack = (ends - starts).max() / 7  # a day in a week, as for a holiday
    steady = min(np.ptp(times - starts), np.ptp(ends - times)) <= slack
    return bool(steady and np.diff(starts).all())


def period_starts(times: Times, frequency: str, later: int = 0) -> Times:
    """The start of each time's period, or of a ``later`` one. Weeks start on Monday."""
    unit, size, offset = {"hourly": ("h", 1, 0), "daily": ("D", 1, 0), "weekly": ("D", 7, 3)}.get(
        frequency, ("M", _MONTHS.get(frequency, 1), 0)
    )
    counts = times.astype(f"datetime64[{unit}]").astype(np.int64) + offset
    starts = (counts // size + later) * size - offset
    return starts.astype(f"datetime64[{unit}]").astype("datetime64[us]")


def coarsened(
    frame: pd.DataFrame, frequency: str, how: str, wall: Callable[[pd.Index], Any] = np.asarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each period, labelled by its start, and which values are NaN for want of rows.

    ``wall`` turns labels into the times by which they are given to periods.
    """
    index = frame.index
    groups = frame.groupby(pd.Index(period_starts(wall(index), frequency), name="date"))
    counts, own, calendar = groups.count(), frequency_of(index), Calendar.of(index)
    starts = counts.index.to_numpy()
    ends = period_starts(starts, frequency, 1)
    needed: Any
    if own == frequency or not calendar or is_uneven(index):
        needed = 1
    elif own == "daily":
        needed = np.transpose([_open_days(frame[name].dropna(), starts, ends) for name in frame])
    elif calendar.steps.all():  # a period is whole if it has every row that the calendar gives it
        labels = calendar.filled(np.empty((len(index), 0)))[1]
        times = np.sort(wall(labels.append(calendar.later(index[[0, -1]], np.array([-1, 1])))))
        needed = (times.searchsorted(ends) - times.searchsorted(starts))[:, None]
    else:
        needed = ((ends - starts) / np.timedelta64(1, "h") / step_hours(index) + 1e-6)[:, None] // 1
    whole = counts >= np.broadcast_to(needed, counts.shape).clip(1)
    return groups.agg(how).where(whole), ~whole & (counts > 0)


def _open_days(values: pd.Series, starts: Times, ends: Times) -> Any:
    """The days that each period needs: those of the series' own week, less its holidays."""
    days, first, last = (np.asarray(at, "datetime64[D]") for at in (values.index, starts, ends))
    if not len(days):
        return np.ones(len(starts))
    week = ((in_week := np.bincount(weekdays(days), minlength=7)) > 0.2 * in_week.max()).tolist()
    open_days = np.busday_count(first, last, week, holidays(days, week, np.append(first, last)))
    return np.maximum(open_days, np.busday_count(first, last, week) // 2 + 1)


def on_working_days(frame: pd.DataFrame, tell: Callable[[str], None]) -> pd.DataFrame:
    """Daily series, without the weekends and holidays on which only some of them have values."""
    days = frame.index.to_numpy().astype("datetime64[D]")
    closed = np.zeros(len(days), dtype=bool)
    weeks = []
    for _, column in frame.items():
        present = days[column.notna().to_numpy()]
        weeks.append(week := working_week(present))
        if week:
            closed |= ~np.is_busday(days, week, holidays(present, week, days))
    if all(weeks) or not closed.any():
        return frame
    tell(
        "Some series have values on working days only; left out "
        f"{counted(closed.sum(), 'day')} of weekends and holidays from the others."
    )
    return frame[~closed]
