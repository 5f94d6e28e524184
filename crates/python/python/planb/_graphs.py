"""A NetworkX graph as an edge list."""

from typing import Any

from planb._cells import Cell, cell, label
from planb._errors import InputError
from planb._tables import Cells


def of_graph(name: str, graph: Any) -> Cells:
    """The edges' attributes are the columns after `from` and `to`."""
    nodes = _node_labels(name, graph)
    edges = list(graph.edges(data=True))
    attributes = list(dict.fromkeys(key for _, _, data in edges for key in data))
    tails: list[Cell] = [nodes[tail] for tail, _, _ in edges]
    heads: list[Cell] = [nodes[head] for _, head, _ in edges]
    columns: list[bytes | list[Cell]] = [tails, heads]
    columns += [[cell(data.get(key)) for _, _, data in edges] for key in attributes]
    labels = [f"{tail} -> {head}" for tail, head in zip(tails, heads, strict=True)]
    return Cells(columns, ["from", "to", *map(label, attributes)], labels, has_headings=True, has_index=True)


def refuse_lone_nodes(name: str, graph: Any, needed: Any) -> None:
    """An edge list cannot hold a node without an edge, so a solve would not know that it cannot be reached."""
    for node in needed:
        if graph.has_node(node) and all(other == node for other in _neighbours(graph, node)):
            raise InputError(f"{name}: the node `{label(node)}` has no edge to another")


def _neighbours(graph: Any, node: Any) -> list[Any]:
    return [*graph.predecessors(node), *graph.successors(node)] if graph.is_directed() else list(graph[node])


def _node_labels(name: str, graph: Any) -> dict[Any, str]:
    nodes: dict[str, Any] = {}
    for node in graph:
        other = nodes.setdefault(label(node).strip(), node)
        if other is not node:
            raise InputError(f"{name}: the nodes {other!r} and {node!r} would have one name")
    return {node: text for text, node in nodes.items()}
