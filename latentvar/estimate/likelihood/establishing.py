"""Which latent nodes are hidden series in their own right, and what else the others could be.

A node without noise is a function of observed pasts, so a list of lags can replace it. A node that
a child repeats without noise can be computed from the readings, as the changes of a random walk
can. Both are mere relays. Any other node is *established*, unless a system with no hidden series
gives the same readings in one of the three ways below. ``notebooks/memory.md`` has the proofs.
"""

import numpy as np

from ...arrays import Indices, Mask
from .criterion import Criterion
from .drifting_error import sensor_explains
from .fitting import Fit, Fitter
from .structure import NOISE, Structure

#: In deviance. A variance cannot be negative, so this is a test at the 1% level.
NOISE_EVIDENCE = 5.41
MOVING_AVERAGE = "moving-average errors"
_MISREAD = "measurement error"


def standing(fit: Fit, fitter: Fitter, criterion: Criterion) -> list[dict[str, bool | str]]:
    """``established`` and ``could_be``, for each latent node of a collapsed structure."""
    structure, found = fit.structure, list[dict[str, bool | str]]()
    for node in range(structure.n, structure.size):
        real = not same_step_sources(structure)[node - structure.n] and all(
            _has_noise(fit, fitter, int(series), node)
            for series in (node, *_would_show(structure, node))
        )
        other = _could_be(structure, node - structure.n) if real else None
        if real and not other and sensor_explains(fit, fitter, criterion, node):
            other = _MISREAD
        found.append({"established": real and not other} | ({"could_be": other} if other else {}))
    return found


def _could_be(structure: Structure, latent: int) -> str | None:
    reached = np.flatnonzero(structure.descendants[:, latent])
    if len(reached) == 1:
        return "coloured noise"
    if structure.on_paths[latent]:
        return None
    if not structure.remembers[structure.chains[latent] >= 0].any():
        return MOVING_AVERAGE
    # A child that is reached first may be a noisy reading of the node, and so the others' cause.
    first, edges = (
        np.flatnonzero(structure.A[: structure.n, structure.n + latent]),
        structure.spans > 0,
    )
    if len(first) == 1 and (len(reached) == 2 or edges[first].sum() + edges[:, first].sum() == 1):
        return _MISREAD
    return None


def _has_noise(fit: Fit, fitter: Fitter, series: int, node: int) -> bool:
    """A likelihood-ratio test of the noise of ``node``, or of one of its children."""
    silent, noise = fit.structure.copy(), fit.structure.table[NOISE, series, series]
    gains = (silent.lags[:, :, node] ** 2).sum(axis=0)
    # The refit starts with the variance moved to the other end of the edge.
    if series == node:
        silent.table[NOISE] += np.diag(gains * noise)
    else:
        silent.table[NOISE, node, node] += noise / gains[series]
    silent.table[NOISE, series] = silent.table[NOISE, :, series] = 0
    start = fitter.evaluate(silent)
    return not start or (
        fitter.fit(start, held=series, tolerance=0.01).deviance > fit.deviance + NOISE_EVIDENCE
    )


def _would_show(structure: Structure, node: int) -> Indices:
    """The observed children in which nothing but their own noise would blur the node."""
    edges = structure.outgoing[: structure.n]
    alone = (edges.sum(axis=1) == 1) & (structure.sensors == 0)
    return np.flatnonzero(alone & (edges[:, node - structure.n] == 1))


def same_step_sources(structure: Structure) -> Mask:
    """Parentless nodes that reach their children all at once. Links say the same."""
    n, spans = structure.n, structure.spans
    return ~spans[n:].any(axis=1) & ~spans[n:, n:].any(axis=0) & (spans[:, n:].max(axis=0) == 1)
