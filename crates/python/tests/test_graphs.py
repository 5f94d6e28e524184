"""NetworkX graphs in the place of an edge list."""

import networkx as nx
import numpy as np
import pytest

import planb


def routes(graph, **keywords):
    return planb.min_max_min(graph, **({"deviation": "0%", "gamma": 0, "plans": 1} | keywords))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(5))
def test_a_certain_path_is_the_shortest(kind, seed):
    random = np.random.default_rng(seed)
    graph = kind()
    for tail, head in [*((node, (node + 1) % 9) for node in range(9)), *random.integers(9, size=(20, 2)).tolist()]:
        if tail != head:
            graph.add_edge(tail, head, cost=float(random.uniform(1, 9)))
    result = routes(graph, source=7, target=3).solve()
    assert result.objective == pytest.approx(nx.shortest_path_length(graph, 7, 3, weight="cost"))


def test_nodes_may_be_tuples_and_attributes_are_columns():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, 1, "minutes")
    graph.edges[(0, 0), (0, 1)]["deviation"] = 5
    result = planb.min_max_min(
        graph, source=(0, 0), target=(1, 1), column={"cost": "minutes"}, gamma=1, plans=1
    ).solve()
    assert result.plans == [{"x[(0, 0),(1, 0)]": 1, "x[(1, 0),(1, 1)]": 1}]
    assert result.decide(graph, column={"cost": "minutes"}).cost == 2


def test_a_certain_tree_is_the_least_and_reaches_every_node():
    graph = nx.petersen_graph()
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 7 for edge in graph.edges}, "weight")
    with pytest.warns(planb.PlanbWarning, match="`weight` as cost"):
        result = routes(graph, spanning_tree=True).solve()
    assert result.objective == nx.minimum_spanning_tree(graph).size(weight="weight")
    graph.add_node("island")
    with pytest.raises(planb.InputError, match="the node `island` has no edge"):
        routes(graph, spanning_tree=np.True_)


def test_a_bad_graph_is_refused_by_its_edge_or_node():
    graph = nx.DiGraph([("A", "B", {"cost": 1}), ("B", "C", {})])
    with pytest.raises(planb.InputError, match="graph: row `B -> C`, column `cost`: is empty"):
        routes(graph, source="A", target="C")
    with pytest.raises(planb.InputError, match="the nodes 1 and '1' would have one name"):
        routes(nx.DiGraph([(1, "1", {"cost": 1})]), source=1, target="1")


def test_pairs_name_edges_and_place_nodes(tmp_path):
    graph = nx.Graph([("A", "B", {"cost": 1}), ("B", "C", {"cost": 2})])
    result = routes(
        graph, source="A", target="C", coordinates=nx.circular_layout(graph), deviation="50%", gamma=1
    ).solve()
    assert result.decide({("C", "B"): 3}).cost == 4
    result.report(tmp_path / "report.html")
    assert "The routes in the network" in (tmp_path / "report.html").read_text()
