from itertools import permutations

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.stats import norm
from statsmodels.api import OLS, add_constant

from latentvar.estimate.likelihood.criterion import direct_price
from latentvar.estimate.specification import examine
from latentvar.estimate.spurious import other_routes, surcharges
from latentvar.series.checking import as_sample
from tests.discovery.systems import CHAIN, simulate


def test_strength_and_sandwich_match_statsmodels():
    x, noise = np.random.default_rng(0).standard_normal((2, 3000))
    y = np.roll(x, 1) * (0.3 + noise)
    tests = examine(as_sample(np.column_stack([x, y])))
    design = add_constant(np.column_stack([y, x]))[7:-1]  # the first window has eight lags
    full, own = OLS(y[8:], design).fit(), OLS(y[8:], design[:, :2]).fit()
    assert tests.order == 1
    assert tests.strengths[1, 0] + 1 == approx(full.compare_lr_test(own)[0], rel=0.005)
    given = [OLS(y[8:], np.column_stack([x[8:], design[:, :k]])).fit() for k in (3, 2)]
    assert tests.beside[1, 0, 0] == approx(given[0].compare_lr_test(given[1])[0], rel=0.005)
    assert tests.sandwich[1, 0] == approx((full.HC0_se[2] / full.bse[2]) ** 2, rel=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_heavy_tails_alone_cost_nothing(seed):
    def heavy(shocks):
        shocks[:] = np.random.default_rng(seed).standard_t(4, shocks.shape)

    tests = examine(as_sample(simulate(CHAIN, shocks=heavy)))
    assert not tests.misfit.any() and np.abs(surcharges(tests)).max() < 1


def test_misfit_grows_smoothly_and_only_in_the_flawed_equation():
    x, noise = np.random.default_rng(0).standard_normal((2, 3000))
    swing = np.linspace(-1, 1, 3000) * np.roll(x, 1)
    misfit = np.array(
        [
            examine(as_sample(np.column_stack([x, np.roll(x, 1) + size * swing + noise]))).misfit
            for size in np.arange(0, 0.6, 0.02)
        ]
    )
    steps = np.diff(misfit[:, 1])
    assert not misfit[:, 0].any() and misfit[0, 1] == 0 and misfit[-1, 1] > 200
    assert steps.min() >= 0 and steps.max() < 25


@pytest.mark.parametrize("seed", range(10))
def test_other_routes_against_every_walk(seed):
    rng, n = np.random.default_rng(seed), 4
    shares = rng.random((n, n)) * (rng.random((n, n)) < 0.5) * (1 - np.eye(n))
    links = np.triu(rng.random((n, n)) * (rng.random((n, n)) < 0.4), 1)
    links += links.T

    def down(start, end, among):
        middles = (m for k in range(n) for m in permutations(among - {start, end}, k))
        walks = ([start, *middle, end] for middle in middles)
        return 1 if start == end else max(shares[w[1:], w[:-1]].prod() for w in walks)

    for target, source in permutations(range(n), 2):
        rest = set(range(n)) - {target}
        entering = max(
            shares[target, parent]
            * down(a, parent, rest)
            * (1 if a == b else links[a, b])
            * down(b, source, rest)
            for parent in rest - {source}
            for a in rest
            for b in rest
        )
        beside = (links[target] * shares[:, source]).max()
        expected = max(down(target, source, set(range(n))), entering, beside)
        assert other_routes(shares, links)[target, source] == approx(expected)


@pytest.mark.parametrize("rows, n", [(100, 12), (1000, 3)])
def test_at_the_direct_price_the_odds_are_even(rows, n):
    z, spread = direct_price(rows, n) ** 0.5, 0.3 * (rows / 2) ** 0.5  # so the modes are at ±0.3

    def joint(effect):
        return norm.pdf(z - effect) * (effect / spread) ** 2 * norm.pdf(effect, scale=spread)

    assert quad(joint, -12, 12)[0] / norm.pdf(z) == approx(n)
