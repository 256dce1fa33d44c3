"""What changes as a root nears 1."""

import numpy as np

from ..arrays import Array, Complex, Indices

#: An AR(1) with the root ``1 - 3 / T`` has the variance, ``T / 6``, that ``T`` rows of a random
#: walk have on average about their mean. No sample shows a root to be closer to 1 than that.
_NEAREST = 3.0
#: The 1% point of ``T (1 - root)`` for a random walk with a fitted mean, as statsmodels has it.
_DICKEY_FULLER = 20.6
#: A fitted line raises that to 29.4, and each further degree by about as much again.
_PER_DEGREE = 29.4 / _DICKEY_FULLER - 1
#: A short sample can reject no root at all. Beyond this distance from 1, a shock halves within
#: nine steps, and the series gets the benefit of the doubt.
_FARTHEST = 0.08


def discount(roots: Complex, rows: int) -> float:
    """The factor ``r``, at most 1, for which ``rᵏ Aₖ`` is as stable as ``rows`` rows can show.

    If the rows allow a unit root, it also leaves room for every model that has one.
    """
    radius = max(float(np.abs(roots).max()), 1.0 if has_unit_root(roots, rows) else 0.5)
    return min(1.0, max(1 - _NEAREST / rows, 0.5) / radius)


def has_unit_root(roots: Complex, rows: int, runs: int = 1, trend: int = 0) -> bool:
    """Whether a root of a VAR is too near 1 for ``runs`` runs, of ``rows`` in all, to reject 1.

    This is Dickey and Fuller's test on ``T (1 - root)``, with a polynomial of degree ``trend``.
    Pooling leaves the statistic's bias as it is, and shrinks its spread.
    """
    margin = (_NEAREST + (_DICKEY_FULLER - _NEAREST) / np.sqrt(runs)) * runs / rows
    distances = np.hypot((1 - roots.real).clip(0), roots.imag)
    return bool(distances.min() < min(margin, _FARTHEST) * (1 + _PER_DEGREE * trend))


def can_reject_a_walk(rows: int) -> bool:
    """Whether ``has_unit_root`` keeps its level, with no benefit of the doubt."""
    return _DICKEY_FULLER / rows <= _FARTHEST


def bias(A: Array, entries: Indices, covariance: Array, rows: int, terms: int = 1) -> Array:
    """How far the estimates of the ``entries`` of ``A`` fall from the truth, on average.

    This is Pope's (1990) first-order formula, for a VAR in which most weights are known to be
    zero, so that a series feels no root but its own. For one series it is Kendall's
    ``-(1 + 3a) / T``: nothing beside the standard error, until ``a`` nears 1. Each of the
    ``terms`` of the mean and the trend that was fitted accounts for ``-(1 + a) / T``.
    """
    rate, identity = discount(np.linalg.eigvals(A).astype(complex), rows), np.eye(len(A))
    A = rate * A
    pull = terms * np.linalg.inv(identity - A) + 2 * A @ np.linalg.inv(identity - A @ A)
    return -covariance @ pull.T[tuple(entries.T)]
