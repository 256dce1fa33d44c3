"""The capstone's mystery: a random latent tree, a sample from it, and faults in the record."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import latentvar as lv

from .faults import personal_log, practice_log

# The capstone's text promises these values to students.
_SERIES = [f"s{number}" for number in range(1, 8)]
_ROWS = 5000
_LONGEST_PATH = 4
_LATENT_VARIANCE = 0.02

# Holm's test at 5% cuts near |t| = 3.6, so this gap leaves room for any reasonable variant of it.
_LARGEST_FALSE_T, _SMALLEST_TRUE_T = 3.3, 5.0
_MOST_DRAWS = 200


@dataclass(frozen=True)
class Mystery:
    record: pd.DataFrame
    #: The faults, the network and its paths, as the hidden tests read them.
    key: dict[str, Any]

    def save(self, data_file: Path, key_file: Path) -> None:
        self.record.to_csv(data_file, index=False, float_format="%.3f", lineterminator="\n")
        lines = ",\n".join(f' "{name}": {json.dumps(value)}' for name, value in self.key.items())
        key_file.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def practice_mystery() -> Mystery:
    """The public data set that comes with the handout."""
    return draw_mystery(0)


def draw_mystery(seed: int, *, personal: bool = False) -> Mystery:
    """Draw until the sample can be solved, so that no student's marks hang on an unlucky one."""
    rng = np.random.default_rng(seed)
    for _ in range(_MOST_DRAWS):
        network = _draw_network(rng)
        A = nx.to_numpy_array(network, list(network)).T
        truth = lv.measure(network)
        if truth.longest_path > _LONGEST_PATH or np.abs(np.linalg.eigvals(A)).max() > 0.85:
            continue
        variances = [
            _LATENT_VARIANCE if hidden else 1 for _, hidden in network.nodes(data="latent")
        ]
        sample = lv.LatentVAR.from_network(network, np.diag(variances)).simulate(_ROWS, seed=rng)
        units = rng.uniform(1, 9, len(_SERIES))
        sample = ((sample + rng.uniform(10, 20, len(_SERIES))) * units).round(3)
        log = (personal_log if personal else practice_log)(sample, rng)
        if _stands_clear(log.readings[1:], truth):  # differencing the total loses the first row
            answers = {"latent": lv.latent_nodes(network), "edges": list(network.edges)}
            key = {**log.key, "observed": _SERIES, **answers, "paths": list(truth)}
            return Mystery(log.record, key)
    raise lv.LatentVARError(f"none of {_MOST_DRAWS} mysteries could be solved; try another seed")


def _draw_network(rng: np.random.Generator) -> nx.DiGraph:
    """A rooted tree in which each latent node has an observed parent and child of its own.

    That makes it the only network with its measurements and so few latent nodes.
    """
    latent = [f"h{number}" for number in range(1, rng.integers(3, 5) + 1)]
    parents, children = (list(map(str, rng.permutation(_SERIES))) for _ in range(2))
    edges = [(latent[rng.integers(place)], latent[place]) for place in range(1, len(latent))]
    edges += [*zip(parents, latent, strict=False), *zip(latent, children, strict=False)]
    edges += [(parents[-1], latent[place]) for place in rng.choice(len(latent), 2, replace=False)]
    edges.append((latent[rng.integers(len(latent))], children[-1]))

    network = lv.make_network([], latent=latent, observed=_SERIES)
    for cause, effect in edges:
        network.add_edge(cause, effect, weight=rng.choice([-1, 1]) * rng.uniform(0.6, 0.8))
    direct = rng.permutation(_SERIES)[:6]
    for cause, effect in [*zip(direct[::2], direct[1::2], strict=True), *((s, s) for s in _SERIES)]:
        network.add_edge(str(cause), str(effect), weight=rng.uniform(0.2, 0.35))
    return network


def _stands_clear(sample: pd.DataFrame, truth: lv.Measurements) -> bool:
    supports = truth.supports()
    for lags in range(_LONGEST_PATH, _LONGEST_PATH + 3):
        fit = lv.fit_var(sample, lags, gaps="skip")
        ratios = np.abs(fit.coefficients / fit.standard_errors)
        real = np.zeros(ratios.shape, dtype=bool)
        real[: len(supports)] = supports
        if ratios[real].min() < _SMALLEST_TRUE_T or ratios[~real].max() > _LARGEST_FALSE_T:
            return False
    return True
