"""``latentvar inspect``: say how files were understood, and write the clean table."""

import sys
import textwrap
from argparse import Namespace

import numpy as np
import pandas as pd

from ..errors import LatentVARError
from ..export.atomic import write_all
from ..export.tables import as_csv
from ..series.periods import frequency_of
from ..series.table import Table
from ..series.wording import notes_of, when
from ..words import counted, listed, printable
from .inputs import reading_of, require_free

_MOST_SERIES = 40
_WIDTH = 100


def run(options: Namespace) -> str:
    """Do the work, and return the text to print."""
    if output := options.output:
        if output.suffix.lower() in (".xlsx", ".xls", ".tsv", ".dta", ".parquet", ".json"):
            raise LatentVARError(f"the clean table is written as CSV, not as {output.suffix}")
        require_free([output], options)
    reading = reading_of(options, sys.stderr.isatty())
    frame = reading.frame
    times = frame.index.get_level_values(-1)
    step = frequency_of(frame.index)
    facts = {
        "Layout": reading.account.layout,
        "Span": f"{when(times.min())} to {when(times.max())}, {counted(len(frame), 'row')}",
        "Step": "one row (no dates)" if step == "undated" else step,
    }
    parts = [frame]
    if frame.index.nlevels > 1:
        units = frame.index.unique(0)
        facts["Units"] = f"{len(units):,}: {listed(units)}"
        parts = [part.droplevel(0) for _, part in frame.groupby(level=0, sort=False)]
    facts["Gaps"] = _gaps(parts)
    lines = [_wrapped(text, f"{name:8}") for name, text in facts.items()]
    lines += ["", *_series_table(frame)]
    doubts = reading.account.doubts
    notes = [note for note in notes_of(frame) if note not in doubts]
    for title, texts in (("Warnings", doubts), ("Notes", notes)):
        lines += ["", title, *(_wrapped(text, "- ") for text in texts)] if texts else []
    if output:
        write_all({output.expanduser(): as_csv(frame)})
        lines += ["", f"Wrote {str(output)!r}."]
    return "\n".join(lines)


def _wrapped(text: str, lead: str) -> str:
    lines = textwrap.wrap(printable(text), _WIDTH - len(lead), break_on_hyphens=False)
    return lead + ("\n" + " " * len(lead)).join(lines)


def _gaps(parts: list[pd.DataFrame]) -> str:
    """What ``discover`` would count as a gap: a late start or an early end is none."""
    skipped = holes = 0
    examples: dict[str, object] = {}
    for part in parts:
        table = Table(part.to_numpy(), tuple(part), part.index, [], 0.0)
        try:
            calendar = table.calendar()
        except LatentVARError as error:
            return str(error)
        present = ~np.isnan(table.values)
        begun = np.logical_or.accumulate(present)
        inside = ~present & begun & np.logical_or.accumulate(present[::-1])[::-1]
        if inside.any():
            holes += int(inside.sum())
            examples.setdefault("missing value", table.index[inside.any(axis=1).argmax()])
        if calendar and calendar.skipped:
            skipped += calendar.skipped
            examples.setdefault("skipped period", calendar.first_skipped)
    counts = {"missing value": holes, "skipped period": skipped}
    found = (f"{counted(counts[kind], kind)} (from {when(at)})" for kind, at in examples.items())
    return listed(found) or "none"


def _series_table(frame: pd.DataFrame) -> list[str]:
    rows = [("Series", "Values", "Missing", "From", "To", "Least", "Greatest")]
    for name, column in frame.iloc[:, :_MOST_SERIES].items():
        times = column.dropna().index.get_level_values(-1)
        span = (when(times.min()), when(times.max())) if len(times) else ("", "")
        counts = f"{len(times):,}", f"{len(column) - len(times):,}"
        rows.append((printable(name), *counts, *span, f"{column.min():g}", f"{column.max():g}"))
    first, *widths = (max(map(len, cells)) for cells in zip(*rows, strict=True))
    lines = [
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    ]
    more = frame.shape[1] - _MOST_SERIES
    return lines + [f"... and {more:,} more"] * (more > 0)
