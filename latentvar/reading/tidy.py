"""From a table's cells to its series: shape, then time, then numbers."""

import numpy as np
import pandas as pd

from ..errors import LatentVARError
from ..series.limits import require_size
from ..series.wording import shown
from .request import Account, Request
from .shape.cells import Cells, combined, first_rows, unnamed_value
from .shape.keys import find_keys, selected
from .shape.pivot import parted, pivoted
from .shape.wide import find_across, stacked
from .time.clocks import stated_clock, steady_clock
from .time.columns import find_time
from .time.frequency import one_frequency
from .time.index import read_index, time_of_day
from .time.repeats import without_repeats
from .values.converting import NumberReader
from .values.numerals import mostly
from .values.series import Kind, Kinds, first_look, question, report, second_look


def tidy(cells: Cells, reader: NumberReader, request: Request) -> pd.DataFrame:
    """One column for each series, oldest row first."""
    account, has_names = reader.account, any(cells.names)
    if across := find_across(cells.names, cells.sample, request):
        cells = stacked(cells, across, account)
    cells = selected(cells, request.where)
    time = find_time(cells.names, cells.sample, request.date_column, len(cells))
    if not has_names:
        cells.names = [name or f"column {at + 1}" for at, name in enumerate(cells.names)]
        account.note("The file has no names; took the columns by their position.")
    cells = one_frequency(cells, time, request, account)
    index = read_index(cells, time, request, account)

    sample = dict(enumerate(zip(*cells.sample, strict=True)))
    kinds = {at: first_look(cells, at, sample[at]) for at in sample if at not in time.values()}
    lead = min(time.values(), default=0) if cells.stacked is None else cells.stacked
    keys = find_keys(cells, index, kinds, lead, request, account)
    series = combined([key.codes for key in keys], len(cells))
    if keys and not time:
        index = pd.Index(pd.Series(series).groupby(series).cumcount(), name="time")
    kinds = {at: kind for at, kind in kinds.items() if all(at != key.at for key in keys)}
    kinds = second_look(cells, kinds, index, series, lead)
    rows = parted(cells, keys, list(kinds.values()).count(None) > 1, request, account)
    values = _values(cells, kinds, reader, request, bool(time or keys), "series" in rows)
    for at in (at for at in kinds if cells.names[at] in values and not request.columns):
        question(cells.names[at], sample[at], bool(time), account)

    rows["time"] = index
    if dated := isinstance(index, pd.DatetimeIndex):
        elapsed = time_of_day(cells, time) if {"hour", "slot"} & set(time) else None
        stated = stated_clock(cells, time, [at for at in kinds if kinds[at] == Kind.DATE])
        rows["time"] = steady_clock(rows, values, elapsed, stated, request, account)
    if time:
        rows, values = without_repeats(cells, rows, values, request, account)

    # The dates and keys are read in any case, and people list them as they would for pandas.
    labels = {*cells.names} - {cells.names[at] for at in kinds}
    if keys:
        labels.update(values if "series" in rows else ())
        table = pivoted(values, rows, lambda names: request.chosen(names, labels))
        name = index.name or ("time" if "unit" in rows else None)
        return table.rename_axis([*table.index.names[:-1], name])
    if across and across[0] in ("date", "year"):  # one series, named by the longest label beside it
        texts = [cells.coded(at)[1][0] for at in kinds if at != cells.stacked]
        values.columns = [max(texts, key=len, default="") or "value"]
    if (names := request.chosen(list(values), labels)) != list(values):
        values = values[names]
    require_size(len(values), len(names), "the file has")
    values.index = (
        pd.Index(rows.time).rename(index.name) if dated or len(rows) < len(index) else index
    )
    return _oldest_first(values, account)


def _values(
    cells: Cells, kinds: Kinds, reader: NumberReader, request: Request, timed: bool, pivots: bool
) -> pd.DataFrame:
    """The numbers of the columns that were asked for, or else of those that are series."""
    names, left_out = cells.names, {at: kind for at, kind in kinds.items() if kind}
    for at in (at for at in kinds if not kinds[at] and not names[at]):
        codes, texts = cells.coded(at)
        if at or not timed or not mostly(texts[:300], str.isdecimal):
            code = next(code for code, text in enumerate(texts) if text)
            raise unnamed_value(cells.line(first_rows(codes)[code]), texts[code], at)
        left_out[at] = Kind.ID  # a frame's old row labels
    wanted, places = request.wanted(names), [at for at in kinds if at not in left_out]
    if asked := [at for at in kinds if names[at] and names[at] in wanted]:
        places = sorted({*asked, *places}) if pivots and not {*wanted} <= {*names} else asked
    elif wanted and not pivots and not request.one_of_several and cells.stacked is None:
        request.chosen([names[at] for at in kinds if names[at]], {*names})
        places = []
    if not (own := pd.Index([names[at] for at in places])).is_unique:
        name = own[own.duplicated()][0]
        first, second, *_ = np.array(places)[own == name] + 1
        raise LatentVARError(f"columns {first} and {second} are both named {shown(name)}")
    if not places:
        raise LatentVARError("there is no series to read")
    told = [at for at in left_out if not asked and (names[at] or left_out[at] != Kind.EMPTY)]
    report([(names[at] or f"column {at + 1}", left_out[at]) for at in told], reader.account)
    return reader.read(cells, places)


def _oldest_first(frame: pd.DataFrame, account: Account) -> pd.DataFrame:
    index = frame.index
    # An unnamed column of numbers is a frame's old row labels, which say nothing about time.
    if index.is_monotonic_increasing or index.name is None:
        return frame
    shuffled = not index.is_monotonic_decreasing
    was = "was not in order" if shuffled else "had the newest row first"
    account.note(f"The file {was}; sorted the rows, oldest first.", doubtful=shuffled)
    return frame.sort_index()
