"""Several files' series, side by side on their dates."""

from collections import Counter
from functools import reduce

import numpy as np
import pandas as pd

from ..errors import LatentVARError
from ..series import periods
from ..series.limits import require_size
from ..series.wording import when
from ..words import counted, listed
from .request import Account, Reading, Request

Frames = dict[str, pd.DataFrame]


def joined(readings: dict[str, Reading], request: Request) -> Reading:
    """All dates of all files are kept, so a series is missing outside its own span."""
    account = Account()
    for name, reading in readings.items():
        account.include(reading.account, f"{name}: ")
    account.layout = "; ".join(f"{name}: {one.account.layout}" for name, one in readings.items())
    if len({reading.account.zone for reading in readings.values()}) > 1:
        account.zone = None
    if len({reading.account.clock for reading in readings.values()}) > 1:
        account.doubt(
            "The files' times are not all on one clock, so they may be an hour or more apart. If "
            "they are local times, name the zone with timezone= (--timezone)."
        )
    frames = {name: reading.frame for name, reading in readings.items()}
    if (frequency := _common_frequency(frames)) in periods.FREQUENCIES[1:]:
        frames = _on_period_starts(frames, frequency, account)
    indexes = [frame.index for frame in frames.values()]
    dates, common = reduce(lambda a, b: a.union(b), indexes), reduce(pd.Index.intersection, indexes)
    require_size(len(dates), sum(frame.shape[1] for frame in frames.values()), "the files have")
    spans = {name: f"{name} runs from {_span(frame.index)}" for name, frame in frames.items()}
    if common.empty:
        raise LatentVARError(f"the files have no date in common: {listed(spans.values())}")
    for name, frame in frames.items():
        if len(alone := frame.index.difference(common).get_level_values(-1)):
            count = counted(len(alone), "date")
            account.note(
                f"{spans[name]}, with {count} that another lacks, such as {when(alone[0])}."
            )
    count = counted(len(common), "date")
    account.note(f"Joined {listed(frames)}, which share {count}, from {_span(common)}.")
    frame = pd.concat([frame.reindex(dates) for frame in _named_apart(frames, request)], axis=1)
    if frequency == "daily" and dates.nlevels == 1:
        frame = periods.on_working_days(frame, account.doubt)
    return Reading(frame, account)


def stem(file: str) -> str:
    """A file's name without its extension."""
    return file.rpartition(".")[0] or file


def _span(index: pd.Index) -> str:
    dates = index.get_level_values(-1)
    return f"{when(dates.min())} to {when(dates.max())}"


def _common_frequency(frames: Frames) -> str:
    if undated := [name for name, frame in frames.items() if frame.index.names[-1] is None]:
        raise LatentVARError(
            f"{undated[0]} has no dates to join it on; name them with date_column= (--date-column)"
        )
    if len({frame.index.nlevels for frame in frames.values()}) > 1:
        raise LatentVARError(
            'only some files have units; set those side by side with unit="none" (--unit none)'
        )
    own = {name: periods.frequency_of(frame.index) for name, frame in frames.items()}
    if len(set(own.values())) == 1:
        return next(iter(own.values()))
    kinds = listed(f"{name} is {its}" for name, its in own.items())
    if target := periods.finest_for(
        max((f.index for f in frames.values()), key=periods.step_hours)
    ):
        kinds += (
            f"; give frequency={target!r} (--frequency {target}), and with aggregate= "
            "(--aggregate) say whether to take the mean, last or sum of the finer rows"
        )
    raise LatentVARError(f"the files differ in frequency: {kinds}")


def _on_period_starts(frames: Frames, frequency: str, account: Account) -> Frames:
    """One publisher labels a month by its first day, and another by its last."""
    every = np.unique(np.concatenate([f.index.get_level_values(-1) for f in frames.values()]))
    if np.diff(starts := periods.period_starts(every, frequency)).all():
        return frames
    start = dict(zip(pd.Index(every), pd.Index(starts), strict=True))
    moved = {name: f.rename(start, level=f.index.nlevels - 1) for name, f in frames.items()}
    if twice := [name for name, frame in moved.items() if not frame.index.is_unique]:
        raise LatentVARError(
            f"{twice[0]} has two rows in one period; reduce them with frequency={frequency!r} "
            f"(--frequency {frequency}) and aggregate= (--aggregate)"
        )
    # Publishers' days and weeks need not start together, so there the pairing is a guess.
    unsure = frequency in ("daily", "weekly")
    account.note("The files date their periods differently; labelled each by its start.", unsure)
    return moved


def _named_apart(frames: Frames, request: Request) -> list[pd.DataFrame]:
    """A name that several files use gets the file's own in front."""
    uses = Counter(name for frame in frames.values() for name in frame)
    renamed, distinct = [], len(set(map(stem, frames))) == len(frames)
    for file, frame in frames.items():
        full = {name: f"{stem(file) if distinct else file} {name}" for name in frame}
        asked = request.wanted(full.values())
        needed = {name: its for name, its in full.items() if uses[name] > 1 or its in asked}
        renamed.append(frame.rename(columns=needed))
    return renamed
