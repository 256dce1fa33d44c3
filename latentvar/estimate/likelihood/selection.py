"""Choose a structure for a spectrum, and check whether it deserves belief."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from ...arrays import Mask
from .criterion import Criterion
from .exploration import best_under, explore
from .fitting import Fit, Fitter
from .search import RESOLUTION, Search
from .spectrum import Spectrum
from .structure import Structure

#: A structure is a rival if its score is within this of the best: odds of about 7 to 1.
RIVAL_MARGIN = 4.0


@dataclass(frozen=True, eq=False)
class Selection:
    best: Fit
    #: Best first.
    rivals: tuple[Fit, ...]
    #: Of the hypothesis that ``best`` explains all that the long VAR does; NaN if untestable.
    pvalue: float
    #: In the paper's model, how far the score would fall if latent series could remember.
    memory_gain: float
    #: False if the work limit cut the search short of a structure that no small change improves.
    settled: bool
    #: The best structure before any random restart.
    unseeded: Structure
    fitted: int
    _search: Search

    def agreed(self) -> Mask:
        """The influences of every structure that came within an edge's price of the best."""
        criterion, fits = self._search.criterion, self._search.fits.values()
        limit = criterion.score(self.best) + criterion.per_edge
        near = [fit.structure for fit in fits if criterion.score(fit) < limit]
        return np.all([one.influences for one in (self.best.structure, self.unseeded, *near)], 0)

    def unconstrained(self) -> Mask:
        """The influences of the best structure that a brief search finds without knowledge."""
        free = replace(self._search.criterion, forbidden=None, required=None)
        found = best_under(self._search, free).best
        better = free.score(found) < free.score(self.best) - RESOLUTION
        return (found if better else self.best).structure.influences


def select(
    spectrum: Spectrum,
    criterion: Criterion,
    *,
    seed: int,
    effort: float = 1.0,
    on_fit: Callable[[], object] | None = None,
) -> Selection:
    """The best structure that the search can find, its rivals, and the checks on it."""
    fitter, score = Fitter(spectrum), criterion.score
    search = Search(fitter, criterion, effort * max(1e5 * spectrum.n**2, 2.5e6), on_fit)
    exploration = explore(search, effort, np.random.default_rng(seed))
    remembering = [] if criterion.memory else _remembering(search)

    leaders = sorted(search.fits.values(), key=score)
    leaders = [fit for fit in leaders[:20] if score(fit) < score(leaders[0]) + RIVAL_MARGIN + 2]
    best, *others = sorted(map(fitter.polish, leaders), key=lambda fit: _rank(fit, criterion))
    return Selection(
        best=best,
        rivals=tuple(fit for fit in others if score(fit) < score(best) + RIVAL_MARGIN),
        pvalue=_fit_pvalue(best, spectrum),
        memory_gain=max([0.0, *(score(best) - score(fit) for fit in remembering)]),
        settled=exploration.settled,
        unseeded=exploration.unseeded.structure,
        fitted=len(search.fits) + len(remembering),
        _search=search,
    )


def _remembering(search: Search) -> list[Fit]:
    """Fits that break Assumption 1. A better one met on the way that keeps it joins the search."""
    criterion = search.criterion
    if criterion.longest_path == 1 or not min(criterion.max_latent, criterion.max_nodes):
        return []
    fits = best_under(search, replace(criterion, memory=True)).fits
    for key, fit in fits.items():
        if criterion.allows(fit.structure) and fit.deviance < search.fits.get(key, _UNFIT).deviance:
            search.fits[key] = fit
    return [fit for fit in fits.values() if fit.structure.remembers.any()]


_UNFIT = Fit(Structure(np.empty((0, 0, 0)), 0), np.inf)


def _rank(fit: Fit, criterion: Criterion) -> tuple[float, bytes]:
    """Equivalent structures tie, and rounding error must not be what chooses among them."""
    return round(criterion.score(fit), 1), fit.structure.key


def _fit_pvalue(fit: Fit, spectrum: Spectrum) -> float:
    n, structure = spectrum.n, fit.structure
    freedom = spectrum.coefficients.size + n * (n - 1) // 2 - int(structure.connections.sum())
    deviance = max(fit.deviance, 0)
    # Bartlett's correction, without which short samples would be rejected far too often.
    shrink = 1 - (n * spectrum.order + n + 3) / (2 * spectrum.rows)
    return float(chdtrc(freedom, shrink * deviance)) if freedom > 0 else np.nan
