"""How strongly a fit supports each influence, against the penalty that it had to pay."""

import numpy as np

from ...arrays import Array, Indices, Mask
from ..specification import Specification
from ..spurious import AVERAGED, strongest_routes
from .criterion import Criterion
from .fitting import RIDGE, Fit, inverted
from .selection import Selection
from .spectrum import Spectrum
from .structure import FIRST, Structure
from .whittle import Derivatives, Likelihood

#: Twice the price of a direct edge is a Bayes factor past 150, Kass and Raftery's "very strong",
#: even in a hundred rows.
_FIRM = 2.0
#: The share of another route that is allowed for where no misfit was seen, since the tests can
#: miss one. Where one was seen, this share of a same-step link could spill into the next row.
_UNTESTED = 0.25


def firm(scores: Array, selection: Selection, criterion: Criterion, tests: Specification) -> Mask:
    """The influences that pay their price twice, both in the fit and in a plain regression.

    In the regression, what another route or a same-step link could carry does not count.
    Every near rival must have the influence too, and so must the best before any random restart.
    """
    tests, best = tests.given(criterion.forbidden), selection.best.structure
    flawed = np.logical_or.outer(tests.misfit, tests.misfit)
    other = strongest_routes(tests) * np.where(flawed, 1, _UNTESTED)
    other += tests.same_step * np.where(flawed, _UNTESTED, AVERAGED)
    price = criterion.per_direct * criterion.per_edge * tests.sandwich
    # The regression stops at a short lag, and cannot speak of an influence that starts later.
    confirmed = tests.strengths * tests.forward - other >= _FIRM * price
    confirmed |= _starts_after(best, tests.order) & ~flawed
    confirmed &= ~_passed_on(tests, best.influences, price) & ~np.eye(best.n, dtype=bool)
    return np.asarray(selection.agreed() & confirmed & (scores >= _FIRM))


def _passed_on(tests: Specification, influences: Mask, price: Array) -> Mask:
    """Influences that another child of the source may pass on within the step.

    That child's reading accounts for most of the influence, and the reverse is not so.
    """
    beside = tests.beside
    alone, reverse = beside.diagonal().T[:, None], beside.swapaxes(0, 1)
    explained = beside < _UNTESTED * np.minimum(alone, reverse) - price[:, None]
    return np.asarray((explained & (influences & ~np.eye(len(price), dtype=bool))).any(axis=1))


def _starts_after(structure: Structure, lag: int) -> Mask:
    n = structure.n
    return np.asarray((structure.spans[:n, :n] > 0) & ~structure.lags[:lag, :n, :n].any(axis=0))


def pair_scores(fit: Fit, spectrum: Spectrum, criterion: Criterion) -> Array:
    """``[target, source]``: the deviance that an influence saves, over the penalty that it pays.

    The saving is Wald's statistic for an influence that the fit has, and Rao's score statistic at
    the best delay for one that it lacks. A rebate counts as a saving.
    """
    structure, n = fit.structure, fit.structure.n
    derivatives = Derivatives(Likelihood(structure, spectrum), structure.free_entries)
    inverse = inverted(derivatives.information())

    direct = np.s_[..., :n, structure.size : structure.size + n]
    slopes, own, cross = (
        part[direct] for part in derivatives.scan(spectrum.powers[: criterion.longest_path])
    )
    absorbed = np.tensordot(inverse, cross, 1)
    slopes = slopes - np.tensordot(derivatives.gradient(), absorbed, 1)
    gains = slopes**2 / (2 * ((own - (cross * absorbed).sum(axis=0)).clip(0) + RIDGE))
    prices = criterion.tariff(structure, len(gains))[FIRST : FIRST + len(gains), :n, :n]
    waits = criterion.waiting(np.arange(len(gains)))[:, None, None]
    gains = (gains * prices[0] / (prices + waits)).max(axis=0)

    present = structure.influences & ~np.eye(n, dtype=bool)
    for target, source in np.argwhere(present):
        wald = min(_wald(structure, inverse, cut) for cut in _cuts(structure, target, source))
        gains[target, source] = spectrum.rows * np.log1p(wald / spectrum.rows)
    extra = np.zeros((n, n)) if criterion.surcharges is None else criterion.surcharges
    scores = (gains - extra.clip(max=0)) / (prices[0] + extra.clip(0))
    # Wald's statistic fails where weights trade off, but the search has shown that these pay.
    chosen = present if criterion.required is None else present & ~criterion.required
    return np.asarray(np.maximum(scores, chosen))


def _cuts(structure: Structure, target: int, source: int) -> list[Indices]:
    """The free edges by which an influence leaves its source, and those that enter its target."""
    n, entries = structure.n, structure.free_entries
    layers, heads, tails = np.unravel_index(entries, structure.table.shape)
    between = structure.descendants[target] & structure.ancestors[:, source]
    latent, edges = n + np.flatnonzero(between), layers >= FIRST
    leaving = edges & (tails == source) & np.isin(heads, [target, *latent])
    entering = edges & (heads == target) & np.isin(tails, [source, *latent])
    # An edge that fixes a latent scale has no variance. It is the strongest, so it is no weak cut.
    whole = entering.sum() == np.count_nonzero(structure.lags[:, target, [source, *latent]])
    return [np.flatnonzero(cut) for cut in (leaving, entering)[: 1 + whole]]


def _wald(structure: Structure, inverse: Array, cut: Indices) -> float:
    weights = structure.table.take(structure.free_entries[cut])
    return float(weights @ np.linalg.solve(inverse[np.ix_(cut, cut)], weights) / 2)
