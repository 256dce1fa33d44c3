"""How much evidence a flawed model could lend to an influence that is not there.

Where a linear model is not exact, every neighbour of a series helps a little to predict it, and
more rows only make that more significant. Two bounds limit such spurious Granger causality. It has
to travel by another route, along which squared correlations multiply; this is the data processing
inequality, which ARACNE uses to the same end (Margolin and others, 2006). And it can explain only
what the model gets wrong. ``notebooks/evidence.md`` derives the first, and shows both at work.
"""

import numpy as np

from ..arrays import Array
from .specification import Specification

#: The tests see only part of a misfit. From 3 to 10, the design systems scored about the same.
_UNSEEN = 5.0
#: Means over a step give a pair a reversed influence. Over a grid of pairs of AR(1) series, it was
#: at most about this share of their same-step feedback.
AVERAGED = 0.06


def allowance(tests: Specification) -> Array:
    """For each series, the deviance that the flaws of its equation could account for."""
    return _UNSEEN * tests.misfit


def strongest_routes(tests: Specification) -> Array:
    """``[target, source]``: the deviance that the strongest other route could carry."""
    strengths = tests.strengths * tests.forward
    shares, links = (-np.expm1(-one / tests.rows) for one in (strengths, tests.same_step))
    return np.asarray(-tests.rows * np.log1p(-other_routes(shares, links).clip(max=1 - 1e-15)))


def surcharges(tests: Specification) -> Array:
    """What each influence pays beyond its edges: the route less its strength, within the allowance.

    So an influence that trails another route pays the gap. One that leads has a rebate, since the
    same flaws could let a hidden series or a link take its place.
    """
    lead = tests.strengths * tests.forward - strongest_routes(tests)
    most = np.maximum.outer(allowance(tests), allowance(tests))
    bound = np.minimum(AVERAGED * tests.same_step, (tests.strengths.T - tests.strengths).clip(0))
    # The weaker arrow of a pair pays what averaging could give it, and less once it is past that.
    averaged = (2 * bound - tests.strengths).clip(0, bound)
    charge = np.maximum((-lead).clip(0, most), averaged)
    return np.asarray(charge - (lead / tests.sandwich).clip(0, most))


def other_routes(shares: Array, links: Array) -> Array:
    """``[target, source]``: the largest product of squared correlations along another route.

    A route runs back from the target to the source; or through a child of the source, which has a
    same-step link with the target; or it enters the target from another parent. That parent
    descends from the source, or shares with it an ancestor or a link.
    """
    n, routes = len(shares), np.maximum(_best_paths(shares).T, _joined(links, shares))
    for target in range(n):
        rest = np.arange(n) != target
        down, across = _best_paths(shares[rest][:, rest]), links[rest][:, rest]
        np.fill_diagonal(across, 1)
        ties = _joined(_joined(down, across), down.T)
        np.fill_diagonal(ties, 0)
        entering = _joined(shares[None, target, rest], ties)[0]
        routes[target, rest] = np.maximum(routes[target, rest], entering)
    np.fill_diagonal(routes, 0)
    return routes


def _best_paths(steps: Array) -> Array:
    """By Floyd and Warshall's recursion."""
    paths = np.where(np.eye(len(steps)), 1.0, steps)
    for middle in range(len(paths)):
        paths = np.maximum(paths, np.outer(paths[:, middle], paths[middle]))
    return paths


def _joined(first: Array, second: Array) -> Array:
    return np.asarray((first[:, :, None] * second).max(axis=1, initial=0))
