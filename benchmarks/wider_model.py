"""``lv.discover`` on the families of ``families.py``: networks, intervals, forecasts and times.

Run ``python benchmarks/wider_model.py [family ...]``; by default, every family.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd
from families import FAMILIES, Family, System
from likelihood_cases import REPORT_SEED, TUNING_SEED
from statsmodels.tsa.api import VAR
from statsmodels.tsa.statespace.mlemodel import MLEModel

import latentvar as lv
from latentvar.estimate.smoothing import _kalman
from latentvar.series.checking import as_sample

_HELD_OUT = 500


def influences(result: lv.Discovery) -> set[tuple[int, int]]:
    return {(source, target) for source, target, _ in result.measurements if source != target}


def f1(found: set, truth: set) -> float:
    return 2 * len(found & truth) / (len(found) + len(truth)) if found or truth else 1.0


def true_effect(system: System, source: int, target: int, delay: int) -> float:
    n, (A, *_) = system.n, system.lags
    if delay == 1 or len(A) == n:
        return system.lags[delay - 1, target, source] if delay <= len(system.lags) else 0.0
    return (A[:n, n:] @ np.linalg.matrix_power(A[n:, n:], delay - 2) @ A[n:, :n])[target, source]


def best_correlation(system: System, data: pd.DataFrame, hidden: np.ndarray) -> float:
    """What the true model's smoother makes of the first hidden series."""
    size = system.lags.shape[1]
    ideal = MLEModel(data.to_numpy(), k_states=size, initialization="stationary")
    ideal["design"], ideal["transition"] = np.eye(system.n, size), system.lags[0]
    ideal["selection"] = ideal["state_cov"] = np.eye(size)
    return abs(np.corrcoef(ideal.smooth([]).smoothed_state[system.n], hidden)[0, 1])


def forecast_ratio(result: lv.Discovery, whole: pd.DataFrame, rows: int) -> float:
    """Our squared error one step ahead over that of a VAR with AIC, with both fits held fixed."""
    values, aside, dynamics = whole.to_numpy(), result.set_aside, result._dynamics
    scale = values[:rows].std(axis=0)
    var = VAR(values[:rows] / scale).fit(maxlags=24, ic="aic")
    later = range(rows, len(values))
    theirs = scale * [var.forecast(values[t - var.k_ar : t] / scale, 1)[0] for t in later]
    # One pass of the filter gives what a forecast from each later row would.
    # As at the end of any sample, a glitch has no sequel yet, and is believed.
    terms, means = aside._pattern, aside.cleaned.mean().to_numpy()
    pattern = np.zeros_like(values)
    if terms.coefficients is not None:  # on the true dates, which have their holidays
        pattern = terms.basis(as_sample(whole)) @ terms.coefficients
    pattern += means - pattern[:rows].mean(axis=0)
    units = dynamics.units[: dynamics.n]
    known = (values - pattern) / units
    filtered = _kalman(dynamics, known, None).filter()
    ours = (filtered.forecasts.T * units + pattern)[rows:]
    errors = np.mean((np.array([ours, theirs]) - values[rows:]) ** 2, axis=1)
    return float(np.mean(errors[0] / errors[1]))


def trial(family: Family, seed: int, number: int, forecast: bool) -> dict[str, float]:
    system, whole, hidden = family.draw(seed, number, _HELD_OUT)
    data, start = whole[: family.rows], time.process_time()
    result = lv.discover(family.arranged(data))
    seconds = time.process_time() - start
    claimed, found = result.hidden_series, influences(result)
    row = {"F1": f1(found, system.influences), "claims": claimed.shape[1] > 0}
    firm = result.evidence().query("grade == 'firm'")
    firm = set(zip(firm["source"], firm["target"], strict=True))
    row |= {"firm": len(firm), "firm and true": len(firm & system.influences)}
    row |= {"true": len(system.influences), "could": system.shared}
    row["claims where none could"] = row["claims"] and not system.shared
    if hidden.shape[1]:
        truth = lv.LatentVAR(system.lags[0], system.n).network()
        row["right"] = lv.same_network(result.network, truth)
    else:
        row["right"] = found == system.influences and not row["claims"]
    if hidden.shape[1] == 1 and system.shared and not family.faults and family.runs == 1:
        withheld = pd.Series(hidden[: family.rows, 0], data.index)
        row["correlation"] = max(claimed.corrwith(withheld).abs(), default=0)
        row["best correlation"] = best_correlation(system, data, withheld)
    if not family.rescales:
        effects = result.effects()
        sizes = [true_effect(system, *path) for path in result.measurements]
        covered = (effects["lower"] <= sizes) & (sizes <= effects["upper"])
        if system.forcing:  # an input has no true lags of its own
            covered = covered[(effects["source"] != 0) | (effects["target"] != 0)]
        row["covered"], row["intervals"] = covered.sum(), len(covered)
    if forecast and family.runs == 1:
        row["forecast"] = forecast_ratio(result, whole, family.rows)
    return row | {"warned": bool(result.warnings), "seconds": seconds}


def report(name: str, table: pd.DataFrame) -> str:
    counts = ["right", "could", "claims", "claims where none could", "warned"]
    counts += ["true", "firm", "firm and true"]
    parts = [f"{column} {table[column].sum()}" for column in counts]
    parts += [f"F1 {table['F1'].mean():.3f}", f"median {table['seconds'].median():.1f} s"]
    if "covered" in table:
        parts.append(f"coverage {table['covered'].sum() / table['intervals'].sum():.1%}")
    if "forecast" in table:
        parts.append(f"forecast {table['forecast'].mean():.3f} ± {table['forecast'].sem():.3f}")
    if "correlation" in table:
        ours, best = table[["correlation", "best correlation"]].median()
        parts.append(f"correlation {ours:.3f} of {best:.3f}")
    wrong = table.index[~table["right"]].tolist()
    return f"{name}, of {len(table)}: {', '.join(parts)}. Wrong: {wrong}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help=", ".join(FAMILIES))
    parser.add_argument("--instances", type=int, default=50)
    parser.add_argument("--forecasts", type=int, default=10, help="instances to forecast with")
    parser.add_argument("--tuning", action="store_true", help="use the seeds kept for tuning")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.families if name not in FAMILIES]:
        parser.error(f"no such family: {', '.join(unknown)}")
    warnings.simplefilter("ignore")
    seed = TUNING_SEED if arguments.tuning else REPORT_SEED
    for name in arguments.families or FAMILIES:
        rows = [
            trial(FAMILIES[name], seed, number, number < arguments.forecasts)
            for number in range(arguments.instances)
        ]
        print(report(name, pd.DataFrame(rows)), flush=True)
