"""The meaning of each key of the result JSON, as a program without the package would read it."""

import datetime as dt
import warnings
from importlib.metadata import version

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.stats import chi2

import latentvar as lv
from tests.compatibility import known
from tests.compatibility.known import NODES, PATHS, RIVER, ROWS, SCALE, SERIES, UNITS, read_json

NETWORK = "nodes nodes.id nodes.latent edges edges.source edges.target"
FIELDS = {
    "": "format format_version written_by method algorithm optimal series verdict notes warnings "
    "score knowledge network paths evidence alternatives correlated_noise bootstrap model dynamics "
    "set_aside fit sample",
    "score.": "deviance penalty pvalue roughness",
    "knowledge.": "exogenous forbid require",
    "network.": f"{NETWORK} nodes.established edges.weight",
    "paths.": "source target length",
    "evidence.": "source target score grade",
    "alternatives.": NETWORK,
    "correlated_noise.": "series correlation",
    "bootstrap.": "replicates stability latent_counts failures",
    "bootstrap.stability.": "source target length share",
    "bootstrap.latent_counts.": "count share",
    "model.": "labels A noise_cov sensor_noise",
    "dynamics.": "labels A noise_cov sensors units entries covariance bias",
    "set_aside.": "waves degree span coefficients local_waves local_coefficients shifts "
    "shift_sizes sensor_noise glitches",
    "fit.": "n_rows criterion has_intercept notes warnings coefficients standard_errors intercept "
    "noise_cov criteria",
    "sample.": "notes warnings index clock means weights edges levels values",
}


@pytest.fixture(scope="module")
def document(valley):
    return read_json(valley / "json")


def saved(frame, folder, method="paper", data=True, **options):
    with warnings.catch_warnings(action="ignore"):
        lv.export.save(lv.discover(frame, method, **options), folder / "result.json", data=data)
    return read_json(folder / "result.json")


def fields(entry, prefix=""):
    """Dotted names. The index has tests of its own."""
    if isinstance(entry, list):
        return set().union(*(fields(item, prefix) for item in entry if isinstance(item, dict)))
    if not isinstance(entry, dict) or prefix == "sample.index.":
        return set()
    inner = (fields(value, f"{prefix}{key}.") for key, value in entry.items())
    return {prefix + key for key in entry}.union(*inner)


def triple(path):
    return path["source"], path["target"], path["length"]


def paths_of(network):
    """Walk from each observed node through latent ones, never twice through the same."""
    graph = nx.DiGraph((edge["source"], edge["target"]) for edge in network["edges"])
    latent = {node["id"] for node in network["nodes"] if node["latent"]}

    def walk(route):
        for node in graph[route[-1]]:
            if node not in latent:
                yield route[0], node, len(route)
            elif node not in route:
                yield from walk([*route, node])

    return {path for node in set(graph) - latent for path in walk([node])}


def test_every_key_has_a_pinned_meaning(valley, sites, chain):
    found = fields([read_json(folder / "json") for folder in (valley, sites, chain)])
    # Only the likelihood's alternatives have these, and whether it has any is a near thing.
    found -= {"alternatives.nodes.established", "alternatives.edges.weight"}
    found -= {"alternatives.nodes.could_be"}
    assert found == {prefix + key for prefix, keys in FIELDS.items() for key in keys.split()}


def test_what_wrote_the_file(document, chain, chance):
    assert (document["format"], document["format_version"]) == ("latentvar-discovery", 3)
    assert document["written_by"] == f"latentvar {version('latentvar')}"
    assert document["series"] == SERIES
    documents = [document, read_json(chain / "json"), read_json(chance / "json")]
    assert [(each["method"], each["algorithm"], each["optimal"]) for each in documents] == [
        ("likelihood", "likelihood", None),
        ("paper", "exact", True),
        ("paper", "none", True),
    ]


def test_the_papers_method_has_null_for_what_it_does_not_fit(chain):
    document = read_json(chain / "json")
    assert [document[key] for key in ("verdict", "model", "dynamics", "set_aside")] == [None] * 4
    assert set(document["score"].values()) == {None}


def test_notes_say_what_was_done_and_warnings_what_may_mislead(document, tmp_path):
    for part in (document, document["fit"], document["sample"]):
        assert any(f"{known.DAYS[known.GAP]:%Y-%m-%d}" in note for note in part["notes"])
        assert part["warnings"] == []
    frame = known.chain()
    trending = saved(frame.assign(z=frame["z"].cumsum()), tmp_path, lags=1)
    for part in (trending, trending["fit"], trending["sample"]):
        assert any("z" in warning.replace("'", " ").split() for warning in part["warnings"])


def test_verdict_is_a_sentence_only_if_the_directions_cannot_be_believed(document, tmp_path):
    x, noise = known.simulate(np.diag([0.5, 0]), np.random.default_rng(0).normal(size=(2000, 2))).T
    coarse = saved(pd.DataFrame({"x": x, "y": x + noise / 10}), tmp_path, "likelihood", max_lags=2)
    assert document["verdict"] is None and "cannot give directions" in coarse["verdict"]


def test_score_of_a_true_linear_model(document):
    score = document["score"]
    assert score["roughness"] == 1
    # The deviance is a chi-squared, whose freedom is what a long VAR has over the model.
    connections = np.count_nonzero(known.A) + 2
    tails = [chi2.sf(score["deviance"], 16 * lags + 6 - connections) for lags in range(1, 25)]
    assert score["pvalue"] > 1e-4 and min(abs(score["pvalue"] - tail) for tail in tails) < 0.03
    price = np.log(ROWS) + 2 * np.log(4 * len(SERIES))
    assert score["penalty"] == approx(connections * price, rel=0.2)


def test_knowledge_has_pairs_of_source_and_target(document):
    assert document["knowledge"] == {
        "exogenous": ["rain fall"],
        "forbid": [["lake", "river"]],
        "require": [["river", "lake"]],
    }


def test_network_has_signed_weights_in_the_datas_units(document):
    assert document["network"]["nodes"] == [
        *({"id": name, "latent": False} for name in SERIES),
        {"id": "h1", "latent": True, "established": True},
    ]
    edges = {(e["source"], e["target"]): e["weight"] for e in document["network"]["edges"]}
    truth = {(NODES[j], NODES[i]): known.WEIGHTS[i, j] for i, j in np.argwhere(known.A)}
    assert edges == approx(truth, rel=0.25)


def test_a_relay_is_latent_but_not_established(sites):
    nodes = read_json(sites / "json")["network"]["nodes"]
    assert nodes[2:] == [{"id": "h1", "latent": True, "established": False}]


def test_could_be_names_the_rival_of_a_node_that_is_not_established(tmp_path):
    weights = np.array([[0, 0, 0], [0, 0.4, 1], [1, 0, 0.8]])
    states = known.simulate(weights, np.random.default_rng(0).normal(size=(4000, 3)))
    entry = saved(states[:, :2], tmp_path, "likelihood", sensor_noise=False)
    node = {"id": "h1", "latent": True, "established": False, "could_be": "coloured noise"}
    assert entry["network"]["nodes"][2] == node


def test_evidence_grades_every_ordered_pair_strongest_first(document, chain):
    rows = document["evidence"]
    assert len(rows) == 12 and rows == sorted(rows, key=lambda row: -row["score"])
    grades = {(row["source"], row["target"]): row["grade"] for row in rows if row["score"] > 1}
    assert grades == {path[:2]: "firm" for path in PATHS if path[0] != path[1]}
    assert read_json(chain / "json")["evidence"] is None


def test_a_paths_length_counts_steps(document):
    assert set(map(triple, document["paths"])) == set(PATHS) == paths_of(document["network"])


def test_alternatives_are_other_networks_with_the_same_paths(chain):
    document = read_json(chain / "json")
    networks = [document["network"], *document["alternatives"]]
    assert len(set(map(str, networks))) == len(networks) > 1
    assert all(paths_of(network) == set(known.CHAIN) for network in networks)


def test_correlated_noise_is_a_signed_correlation(document):
    assert document["correlated_noise"] == [
        {"series": ["rain fall", "wind"], "correlation": approx(known.LINK, abs=0.08)}
    ]


def test_bootstrap_has_shares_of_the_replicates(document, sites, chance):
    assert document["bootstrap"] is None
    sure = read_json(sites / "json")["bootstrap"]
    assert (sure["replicates"], sure["failures"]) == (2, [])
    assert sure["latent_counts"] == [{"count": 1, "share": 1}]
    shares = {triple(path): path["share"] for path in sure["stability"]}
    assert shares["x", "y", 2] == 1

    unsure = read_json(chance / "json")["bootstrap"]
    counts = np.array([path["share"] for path in unsure["stability"]]) * 20
    assert unsure["replicates"] == 20 and 0 < counts.min() < counts.max() <= 20
    assert_allclose(counts, counts.round())


def test_model_is_in_the_datas_units_with_targets_down_the_rows(document):
    model = document["model"]
    assert model["labels"] == NODES
    assert_allclose(model["A"], known.WEIGHTS, rtol=0.25)
    assert_allclose(model["noise_cov"], known.NOISE * np.outer(SCALE, SCALE), rtol=0.2)
    assert_allclose(model["sensor_noise"], known.SENSORS * UNITS, rtol=0.1)  # a standard deviation


def test_dynamics_are_in_standard_deviations(document):
    dynamics, spreads = document["dynamics"], np.hypot(known.SPREADS, [*known.SENSORS, 0])
    assert dynamics["labels"] == NODES
    assert_allclose(dynamics["units"], spreads * SCALE, rtol=0.1)
    assert_allclose(dynamics["A"], known.A * spreads / spreads[:, None], rtol=0.25)
    assert_allclose(dynamics["noise_cov"], known.NOISE / np.outer(spreads, spreads), rtol=0.2)
    assert_allclose(dynamics["sensors"], (known.SENSORS / spreads[:4]) ** 2, rtol=0.2)  # a variance


def test_entries_are_target_and_source_from_zero_in_the_order_of_the_covariance(document, sites):
    entries = {tuple(entry) for entry in document["dynamics"]["entries"]}
    # One weight of a hidden series is held fixed, to give it a scale.
    (fixed,) = set(map(tuple, np.argwhere(known.A).tolist())) - entries
    assert known.HIDDEN in fixed and len(entries) == np.count_nonzero(known.A) - 1

    dynamics = read_json(sites / "json")["dynamics"]
    place = dynamics["entries"].index([0, 0])
    variance = (1 - known.X_ON_X**2) / (2 * known.SITE_ROWS)
    assert dynamics["covariance"][place][place] == approx(variance, rel=0.3)
    kendall = -(1 + 3 * known.X_ON_X) / (2 * known.SITE_ROWS)
    assert dynamics["bias"][place] == approx(kendall, rel=0.4)


def test_set_aside_has_the_trend_then_a_cosine_and_a_sine(document):
    aside = document["set_aside"]
    assert (aside["waves"], aside["degree"], aside["span"]) == ([[7, 1]], 1, ROWS - 1)
    # The trend runs from -1 to 1 over the span, and the waves start at the first row.
    truth = np.array([[0, 0, -0.8, 0], [0, 90, 0, 0], [0, -45, 0, 0]])
    assert_allclose(aside["coefficients"] / UNITS, truth / UNITS, atol=0.5)
    assert_allclose(aside["sensor_noise"], known.SENSORS * UNITS, rtol=0.1)
    assert aside["glitches"] == [[known.GLITCH_ROW, RIVER, approx(known.GLITCH, rel=0.15)]]


def test_a_shift_starts_at_its_step_and_a_local_wave_follows_the_wall_clock(tmp_path):
    hours = pd.date_range("2024-03-01", periods=2000, freq="h", tz="Europe/Berlin")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(2000, 2)), hours, ["x", "y"])
    frame["x"] += 5 * np.sin(2 * np.pi * hours.hour / 24)
    frame.iloc[1200:, 1] -= 9
    aside = saved(frame, tmp_path, "likelihood")["set_aside"]
    assert (aside["waves"], aside["coefficients"], aside["shifts"]) == ([], None, [1200])
    assert aside["local_waves"][0] == [24, 1]
    assert_allclose(aside["local_coefficients"][:2], [[0, 0], [5, 0]], atol=0.2)
    assert_allclose(aside["shift_sizes"], [[0, -9]], atol=0.2)


def test_edges_are_the_later_readings_and_levels_the_way_back(tmp_path, document):
    assert [document["sample"][key] for key in ("clock", "edges", "levels")] == [None, [], None]
    levels = np.exp(known.chain()[:100] / 100)
    levels.iloc[-1, 1] = np.nan
    sample = saved(lv.transform(levels, {"x": "logdiff", "z": "log"}), tmp_path, lags=1)["sample"]
    (edge,), way = sample["edges"], sample["levels"]
    assert edge["index"]["values"] == [f"{levels.index[-1]:%Y-%m-%d}"]
    assert edge["values"] == [[approx(np.log(levels["x"]).diff().iloc[-1]), None]]
    assert (way["logs"], way["diffs"]) == ([1, 1], [1, 0])
    assert_allclose(np.array(way["known"], float)[0, :, 0], levels["x"][-2:])


def test_sample_is_the_data_less_what_was_set_aside(document):
    sample, aside = document["sample"], document["set_aside"]
    assert sample["values"][known.GAP] == [None] * 4
    assert sample["means"] is None and sample["weights"] is None
    assert sample["index"]["values"] == list(known.DAYS[:ROWS].strftime("%Y-%m-%d"))

    steps = np.arange(ROWS)
    angle = 2 * np.pi * steps / 7
    basis = np.column_stack([2 * steps / aside["span"] - 1, np.cos(angle), np.sin(angle)])
    pattern = basis @ aside["coefficients"]
    pattern -= np.delete(pattern, known.GAP, axis=0).mean(axis=0)
    readings = np.array(sample["values"], dtype=float) + pattern
    for row, column, error in aside["glitches"]:
        readings[row, column] += error
    assert_allclose(readings, known.valley()[0], atol=1e-6)


def test_units_are_centred_and_parted_by_a_null_row(sites):
    sample, frame, rows = read_json(sites / "json")["sample"], known.sites(), known.SITE_ROWS
    means = frame.groupby(level=0).mean()
    assert_allclose(sample["means"], means)
    assert sample["values"][rows] == [None, None]
    centred = frame.sub(means, level=0)
    assert_allclose(sample["values"][:rows] + sample["values"][rows + 1 :], centred, atol=1e-9)

    index = sample["index"]
    assert index.keys() == {"kind", "levels", "codes"} and index["kind"] == "units"
    labels = [
        np.delete(np.array(level["values"])[codes], rows)
        for level, codes in zip(index["levels"], index["codes"], strict=True)
    ]
    assert list(zip(*labels, strict=True)) == [(s, f"{day:%Y-%m-%d}") for s, day in frame.index]


def test_weights_are_one_when_calm_and_about_one_over_the_variance_in_a_storm(sites):
    weights = np.array(read_json(sites / "json")["sample"]["weights"])
    assert len(weights) == 2 * known.SITE_ROWS + 1 and np.median(weights) == weights.max() == 1
    assert 1 / 20 < np.median(weights[known.STORM]) < 1 / 6  # its noise has 16 times the variance


def regression(values, lags, first):
    """Least squares with an intercept, on the rows from ``first``."""
    past = [values[first - lag : -lag] for lag in range(1, lags + 1)]
    design = np.hstack([np.ones((len(values) - first, 1)), *past])
    solution = np.linalg.lstsq(design, values[first:])[0]
    return design, solution, values[first:] - design @ solution


def test_fit_is_least_squares_by_lag_target_and_source(chain):
    fit, values = read_json(chain / "json")["fit"], known.chain().to_numpy()
    lags = 1 + np.argmin(fit["criteria"], axis=0)[0]
    design, solution, errors = regression(values, lags, lags)
    noise = errors.T @ errors / (len(design) - len(solution))
    spreads = np.sqrt(np.outer(np.linalg.inv(design.T @ design).diagonal(), noise.diagonal()))
    assert (fit["n_rows"], fit["criterion"], fit["has_intercept"]) == (len(design), "aic", True)
    assert fit["coefficients"][2][1][0] == approx(known.CHAIN["x", "z", 3], rel=0.2)
    assert_allclose(fit["coefficients"], solution[1:].reshape(-1, 2, 2).transpose(0, 2, 1), 1e-6)
    assert_allclose(fit["standard_errors"], spreads[1:].reshape(-1, 2, 2).transpose(0, 2, 1), 1e-6)
    assert_allclose(fit["intercept"], solution[0], 1e-6)
    assert_allclose(fit["noise_cov"], noise, 1e-6)


def test_criteria_are_aic_bic_and_log_fpe_from_one_lag_up(chain):
    truth = []
    for lags in range(1, 5):
        design, _, errors = regression(known.chain().to_numpy(), lags, 4)
        rows, terms = design.shape
        prices = [4 * terms / rows, 2 * np.log(rows) * terms / rows]
        prices.append(2 * np.log((rows + terms) / (rows - terms)))
        truth.append(np.linalg.slogdet(errors.T @ errors / rows)[1] + prices)
    assert_allclose(read_json(chain / "json")["fit"]["criteria"], truth, 1e-9)


@pytest.mark.parametrize(
    ("index", "entry", "start"),
    [
        (pd.RangeIndex(5, 205, 2), {"kind": "range", "start": 5, "stop": 205, "step": 2}, []),
        (
            pd.date_range("2024-07-01 12:30", periods=100, freq="h", tz="Europe/Berlin", unit="s"),
            {"kind": "dates", "freq": "h", "unit": "s", "zone": "Europe/Berlin"},
            ["2024-07-01T10:30", "2024-07-01T11:30"],  # in UTC
        ),
        (
            pd.period_range("1969Q4", periods=100, freq="Q"),
            {"kind": "counts", "dtype": "period[Q-DEC]"},
            [-1, 0],  # since 1970
        ),
        (pd.Index(np.arange(100) / 2), {"kind": "labels"}, [0, 0.5]),
    ],
)
def test_each_kind_of_index(tmp_path, index, entry, start):
    frame = known.chain()[:100].set_axis(index.rename("when"))
    found = saved(frame, tmp_path, lags=1)["sample"]["index"]
    found.pop("offset", None)  # for calendars without a name, which tests/export covers
    assert found.pop("values", [])[:2] == start
    assert found == {"name": "when", **entry}


def test_names_keep_their_types(tmp_path):
    names = [7, ("a", 2), dt.date(2024, 1, 31), dt.datetime(2024, 1, 31, 12)]
    noise = np.random.default_rng(0).normal(size=(100, 4))
    frame = pd.DataFrame(noise, columns=pd.Index(names, tupleize_cols=False))
    written = [7, ["a", 2], {"date": "2024-01-31"}, {"time": "2024-01-31T12:00:00"}]
    assert saved(frame, tmp_path, lags=1)["series"] == written


def test_without_data_the_sample_is_null(tmp_path):
    assert saved(known.chain(), tmp_path, data=False, lags=1)["sample"] is None
