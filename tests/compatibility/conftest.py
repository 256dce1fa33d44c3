"""Folders of the files that the command wrote for each known system.

These tests pin what each field means. If one fails, users' programs would fail too: keep the old
field as it was and add a new one. A new field needs a test of its meaning here.
"""

import numpy as np
import pandas as pd
import pytest

from tests.compatibility import known

OUTPUTS = ("json", "graphml", "effects", "responses", "forecast", "hidden", "cleaned", "evidence")


@pytest.fixture(scope="session")
def valley(tmp_path_factory):
    options = ["--gaps=skip", f"--steps={known.STEPS}", "--seasons=7", "--trend=1"]
    options += ["--exogenous=rain fall", "--forbid", "lake", "river", "--require", "river", "lake"]
    folder = tmp_path_factory.mktemp("valley")
    return known.discover(known.valley()[0], folder, *options, outputs=OUTPUTS)


@pytest.fixture(scope="session")
def sites(tmp_path_factory):
    options = ["--bootstrap=2", "--steps=2", "--no-seasons", "--no-trend", "--no-glitches"]
    options += ["--no-sensor-noise", "--max-latent=1"]
    folder = tmp_path_factory.mktemp("sites")
    return known.discover(known.sites(), folder, *options, outputs=OUTPUTS)


@pytest.fixture(scope="session")
def chain(tmp_path_factory):
    options = ["--method=paper", "--max-lags=4", "--alpha=1e-6", "--bootstrap=4"]
    return known.discover(
        known.chain(), tmp_path_factory.mktemp("chain"), *options, outputs=OUTPUTS[:3]
    )


@pytest.fixture(scope="session")
def chance(tmp_path_factory):
    """White noise at so lax a level that replicates disagree."""
    noise = np.random.default_rng(3).normal(size=(200, 4))
    options = ["--method=paper", "--lags=1", "--alpha=0.5", "--bootstrap=20"]
    frame = pd.DataFrame(noise, known.DAYS[:200], list("abcd"))
    return known.discover(frame, tmp_path_factory.mktemp("chance"), *options)
