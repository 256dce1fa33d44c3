"""Which of several sets of labels is time: the levels of an index, or an array's dimensions."""

from collections.abc import Callable, Sequence

import pandas as pd

from .dates import is_date
from .names import PARTS, UNIT_WORDS, is_only, is_time_name, word

# With these, (year, hour) stays a run for each year.
_PARTS_OF_TIME = frozenset({"sample", "frame"}).union(*PARTS.values())


def time_axis(axes: Sequence[pd.Index]) -> int | None:
    """Its position, by the surest sign that singles one out. None if no sign does."""
    signs: list[Callable[[pd.Index], bool]] = [
        lambda axis: axis.name == "time",
        lambda axis: isinstance(axis, pd.PeriodIndex) or axis.dtype.kind in "mM",
        names_time,
        holds_dates,
        lambda axis: not is_only(str(axis.name), UNIT_WORDS),
    ]
    left = list(range(len(axes)))
    for sign in signs:
        left = [place for place in left if sign(axes[place])] or left
    return left[0] if len(left) == 1 else None


def names_time(axis: pd.Index) -> bool:
    return is_time_name(str(axis.name)) or word(str(axis.name)) in _PARTS_OF_TIME


def holds_dates(labels: pd.Index) -> bool:
    """Whether these are dates, or mostly spell dates."""
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return True
    first = labels[:25]
    return labels.dtype.kind == "O" and sum(is_date(str(cell)) for cell in first) > len(first) / 2


def looks_like_years(index: pd.Index) -> bool:
    """Whether numeric labels are years, rather than row numbers."""
    return index.dtype.kind in "iuf" and bool(index.min() >= 1000 and index.max() < 2300)


def compact_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """Whole numbers such as 196001 or 19600131 as dates, if every one of them is a date."""
    if index.dtype.kind in "iu":
        for spelling, scale in (("%Y%m", 100), ("%Y%m%d", 10_000)):
            if 1700 * scale < index.min() and index.max() < 2200 * scale:
                for labels in (index[:100], index):  # the first rows rule out row numbers cheaply
                    dates = pd.to_datetime(labels.astype(str), format=spelling, errors="coerce")
                    if dates.hasnans:
                        return None
                return dates
    return None
