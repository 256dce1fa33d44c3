"""``latentvar discover``: read, transform, discover, save."""

import sys
from argparse import Namespace
from datetime import datetime
from pathlib import Path

import pandas as pd

from ..discovery import Discovery, discover
from ..errors import LatentVARError, require_count
from ..export.atomic import write_all
from ..export.files import PICTURES, format_of, render
from ..export.tables import as_csv
from .inputs import read_input, require_free
from .model_options import MODEL, TABLES

_ANALYSIS = ("method", "seed", "lags", "max_lags", "gaps", "bootstrap")
_PAPER_ONLY = ("alpha", "correction", "time_limit")


def run(options: Namespace) -> str:
    """Do the work, and return the text to print."""
    given = vars(options)
    outputs = _outputs(options)
    progress = options.progress
    if progress is None:
        progress = sys.stderr.isatty() or options.bootstrap > 0
    frame = read_input(options, progress)
    if isinstance(options.shifts, list) and (clock := frame.attrs.get("clock")):
        given["shifts"] = [_as_read(time, *clock) for time in options.shifts]
    result = discover(
        frame,
        n_jobs=options.jobs,
        progress=progress,
        **{name: given[name] for name in _ANALYSIS},
        **{name: given[name] for name in (*_PAPER_ONLY, *MODEL) if given[name] is not None},
    )
    summary = str(result.summary())
    write_all({path: _content(result, kind, options) for path, kind in outputs.items()})
    if outputs:
        summary += f"\n\nWrote {', '.join(repr(str(path)) for path in outputs)}."
    return summary


def _as_read(time: str, zone: str, lead: float) -> str:
    """A time as the file wrote it, on the steady clock that the reader gave its rows."""
    try:
        stamp = pd.Timestamp(datetime.fromisoformat(time))
    except ValueError:  # discover accepts it or says why not
        return time
    stamp = stamp if stamp.tz else stamp.tz_localize(zone, True, "shift_forward")
    return str(stamp.tz_convert(None) + pd.Timedelta(lead, "s"))


def _content(result: Discovery, kind: str, options: Namespace) -> bytes:
    if kind not in TABLES:
        return render(result, kind, data=not options.no_data, full=options.full_graph)
    table = {
        "evidence": result.evidence,
        "effects": result.effects,
        "responses": lambda: result.impulse_response(options.steps),
        "forecast": lambda: result.forecast(options.steps, 0.95, levels=options.levels),
        "hidden": result.hidden_bands,
        "cleaned": lambda: result._data("--cleaned").cleaned,
    }[kind]()
    if table.columns.nlevels > 1:
        table.columns = [
            str(name) if part == "estimate" else f"{name} {part}" for part, name in table
        ]
    return as_csv(table, index=kind not in ("evidence", "effects", "responses"))


def _outputs(options: Namespace) -> dict[Path, str]:
    """Each file to write and its format, checked before the long work starts."""
    wanted = [(path, format_of(path, PICTURES)) for path in options.plot]
    wanted += [
        (path, kind) for kind in ("json", "graphml", *TABLES) if (path := getattr(options, kind))
    ]
    require_count("--steps", options.steps, 1)
    if options.levels and not options.forecast:
        raise LatentVARError("--levels changes only the forecast, so it needs --forecast")
    if options.levels and not options.transform:
        raise LatentVARError("--levels undoes --transform, but none was given")
    require_free([path for path, _ in wanted], options)
    return {path.expanduser(): kind for path, kind in wanted}
