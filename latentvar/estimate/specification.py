"""Specification tests for each series' equation, by least squares and with no hidden series.

``spurious`` turns the results into penalties, which are the usual ones where nothing is amiss.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtr
from scipy.stats import rankdata

from ..arrays import Array, Indices, Mask
from ..series.sample import Sample
from .long_var import affordable_order, probe_rows
from .windows import LagWindows, Projection, orthonormal

#: A source's lags are tested as one block, and more than this many only dilute the test.
_MOST_ORDER = 8
#: The chance that a true linear model shows any misfit. One that barely does is barely charged.
_LEVEL = 0.01
#: Misfit under this share of the innovation's variance is let pass, however many rows show it.
#: Skewed noise behind a hidden series gives about 1%, though the linear model is then right.
_SMALL = 0.015
#: A parent joins an equation at the usual level of a Granger test.
_ENTRY_LEVEL = 0.01


@dataclass(frozen=True, eq=False)
class Specification:
    """Matrices are ``[target, source]``, and strengths are in deviance."""

    rows: float
    order: int
    #: What a source's past adds to those of the target and its stronger parents, beyond chance.
    strengths: Array
    #: What the two innovations tell of each other: Geweke's instantaneous feedback.
    same_step: Array
    #: White's variance of the source's weights over the classical one, and at least 1.
    sandwich: Array
    #: From 1 down to 0, as reversing time contradicts the direction.
    forward: Array
    #: ``[target, other, source]``: Wald's statistic, given the other's reading in the same step.
    #: Where the other is the target itself, nothing is given.
    beside: Array
    #: For each series, the test of constant weights over its critical value, and at least 1.
    instability: Array
    #: The same test less its critical value, and at least 0.
    misfit: Array

    def given(self, forbidden: Mask | None) -> "Specification":
        """An influence that is ruled out carries no route, and leaves its reverse uncontested."""
        if forbidden is None:
            return self
        forward = np.where(forbidden.T, 1.0, self.forward)
        return replace(self, strengths=self.strengths * ~forbidden, forward=forward)


def examine(sample: Sample, loud_rows: bool = False) -> Specification:
    """Test each series' regression on its own past and the parents from forward selection.

    Rows that count under half are known to differ from the rest, and are left out unless asked for.
    """
    n, length = len(sample.labels), len(sample.complete_rows(0))
    most = affordable_order(sample, 1, min(_MOST_ORDER, length // (10 * n)))
    windows, rows = LagWindows(sample, most), probe_rows(sample, most)
    scale = len(sample.complete_rows(most)) / len(rows)
    if sample.weights is not None and not loud_rows:
        rows = rows[sample.weights[rows] > 0.5]
    stack, count = windows.stack(most, rows), len(rows)
    factor = np.asarray(np.linalg.qr(stack, mode="r"))
    left = [factor[1 + n * order :, -n:] for order in range(1, most + 1)]
    bic = count * np.array([np.linalg.slogdet(one.T @ one)[1] for one in left])
    order = 1 + int(np.argmin(bic + np.log(count) * n**2 * np.arange(most)))
    errors = left[order - 1] / np.linalg.norm(left[order - 1], axis=0)
    same_step = -count * np.log1p(-((errors.T @ errors - np.eye(n)) ** 2).clip(max=1 - 1e-12))

    # Row ``k`` has the places of lag ``k`` in a window.
    places = np.vstack([np.arange(-n, 0), 1 + np.arange(order * n).reshape(order, n)])
    strengths, sandwich, tests = np.zeros((n, n)), np.ones((n, n)), np.zeros((2, n))
    for target in range(n):
        strengths[target], parents = _forward_selection(factor, count, places, target)
        design, now = stack[:, _past(places, parents)], stack[:, target - n]
        equation = Projection(design, now)
        squares = equation.residuals**2 / np.mean(equation.residuals**2)
        for source in range(n):
            others = _past(places, [parent for parent in parents if parent != source])
            given = Projection(stack[:, others], now) if source in parents else equation
            added = orthonormal(given.partial(stack[:, places[1:, source]]), np.ones(order))
            sandwich[target, source] = (added**2).sum(axis=1) @ squares / max(added.shape[1], 1)
        tests[:, target] = _constancy(design, now, equation, _LEVEL / n)
    return Specification(
        scale * count,
        order,
        scale * strengths,
        scale * same_step,
        sandwich.clip(1),
        _time_reversal(factor, count, places, same_step),
        scale * _beside(factor, count, places),
        (tests[0] / tests[1]).clip(1),
        scale * (tests[0] - tests[1]).clip(0),
    )


def _past(places: Indices, series: Indices | list[int]) -> Indices:
    return np.append(0, places[1:, series].T)


def _gain(equation: Projection, columns: Array) -> float:
    """The deviance that further regressors save in each row."""
    larger = Projection(equation.partial(columns), equation.residuals)
    return float(np.log(equation.squares / larger.squares))


def _forward_selection(
    factor: Array, rows: int, places: Indices, target: int
) -> tuple[Array, list[int]]:
    """Each source's strength when it entered, or else at the end; and those that entered."""
    order, n = places[1:].shape
    strengths, parents = np.zeros(n), [target]
    while others := [source for source in range(n) if source not in parents]:
        equation = Projection(factor[:, _past(places, parents)], factor[:, target - n])
        gains = np.array([_gain(equation, factor[:, places[1:, source]]) for source in others])
        gains *= rows - 1 - order * (len(parents) + 1)
        strengths[others] = (gains - order).clip(0)
        if gains.max() < chdtri(order, _ENTRY_LEVEL):
            break
        parents.append(others[gains.argmax()])
    return strengths, parents


def _constancy(
    design: Array, now: Array, equation: Projection, level: float
) -> tuple[float, float]:
    """The Lagrange multiplier statistic against weights that vary, and its critical value.

    The weights may move with time, as in Chow's test, or with the prediction, as in Ramsey's RESET,
    or with the predicted change or its size. Ranks stand for these, so that no single row decides.
    The worst of the four tests counts. Noise of changing size fails them too, as it should: it is
    no part of the model.
    """
    errors = equation.residuals
    change = now - errors - design[:, 1]
    tests, states = [], (np.arange(len(now)), now - errors, change, np.abs(change))
    for state in states:
        terms = design * (rankdata(state.round(12)) / (len(now) + 1) - 0.5)[:, None]
        basis = orthonormal(equation.partial(terms), np.linalg.norm(design, axis=0))
        statistic = ((errors @ basis) ** 2).sum() / np.mean(errors**2)
        critical = chdtri(max(basis.shape[1], 1), level / len(states))
        tests.append((statistic, max(critical, _SMALL * len(now))))
    return max(tests, key=lambda test: test[0] / test[1])


def _beside(factor: Array, rows: int, places: Indices) -> Array:
    """Granger's test in a structural VAR, in which one other series may act within the step."""
    order, n = places[1:].shape
    statistics = np.zeros((n, n, n))
    for source in range(n):
        rest = Projection(factor[:, _past(places, np.delete(range(n), source))], factor[:, -n:])
        full = Projection(rest.partial(factor[:, places[1:, source]]), rest.residuals)
        before, after = (_left_beside(one.residuals.T @ one.residuals) for one in (rest, full))
        statistics[:, :, source] = (rows - n * order) * np.log(before / after)
    return statistics


def _left_beside(cov: Array) -> Array:
    """``[i, k]``: the variance of ``i`` that ``k`` leaves, with the whole on the diagonal."""
    explained = cov**2 / cov.diagonal() * (1 - np.eye(len(cov)))
    return np.asarray((cov.diagonal()[:, None] - explained).clip(1e-300))


def _time_reversal(factor: Array, rows: int, places: Indices, same_step: Array) -> Array:
    """Time-reversed Granger causality (Winkler and others, 2016), as twice a one-sided p-value.

    A true lead fades when time runs backwards. The advantage that an exact reading has over a noisy
    one does not. Their theorem needs uncorrelated innovations, so ``same_step`` is allowed for.
    """
    order, n = places[1:].shape
    gains = np.zeros((2, n, n))
    for way, lags in enumerate((places, places[::-1])):
        for target in range(n):
            own = Projection(factor[:, _past(lags, [target])], factor[:, lags[0, target]])
            for source in np.delete(np.arange(n), target):
                gains[way, target, source] = rows * _gain(own, factor[:, lags[1:, source]])
    faded, total = gains[0] - gains[1], gains.sum(axis=0)
    # A large deviance has a variance of about four times its size.
    spread = 2 * np.sqrt(total + total.T + order)
    return np.asarray(np.minimum(2 * ndtr((faded - faded.T + same_step) / spread), 1))
