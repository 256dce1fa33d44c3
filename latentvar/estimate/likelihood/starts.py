"""Where a descent begins: from the long VAR, or from the best structure so far, damaged."""

import numpy as np

from ...arrays import Array, Mask
from .criterion import Criterion
from .spectrum import Spectrum
from .structure import NOISE, SENSOR, Structure

_DAMAGE = 0.3


def plain_start(spectrum: Spectrum, criterion: Criterion, lags: int = 1) -> Structure:
    """No latent node: the clear pairs and noise correlations of the long VAR, at its first lags.

    A forbidden influence is left out, and a required one put in.
    """
    lags = min(lags, spectrum.order)
    cov, price = spectrum.noise_cov, criterion.per_edge
    kept = ((spectrum.coefficients / spectrum.standard_errors)[:lags] ** 2 > price).any(axis=0)
    if (tests := criterion.tests) and criterion.surcharges is not None:
        if lags > 1:
            # A smooth series acts through several lags together, and none of them stands out.
            kept = np.eye(spectrum.n, dtype=bool) | (tests.strengths > price * tests.sandwich)
        kept = (kept & (tests.strengths >= criterion.surcharges)) | (criterion.surcharges < -price)
    if criterion.forbidden is not None:
        kept &= ~criterion.forbidden
    if criterion.required is not None:
        kept |= criterion.required
    variances = np.diag(cov)
    clear = spectrum.rows * cov**2 > price * np.outer(variances, variances)
    links = np.where(clear & ~np.eye(len(cov), dtype=bool), cov, 0)
    while np.linalg.eigvalsh(np.diag(variances) + links / 0.9)[0] <= 0:
        links *= 0.8
    edges, left = _regression(spectrum, np.asarray(kept), lags)
    return Structure.of(edges, np.diag(np.maximum(left, variances)) + links, spectrum.n)


def _regression(spectrum: Spectrum, kept: Mask, lags: int) -> tuple[Array, Array]:
    """Least squares on the ``kept`` pairs: the weights, and each series' residual variance.

    The long VAR's own weights would not do: near a unit root, their sum must be all but exact.
    """
    n, powers = spectrum.n, spectrum.powers[: lags + 1]
    moments = np.einsum(
        "f,af,bf,fij->aibj", spectrum.weights, powers, powers.conj(), spectrum.density
    )
    moments = moments.real.reshape(n * (lags + 1), -1)
    edges = np.zeros((n, n * (lags + 1)))
    for target, sources in enumerate(kept):
        used = n + np.flatnonzero(np.tile(sources, lags))
        edges[target, used] = np.linalg.solve(moments[np.ix_(used, used)], moments[used, target])
    left = (moments[:n] - edges @ moments).diagonal()
    return edges[:, n:].reshape(n, lags, n).swapaxes(0, 1), left


def misread(start: Structure, sensors: tuple[int, ...]) -> Structure:
    """With half the noise of these series taken for measurement error."""
    result, series = start.copy(), list(sensors)
    result.table[SENSOR, series, series] = start.table[NOISE, series, series] / 2
    result.table[NOISE] /= 2
    return result


def restart(best: Structure, plain: Structure, turn: int, rng: np.random.Generator) -> Structure:
    """A start from which a descent may miss the trap that holds ``best``; four kinds, in turn."""
    n, kind = best.n, turn % 4
    if kind == 3:
        return plain
    damaged, kept = best.copy(), np.ones(best.size, dtype=bool)
    rooted = best.on_paths | best.remembers
    if kind == 0 and turn == 0 and not rooted.all():
        kept[n:] = rooted
    elif kind == 0 and best.n_latent:
        kept[n + rng.integers(best.n_latent)] = False
    elif kind == 2:
        damaged.lags[:, :n, :n], damaged.A[:n, :n] = 0, plain.A
        kept[n:] = rooted & (rng.random(best.n_latent) > _DAMAGE)
    else:
        damaged.lags[:] *= rng.random(best.lags.shape) > _DAMAGE
    return damaged.keeping(kept).tidied()


def skeleton(best: Structure) -> Structure:
    """Without what could be imitating a latent series: late edges, links and sensors' errors."""
    variances = np.diag(best.noise_cov.diagonal() + np.pad(best.sensors, (0, best.n_latent)))
    return Structure.of(best.A, variances, best.n).tidied()


def bare(best: Structure) -> Structure:
    """The skeleton, less the edges between observed series as well."""
    result, n = skeleton(best), best.n
    result.A[:n, :n] *= np.eye(n)
    return result
