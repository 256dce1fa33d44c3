"""The faults in a personal log. Each is plain in a plot, and can be mended exactly."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

_CODES = (0.0, -1.0, -99.0, 999.0, 9999.0, -9999.0)
_FAILURES = 25


@dataclass
class Log:
    """A record, the readings that can be won back from it, and the key to doing so."""

    record: pd.DataFrame
    readings: pd.DataFrame
    key: dict[str, Any] = field(default_factory=dict)

    def mend(self, fault: str, column: str, rows: slice, source: str, factor: float | None) -> None:
        """Note that these rows of ``column`` are ``source`` times ``factor``, or are lost."""
        repair = {"column": column, "rows": [int(rows.start), int(rows.stop)], "source": source}
        self.key.setdefault("repairs", []).append({"fault": fault, **repair, "factor": factor})


def practice_log(readings: pd.DataFrame, rng: np.random.Generator) -> Log:
    """A plain running total, and the code -999."""
    total, faulty = map(str, rng.choice(list(readings), 2, replace=False))
    log = Log(readings.assign(**{total: readings[total].cumsum()}), readings.copy())
    log.key["running_total"] = total
    _fail(log, faulty, -999.0, rng)
    return log


def personal_log(readings: pd.DataFrame, rng: np.random.Generator) -> Log:
    """One of two kinds of total, one of six codes, and two of four further faults."""
    total, faulty, *spare = map(str, rng.permutation(list(readings)))
    log = Log(readings.copy(), readings.copy(), {"running_total": total})
    if rng.random() < 0.5:
        climbed = readings[total].cumsum()
        log.record[total], log.key["direction"] = round(1.1 * climbed.max(), -3) - climbed, -1
    else:
        restarts = sorted(_spread_rows(len(readings), rng.integers(3, 7), rng))
        periods = np.searchsorted(restarts, readings.index, side="right")
        log.record[total], log.key["restarts"] = readings[total].groupby(periods).cumsum(), restarts
    log.key["code"] = float(rng.choice(_CODES))
    _fail(log, faulty, log.key["code"], rng)
    further = [_rescale, _reverse, _stick]
    lowest, highest = (readings[column] for column in _furthest_apart(log, spare))
    if lowest.max() < highest.min():  # or the row of a swap could be in doubt
        further.insert(0, _swap)
    for place in sorted(rng.choice(len(further), 2, replace=False)):
        further[place](log, spare, rng)
    return log


def _fail(log: Log, column: str, code: float, rng: np.random.Generator) -> None:
    rows = rng.choice(np.arange(10, len(log.record) - 10), _FAILURES, replace=False)
    log.record.loc[rows, column], log.readings.loc[rows, column] = code, np.nan
    log.key["faulty_sensor"] = column


def _furthest_apart(log: Log, columns: list[str]) -> list[str]:
    levels = log.readings[columns].mean()
    return [levels.idxmin(), levels.idxmax()]


def _swap(log: Log, spare: list[str], rng: np.random.Generator) -> None:
    pair = _furthest_apart(log, spare)
    rows = slice(*_spread_rows(len(log.record), 1, rng), len(log.record))
    for column, source in (pair, pair[::-1]):
        log.record.loc[rows.start :, source] = log.readings[column][rows]
        log.mend("swapped cables", column, rows, source, 1)
        spare.remove(column)


def _rescale(log: Log, spare: list[str], rng: np.random.Generator) -> None:
    column, factor = spare.pop(), int(rng.choice([10, 100, 1000]))
    rows = slice(*_spread_rows(len(log.record), 1, rng), len(log.record))
    log.record.loc[rows.start :, column] *= factor
    log.mend("a change of unit", column, rows, column, 1 / factor)


def _reverse(log: Log, spare: list[str], rng: np.random.Generator) -> None:
    column, rows = spare.pop(), slice(*sorted(_spread_rows(len(log.record), 2, rng)))
    log.record.loc[rows.start : rows.stop - 1, column] *= -1
    log.mend("a reversed sign", column, rows, column, -1)


def _stick(log: Log, spare: list[str], rng: np.random.Generator) -> None:
    column = spare.pop()
    for start in sorted(_spread_rows(len(log.record), rng.integers(2, 4), rng)):
        rows = slice(start, start + rng.integers(80, 160))
        log.record.loc[start : rows.stop - 1, column] = log.record[column][start - 1]
        log.readings.loc[start : rows.stop - 1, column] = np.nan
        log.mend("a stuck sensor", column, rows, column, None)


def _spread_rows(rows: int, count: int, rng: np.random.Generator) -> list[int]:
    """Rows at least a twentieth of the record from its ends and from one another."""
    tenths = rng.choice(np.arange(1, 9), count, replace=False)
    return (tenths * (rows // 10) + rng.integers(rows // 20, size=count)).tolist()
