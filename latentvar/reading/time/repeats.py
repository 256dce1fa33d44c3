"""Leaving each series one row for each time."""

import re

import numpy as np
import pandas as pd

from ...errors import LatentVARError
from ...series.calendar import Calendar
from ...series.wording import shown, when
from ...series.workdays import typical
from ...words import counted
from ..request import Account, Request
from ..shape.cells import Cells, Column


def without_repeats(
    cells: Cells, rows: pd.DataFrame, values: pd.DataFrame, request: Request, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Empty rows that mark no gap go. Rows of one time are combined if asked, or else refused."""
    if (idle := _without_a_place(rows, values)).any():
        account.doubt(
            f"Left out {counted(idle.sum(), 'row')} with no values and no place on the others' "
            f"step, such as {cells.line(idle.idxmax())}."
        )
        rows, values = rows[~idle], values[~idle]
    if pd.Index(rows.time).is_unique or not (again := rows.duplicated()).any():
        return rows, values
    # Rows that only copy others were saved twice, and a sum would count them twice.
    copies = pd.concat([rows, values], axis=1).duplicated().equals(again)
    if not request.aggregate or (copies and request.aggregate == "sum"):
        raise _refusal(cells, rows, again.idxmax(), copies, account)
    request.heeded.add("aggregate")
    account.doubt(
        f"Combined {counted(again.sum(), 'row')} with another of the same time "
        f"({request.aggregate}), such as {cells.line(again.idxmax())}."
    )
    groups = values.groupby([rows[name] for name in rows], observed=True, sort=False)
    combined = groups.transform(request.aggregate).where(groups.transform("count") > 0)
    return rows[~again], combined[~again]


def _without_a_place(rows: pd.DataFrame, values: pd.DataFrame) -> pd.Series:
    """The empty rows that mark no gap: in a skipped hour, at a reading's time, or off the step."""
    idle, empty = rows.time.isna(), values.isna().all(axis=1)
    if not empty.any() or len(times := np.unique(rows.time[~empty])) < 2:
        return idle
    idle |= empty & pd.concat([rows[~empty], rows[empty]]).duplicated()
    calendar = Calendar.of(pd.Index(rows.time[~idle]).unique().sort_values())
    if calendar and not calendar.steps.all():
        step, blank = typical(np.diff(times)), rows.time[empty & ~idle].to_numpy()
        apart = abs(blank - times[pd.Index(times).get_indexer(blank, method="nearest")]) / step
        exact = not (np.diff(times) % step).any()
        idle[empty & ~idle] = (apart < 0.75) | (exact & (abs(apart - apart.round()) > 1e-6))
    return idle


def _has_decimals(texts: Column) -> bool:
    return any(re.fullmatch(r"-?\d+[.,]\d+", text) for text in texts[:100])


def _refusal(
    cells: Cells, rows: pd.DataFrame, second: int, copies: bool, account: Account
) -> LatentVARError:
    """With only the advice that fits those two rows."""
    *labels, time = row = rows.loc[second]
    first, advice = (rows == row).all(axis=1).idxmax(), ""
    # A key or a part of the time differs between them, recurs, and is no measurement.
    if any(
        codes[first] != codes[second] and len(texts) < 0.8 * len(codes) and not _has_decimals(texts)
        for codes, texts in map(cells.coded, range(len(cells.names)))
    ):
        advice += (
            "name the columns that tell the series apart with keys= (--keys), or those that hold "
            "the time with date_column= (--date-column); or "
        )
    dated = isinstance(time, pd.Timestamp) and not pd.Index(rows.time).is_normalized
    if dated and not account.clock and time.hour < 4:  # clocks go back at night
        advice += "if the clocks went back then, name their zone with timezone= (--timezone); or "
    how = "'last'" * copies
    series = f" for {shown(' '.join(labels))}" if labels else ""
    return LatentVARError(
        f"{when(time)} appears twice{series}, at {cells.line(first)} and {cells.line(second)}; "
        f"{advice}remove one, or combine them with aggregate={how} (--aggregate)"
    )
