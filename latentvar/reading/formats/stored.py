"""Stata and Parquet files, whose columns come with names and types."""

import io
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd

from ...errors import LatentVARError
from ...series import limits
from ...series.names import UNIT_WORDS, VARIABLE_WORDS, mentions
from ..shape.cells import Cells, Column
from .content import readable


def stored_cells(raw: bytes, kind: str) -> Cells:
    """The table in a file of this ``kind``."""
    with readable(kind), warnings.catch_warnings(action="ignore"):  # about labels and encodings
        frame = _stata(raw) if kind == "Stata" else _parquet(raw)
    if frame.empty:
        raise LatentVARError("the file is empty")
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    columns = [_column(column) for _, column in frame.items()]
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        names = [str(name or "") for name in frame.index.names] + names
        columns = [_column(level.to_series()) for level in levels] + columns
    return Cells(names, columns, np.arange(len(frame)) + 1, row_word="row")


def _stata(raw: bytes) -> pd.DataFrame:
    frame = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)
    # Labels name countries well, but the numbers behind them are what a rating or a dummy means.
    keys = [name for name in frame if mentions(name, UNIT_WORDS | VARIABLE_WORDS)]
    for name in (name for name in keys if frame[name].dtype.kind in "iu"):
        with suppress(ValueError):  # two values share a label
            frame[name] = pd.read_stata(io.BytesIO(raw), columns=[name])[name]
    return frame


def _parquet(raw: bytes) -> pd.DataFrame:
    try:
        from pyarrow import parquet
    except ImportError:
        raise LatentVARError(
            "the file is a Parquet file, which needs pyarrow; install it with "
            '`pip install pyarrow`, or with the extra "latentvar[parquet]"'
        ) from None
    size = parquet.read_metadata(io.BytesIO(raw))
    limits.require_cells(size.num_rows, size.num_columns)
    return pd.read_parquet(io.BytesIO(raw))


def _column(column: pd.Series) -> Column:
    # Through text, a single-precision 50.8 stays 50.8, and a long id keeps its digits.
    if column.dtype == np.float32:
        return column.to_numpy().astype(str).astype(float)
    if column.dtype.kind in "fb" or (column.dtype.kind in "iu" and column.abs().max() < 2**53):
        return column.to_numpy(dtype=float, na_value=np.nan)
    return np.where(column.isna(), "", column.astype(str).to_numpy(dtype=object))
