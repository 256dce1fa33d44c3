"""Numbers that stand for a missing value, such as -9999. Zero is never one."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...series.wording import shown
from ...words import counted, listed
from ..request import Account

# Runs of nines, the ends of the integer types, and the fill values of NetCDF and GrADS.
_CONVENTIONAL = re.compile(
    r"-?(9{2,}(\.9+)?|9\.99+|[67]999|8{3,}|7{4,}|9{3,}[0-8]|3276[78]|65535|2147483\d{3}"
    r"|[\d.]+e\+([2-9]\d|\d{3}))|-(0\.9|9\.)9+"
)
_COMMONEST = (-99.9, -99.99, -999.0, -999.9, -9999.0)
_MOST_CODES = 3  # at one end of a column
_FEWEST_DISTINCT = 5  # with fewer, a column has no range to lie outside of


class _Extreme(NamedTuple):
    """A value that may be a code."""

    #: It is a code by convention or by the file's own word.
    is_code: bool
    #: It repeats, has the wrong sign, and is further from the rest than those are from each other.
    is_impossible: bool
    is_suspect: bool
    is_apart: bool = True


def without_codes(
    frame: pd.DataFrame, keep: list[float], text: str, uses: Callable[..., int], account: Account
) -> pd.DataFrame:
    """Make gaps of the codes that the file vouches for, and warn of other values that may be.

    It vouches for a conventional code, for one that the ``text`` around the table declares, and
    for an impossible value that a second column has too. ``uses(value)`` counts such columns.
    """
    declared, columns = _declared(text), [column.to_numpy() for _, column in frame.items()]
    ends = [_extremes(column, declared) for column in columns]
    for code in sorted(set().union(*ends).difference(keep)):
        counts = np.array([np.count_nonzero(column == code) for column in columns])
        found = [end[code] for end in ends if code in end]
        proved = any(end.is_code for end in found) or (
            any(end.is_impossible for end in found) and max(uses(code), sum(counts > 0)) > 1
        )
        if not proved and not any(end.is_suspect for end in found):
            continue
        blanked = np.array([proved and code in end and end[code].is_apart for end in ends])
        for at in np.flatnonzero(blanked):
            frame.isetitem(at, frame.iloc[:, at].mask(columns[at] == code))
        for chosen, advice in (
            (blanked, "; read it as missing. If it is real, use keep={} (--keep)."),
            (~blanked & (counts > 0), "; kept it. If it is a code, use missing={} (--missing)."),
        ):
            if names := list(map(shown, frame.columns[chosen])):
                subject = "Columns {} have" if len(names) > 1 else "Column {} has"
                rows = np.any([columns[at] == code for at in np.flatnonzero(chosen)], axis=0).sum()
                account.doubt(
                    f"{subject.format(listed(names, None))} {code:.10g} in "
                    f"{counted(rows, 'row')}{advice.format(f'{code:.10g}')}"
                )
    return frame


def _extremes(column: Array, declared: set[float]) -> dict[float, _Extreme]:
    def is_known(value: float) -> bool:
        return value in declared or bool(_CONVENTIONAL.fullmatch(f"{value:.10g}"))

    both = np.fmin.reduce(column, initial=0.0), np.fmax.reduce(column, initial=0.0)
    found = {}
    for code in (code for code in {*declared, *_COMMONEST} if both[0] <= code <= both[1]):
        # Within the range, a code shows by being far commoner than its neighbours.
        count, beside = (np.count_nonzero(column == value) for value in (code, code + 1))
        if count > (0 if code in declared else 2 + 3 * beside):
            proved = code in declared and code < 0 and bool(_CONVENTIONAL.fullmatch(f"{code:g}"))
            found[code] = _Extreme(proved, False, True, proved)
    if not (ends := [end for end in both if end and (end % 1 == 0 or is_known(end))]):
        return found
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    known = list(filter(is_known, {*values[:_MOST_CODES], *values[-_MOST_CODES:]}))
    for value in {*known, *ends}:
        rest = values[~np.isin(values, [*known, value])]
        low, high = rest[[0, -1]] if len(rest) else (0.0, 0.0)
        gap, span = max(low - value, value - high), high - low
        wrong_sign, repeats = value < 0 <= low, counts[values == value][0] > 1
        # A peak, or a price at its cap, may be real however far out it lies.
        if wrong_sign or (gap > span / 2 and (value < 0 or value > 1.5 * max(-low, high))):
            telling = repeats and len(rest) >= _FEWEST_DISTINCT
            found[float(value)] = _Extreme(
                value in known and (repeats or value <= -99 or value in declared),
                telling and wrong_sign and gap > span,
                value in known or (telling and (wrong_sign or (gap > 2 * span and abs(value) > 9))),
            )
        elif value in declared and gap > 0:
            found[float(value)] = _Extreme(True, False, True)
    return found


def _declared(text: str) -> set[float]:
    """Codes that the lines around the data name, as in "Missing months are -99.99"."""
    lines = [
        line
        for line in text.splitlines()
        if re.search("(?i)missing|no.?data|fill.?value|fehl", line)
    ]
    numbers = re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?", " ".join(lines))
    return {float(n) for n in numbers if float(n) < 0 or _CONVENTIONAL.fullmatch(f"{float(n):g}")}
