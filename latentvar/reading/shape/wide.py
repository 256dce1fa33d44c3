"""Tables in which time runs across: each recogniser finds the columns that are periods."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from ...errors import LatentVARError
from ...series import limits
from ...series import names as hints
from ...series.dates import SEASONS, is_date
from ...series.names import is_flag_name, is_time_name, mentions, word
from ...series.wording import shown
from ...words import listed
from ..formats.text import cell_at
from ..request import Account, Request
from ..time.columns import even_step, find_time
from ..time.labels import bare, frequency_of_label, is_clock, is_period, is_year, part_of_year
from ..values.numerals import is_no_value, is_number, mostly
from .cells import Cells, Column, text_of

Rows = list[list[str]]
#: The part of a date that the headings give, and the heading of each column that is a period.
Across = tuple[str, dict[int, str]]

_STEM_AND_PERIOD = re.compile(
    r"(\D*?)[ _.]?((?:1[89]|20)\d\d(?:[-_ ]?[QKMqm]\d\d?)?)(?:[ _]([^\W\d]\D*))?"
)
_LAYOUTS = {
    "date": "one row for each series, with time across",
    "year": "one row for each series, with years across",
    "period": "a row for each year, with its months or quarters across",
    "day": "a row for each month, with its days across",
    "hour": "a row for each day, with its hours across",
    "clock": "a row for each day, with its times across",
}


def periods_across(names: list[str], rows: Rows, forced: bool = False) -> Across | None:
    """Dates or years as names, as Eurostat and the World Bank give them."""
    found = {at: bare(name) for at, name in enumerate(names) if is_period(name)}
    prefixed = len(found) < 3
    if prefixed:
        found = _periods_with_stems(names)
    elif len(set(found.values())) < len(found):
        return None
    if len(found) < 3:
        return None
    start = min(found)
    # FAO follows each year with its flags, as in Y2000 and Y2000F.
    years = {names[at][:5] for at in found}
    others = [name for at, name in enumerate(names) if at > start and at not in found and name]
    if sum(name[:5] not in years and not is_flag_name(name) for name in others) > 0.6 * len(found):
        return None
    if not all(map(is_date, found.values())) and not _in_order(found, labelled=start > 0):
        return None
    if not forced and not _may_be_series(names[: max(start, 1)], rows, found, prefixed):
        return None
    return "year" if all(map(is_year, found.values())) else "date", found


def _periods_with_stems(names: list[str]) -> dict[int, str]:
    """Names such as ``pop2000`` and ``Index 2000Q1``, whose stems are variables."""
    matches = enumerate(map(_STEM_AND_PERIOD.fullmatch, names))
    found = {at: match[2] for at, match in matches if match}
    return found if len(set(found.values())) > 2 and 0 not in found else {}


def _in_order(found: dict[int, str], labelled: bool) -> bool:
    """Bare numbers are periods only if they run in order; otherwise they are a row of data."""
    labels = list(dict.fromkeys(found.values()))
    finest = Counter(map(frequency_of_label, labels)).most_common(1)[0][0]
    counts = [int(n) for n in labels if n.isdecimal() and frequency_of_label(n) == finest]
    steps = Counter(after - before for before, after in pairwise(counts))
    if not steps:
        return True
    step, times = steps.most_common(1)[0]
    if any(other * step < 0 for other in steps) or abs(step) > 10:
        return False
    return labelled or (abs(step) in (1, 5, 10) and times > 0.7 * steps.total())


def _may_be_series(labels: list[str], rows: Rows, found: dict[int, str], prefixed: bool) -> bool:
    """Whether the rows are series. If time runs down, the names are vintages or cohorts."""
    columns = [[cell_at(row, at) for row in rows] for at in range(len(labels))]
    for name, cells in zip(labels, columns, strict=True):
        distinct = len(set(cells))
        runs_down = min(found) or any(map(is_date, cells)) or distinct == len(cells)
        if runs_down and mostly(cells, is_period) and distinct > len(cells) / 2 > 1:
            return False
        if word(name) in hints.TIME_WORDS - hints.COUNTER_WORDS and even_step(cells):
            return False
    # Q1_1 or x2001 may be a plain name, unless words label the rows.
    plain = prefixed or not all(re.search(r"\d{4}|\d/\d|[a-zA-Z]{3}", n) for n in found.values())
    named = any(mentions(name, hints.ID_WORDS | hints.UNIT_WORDS) for name in labels)
    return not rows or not plain or named or not all(mostly(c, is_number) for c in columns)


def _calendar_across(names: list[str], rows: Rows) -> Across | None:
    """A row for each year, month or day, with its months or quarters, days or hours across."""
    days, hours = _numbered(names, "d|day|value"), _numbered(names, "h|he|hr|hour")
    clocks = {at: name for at, name in enumerate(names) if is_clock(name)}
    if (parts := _parts_of_year(names)) and set(find_time(names, rows)) == {"year"}:
        return "period", parts
    if list(map(int, days.values())) == list(range(1, 32)):
        return ("day", days) if set(find_time(names, rows)) == {"year", "month"} else None
    # Columns 1 to 24 alone might as well be 24 sensors.
    whole_day = len(hours) == 24 and not any(names[at].isdecimal() for at in hours)
    if (len(clocks) >= 24 or whole_day) and {"date", "day"} & set(find_time(names, rows)):
        return ("clock", clocks) if clocks else ("hour", hours)
    return None


def _parts_of_year(names: list[str]) -> dict[int, str]:
    parts = {at: part for at, name in enumerate(names) if (part := part_of_year(name))}
    starts = {at - int(part[1:]) for at, part in parts.items() if part[0] == "m"}
    if 5 <= len(parts) < 12 and len(starts) == 1 and 0 <= min(starts) < len(names) - 12:
        parts = {min(starts) + n: f"m{n}" for n in range(1, 13)}  # in a language that is not known
    if not any(names) and len(names) in (13, 14):  # the last may be the year's mean
        parts = {at: f"m{at}" for at in range(1, 13)}
    parts = parts or {at: f"m{number}" for at, number in _numbered(names).items()}
    if len(parts) > 12:  # seasons such as DJF may follow the months
        parts = {at: part for at, part in parts.items() if names[at].lower() not in SEASONS}
    for letter, count in (("m", 12), ("q", 4)):
        found = {at: part for at, part in parts.items() if part[0] == letter}
        if sorted(found.values()) == sorted(f"{letter}{n + 1}" for n in range(count)):
            return found
    return {}


def _numbered(names: list[str], prefix: str = "") -> dict[int, str]:
    found = (re.fullmatch(rf"(?:{prefix})?(\d\d?)", word(name)) for name in names)
    return {at: str(int(match[1])) for at, match in enumerate(found) if match}


def find_across(names: list[str], rows: Rows, request: Request) -> Across | None:
    """The columns that are periods, unless the options treat them as series."""
    if request.layout == "down" or request.date_column:
        return None
    found = periods_across(names, rows) or _calendar_across(names, rows)
    if request.layout == "across":
        if not (found := found or periods_across(names, rows, forced=True)):
            raise LatentVARError(
                "layout is 'across', but no row has dates, years or months as names"
            )
    elif found and found[0] not in ("date", "year"):
        periods = {names[at] or f"column {at + 1}" for at in range(min(found[1]), len(names))}
        if periods.intersection(request.wanted(names) + request.wanted(periods)):
            return None
    return found


def side_by_side(cells: Cells, request: Request) -> list[Cells]:
    """Series that each have their own column of dates, as spreadsheet add-ins lay them out."""
    columns = list(zip(*cells.sample, strict=True))
    leading = [at for at in range(len(columns) - 1) if mostly(columns[at + 1], is_number)]
    dated = [at for at in leading if mostly(columns[at], is_date)]
    names = [word(cells.names[at]).rstrip("0123456789") for at in dated]
    apart = [at for at in leading if not at or not any((cells.names[at - 1], *columns[at - 1]))]
    starts = sorted(
        {at for at, name in zip(dated, names, strict=True) if name in (names[0], "")}
        | {at for at in apart if is_time_name(cells.names[at]) and mostly(columns[at], is_period)}
    )
    if len({columns[at] for at in starts}) < 2 or request.date_column:
        return []
    blocks = []
    for start, end in pairwise([*starts, len(columns)]):
        block = Cells(cells.names[start:end], cells.columns[start:end], cells.lines, cells.row_word)
        filled = [texts[codes] != "" for codes, texts in map(block.coded, range(end - start))]
        blocks.append(block.only(np.logical_or.reduce(filled)))
    return blocks


def stacked(cells: Cells, across: Across, account: Account) -> Cells:
    """The same table with one row for each value, and its heading in a column."""
    part, headings = across
    limits.require_cells(len(cells), len(headings))
    sample = cells.sample
    labels: list[tuple[str, Column]] = []
    unused: dict[str, bool] = {}
    unlabelled = not any(cell for row in sample for cell in row[: min(headings)])
    time = [] if part in ("date", "year") else find_time(cells.names, sample).values()
    for at, name in enumerate(cells.names):
        if at in headings:
            continue
        numeric = mostly((row[at] for row in sample), is_number)
        if at < min(headings) or at in time or (unlabelled and not numeric):
            labels += _label_columns(cells, at)
        elif name or numeric:
            unused[name or f"column {at + 1}"] = numeric
    values = np.stack([cells.columns[at] for at in headings], axis=1).ravel()
    periods = np.tile(np.array(list(headings.values()), dtype=object), len(cells))
    columns = [np.repeat(column, len(headings)) for _, column in labels]
    names = [name for name, _ in labels]
    if part in ("year", "date") and not is_period(cells.names[min(headings)]):
        stems = np.array(
            [_STEM_AND_PERIOD.sub(r"\1\3", cells.names[at]) for at in headings], dtype=object
        )
        names, columns = [*names, "variable"], [*columns, np.tile(stems, len(cells))]
    names += ["hhmm" if part == "clock" else part, "value"]
    lines = np.repeat(cells.lines, len(headings))
    long = Cells(names, [*columns, periods, values], lines, cells.row_word, len(names) - 1)
    if part == "day":  # 30 February is blank, or has a code
        late = np.flatnonzero(np.isin(periods, ["29", "30", "31"]))
        texts = map(text_of, values[late].tolist())
        absent = late[[is_no_value(text) or text.startswith("-99") for text in texts]]
        long = long.only(np.delete(np.arange(len(long)), absent))
    account.layout = _LAYOUTS[part]
    # Columns that are only numbered might as well be sensors or maturities.
    numbered = part == "period" and not any(part_of_year(cells.names[at]) for at in headings)
    account.note(
        f'Read the file as {account.layout}. To take each column as a series, use layout="down" '
        "(--layout down).",
        doubtful=numbered,
    )
    if unused:
        told = f"Left out {listed(map(shown, unused))}, beside the periods."
        account.note(told, doubtful=any(unused.values()))
    return long


def _label_columns(cells: Cells, at: int) -> list[tuple[str, Column]]:
    """Eurostat packs several keys into one cell, under a name like ``unit,geo\\time``."""
    name = cells.names[at]
    if "\\" in name:
        codes, texts = cells.coded(at)
        names, parts = name.partition("\\")[0].split(","), [text.split(",") for text in texts]
        if all(len(split) == len(names) for split in parts):
            columns = np.array(parts, dtype=object)[codes].T
            return list(zip(names, columns, strict=True))
    return [(name, cells.columns[at])]
