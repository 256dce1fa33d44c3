"""Another rival to a hidden series: one sensor whose error drifts, as an AR(1).

Such an error enters the equation of the series that is misread, and that of each of its children.
So it looks like a hidden parent of them all, but with weights that the other edges dictate.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from ...arrays import Array
from .criterion import Criterion
from .fitting import Fit, Fitter
from .structure import SENSOR, Structure


def sensor_explains(fit: Fit, fitter: Fitter, criterion: Criterion, node: int) -> bool:
    """Whether a drifting error in some series comes within an edge of the score with ``node``."""
    structure = fit.structure
    reached, rival = (
        np.flatnonzero(structure.descendants[:, node - structure.n]),
        _bypassed(structure, node),
    )
    # The error has a size and a memory, which cost an edge each.
    room = criterion.score(fit) - criterion.penalty(rival) - 2 * criterion.per_edge
    return any(
        _least_deviance(rival, fitter, series) <= room + criterion.per_edge
        for series in criterion.sensors
        if structure.influences[reached[reached != series], series].all()
    )


def _bypassed(structure: Structure, node: int) -> Structure:
    """Without the node, and with faint edges for the influences and the memory that it carried."""
    rival = structure.without(node).tidied().copy()
    wanted = structure.influences | np.diag(structure.descendants[:, node - structure.n])
    rival.A[: rival.n, : rival.n] += 0.01 * (wanted & ~rival.copy().influences)
    return rival


def _least_deviance(rival: Structure, fitter: Fitter, series: int) -> float:
    spectrum, start = fitter.spectrum, fitter.stable(rival).copy()
    start.table[SENSOR, series, series] = 0

    def deviance(error: Array) -> float:
        share, memory = error
        extra = np.zeros(spectrum.density.shape)
        variance = share * spectrum.noise_cov[series, series]
        extra[:, series, series] = variance / np.abs(1 - memory * spectrum.shift) ** 2
        trial = Fitter(replace(spectrum, known_error=extra))
        likelihood = trial.evaluate(start)
        return trial.fit(likelihood).deviance if likelihood else np.inf

    bounds, options = [(0, 1), (0, 0.999)], {"fatol": 0.5, "xatol": 0.05, "maxfev": 60}
    simplex = {"initial_simplex": [[0.3, 0.8], [0.6, 0.8], [0.3, 0.5]]}
    found = minimize(
        deviance, [0.3, 0.8], method="Nelder-Mead", bounds=bounds, options=options | simplex
    )
    return float(found.fun)
