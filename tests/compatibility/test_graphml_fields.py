"""The meaning of each GraphML attribute, and what docs/upgrading.md says of earlier files.

Commits 975d8cd and 4ff4b08 wrote the stored files, from ``stream()`` with the default options.
Never write them again.
"""

import json
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
from pytest import approx

from tests.compatibility import known

FIELDS = {
    "graph": {"method": "string", "algorithm": "string"}
    | {"links": "string", "link_correlations": "string", "grades": "string"},
    "node": {"label": "string", "latent": "boolean", "established": "boolean"},
    "edge": {"weight": "double", "coefficient": "double", "stability": "double", "grade": "string"},
}
IDS = ["rain_fall", "river", "lake", "wind", "h1"]


def read(folder):
    return nx.read_graphml(folder / "graphml")


def test_every_attribute_has_a_pinned_meaning(valley, sites, chain):
    found = {}
    for folder in (valley, sites, chain):
        for key in ElementTree.parse(folder / "graphml").findall("{*}key"):
            assert key.get("id") == key.get("attr.name")  # Gephi goes by the id
            found.setdefault(key.get("for"), {})[key.get("id")] = key.get("attr.type")
    assert found == FIELDS


def test_method_and_algorithm(valley, chain):
    about = [read(folder).graph for folder in (valley, chain)]
    named = [(graph["method"], graph["algorithm"]) for graph in about]
    assert named == [("likelihood", "likelihood"), ("paper", "exact")]


def test_links_are_pairs_of_ids_with_signed_correlations(valley, sites):
    graph = read(valley).graph
    assert json.loads(graph["links"]) == [["rain_fall", "wind"]]
    assert json.loads(graph["link_correlations"]) == [approx(known.LINK, abs=0.08)]
    assert not {"links", "link_correlations"} & read(sites).graph.keys()


def test_grades_are_a_source_a_target_and_a_grade(valley):
    grades = json.loads(read(valley).graph["grades"])
    assert ["rain_fall", "river", "firm"] in grades and [
        "rain_fall",
        "wind",
        "undirected",
    ] in grades
    assert read(valley).edges["river", "lake"]["grade"] == "firm"
    assert not any(row[:2] == ["river", "rain_fall"] for row in grades)


def test_nodes_have_safe_ids_and_their_names_as_labels(valley, sites):
    observed = zip(IDS, known.SERIES, strict=False)
    assert dict(read(valley).nodes(data=True)) == {
        **{id: {"label": name, "latent": False} for id, name in observed},
        "h1": {"label": "h1", "latent": True, "established": True},
    }
    assert read(sites).nodes["h1"] == {"label": "h1", "latent": True, "established": False}


def test_coefficient_is_signed_and_weight_is_its_absolute_value(valley):
    graph = read(valley)
    truth = {(IDS[j], IDS[i]): known.WEIGHTS[i, j] for i, j in np.argwhere(known.A)}
    assert graph.is_directed()
    assert nx.get_edge_attributes(graph, "coefficient") == approx(truth, rel=0.25)
    assert all(edge["weight"] == abs(edge["coefficient"]) for edge in graph.edges.values())


def test_stability_is_a_share_and_what_was_not_estimated_is_absent(valley, chain, chance):
    assert not nx.get_edge_attributes(read(valley), "stability")
    assert all(edge in ({}, {"stability": 1}) for edge in read(chain).edges.values())
    paths = known.read_json(chance / "json")["bootstrap"]["stability"]
    shares = {(path["source"], path["target"]): path["share"] for path in paths}
    found = nx.get_edge_attributes(read(chance), "stability")
    assert found.items() <= shares.items() and min(found.values()) < 1


def stream():
    noise = np.random.default_rng(0).normal(size=(3000, 2))
    values = known.simulate(np.array([[0.5, 0], [-0.8, 0]]), noise)
    return pd.DataFrame(values, known.DAYS[:3000], ["rain fall", "river"])


def stored(release):
    return nx.read_graphml(Path(__file__).with_name(f"{release}_release.graphml"))


def signed(graph):
    """The recipe in docs/upgrading.md."""
    graph = nx.relabel_nodes(graph, dict(graph.nodes(data="label")))
    return {(u, v): d.get("coefficient", d.get("weight")) for u, v, d in graph.edges(data=True)}


def test_the_first_release_had_signed_weights_and_names_as_ids():
    first, second = stored("first"), stored("second")
    assert first.edges["rain fall", "river"] == approx({"weight": -0.8}, abs=0.05)
    assert second.edges["rain_fall", "river"] == approx(
        {"weight": 0.8, "coefficient": -0.8}, abs=0.05
    )


def test_one_recipe_reads_every_release(tmp_path):
    truth = {("rain fall", "rain fall"): 0.5, ("rain fall", "river"): -0.8}
    for graph in (stored("first"), stored("second"), read(known.discover(stream(), tmp_path))):
        assert signed(graph) == approx(truth, abs=0.05)
