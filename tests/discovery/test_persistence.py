"""Series with a root near 1, against least squares."""

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.api import OLS, add_constant

from latentvar.estimate.likelihood.quadrature import frequencies
from latentvar.model.persistence import bias, has_unit_root

from .systems import CHAIN, CHAIN_PAIRS, discover, pairs, simulate, words

pytestmark = pytest.mark.filterwarnings("ignore::latentvar.LatentVARWarning")


def effect(result, source, target):
    return result.effects().set_index(["source", "target", "delay"]).loc[source, target, 1]


@pytest.mark.parametrize("root", [0.9, 0.95, 0.99, 0.997, 1.0, -0.99])
def test_sizes_and_intervals_agree_with_least_squares(root):
    data = simulate([("x", "x", root), ("x", "y", 0.3), ("y", "y", 0.5)], 5000)
    result = discover(data, seasons=False)
    for target, regressors in [("x", ["x"]), ("y", ["x", "y"])]:
        fit = OLS(data[target], add_constant(data[regressors].shift()), missing="drop").fit()
        found, error = effect(result, "x", target), fit.bse["x"]
        assert found["size"] == pytest.approx(fit.params["x"], abs=0.6 * error)
        # At a unit root, least squares' own interval covers the truth only seven times in ten.
        assert 0.9 < (found.upper - found.lower) / (3.92 * error) < (1.2 if root < 0.995 else 2)


def test_intervals_cover_a_unit_root():
    walks = (simulate([("x", "x", 1.0)], 400, seed) for seed in range(40))
    found = [effect(discover(walk, effort=0.05), "x", "x") for walk in walks]
    assert sum(one.lower <= 1 <= one.upper for one in found) >= 35
    assert np.median([one.upper - one.lower for one in found]) < 0.06


def test_a_root_that_the_long_var_lacks_does_not_drift_to_the_edge():
    """In this sample, about one in fifty, the first frequencies miss the fit's peak."""
    data = simulate([("x", "x", 1.0), ("x", "y", 0.3), ("y", "y", 0.5)], 100, seed=47)
    found = effect(discover(data, effort=0.05), "x", "x")
    assert found.lower < 1 < found.upper < found.lower + 0.3


@pytest.mark.parametrize("seed", range(3))
def test_a_plain_var_that_is_summed_up_gains_no_hidden_series(seed):
    result = discover(simulate(CHAIN, 2000, seed).cumsum())
    assert result.hidden_series.empty and pairs(result) == CHAIN_PAIRS
    assert "cannot rule out a unit root" in words(result) and "Try differences" in words(result)


def test_a_plain_var_that_is_smoothed_seldom_gains_one():
    """The test of a node's noise errs in about one such system in twenty."""
    samples = (simulate(CHAIN, 2000, seed) for seed in range(6))
    results = [discover(data.apply(lambda x: lfilter([1], [1, -0.97], x))) for data in samples]
    assert sum(one.hidden_series.empty and pairs(one) == CHAIN_PAIRS for one in results) >= 4
    assert not any("cannot rule out a unit root" in words(one) for one in results)


def test_a_persistent_hidden_driver_is_still_found():
    edges = [("h", "h", 0.98), ("h", "x", 0.5), ("h", "y", -0.5), ("h", "z", 0.5)]
    data = simulate(edges, 4000)
    result = discover(data[["x", "y", "z"]])
    assert not pairs(result) and abs(result.hidden_series["h1"].corr(data["h"])) > 0.95
    assert result.network.edges["h1", "h1"]["weight"] == pytest.approx(0.98, abs=0.01)


@pytest.mark.parametrize("root", [0.3, 0.9, 0.99999, -0.999, 0.999 * np.exp(1j)])
def test_quadrature_gives_the_variance_of_a_sharp_peak(root):
    nodes, weights = frequencies(np.array([root, np.conj(root)], dtype=complex), 6)
    both = [abs(1 - root * np.exp(sign * nodes)) ** -2 for sign in (1j, -1j)]
    assert weights @ np.mean(both, axis=0) == pytest.approx(1 / (1 - abs(root) ** 2), rel=1e-5)
    assert len(nodes) <= 14


@pytest.mark.parametrize("a", [-0.5, 0.2, 0.9])
def test_the_bias_of_one_series_is_kendalls(a):
    found = bias(np.array([[a]]), np.array([[0, 0]]), np.array([[(1 - a**2) / 1000]]), 1000)
    assert found == pytest.approx([-(1 + 3 * a) / 1000])


def test_one_random_walk_in_a_hundred_is_taken_for_stationary():
    walks = np.random.default_rng(0).standard_normal((3000, 500)).cumsum(axis=1)
    before = walks[:, :-1] - walks[:, :-1].mean(axis=1, keepdims=True)
    roots = (before * walks[:, 1:]).sum(axis=1) / (before**2).sum(axis=1)
    missed = np.mean([not has_unit_root(np.array([root + 0j]), 500) for root in roots])
    assert 0.004 < missed < 0.016


@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_random_walk_is_a_driver_and_no_pair_of_arrows(seed):
    edges = [("h", "h", 1.0), ("h", "x", 0.6), ("h", "y", 0.6), ("x", "x", 0.3), ("y", "y", 0.3)]
    result = discover(simulate(edges, 600, seed)[["x", "y"]], trend=False)
    assert not pairs(result) and set(result.network["h1"]) == {"h1", "x", "y"}


@pytest.mark.parametrize("seed", range(3))
def test_a_walk_with_drift_is_forecast_to_go_on(seed):
    data = (simulate(CHAIN, 600, seed) + [1, -2, 3]).cumsum()
    result = discover(data)
    steps = (result.forecast(50).iloc[-1] - data.iloc[-1]) / 50
    np.testing.assert_allclose(steps, [1, -2, 3], atol=1.5)  # the walks' own steps persist
    assert result.hidden_series.empty and "Try differences" in words(result)


def test_intervals_allow_for_the_means_of_many_short_walks():
    own = effect(discover([simulate([("x", "x", 1.0)], 40, seed) for seed in range(30)]), "x", "x")
    assert own["size"] < 0.98 and own.lower < 1 < own.upper
