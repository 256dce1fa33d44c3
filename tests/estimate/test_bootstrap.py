import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr

import latentvar as lv
from latentvar.estimate.bootstrap import edge_stability, from_plain_var, resample, run_bootstrap

MODEL = lv.LatentVAR([[0.5, 0, 0], [0, 0.1, 0.5], [0.4, 0, 0]], 2, labels=["x", "y"])


def test_a_replicate_follows_the_fit_and_keeps_the_gaps():
    data = MODEL.simulate(100, seed=0) + 7
    data.iloc[[40, 42]] = np.nan
    fit = lv.fit_var(data, 2, gaps="skip")
    values = resample(fit, fit.residuals.to_numpy(), np.random.default_rng(0)).values
    starts, rows = [0, 1, 40, 41, 42, 43, 44], fit.residuals.index.to_numpy()
    assert_allclose(values[starts], data.iloc[starts])
    first, second = fit.coefficients
    shocks = values[rows] - fit.intercept - values[rows - 1] @ first.T - values[rows - 2] @ second.T
    signs = shocks / fit.residuals.to_numpy()
    assert_allclose(np.abs(signs), 1)
    assert_allclose(signs[:, 0], signs[:, 1])
    assert 0.3 < np.mean(signs > 0) < 0.7


def test_stability_is_the_power_of_the_test_at_the_estimate():
    result = lv.discover(MODEL.simulate(400, seed=0), "paper", lags=2, bootstrap=400)
    scores = np.abs(result.fit.coefficients / result.fit.standard_errors)
    power = ndtr(scores - 1.96) + ndtr(-scores - 1.96)
    for (k, i, j), expected in np.ndenumerate(power):
        assert result.stability.get(("xy"[j], "xy"[i], k + 1), 0) == pytest.approx(
            expected, abs=0.1
        )


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    data = MODEL.simulate(200, seed=0)
    one, two, other = (
        lv.discover(data, "paper", bootstrap=20, seed=seed, n_jobs=jobs).stability
        for seed, jobs in [(1, 1), (1, 2), (2, 1)]
    )
    assert list(one.items()) == list(two.items())
    assert one != other


def test_failed_replicates_stay_in_the_denominator():
    calls = iter(range(10))

    def estimator(sample, seed):
        if next(calls) < 3:
            raise lv.LatentVARError("no luck")
        return lv.Measurements([("x", "y", 2)]), 1

    fit = lv.fit_var(MODEL.simulate(100, seed=0), 1)
    result = run_bootstrap(
        from_plain_var(fit), estimator, lv.Measurements([("x", "x", 1)], "xy"), 10
    )
    assert result.stability == {("x", "x", 1): 0.0, ("x", "y", 2): 0.7}
    assert result.latent_counts == {1: 0.7}
    assert result.failures == ("no luck",) * 3


def test_an_edge_has_the_stability_of_the_best_path_that_needs_it():
    edges = ["xa", "ya", "az", "yb", "bz", "wb", "zz"]
    network = lv.make_network(map(tuple, edges), latent="ab")
    paths = {("x", "z", 2): 0.9, ("y", "z", 2): 1.0, ("w", "z", 2): 0.3, ("z", "z", 1): 0.6}
    # y reaches z by both a and b, so neither route can claim that path's stability.
    assert edge_stability(network, paths) == {
        ("x", "a"): 0.9,
        ("a", "z"): 0.9,
        ("w", "b"): 0.3,
        ("b", "z"): 0.3,
        ("z", "z"): 0.6,
    }


@pytest.mark.parametrize("progress", [True, False])
def test_the_progress_bar_is_optional(progress, capsys):
    lv.discover(MODEL.simulate(100, seed=0), "paper", bootstrap=3, progress=progress)
    assert ("Bootstrap" in capsys.readouterr().err) == progress
