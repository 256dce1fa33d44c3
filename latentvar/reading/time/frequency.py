"""Giving a table one frequency: by choosing among its rows, or by reducing them."""

import numpy as np
import pandas as pd

from ...errors import LatentVARError
from ...series.dates import IN_UTC
from ...series.names import word
from ...series.periods import (
    FREQUENCIES,
    coarsened,
    finest_for,
    frequency_of,
    is_uneven,
    one_row_each,
)
from ...series.wording import shown
from ...series.workdays import Times
from ...words import counted, listed
from ..request import Account, Reading, Request
from ..shape.cells import Cells, Codes, Column
from ..values.numerals import is_number
from .columns import Time
from .labels import frequency_of_label
from .parts import day_labels

_MOST_LABELS = 100_000  # more than these are times of day, not periods of several lengths
_CODES = {name[0]: name for name in FREQUENCIES[1:]} | {"y": "annual", "s": "half-yearly"}


def at_frequency(reading: Reading, request: Request) -> Reading:
    """The reading at the frequency that was asked for. Nothing is ever interpolated."""
    frame, account, frequency = reading.frame, reading.account, request.frequency
    if frequency is None or one_row_each(frame.index, frequency):
        return reading
    own, finest = frequency_of(frame.index), finest_for(frame.index)
    if not finest or FREQUENCIES.index(finest) > FREQUENCIES.index(frequency):
        raise LatentVARError(
            f"the rows are {own}, so they cannot be made {frequency} without inventing values"
            + (f"; the finest that they allow is frequency={finest!r}" if finest else "")
        )
    request.heeded.add("aggregate")
    how, is_panel = request.aggregate or "mean", frame.index.nlevels > 1
    zone = None if frequency == "hourly" else account.zone

    def wall(labels: pd.Index) -> Times:
        """Days and months follow the file's own clock."""
        if zone:
            utc = (labels - pd.Timedelta(zone[1], "s")).tz_localize("UTC")
            labels = utc.tz_convert(zone[0]).tz_localize(None)
        return labels.to_numpy() - np.timedelta64(int(account.ends), "s")

    parts, lost, uneven = {}, False, False
    for unit, part in frame.groupby(level=0, sort=False) if is_panel else [(None, frame)]:
        part = part.droplevel(0) if is_panel else part
        parts[unit], partial = coarsened(part, frequency, how, wall)
        uneven |= is_uneven(part.index)
        # A series' first and last periods are often partial.
        begun = (partial | parts[unit].notna()).cumsum()
        lost |= (partial & (begun > 1) & (begun < begun.max())).any(axis=None)
        lost |= parts[unit].isna().all().any()
    account.note(
        f"Made the rows {frequency} ({how}); they were "
        + ("unevenly spaced, so a period has what rows fell in it. " if uneven else f"{own}. ")
        + f"A period that is {'empty' if uneven else 'covered only in part'} is missing."
        + " To use such periods too, resample the finer rows with pandas." * bool(lost),
        doubtful=lost or uneven,
    )
    if IN_UTC in account.notes and not account.zone and frequency != "hourly":
        account.doubt("The periods follow UTC. For local ones, use timezone= (--timezone).")
    if frequency != "hourly":
        account.clock, account.zone = "", None
    return Reading(pd.concat(parts, names=frame.index.names) if is_panel else parts[None], account)


def one_frequency(cells: Cells, time: Time, request: Request, account: Account) -> Cells:
    """Of years, quarters and months in one column, the finest or the one that was asked for."""
    if not time or "label" in time or (labels := _frequencies(cells, time)) is None:
        return cells
    codes, texts, kinds = labels
    found = [name for name in FREQUENCIES if name in kinds]
    # A label or two of another kind are slips, which the dates' own check refuses.
    if len(found) < 2 or (len(texts) > 9 and (kinds == found[0]).sum() < 3):
        return cells
    kinds[kinds == ""] = "monthly" if "monthly" in found else found[0]
    wanted = request.wanted(cells.names)
    asked = [
        at for at, name in enumerate(cells.names) if name in wanted and at not in time.values()
    ]

    def has_values(name: str) -> bool:
        rows = cells.only((kinds == name)[codes])
        return all(any(map(is_number, rows.coded(at)[1])) for at in asked)

    best = min(found, key=lambda name: (name != request.frequency, not has_values(name)))
    rows = (kinds == best)[codes]
    account.note(
        f"The file has {listed(found)} periods; took the {best} ones, and left out "
        f"{counted(int((~rows).sum()), 'row' if cells.stacked is None else 'value')}, such as "
        f"{shown(texts[kinds != best][0])}. Choose with frequency= (--frequency).",
        doubtful=best != request.frequency,
    )
    return cells.only(rows)


def _frequencies(cells: Cells, time: Time) -> tuple[Codes, Column, Column] | None:
    """The labels that show each row's frequency, as ``texts[codes]``, and what each shows."""
    for at, name in enumerate(cells.names):
        if word(name) in ("freq", "frequency") and cells.columns[at].dtype == object:
            codes, texts = cells.coded(at)
            kinds = [_CODES.get(text[:1].lower()) for text in texts]
            if len(kinds) > 1 and all(kinds):
                return codes, texts, np.array(kinds, dtype=object)
    ends = cells.columns[next(iter(time.values()))][[0, -1]]
    if {"day", "day of year"} & set(time) or all(":" in str(end)[8:] for end in ends):
        return None
    codes, texts = day_labels(cells, time, Account())
    if len(texts) > _MOST_LABELS:
        return None
    found = np.array([frequency_of_label(text) or "" for text in texts], dtype=object)
    if 4 * (found == "monthly").sum() > (found == "daily").sum():
        found[found == "daily"] = "monthly"  # a spreadsheet has respelt some of the months
    return codes, texts, found
