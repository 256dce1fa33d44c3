"""Fresh series from FRED, the database of the Federal Reserve Bank of St. Louis."""

import datetime as dt
import re
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd
import requests
from pandas_datareader.fred import FredReader

from ..errors import LatentVARError
from ..series.limits import require_size
from ..series.periods import AGGREGATES, FREQUENCIES, coarsened, frequency_of, on_working_days
from ..series.wording import shown, when
from ..words import listed

_TIMEOUT_SECONDS = 20
_MARGIN = dt.timedelta(days=370)
_FREQUENCIES = FREQUENCIES[1:]


def read_fred(
    series: str | Sequence[str],
    start: str | dt.date,
    end: str | dt.date,
    *,
    frequency: str | None = None,
    aggregate: str = "mean",
) -> pd.DataFrame:
    """Download series from FRED through pandas-datareader, and align them to one frequency.

    This is the only function in the package that uses the network. It makes one request for each
    series and needs no key. FRED revises its data, so save the result if you need it again.

    Parameters
    ----------
    series : str or list of str
        FRED ids, such as ``"GDP"``.
    start, end : str or date
        Full dates, such as ``"2016-12-31"``. The result holds the periods that begin within them.
    frequency : {"daily", "weekly", "monthly", "quarterly", "half-yearly", "annual"}, optional
        By default, that of the least frequent series. Nothing is ever interpolated.
    aggregate : {"mean", "last", "sum"}
        How a more frequent series is reduced. A period that it covers only in part is NaN;
        the holidays of a series of working days do not count against it. FRED's own aggregation
        is more lenient, and takes 17 days for a month.

    Returns
    -------
    DataFrame
        One column for each id, indexed by the first day of each period (Monday, for a week).
        Daily series of five and of seven days a week are given on the working days alone.

    Examples
    --------
    Quarterly output, with the bill rate of each quarter's last month::

        lv.read_fred(["GDP", "TB3MS"], "2009-04-01", "2016-12-31", aggregate="last")
    """
    ids = _ids(series)
    first, last = _full_date("start", start), _full_date("end", end)
    if first > last:
        raise LatentVARError(f"start ({when(first)}) is after end ({when(last)})")
    if frequency not in (None, *_FREQUENCIES):
        raise LatentVARError(f"frequency must be one of {listed(_FREQUENCIES)}, not {frequency!r}")
    if aggregate not in AGGREGATES:
        raise LatentVARError(f"aggregate must be one of mean, last and sum, not {aggregate!r}")
    fetched = {name: _fetch(name) for name in ids}
    own = {name: _frequency_of(name, values) for name, values in fetched.items()}
    rank = _FREQUENCIES.index
    frequency = frequency or max(own.values(), key=rank)
    columns, notes = {}, []
    for name, values in fetched.items():
        if rank(own[name]) > rank(frequency):
            raise LatentVARError(
                f"{name} is {own[name]}, so it cannot be made {frequency} without inventing values"
            )
        if own[name] != frequency:
            notes.append(f"Made the {own[name]} series {name} {frequency} ({aggregate}).")
        # Only the years around the request, since a series' working week may once have differed.
        near = values.loc[first - _MARGIN : last + _MARGIN]
        reduced = coarsened((near if len(near) > 2 else values).to_frame(), frequency, aggregate)[0]
        columns[name] = reduced[name][first:last]
        if columns[name].isna().all():
            raise LatentVARError(
                f"FRED has no {frequency} value of {name} from {when(first)} to {when(last)}; "
                f"the series runs from {when(values.index[0])} to {when(values.index[-1])}"
            )
    frame = pd.concat(columns, axis=1, sort=True).rename_axis("date")
    if frequency == "daily":
        frame = on_working_days(frame, notes.append)
    frame.attrs["notes"] = notes
    return frame


def _ids(series: str | Sequence[str]) -> list[str]:
    ids = list(series) if isinstance(series, list | tuple | pd.Index) else [series]
    require_size(0, len(ids), "the request names")
    if not ids:
        raise LatentVARError("name at least one FRED series")
    for name in ids:
        if not isinstance(name, str) or not re.fullmatch(r"\w{1,64}", name, re.ASCII):
            raise LatentVARError(f"{shown(name)} is not a FRED id, such as 'GDP' or 'TB3MS'")
        if ids.count(name) > 1:
            raise LatentVARError(f"the series {name} is asked for twice")
    return list(map(str, ids))


def _full_date(name: str, value: object) -> pd.Timestamp:
    """pandas-datareader would take ``end=2016`` for 1 January, and silently lose the year."""
    try:
        date = dt.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        date = None
    if not isinstance(date, dt.date) or date is pd.NaT:
        raise LatentVARError(f"{name} must be a full date, such as '2016-12-31', not {value!r}")
    return pd.Timestamp(date.year, date.month, date.day)


class _Session(requests.Session):
    """Remembers how its last request ended, which pandas-datareader reports only as text."""

    outcome: int | requests.RequestException | None = None

    def get(self, *arguments: Any, **options: Any) -> requests.Response:
        try:
            response = super().get(*arguments, **options)
        except requests.RequestException as error:
            self.outcome = error
            raise
        self.outcome = response.status_code
        return response


def _fetch(name: str) -> pd.Series:
    """A series' whole history, which FRED sends whatever the dates."""
    session = _Session()
    reader = FredReader(
        name, "1700-01-01", "2200-01-01", retry_count=1, timeout=_TIMEOUT_SECONDS, session=session
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # pandas' remarks on a reply that is refused below
            values = reader.read()[name]
    except (OSError, ValueError, TypeError, KeyError, IndexError) as error:
        raise LatentVARError(_failure(name, session.outcome)) from error
    if not isinstance(values.index, pd.DatetimeIndex) or values.dtype.kind not in "if":
        raise LatentVARError(_failure(name, 200))
    if values.index.hasnans or not values.index.is_unique or values.count() < 2:
        raise LatentVARError(_failure(name, 200))
    return values.astype(float).sort_index()


def _failure(name: str, status: int | requests.RequestException | None) -> str:
    # requests reports a reply that stalls halfway as a failed connection.
    if isinstance(status, requests.Timeout) or "Read timed out" in str(status):
        return (
            f"the request for {name} timed out: FRED did not answer within {_TIMEOUT_SECONDS:g} "
            "seconds. Try again later, or read a saved download with read_series"
        )
    if not isinstance(status, int):
        return (
            f"could not reach FRED for {name}: you may be offline, or the connection was dropped. "
            "Check the connection and any proxy, or read a saved download with read_series"
        )
    if status == 404:
        return f"FRED has no series {name} (HTTP 404); check the id"
    if status != 200:
        return f"FRED answered the request for {name} with HTTP {status}; try again later"
    return f"FRED's reply for {name} is empty or not a table of dates and numbers; check the id"


def _frequency_of(name: str, values: pd.Series) -> str:
    if (frequency := frequency_of(values.index)) not in _FREQUENCIES:
        raise LatentVARError(
            f"{name} comes {frequency}, and only {listed(_FREQUENCIES)} series can be aligned"
        )
    return frequency
