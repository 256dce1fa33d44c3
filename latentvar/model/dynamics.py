"""A fitted latent VAR with the uncertainty of its weights: effects, responses and their errors."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Indices
from ..errors import LatentVARError
from .persistence import bias
from .process import LatentVAR


@dataclass(frozen=True, eq=False)
class Estimates:
    """Sizes, with their standard errors, which are NaN if unknown, and expected biases."""

    sizes: Array
    errors: Array
    biases: Array | float = 0.0

    def interval(self, width: float) -> tuple[Array, Array]:
        """``width`` standard errors each way, and further on the side that the bias leaves short.

        Near a unit root the estimate is skewed, so merely moving the interval would not do.
        """
        margin = width * self.errors
        return (
            self.sizes - margin - np.maximum(self.biases, 0),
            self.sizes + margin - np.minimum(self.biases, 0),
        )


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Unlike a ``LatentVAR`` it need not be stable, and it works in standard units.

    Series ``i`` is in the data's units once multiplied by ``units[i]``.
    """

    labels: tuple[Hashable, ...]
    n: int
    A: Array
    noise_cov: Array
    #: The variance of the error in each observed series' readings.
    sensors: Array
    units: Array
    #: The ``(target, source)`` of each estimated weight, and their covariance if it is known.
    entries: Indices
    covariance: Array | None
    #: How far each of those estimates falls from the truth on average, if that is known.
    bias: Array | None = None

    @classmethod
    def of(cls, model: LatentVAR) -> "Dynamics":
        """With unknown uncertainty."""
        units = np.sqrt(model.state_covariance.diagonal())
        units[units == 0] = 1
        n, noise_cov = model.n_observed, model.noise_cov / np.outer(units, units)
        A, sensors = model.A * units / units[:, None], (model.sensor_noise / units[:n]) ** 2
        return cls(model.labels, n, A, noise_cov, sensors, units, np.empty((0, 2), dtype=int), None)

    def with_bias(self, rows: int, terms: int) -> "Dynamics":
        """For a fit to ``rows`` rows, from which ``terms`` means and trends were taken."""
        assert self.covariance is not None
        added = bias(self.A, self.entries, self.covariance, rows, terms)
        return replace(self, bias=added if self.bias is None else self.bias + added)

    def model(self) -> LatentVAR | None:
        """In the data's units. None if it is not stationary, or overflows."""
        units = self.units
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            A, noise_cov = self.A * units[:, None] / units, self.noise_cov * units[:, None] * units
        try:
            errors = np.sqrt(self.sensors) * units[: self.n]
            return LatentVAR(A, self.n, noise_cov, labels=self.labels, sensor_noise=errors)
        except LatentVARError:
            return None

    def responses(self, steps: int, *, relayed: bool) -> Estimates:
        """``[k, target, source]``: the effect of one unit after ``k + 1`` steps.

        With ``relayed`` false, no observed series passes the effect on, which leaves the path
        coefficients. Errors and biases are by the delta method.
        """
        size, (targets, sources) = len(self.A), self.entries.T
        state, slopes = np.eye(size), np.zeros((len(targets), size, size))
        values, errors = np.full((2, steps, self.n, size), np.nan)
        biases = np.zeros_like(values)
        for step in range(steps):
            slopes = self.A @ slopes
            slopes[np.arange(len(targets)), targets] += state[sources]
            state = self.A @ state
            values[step], seen = state[: self.n], slopes[:, : self.n]
            if self.covariance is not None:
                variances = (np.tensordot(self.covariance, seen, 1) * seen).sum(axis=0)
                errors[step] = np.sqrt(variances.clip(0))
            if self.bias is not None:
                biases[step] = np.tensordot(self.bias, seen, 1)
            if not relayed:
                state[: self.n] = slopes[:, : self.n] = 0
        ratio = self.units[: self.n, None] / self.units
        return Estimates(values * ratio, errors * ratio, biases * ratio)
