"""Reduce a sample to its spectrum at a few frequencies, so that the search never sees the rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Array, Complex, Indices, Mask
from ...model.persistence import discount
from ...series.sample import Sample
from ..long_var import MOST_LAGS, fit_long_var, in_canonical_form, latest_lag
from .quadrature import frequencies


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The spectrum of a long VAR, fitted to the standardised series.

    Series ``i`` here is the sample's column ``columns[i]``, divided by ``scale[i]``, which may be
    negative.
    """

    #: The lag operator ``r exp(-iω)`` at frequencies in (0, π), and the weight of each. The
    #: discount ``r`` is 1, except near a unit root or past it, where a VAR has no spectrum.
    shift: Complex
    weights: Array
    #: The spectral density times 2π, shape ``(frequencies, n, n)``.
    density: Complex
    #: The weighted mean of ``log det density`` over the frequencies.
    log_det: float
    rows: int
    coefficients: Array
    standard_errors: Array
    noise_cov: Array
    #: The eigenvalues of the long VAR's companion matrix.
    roots: Complex
    columns: Indices
    scale: Array
    #: The density of a measurement error that every model is given for nothing.
    known_error: Array | float = 0.0

    @property
    def n(self) -> int:
        return len(self.noise_cov)

    @property
    def order(self) -> int:
        return len(self.coefficients)

    @cached_property
    def powers(self) -> Complex:
        """Row ``k`` delays by ``k`` steps."""
        return self.shift ** np.arange(4 * MOST_LAGS)[:, None]

    def owners(self, chosen: Callable[[Complex], bool]) -> Mask:
        """The series whose own shocks do most to excite each of the ``chosen`` roots."""
        roots, vectors = np.linalg.eig(_companion(self.coefficients).T)
        kept = [chosen(root) for root in roots.astype(complex)[:, None]]
        shares = np.abs(vectors[: self.n, kept]) ** 2 * self.noise_cov.diagonal()[:, None]
        return np.asarray((shares >= shares.max(axis=0) / 2).any(axis=1))

    def resolving(self, roots: Complex) -> "Spectrum":
        """The same spectrum, read at frequencies that also find the peaks of these roots."""
        rate, roots = abs(self.shift[0]), np.append(self.roots, roots)
        return replace(self, **_read(self.coefficients, self.noise_cov, rate, roots))


def estimate_spectrum(
    sample: Sample,
    least_order: int = 1,
    most_order: int = 0,
    *,
    late: bool = False,
    inputs: Sequence[int] = (),
) -> Spectrum:
    """The spectrum of ``fit_long_var``. With ``late``, its order covers any lone late effect."""
    sample, columns, scale = in_canonical_form(sample)
    designed = np.isin(columns, inputs)
    if late:
        least_order = max(least_order, latest_lag(sample, designed))
    fit = fit_long_var(sample, least_order, most_order, designed)

    roots = np.linalg.eigvals(_companion(fit.coefficients)).astype(complex)
    rate = discount(roots, len(fit.rows))
    return Spectrum(
        **_read(fit.coefficients, fit.noise_cov, rate, roots),
        rows=len(fit.rows),
        coefficients=fit.coefficients,
        standard_errors=fit.standard_errors,
        noise_cov=fit.noise_cov,
        roots=roots,
        columns=columns,
        scale=scale,
    )


def _read(coefficients: Array, noise_cov: Array, rate: float, roots: Complex) -> dict[str, Any]:
    nodes, weights = frequencies(rate * roots, len(coefficients))
    shift = rate * np.exp(-1j * nodes)
    powers = shift[:, None] ** np.arange(1, len(coefficients) + 1)
    transfer = np.linalg.inv(np.eye(len(noise_cov)) - np.tensordot(powers, coefficients, 1))
    density = np.asarray(transfer @ noise_cov @ transfer.conj().mT, dtype=complex)
    log_det = float(weights @ np.linalg.slogdet(density)[1])
    return {"shift": shift, "weights": weights, "density": density, "log_det": log_det}


def _companion(coefficients: Array) -> Array:
    order, n, _ = coefficients.shape
    companion = np.eye(n * order, k=-n)
    companion[:n] = np.hstack(list(coefficients))
    return companion
