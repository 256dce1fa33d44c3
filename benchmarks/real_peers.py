"""A Granger test and PCMCI+, each giving a p-value for every ordered pair and its own arrows."""

from itertools import permutations

import pandas as pd
from statsmodels.tsa.api import VAR

Answer = tuple[dict[tuple[str, str], float], set[tuple[str, str]]]


def granger(data: pd.DataFrame, level: float) -> Answer:
    """Conditional tests in a VAR of up to six lags, chosen by AIC."""
    model, place = VAR(((data - data.mean()) / data.std()).to_numpy()), list(data).index
    fit = model.fit(max(1, model.select_order(6).aic))
    pvalues = {
        (a, b): fit.test_causality(place(b), place(a)).pvalue for a, b in permutations(data, 2)
    }
    return pvalues, {pair for pair in pvalues if pvalues[pair] < level}


def pcmci_plus(data: pd.DataFrame, level: float) -> Answer:
    """Three lags and partial correlations. A same-step link counts if it has a direction."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    units = data.groupby(level=0) if data.index.nlevels > 1 else [(0, data)]
    runs = {number: run.to_numpy(copy=True) for number, (_, run) in enumerate(units)}
    search = PCMCI(DataFrame(runs, analysis_mode="multiple"), ParCorr())
    found = search.run_pcmciplus(tau_max=3, pc_alpha=level)
    arrows, pvalues = found["graph"] == "-->", found["p_matrix"]
    pvalues[:, :, 0][found["graph"][:, :, 0] == "<--"] = 1
    places = {(a, b): (list(data).index(a), list(data).index(b)) for a, b in permutations(data, 2)}
    return (
        {pair: pvalues[place].min() for pair, place in places.items()},
        {pair for pair, place in places.items() if arrows[place].any()},
    )
