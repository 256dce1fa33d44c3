"""The rival to every hidden series: errors that are moving averages, as in a VARMA.

It is fitted as Hannan and Rissanen (1982) do, by regressing each series on past readings and on the
long VAR's past innovations. Terms are chosen stepwise, and pay what an edge of that lag would.
"""

import numpy as np

from ...arrays import Array
from .criterion import Criterion
from .fitting import Fit
from .spectrum import Spectrum
from .structure import FIRST

#: Averaging over the step needs one lag of the innovations. A second is allowed for.
_MOST_ERROR_LAGS = 2


def margin_over_varma(fit: Fit, spectrum: Spectrum, criterion: Criterion) -> float:
    """In edges: by how much ``fit`` beats the VARMA. Infinite if that has no moving average."""
    n, lags, rows = spectrum.n, criterion.longest_path, spectrum.rows
    moments = _moments(spectrum, lags)
    delays = np.repeat(np.r_[:lags, :_MOST_ERROR_LAGS], n)
    sources, tariff = np.arange(len(delays)) % n, criterion.tariff(fit.structure, lags + 1)
    errors, penalty, averages = np.eye(n, len(moments)), 0.0, False
    for target in range(n):
        prices = tariff[FIRST + delays, target, sources]
        prices += criterion.waiting(delays) * (sources != target)
        chosen = _stepwise(moments, target, np.append(np.full(n, np.inf), prices / rows))
        errors[target, chosen] = -_weights(moments, target, chosen)
        penalty += sum(prices[term - n] for term in chosen)
        averages |= max(chosen, default=0) >= n * (lags + 1)
    cov = errors @ moments @ errors.T
    deviance = rows * (np.linalg.slogdet(cov)[1] - spectrum.log_det)
    # Each correlation is either paid for or given up.
    squares = (cov**2 / np.outer(cov.diagonal(), cov.diagonal()))[np.triu_indices(n, 1)]
    penalty += np.minimum(rows * squares, criterion.per_edge).sum()
    own = criterion.score(fit) - criterion.surcharge(fit.structure)
    return float(deviance + penalty - own) / criterion.per_edge if averages else np.inf


def _moments(spectrum: Spectrum, lags: int) -> Array:
    """The covariance of the readings now, the past readings, and the past innovations."""
    powers, identity = spectrum.powers[:, :, None, None], np.eye(spectrum.n)
    whitening = identity - (powers[1 : spectrum.order + 1] * spectrum.coefficients[:, None]).sum(0)
    filters = np.hstack(
        [*(powers[: lags + 1] * identity), *(powers[1 : _MOST_ERROR_LAGS + 1] * whitening)]
    )
    weighted = spectrum.weights[:, None, None] * filters @ spectrum.density
    return np.tensordot(weighted, filters.conj(), ([0, 2], [0, 2])).real


def _weights(moments: Array, target: int, terms: list[int]) -> Array:
    return np.asarray(np.linalg.lstsq(moments[np.ix_(terms, terms)], moments[terms, target])[0])


def _stepwise(moments: Array, target: int, prices: Array) -> list[int]:
    """Add or drop one term at a time while that pays."""

    def cost(terms: list[int]) -> float:
        left = moments[target, target] - moments[terms, target] @ _weights(moments, target, terms)
        return float(np.log(max(left, 1e-300)) + prices[terms].sum())

    open_, terms = np.flatnonzero(np.isfinite(prices)).tolist(), list[int]()
    while True:
        best = min((sorted({*terms} ^ {term}) for term in open_), key=cost)
        if cost(best) >= cost(terms):
            return terms
        terms = best
