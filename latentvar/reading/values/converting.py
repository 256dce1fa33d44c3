"""From columns of cells to columns of floats."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...errors import LatentVARError
from ...series.names import AMOUNT_WORDS, mentions
from ...series.wording import shown
from ...words import counted, listed
from ..request import Account, Request
from ..shape.cells import Cells, first_rows
from .decimal_mark import decimal_mark
from .numerals import MISSING, MULTIPLIERS, is_missing, is_no_value, numeral, plain_numbers

_EVIDENCE = 1_000  # cells of each column, from which the decimal mark is learnt
_OR_LEAVE_OUT = "or leave the column out with columns= (--columns)"


class NumberReader:
    """Converts a table's columns, holding all of them to one decimal mark."""

    def __init__(self, request: Request, delimiter: str) -> None:
        self.request, self.delimiter, self.account = request, delimiter, Account()
        self.decimal, self.reason = request.decimal, "as decimal= says"
        usual = {spell(mark) for mark in MISSING for spell in (str.lower, str.upper, str.title)}
        #: The cells that are gaps without more ado.
        self.blanks = {*usual, "NaN", *request.missing}.difference(request.replace)
        self.given = dict.fromkeys(request.missing, np.nan) | request.replace
        self.codes = {
            float(code.replace(",", ".")): value
            for code, value in self.given.items()
            if re.fullmatch(r"-?\d+([.,]\d*)?(e[-+]?\d+)?", code)
        }
        self.flagged: Counter[str] = Counter()
        self.withheld: Counter[str] = Counter()

    @property
    def mark(self) -> str:
        """The decimal mark of plain numbers, or nothing while it is still in doubt."""
        return self.decimal or "." * (self.delimiter in (",", ""))

    def learn(self, columns: dict[int, list[Any]], place: Callable[[int, int], str]) -> None:
        """Settle the decimal mark from these cells, if it is open and they show it."""
        if self.decimal is None and columns:
            texts = {at: self._evidence(cells) for at, cells in columns.items()}
            self.decimal, self.reason = decimal_mark(texts, place, self.delimiter, self.account)

    def read(self, cells: Cells, places: list[int]) -> pd.DataFrame:
        """These columns, of floats, texts or both, as floats."""
        texts = [at for at in places if cells.columns[at].dtype == object]
        self.learn({at: cells.columns[at].tolist() for at in texts}, cells.place)
        found = {}
        for at in places:
            values = self._converted(cells, at) if at in texts else cells.columns[at]
            if np.isinf(values[row := int(np.isinf(values).argmax())]):
                raise cells.refusal(at, row, "which is too large")
            for code, value in self.codes.items():
                values = np.where(values == code, value, values)
            found[cells.names[at]] = values
        if self.flagged:
            self.account.doubt(
                f"Read {counted(self.flagged.total(), 'number')} without the flag that follows, "
                f"such as {shown(next(iter(self.flagged)))}. If it is a multiplier, use suffixes= "
                "(--suffix TEXT=FACTOR)."
            )
        if self.withheld:
            self.account.doubt(
                f"Read {listed(map(shown, self.withheld), 3)} as missing, in "
                f"{counted(self.withheld.total(), 'cell')}. To give a value, use "
                f"replace={{{shown(next(iter(self.withheld)))}: VALUE}} (--replace TEXT=VALUE)."
            )
        return pd.DataFrame(found, copy=False)

    def _evidence(self, cells: list[Any]) -> dict[int, str]:
        """By row, the first texts, and the first after those that have a point or a comma."""
        texts = ((at, c) for at, c in enumerate(cells) if type(c) is str and c not in self.given)
        marked = ((at, cell) for at, cell in texts if "." in cell or "," in cell)
        return dict([*islice(texts, _EVIDENCE), *islice(marked, _EVIDENCE)])

    def _converted(self, cells: Cells, at: int) -> Array:
        column, name = cells.columns[at], cells.names[at]
        texts = np.array([isinstance(cell, str) for cell in column.tolist()])
        if (plain := plain_numbers(column[texts], self.decimal or ".", self.blanks)) is not None:
            values = np.where(texts, 0, column).astype(float)
            values[texts] = plain
            return values
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        rows, parsed = first_rows(codes), []
        for row, cell, count in zip(rows, distinct, np.bincount(codes).tolist(), strict=True):
            try:
                parsed.append(self._number(cell, count))
            except LatentVARError as error:
                raise cells.refusal(at, row, str(error)) from None
        numbers = pd.DataFrame(parsed, rows, ["value", "unit", "suffix"])
        real = numbers[~numbers.value.isin([0, *self.codes])].dropna()
        if real.unit.nunique() > 1:
            unit = real.unit.iloc[0]
            why = (
                f"but earlier values have {repr(unit) if unit else 'no unit'}; use one in a column"
            )
            raise cells.refusal(at, (real.unit != unit).idxmax(), why)
        if (real.suffix == "").all():
            return numbers.value.to_numpy()[codes]
        suffix, mixed = real.suffix[row := (real.suffix != "").idxmax()], real.suffix.nunique() > 1
        advice = f"say what it multiplies by with suffixes={{{suffix!r}: FACTOR}} (--suffix)"
        if _are_multipliers(real, name):
            told = f"Read the {suffix!r} in column {shown(name)} as a multiplier. If not, {advice}."
            self.account.note(told, not mixed or (real.suffix == "").any())
            scaled = numbers.value * 1000.0 ** numbers.suffix.map(MULTIPLIERS).fillna(0)
            return scaled.map("{:.15g}".format).to_numpy(float)[codes]
        if suffix not in MULTIPLIERS or mixed:
            raise cells.refusal(at, row, f"which is not a number; {advice}, {_OR_LEAVE_OUT}")
        self.account.doubt(
            f"Every value of {shown(name)} ends in {suffix!r}, which may be a unit; kept the "
            f"numbers as written. If it is none, {advice}."
        )
        return numbers.value.to_numpy()[codes]

    def _number(self, cell: str | float, count: int) -> tuple[float, str | None, str]:
        """A cell's value, its unit if the file gave the value, and any suffix yet to be settled."""
        if not isinstance(cell, str):
            return cell, "", ""
        if (cell := cell.strip()) in self.given or is_missing(cell):
            return self.given.get(cell, np.nan), None, ""
        if not (parts := numeral(cell)):
            if not is_no_value(cell):
                advice = f"mend it, declare it with missing= (--missing), {_OR_LEAVE_OUT}"
                raise LatentVARError(f"which is not a number; {advice}")
            self.withheld[cell] += count
            return np.nan, None, ""
        if (mark := self.decimal or ".") not in parts.marks:
            raise LatentVARError(
                f"but the decimal mark is {mark!r} ({self.reason}); use one mark throughout"
            )
        value = parts.value(mark)
        factors = self.request.suffixes
        value = float(f"{value * factors[parts.unit]:.15g}") if parts.unit in factors else value
        unit = "" if parts.unit in factors else parts.unit
        if parts.suffix in factors:
            return float(f"{value * factors[parts.suffix]:.15g}"), unit, ""
        if parts.is_flagged:
            self.flagged[cell] += count
        return value, unit, "" if parts.is_flagged else parts.suffix


def _are_multipliers(numbers: pd.DataFrame, name: str) -> bool:
    """K is also the kelvin, and M a flag. They scale if one takes over from another: 98K, 1.2M."""
    powers = numbers.suffix.map(MULTIPLIERS | {"": 0})
    sizes = numbers.value.abs().groupby(powers)
    if powers.hasnans or np.ptp(powers) >= len(sizes):
        return False
    if len(sizes) == 1:
        return mentions(name, AMOUNT_WORDS) or numbers.unit.iloc[0] != ""
    # Where a column passes a thousand, the number before the next suffix starts again from 1.
    return bool((sizes.min().to_numpy()[1:] < sizes.max().to_numpy()[:-1] / 2).all())
