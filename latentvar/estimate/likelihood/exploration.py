"""The order in which descents are made, for the paper's model and for the wider one."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .criterion import Criterion
from .fitting import Fit
from .relays import expanded, fanned
from .search import RESOLUTION, Search
from .starts import bare, misread, plain_start, restart, skeleton
from .structure import Structure
from .surgery import driven

_BRIEF_PATIENCE = 6
_FULL_PATIENCE = 40
_RESTARTS = 8
_LONGEST_CHAIN = 4
#: Past this root, one lag of a series carries under a twentieth of the variance of its change.
_PERSISTENT = 0.9


@dataclass(frozen=True, eq=False)
class Exploration:
    #: False if the work limit cut the search short of a structure that no small change improves.
    settled: bool
    #: The best fit before any random restart.
    unseeded: Fit


def explore(search: Search, effort: float, rng: np.random.Generator) -> Exploration:
    """Descend from the plain VAR, then from other starts until several in a row have failed."""
    criterion, score = search.criterion, search.criterion.score
    plain = plain_start(search.fitter.spectrum, criterion)
    (_open_wide if criterion.memory else _open)(search, plain)

    record, turn, settled, unseeded = np.inf, 0, False, None
    planned = len(_PLANNED) if criterion.memory else 0
    while not search.exhausted:
        if score(search.best) < record - RESOLUTION:
            search.descend(search.best.structure, max(round(effort * _FULL_PATIENCE), 1))
            record, turn, settled = score(search.best), 0, settled or not search.exhausted
        if turn >= round(effort * (_RESTARTS + planned // 3)) or search.exhausted:
            break
        if turn < planned:
            _PLANNED[turn](search, search.best.structure)
        else:
            unseeded = unseeded or search.best
            start = restart(search.best.structure, plain, turn - planned, rng)
            if planned and turn % 2:
                _in_chains(search, start)
            else:
                search.descend(start, _BRIEF_PATIENCE, sources=False)
        turn += 1
    return Exploration(settled, unseeded or search.best)


def best_under(search: Search, criterion: Criterion) -> Search:
    """A brief search under other rules, from the best structure so far and from scratch."""
    fitter = search.fitter
    other = Search(fitter, criterion, fitter.work + search.work_limit / 4)
    plain = plain_start(fitter.spectrum, criterion)
    starts = [search.best.structure, plain]
    if criterion.memory and (likelihood := fitter.evaluate(fitter.stable(plain))):
        starts.append(driven(likelihood))
    for start in starts:
        other.descend(start, _BRIEF_PATIENCE // 2, sources=False)
    return other


def _open(search: Search, plain: Structure) -> None:
    # Latent nodes without parents come last: early on they patch over missing paths, and the
    # patches are hard to undo.
    search.descend(plain, _BRIEF_PATIENCE, sources=False)
    # A latent node may need several edges before it pays, so look once with edges at half price.
    _detour(search, search.best.structure, per_edge=search.criterion.per_edge / 2)


def _open_wide(search: Search, plain: Structure) -> None:
    """The best account without any latent node comes first, so that one is never kept by luck."""
    search.descend(plain, 0)
    _detour(search, plain, max_latent=0)
    spectrum, criterion = search.fitter.spectrum, search.criterion
    # Second and third lags are worth a start where BIC asks for them, or a series may act through
    # its differences. They may also stand for measurement error, which can reverse an arrow.
    orders = {criterion.tests.order if criterion.tests else 1}
    orders |= {2, 3} if np.abs(spectrum.roots).max() > _PERSISTENT else set()
    for lags in sorted({min(order, criterion.longest_path) for order in orders} - {1}):
        _detour(search, plain_start(spectrum, criterion, lags), max_latent=0)
    if max(orders) > 1 and criterion.sensors:
        start = plain_start(spectrum, criterion, min(2, criterion.longest_path))
        _detour(search, misread(start, criterion.sensors), max_latent=0)
    _fanned_out(search, search.best.structure)
    _in_chains(search, plain, sensors=())
    search.descend(plain, _BRIEF_PATIENCE, sources=False)
    _with_driver(search, bare(plain))


def _detour(search: Search, start: Structure, sources: bool = False, **rules: Any) -> None:
    """Descend under other ``rules``, and go on from where that ends."""
    limit = search.fitter.work + search.work_limit / 8
    other = Search(search.fitter, replace(search.criterion, **rules), limit)
    other.descend(start, _BRIEF_PATIENCE, sources=sources)
    if other.fits:
        search.descend(other.best.structure, _BRIEF_PATIENCE, sources=search.criterion.memory)


def _in_chains(search: Search, start: Structure, **rules: Any) -> None:
    """With short delays written as relays, any of which may then gain a child or a loop."""
    _detour(search, expanded(start, _LONGEST_CHAIN, 0.2), chained=_LONGEST_CHAIN, **rules)


def _fanned_out(search: Search, start: Structure) -> None:
    _detour(search, fanned(start, _LONGEST_CHAIN), chained=_LONGEST_CHAIN)


def _with_driver(search: Search, start: Structure) -> None:
    if likelihood := search.fitter.evaluate(search.fitter.stable(start)):
        _detour(search, driven(likelihood), sensors=())


_PLANNED = (
    _fanned_out,
    lambda search, best: _in_chains(search, bare(best), sensors=()),
    lambda search, best: _in_chains(search, best, per_edge=search.criterion.per_edge / 2),
    lambda search, best: _in_chains(search, skeleton(best), sensors=()),
    lambda search, best: _detour(search, best, True, per_edge=search.criterion.per_edge / 2),
    lambda search, best: _with_driver(search, skeleton(best)),
)
