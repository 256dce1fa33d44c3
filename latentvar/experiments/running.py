"""What every experiment shares: seeds, workers, the progress bar and the cache."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

import joblib
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ..errors import LatentVARError, is_worker_count, require_count
from ..estimate.workers import mapped

Row = dict[str, Any]
Trial = Callable[..., list[Row]]
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# Enough work to hide the cost of sending a task, and few enough to keep the bar moving.
_BATCH = 20


def memoised(experiment: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Keep an experiment's results in the folder that ``LATENTVAR_CACHE`` names, if it names one.

    The key is the function and every argument but ``n_jobs``. It does not cover the code that the
    function calls, so whoever sets the variable empties the folder when the package changes.
    """
    ignored = [name for name in signature(experiment).parameters if name == "n_jobs"]

    @wraps(experiment)
    def recall(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        folder = os.environ.get("LATENTVAR_CACHE")
        if not folder:
            return experiment(*args, **kwargs)
        signature(experiment).bind(*args, **kwargs)  # the usual TypeError, not joblib's
        try:
            cached = joblib.Memory(folder, verbose=0).cache(experiment, ignore=ignored)
        except OSError as error:
            raise LatentVARError(
                f"LATENTVAR_CACHE is {folder!r}, which cannot be used as a folder: {error}"
            ) from None
        return cached(*args, **kwargs)

    return recall


def run_trials(
    trial: Trial,
    points: Sequence[Mapping[str, Any]],
    *,
    instances: int,
    seed: int,
    n_jobs: int | None,
    title: str,
) -> pd.DataFrame:
    """Call ``trial(rng, **point)`` ``instances`` times at each point, and stack its rows.

    Each row gains its point's values and an ``instance`` number. An instance's generator depends
    only on ``seed``, the point's values and that number. So neither the workers nor the other
    points change a result, and a larger run extends a smaller one. Bind settings that should not
    affect the draws with ``functools.partial``.
    """
    instances, seed = require_count("instances", instances, 1), require_count("seed", seed)
    if n_jobs is not None and not is_worker_count(n_jobs):
        raise LatentVARError(
            f"n_jobs must be a number of workers, -1 for every core or None, not {n_jobs!r}"
        )
    batches = [
        (point, range(start, min(start + _BATCH, instances)))
        for point in points
        for start in range(0, instances, _BATCH)
    ]
    tasks = (partial(_run_batch, trial, *batch, seed) for batch in batches)
    silent = os.environ.get("LATENTVAR_PROGRESS") == "0"
    rows: list[Row] = []
    with (
        threadpool_limits(1),  # threads share one limit, so it is also held around them all
        tqdm(total=len(points) * instances, desc=title, leave=False, disable=silent) as bar,
    ):
        for found, (_, numbers) in zip(mapped(tasks, n_jobs), batches, strict=True):
            rows += found
            bar.update(len(numbers))
    return pd.DataFrame(rows)


def require_values(
    name: str, values: Iterable[Any], check: Callable[[str, Any], Value]
) -> list[Value]:
    """The distinct values of one axis of an experiment, each passed through ``check``."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise LatentVARError(f"{name} must be a list of values, not {values!r}")
    checked = [check(f"each of {name}", value) for value in values]
    if not checked:
        raise LatentVARError(f"{name} must hold at least one value")
    if len(set(checked)) < len(checked):
        raise LatentVARError(f"{name} lists a value twice: {checked}")
    return checked


def _run_batch(trial: Trial, point: Mapping[str, Any], numbers: range, seed: int) -> list[Row]:
    place = int.from_bytes(repr(sorted(point.items())).encode())
    rows = []
    # The last bits of a matrix product depend on how many threads computed it.
    with threadpool_limits(1):
        for number in numbers:
            rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(place, number)))
            rows += [{**point, "instance": number, **row} for row in trial(rng, **point)]
    return rows
