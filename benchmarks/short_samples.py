"""``lv.discover`` beside a Granger test at 1%, on a few hundred rows of a plain VAR."""

import argparse
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from families import Family, Rng, System, base
from likelihood_cases import REPORT_SEED, TUNING_SEED
from real_peers import granger
from wider_model import f1, influences

import latentvar as lv


def weak(rng: Rng) -> System:
    """The edges between series are 0.15 to 0.3."""
    system = base(rng)
    return replace(system, lags=system.lags * np.where(np.eye(system.n), 1, 0.5))


def second_lags(rng: Rng) -> System:
    """Half of the edges between series take two steps."""
    system = base(rng, order=2)
    late = (rng.random(system.lags[0].shape) < 0.5) & ~np.eye(system.n, dtype=bool)
    return replace(system, lags=system.lags[0] * np.array([~late, late]))


def trial(family: Family, seed: int, number: int) -> dict[str, float]:
    system, data, _ = family.draw(seed, number)
    result, truth = lv.discover(data), system.influences
    firm = result.evidence().query("grade == 'firm'")
    return {
        "ours": f1(influences(result), truth),
        "Granger": f1(granger(data, 0.01)[1], truth),
        "firm": len(firm),
        "firm and true": len(set(zip(firm["source"], firm["target"], strict=True)) & truth),
        "hidden": result.hidden_series.shape[1],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=50)
    parser.add_argument("--tuning", action="store_true", help="use the seeds kept for tuning")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    seed = TUNING_SEED if arguments.tuning else REPORT_SEED
    for system in (base, weak, second_lags):
        for rows in (100, 250):
            family = Family(system.__name__, system, rows=rows)
            table = pd.DataFrame(trial(family, seed, k) for k in range(arguments.instances))
            gap = table["ours"] - table["Granger"]
            print(
                f"{family.name}, {rows} rows: ours {table['ours'].mean():.3f}, Granger "
                f"{table['Granger'].mean():.3f}, gap {gap.mean():+.3f} ± {gap.sem():.3f};",
                table[["firm", "firm and true", "hidden"]].sum().to_dict(),
                flush=True,
            )
