"""From rows with keys to one column for each series, or to a (unit, time) index."""

import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...series.limits import require_size
from ...series.names import UNIT_WORDS, VARIABLE_WORDS, mentions, word
from ...words import listed
from ..request import Account, Request
from .cells import Cells, combined, first_rows
from .keys import Key


def parted(
    cells: Cells, keys: list[Key], several_values: bool, request: Request, account: Account
) -> pd.DataFrame:
    """Each row's unit and its series within the unit. A column is absent if no key gives it."""
    units = _unit_keys(cells, keys, several_values, request)
    rows = pd.DataFrame(index=range(len(cells)))
    if keys and account.layout == Account.layout:
        account.layout = "a long table, with the series stacked"
    if units:
        rows["unit"] = _labels(units)
        rows.attrs["unit"] = " ".join(key.name for key in units).strip() or "unit"
        account.layout += ", in several units"
        account.note(
            f"Took {listed(map(str, units))} for the units. Choose another column with unit= "
            '(--unit), or set them side by side with unit="none".'
        )
    if across := [key for key in keys if key not in units]:
        rows["series"] = _labels(across)
        account.note(
            f"Made a series for each {listed(map(str, across))}. To part the rows otherwise, use "
            "keys= (--keys) or unit= (--unit)."
        )
    return rows


def pivoted(
    values: pd.DataFrame, rows: pd.DataFrame, choose: Callable[[list[str]], list[str]]
) -> pd.DataFrame:
    """The table of a long file. ``choose`` picks among the names of its series."""
    rows = rows if "series" in rows else rows.assign(series="")
    pairs = {
        " ".join(filter(None, (name * (values.shape[1] > 1 or not label), label))): (name, label)
        for name, label in itertools.product(values, rows.series.unique())
    }
    pairs = {name: pairs[name] for name in choose(list(pairs))}
    used = rows.series.isin([label for _, label in pairs.values()])
    index = pd.MultiIndex.from_frame(rows[used]).remove_unused_levels()
    advice = "; choose rows with where= (--where), or series with columns= (--columns)"
    require_size(
        len(index.droplevel("series").unique()), len(pairs), "the table would have", advice
    )
    table = values[used].set_axis(index).unstack("series")[list(pairs.values())].sort_index()
    if "unit" in rows:
        table.index = table.index.set_levels(list(table.index.levels[0]), level=0)
        table.index.names = rows.attrs["unit"], "time"
    return table.set_axis(list(pairs), axis=1)


def _unit_keys(cells: Cells, keys: list[Key], several_values: bool, request: Request) -> list[Key]:
    """The keys that name units, which share the same variables; none if the table has no units."""
    if request.unit is not None:
        return [key for key in keys if key.name in request.unit]
    # Beside a country, "unit" is the unit of measurement.
    measures = any(word(name) in ("geo", "freq", "refarea", "country") for name in cells.names)
    variables = VARIABLE_WORDS - {"subject"} | ({"unit"} if measures else set())
    others = [key for key in keys if not mentions(key.name, variables)]
    units = [key for key in others if mentions(key.name, UNIT_WORDS)] or others
    return units if several_values or len(units) < len(keys) else []


def _labels(keys: list[Key]) -> pd.Categorical:
    codes = combined([key.codes for key in keys], len(keys[0].codes))
    parts = zip(*(key.levels[key.codes[first_rows(codes)]] for key in keys), strict=True)
    merged, labels = pd.factorize(np.array([" ".join(filter(None, p)) for p in parts], object))
    return pd.Categorical.from_codes(merged[codes], labels)
