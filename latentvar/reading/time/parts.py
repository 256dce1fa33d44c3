"""From the columns that hold a date or its parts to one text for each row."""

import re

import numpy as np
import pandas as pd

from ...errors import LatentVARError
from ...series.dates import is_split_year, month_number
from ...series.wording import shown
from ...words import listed
from ..request import Account
from ..shape.cells import Cells, Codes, Column, combined, filled_down, first_rows
from .columns import TIMES_OF_DAY, Time
from .labels import bare, part_of_year, respelt

_LETTERS = {"month": "m", "quarter": "q", "week": "w", "period": ""}
_SEASONS = {"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}

#: A column as ``texts[codes]``.
Coded = tuple[Codes, Column]


def day_labels(cells: Cells, time: Time, account: Account) -> Coded:
    """Each row's date, without any separate time of day."""
    parts = {part: cells.coded(at) for part, at in time.items() if part not in TIMES_OF_DAY}
    (codes, texts), *finer = parts.values()
    if not finer:
        if "date" in parts and any(map(part_of_year, texts[:20])):
            return _with_years(codes, texts)
        return codes, np.array(respelt(list(texts), cells.names[next(iter(time.values()))]), object)
    if texts[codes[0]] == "":
        raise LatentVARError(f"{cells.line(0)} has no year")
    parts["year"] = filled_down(codes, texts), texts
    if "season" in parts:
        parts["month"] = _as_months(parts["year"], parts.pop("season"), account)
    if "" not in texts:
        parts["year"] = _calendar_years(parts["year"], list(parts.values())[1], account)
    codes = combined([codes for codes, _ in parts.values()], len(cells))
    fields = zip(*(texts[its[first_rows(codes)]] for its, texts in parts.values()), strict=True)
    return codes, np.array([_spelt(dict(zip(parts, f, strict=True))) for f in fields], dtype=object)


def _as_months(years: Coded, seasons: Coded, account: Account) -> Coded:
    """Labels that part each year evenly, by their names or else in the fullest year's order."""
    (year, texts), (codes, labels) = years, seasons
    months = [_SEASONS.get(one.lower()) or month_number(re.split(r"\W", one)[0]) for one in labels]
    if not all(months):
        fullest = pd.Series(codes).groupby(year).nunique().idxmax()
        order = pd.unique(codes[year == fullest])[:: -1 if texts[0] > texts[year[-1]] else 1]
        if len(order) < len(labels) or 12 % len(labels):
            raise LatentVARError(f"labels such as {shown(labels[0])} do not part each year evenly")
        months = order.argsort() * 12 // len(labels) + 1
        account.doubt(f"Took {listed(map(shown, labels[order]), 11)} to run on from January.")
    return codes, np.array(list(map(str, months)), dtype=object)


def _calendar_years(years: Coded, periods: Coded, account: Account) -> Coded:
    """A year that runs from October to September, as the order of the rows shows, spans two."""
    year, period = (
        pd.to_numeric(pd.Series(texts).str.extract(r"(\d+)")[0]).to_numpy()[codes]
        for codes, texts in (years, (periods[0], [part_of_year(t) or t for t in periods[1]]))
    )
    split = all(map(is_split_year, filter(None, years[1])))
    if np.isnan(year + period).any():
        return years
    way = -1 if np.sign(np.diff(400 * year + period)).sum() < 0 else 1
    starts = period[::way][1:][np.diff(year[::way]) == 1]
    early = period >= pd.Series(starts if len(starts) else period[::way][:1]).mode()[0]
    before, after = ((way * np.diff(400 * y + period) < 0).sum() for y in (year, year - early))
    if 2 * after >= before:
        return (years[0], np.array([text[:4] for text in years[1]], object)) if split else years
    if not split:
        account.doubt("Each year's rows span two calendar years; took its label for the second.")
    return pd.factorize((year - early + split).astype(int).astype(str).astype(object))


def _with_years(codes: Codes, texts: Column) -> Coded:
    """In a column of "2001 Jan", "Feb" and "Mar", each month takes the year above it."""
    labels, year = [], ""
    for text in texts[codes]:
        year = written[0] if (written := re.search(r"\d{4}", text)) else year
        labels.append(f"{year} {part}" if (part := part_of_year(text)) else text)
    return pd.factorize(np.array(labels, dtype=object))


def _spelt(fields: dict[str, str]) -> str:
    """The parts of a date as one text that no order of day and month can misread."""
    fields = {part: re.sub(r"\.0+$", "", text) for part, text in fields.items()}
    text = bare(fields.pop("year"))
    if len(text) <= 2 and text.isdecimal():
        latest = pd.Timestamp.today().year + 5
        text = str(latest - (latest - int(text)) % 100)
    for part, cell in fields.items():
        if part == "day of year":
            text += f"-{cell.zfill(3)}"
        elif part == "day":
            text += f" d{cell}"
        else:
            text += " " + (
                _LETTERS[part] + cell if cell.isdecimal() else part_of_year(cell) or cell
            )
    return text.strip()
