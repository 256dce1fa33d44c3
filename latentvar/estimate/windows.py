"""The one lagged regression: a sample's lag windows, and least squares on them.

The window of row ``t`` is ``[1, x(t-1), ..., x(t-lags), x(t)]``. If ``W`` stacks the windows, the
triangular ``R`` with ``RᵀR = WᵀW`` holds the regression of every order up to ``lags``, and is found
without storing ``W``. ``Projection`` is for callers that need the rows, or regressors of their own.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from ..arrays import Array, Indices
from ..series.sample import Sample
from .dependence import refuse_exact_relation

# Cross-products lose about eps / (smallest eigenvalue). Below this, QR takes over.
_SMALLEST_SAFE_EIGENVALUE = 1e-6
# Below this, an eigenvalue of the cross-products of unit columns may be rounding error.
_SMALLEST_DIRECTION = 1e-12
_CHUNK_ENTRIES = 2**19


class LagWindows:
    """The standardised series, for every order up to ``max_lags``, with the sample's weights."""

    def __init__(self, sample: Sample, max_lags: int, intercept: bool = True) -> None:
        self.sample, self.constants = sample, int(intercept)
        steps, self.n = sample.values.shape
        missing = np.isnan(sample.values[:, 0])
        present = steps - np.count_nonzero(missing)
        # Zeros stand for the rows before, after and missing from the sample.
        self._margin = max_lags
        self._padded = np.zeros((steps + 2 * max_lags, self.n))
        series = self._padded[max_lags:-max_lags]
        series[:] = sample.values
        series[missing] = 0.0
        # Dividing by a power of two is exact, and keeps squares from overflowing.
        size = np.ldexp(0.5, np.frexp(np.maximum(series.max(axis=0), -series.min(axis=0)))[1])
        series /= size
        centre = series.sum(axis=0) / present if intercept else np.zeros(self.n)
        series -= centre
        series[missing] = 0.0
        length = np.sqrt(np.einsum("ti,ti->i", series, series))
        length[length == 0] = 1.0
        series /= length
        #: ``x = mean + scale * standardised``, and each standardised series has unit length.
        self.mean, self.scale = centre * size, length * size
        #: The entry of the constant column, which then has unit length too.
        self.one = present**-0.5
        # A large offset leaves few digits for the variation, so "exact" must allow for it.
        self._rounding = 1e-12 + 16 * np.finfo(float).eps / (length * self.one)
        self._series = series

    @cached_property
    def _products(self) -> list[Array]:
        series = self._series
        return [series[lag:].T @ series[: len(series) - lag] for lag in range(self._margin + 1)]

    def products(self, lags: int, rows: Indices) -> Array:
        """``WᵀW`` for the windows that end in ``rows``."""
        others = np.ones(len(self.sample.values) + lags, dtype=bool)
        others[rows] = False
        if len(others) < 2 * len(rows) and self.sample.weights is None:
            gram = self._all_products(lags)
            for chunk in self._chunks(lags, np.flatnonzero(others)):
                gram -= chunk.T @ chunk
        else:
            gram = np.zeros((self._width(lags),) * 2)
            for chunk in self._chunks(lags, rows):
                gram += chunk.T @ chunk
        return gram

    def factor(self, lags: int, rows: Indices) -> Array:
        """``R`` for the same windows. Refuses an exact linear relation."""
        factor, failed = lapack.dpotrf(self.products(lags, rows).T, overwrite_a=True)
        if not failed and lapack.dpocon(factor, 1.0)[0] > _SMALLEST_SAFE_EIGENVALUE:
            return factor
        factor = self._factor_by_qr(lags, rows)
        terms = [(lag, series) for lag in _lag_order(lags) for series in range(self.n)]
        refuse_exact_relation(factor, terms, self.sample.labels, self._rounding)
        return factor

    def autocovariance_factor(self, lags: int) -> Array:
        """``R`` for the block Toeplitz matrix of sample autocovariances, without the constant."""
        skip = self.constants
        factor, failed = lapack.dpotrf(self._all_products(lags)[skip:, skip:])
        if not failed and lapack.dpocon(factor, 1.0)[0] > _SMALLEST_SAFE_EIGENVALUE:
            return factor
        return self._factor_by_qr(lags, np.arange(len(self.sample.values) + lags), skip)

    def stack(self, lags: int, rows: Indices) -> Array:
        """The rows of ``W`` for the windows that end in ``rows``."""
        places = rows[:, None] + self._margin - np.array(_lag_order(lags))
        stack = np.full((len(rows), self._width(lags)), self.one)
        stack[:, self.constants :] = self._padded[places].reshape(len(rows), (lags + 1) * self.n)
        if self.sample.weights is not None:
            stack *= np.sqrt(self.sample.weights[rows, None])
        return stack

    def columns(self, lags: int, series: Indices | list[int]) -> Indices:
        """Where the constant and the past of these series stand in a window."""
        past = np.add.outer(np.asarray(series, dtype=int), self.n * np.arange(lags)).ravel()
        return np.append(np.arange(self.constants), self.constants + past)

    def in_units(self, table: Array, lags: int) -> Array:
        """A table of regressors by equations as ``[lag, effect, cause]``, in the data's units."""
        by_lag = table[-lags * self.n :].reshape(lags, self.n, self.n).transpose(0, 2, 1)
        return by_lag * (self.scale[:, None] / self.scale)

    def _width(self, lags: int) -> int:
        return self.constants + (lags + 1) * self.n

    def _all_products(self, lags: int) -> Array:
        """``WᵀW`` over every window that overlaps the sample, which is block Toeplitz."""
        n, first = self.n, self.constants
        gram = np.empty((self._width(lags),) * 2)
        if first:
            gram[0, 0] = (len(self.sample.values) + lags) * self.one**2
            gram[0, 1:] = gram[1:, 0] = np.tile(self._series.sum(axis=0) * self.one, lags + 1)
        places = {
            lag: slice(first + place * n, first + (place + 1) * n)
            for place, lag in enumerate(_lag_order(lags))
        }
        for i, rows in places.items():
            for j, columns in places.items():
                gram[rows, columns] = self._products[j - i] if j >= i else self._products[i - j].T
        return gram

    def _chunks(self, lags: int, rows: Indices) -> Iterator[Array]:
        width = self._width(lags)
        height = max(_CHUNK_ENTRIES // width, 2 * width)
        for start in range(0, len(rows), height):
            yield self.stack(lags, rows[start : start + height])

    def _factor_by_qr(self, lags: int, rows: Indices, skip: int = 0) -> Array:
        width = self._width(lags) - skip
        factor = np.empty((0, width))
        for chunk in self._chunks(lags, rows):
            stacked = np.vstack([factor, chunk[:, skip:]])
            factor = linalg.qr(stacked, mode="r", check_finite=False)[0][:width]
        return factor


class Projection:
    """Least squares of ``targets`` on ``design``, whose columns may be redundant."""

    def __init__(self, design: Array, targets: Array) -> None:
        self.basis = orthonormal(design, np.linalg.norm(design, axis=0))
        self.residuals = self.partial(targets)
        self.freedom = len(design) - self.basis.shape[1]

    @property
    def squares(self) -> Array:
        return np.asarray((self.residuals**2).sum(axis=0))

    def partial(self, columns: Array) -> Array:
        """What the design leaves of further regressors (Frisch, Waugh and Lovell)."""
        return columns - self.basis @ (self.basis.T @ columns)


def orthonormal(columns: Array, lengths: Array) -> Array:
    """A basis for the directions in which columns that once had these ``lengths`` still vary."""
    columns = columns / lengths.clip(np.finfo(float).tiny)
    sizes, directions = np.linalg.eigh(columns.T @ columns)
    kept = sizes > _SMALLEST_DIRECTION
    basis = columns @ (directions[:, kept] / np.sqrt(sizes[kept]))
    # A second pass restores the digits that the cross-products lost.
    return np.asarray(basis @ np.linalg.inv(np.linalg.cholesky(basis.T @ basis)).T)


def _lag_order(lags: int) -> list[int]:
    return [*range(1, lags + 1), 0]
