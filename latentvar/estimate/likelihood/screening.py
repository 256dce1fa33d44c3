"""Rank every small change to a fitted structure without refitting any.

Near a fit the deviance is almost quadratic, with the Fisher information as its curvature. That
predicts the gain from adding a connection (a score test), the loss from dropping one (a Wald
test), and the effect of doing both. It also predicts the new weights, which start the refit.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Array, Indices, Mask
from .additions import POLES, connected
from .criterion import Criterion
from .fitting import RIDGE, Fitter, inverted
from .structure import FIRST, SENSOR, Structure
from .whittle import Derivatives, Likelihood

_MOST_ADDITIONS = 40


@dataclass(frozen=True, eq=False)
class Proposal:
    """Starting weights for one new structure, best guess first, and its expected deviance."""

    starts: Iterable[Structure]
    deviance: float


@dataclass(frozen=True)
class _Guesses:
    """Ever more cautious starts, each made only when it is asked for."""

    make: Callable[..., Structure]
    settings: tuple[tuple[float, ...], ...]

    def __iter__(self) -> Iterator[Structure]:
        return (self.make(*setting) for setting in self.settings)


class Screen:
    """The quadratic picture of the deviance around one fit."""

    def __init__(self, likelihood: Likelihood, fitter: Fitter, criterion: Criterion) -> None:
        self.likelihood, self.fitter, self.criterion = likelihood, fitter, criterion
        self.structure = structure = likelihood.structure
        self.entries = structure.free_entries
        self.values = structure.table.take(self.entries)
        self._quiet = np.array(
            [i for i in criterion.sensors if not structure.sensors[i]], dtype=int
        )
        absent = SENSOR * structure.size**2 + self._quiet * (structure.size + 1)
        self._derivatives = Derivatives(likelihood, np.concatenate([self.entries, absent]))
        self._curvature = self._derivatives.information()
        curvature = self._curvature[: len(self.entries), : len(self.entries)]
        self.inverse = inverted(curvature)
        fitter.charge(structure, len(self._curvature))

    def drops(self, slack: float = 0.0) -> Iterator[Proposal]:
        """Drops that are expected to raise the score by less than ``slack``, best first."""
        size = self.structure.size
        losses = self.values**2 / (2 * self.inverse.diagonal())
        changes = losses - self._savings()
        changes[[index for index, _ in self._indispensable(np.empty((0, 3), dtype=int))]] = np.inf
        changes = changes[size:]
        for index in size + np.argsort(changes)[: np.count_nonzero(changes < slack)]:
            step = -self.inverse[index] * self.values[index] / self.inverse[index, index]
            starts = _Guesses(partial(self._moved, step, index), ((1,), (0,)))
            yield Proposal(starts, self.likelihood.deviance + losses[index])

    def additions(self, slack: float, *, sources: bool = True) -> Iterator[Proposal]:
        """New connections, alone or in exchange for an old one, best first."""
        places, prices, slopes, own, cross = self._candidates(sources)
        # What the present parameters can absorb of a new one does not count as its information.
        absorbed = self.inverse @ cross
        left = np.maximum(own - np.einsum("ij,ij->j", cross, absorbed), 0) + RIDGE
        present_slopes = self._derivatives.gradient()[: len(self.entries)]
        weights = -(slopes - present_slopes @ absorbed) / left
        weights[(places[:, 0] == -1) & (weights < 0)] = 0
        gains = weights**2 * left / 2

        savings = self._savings()
        hopeful = np.flatnonzero((prices - gains - savings.max() < slack) & (weights != 0))
        remaining = self.values[:, None] - absorbed[:, hopeful] * weights[hopeful]
        variances = self.inverse.diagonal()[:, None] + absorbed[:, hopeful] ** 2 / left[hopeful]
        losses = remaining**2 / (2 * variances)
        changes = losses - savings[:, None]
        # A drop that pays by itself is no exchange. Row 0 stands for dropping nothing.
        changes[self.values**2 / (2 * self.inverse.diagonal()) < savings] = np.inf
        for index, same_pair in self._indispensable(places[hopeful]):
            changes[index] = np.where(same_pair, losses[index] - savings[index], np.inf)
        changes[: self.structure.size], changes[0] = np.inf, 0
        changes += (prices - gains)[hopeful]

        for flat in _smallest(changes.ravel(), below=slack):
            old, column = divmod(int(flat), len(hopeful))
            new = hopeful[column]
            weight, step = weights[new], -absorbed[:, new] * weights[new]
            deviance = self.likelihood.deviance - gains[new]
            if old:
                pull = remaining[old, column] / variances[old, column]
                shared = absorbed[old, new] / left[new]
                step = step - pull * (self.inverse[old] + absorbed[:, new] * shared)
                weight, deviance = weight + pull * shared, deviance + losses[old, column]
            make = partial(self._exchanged, step, old, places[new], weight)
            yield Proposal(_Guesses(make, ((1, 1), (0.5, 0.5), (0, 0.1))), deviance)

    def _candidates(self, sources: bool) -> tuple[Indices, Array, Array, Array, Array]:
        """Each open place as ``connected`` takes it, with its price, slope and curvatures."""
        structure, criterion, count = self.structure, self.criterion, len(self.entries)
        size, spectrum = structure.size, self.likelihood.spectrum
        prices = criterion.prices(structure, sources=sources)
        kinds, filters = np.arange(len(prices)), spectrum.powers[: len(prices)]
        if criterion.memory and len(prices) > 1 and structure.n_latent < criterion.max_latent:
            # An edge through a new latent node with a loop.
            looped = np.where(np.isinf(prices[1]), np.inf, 3 * criterion.per_edge)
            looped[:, :size] = looped[range(size), range(size, 2 * size)] = np.inf
            prices = np.concatenate([prices, [looped + criterion.per_node] * len(POLES)])
            kinds = np.concatenate([kinds, -2 - np.arange(len(POLES))])
            filters = np.vstack([filters, spectrum.shift / (1 - np.outer(POLES, spectrum.shift))])
        open_ = np.isfinite(prices)
        places = np.argwhere(open_)
        places[:, 0] = kinds[places[:, 0]]
        slopes, own, cross = self._derivatives.scan(filters)
        self.fitter.work += 400 + count * len(filters) * size**2 / 15
        quiet = self._quiet
        return (
            np.vstack([places, np.column_stack([np.full_like(quiet, -1), quiet, quiet])]),
            np.append(prices[open_], criterion.tariff(structure)[SENSOR, quiet, quiet]),
            np.append(slopes[open_], self._derivatives.gradient()[count:]),
            np.append(own[open_], self._curvature.diagonal()[count:]),
            np.hstack([cross[:count, open_], self._curvature[:count, count:]]),
        )

    def _indispensable(self, places: Indices) -> Iterator[tuple[int, Mask]]:
        """Each edge that alone meets a requirement, and the ``places`` that could relieve it."""
        structure, required = self.structure, self.criterion.required
        if required is None:
            return
        n, edges = structure.n, structure.lags != 0
        through = edges[:, :n, n:].any(axis=0) @ structure.ancestors
        layers, targets, sources = np.unravel_index(self.entries, structure.table.shape)
        for i, j in np.argwhere(required & ~through & (edges[:, :n, :n].sum(axis=0) == 1)):
            index = np.argmax((layers >= FIRST) & (targets == i) & (sources == j))
            yield int(index), (places[:, 1] == i) & (places[:, 2] == structure.size + j)

    def _moved(self, step: Array, dropped: int, share: float) -> Structure:
        moved = self.structure.copy()
        moved.table.flat[self.entries] += share * step
        if dropped:
            moved.table.flat[self.entries[dropped]] = 0
        return moved

    def _exchanged(
        self, step: Array, dropped: int, place: Indices, weight: float, share: float, part: float
    ) -> Structure:
        return connected(self._moved(step, dropped, share), place, part * weight, self.criterion)

    def _savings(self) -> Array:
        """The penalty saved by each drop, with the chain of latent nodes that it leaves idle."""
        structure, criterion = self.structure, self.criterion
        edges: Mask = structure.spans > 0
        relay = (edges.sum(axis=0) == 1) & (edges.sum(axis=1) == 1)
        relay[: structure.n] = False
        idle, child = np.zeros(structure.size), edges.argmax(axis=0)
        for _ in range(structure.n_latent):
            idle = relay * (1 + idle[child])
        layers, targets, sources = np.unravel_index(self.entries, structure.table.shape)
        nodes = np.where(layers >= FIRST, idle[targets], 0)
        own = criterion.tariff(structure).take(self.entries)
        last = (layers - FIRST == structure.waits[targets]) & (targets != sources)
        own += last * criterion.waiting(structure.waits[targets])
        if criterion.surcharges is not None:
            alone = (structure.lags != 0).sum(axis=0) == 1
            surcharges = np.pad(criterion.surcharges, (0, structure.n_latent)) * alone
            own += (layers >= FIRST) * surcharges[targets, sources]
        return own + (criterion.per_edge + criterion.per_node) * nodes


def _smallest(changes: Array, below: float) -> Indices:
    found = np.flatnonzero(changes < below)
    if len(found) > _MOST_ADDITIONS:
        found = found[np.argpartition(changes[found], _MOST_ADDITIONS)[:_MOST_ADDITIONS]]
    return found[np.lexsort([found, changes[found].round(4)])]
