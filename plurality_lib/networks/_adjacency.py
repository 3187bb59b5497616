"""Checks of a user's network, and of the opinions that it starts with."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .._checks import Ints, check_counts, check_numbers

_KINDS = "a NetworkX graph or a square adjacency matrix"


def check_network(network: Any) -> tuple[sparse.csr_array, Sequence[Hashable]]:
    """Return a new Boolean adjacency matrix, sorted and without a diagonal, and its nodes."""
    # Whoever holds a graph has imported NetworkX, so nobody else needs it.
    networkx = sys.modules.get("networkx")
    nodes: Sequence[Hashable]
    if networkx is not None and isinstance(network, networkx.Graph):
        nodes = tuple(network)
        matrix = _from_graph(network, nodes)
    else:
        matrix = _from_matrix(network)
        nodes = range(matrix.shape[0])
    if not nodes:
        raise ValueError("network must have at least one node")
    if (one_way := matrix > matrix.T).nnz:
        source, target = (nodes[each[0]] for each in one_way.nonzero())
        raise ValueError(
            f"network must be undirected, but its edge from {source!r} to {target!r} has no "
            "reverse. Pass graph.to_undirected(), or (matrix + matrix.T) != 0."
        )
    return matrix, nodes


def _from_graph(graph: Any, nodes: Sequence[Hashable]) -> sparse.csr_array:
    """Read the neighbours straight into arrays. NetworkX's converter first lists every edge."""
    if graph.is_multigraph():
        for source, adjacent in graph.adjacency():
            for target, edges in adjacent.items():
                if len(edges) > 1 and source != target:
                    raise ValueError(
                        f"network repeats the edge between {source!r} and {target!r}. "
                        "To count each neighbour once, pass networkx.Graph(graph)."
                    )
    place, adjacent = {node: row for row, node in enumerate(nodes)}, dict(graph.adjacency())
    starts = np.cumsum([0, *(len(adjacent[node]) for node in nodes)])
    columns = np.fromiter((place[other] for node in nodes for other in adjacent[node]), np.int32)
    shape = (len(nodes), len(nodes))
    return _tidy(sparse.csr_array((np.ones(len(columns), bool), columns, starts), shape=shape))


def _from_matrix(network: Any) -> sparse.csr_array:
    if not sparse.issparse(network):
        if hasattr(network, "columns") and list(network.columns) != list(network.index):
            raise ValueError("network must list the same nodes in its rows and columns, in order")
        try:
            array = np.asarray(network)
        except ValueError:
            raise ValueError(f"network must be {_KINDS}, got rows of unequal length") from None
        if array.dtype.kind not in "biuf":
            raise TypeError(f"network must be {_KINDS} of numbers, got {type(network).__name__}")
        network = array.astype(np.float32) if array.dtype == np.float16 else array
    if network.ndim != 2 or network.shape[0] != network.shape[1]:
        raise ValueError(
            f"network must be {_KINDS}, got the shape {network.shape}. "
            "For a list of edges, pass networkx.from_edgelist(edges)."
        )
    return _tidy(sparse.csr_array(network, copy=True))


def _tidy(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.sum_duplicates()
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    matrix.data[matrix.indices == rows] = 0
    matrix.eliminate_zeros()
    if (weighted := matrix.data != 1).any():
        raise ValueError(
            f"network must hold only 0 and 1, got {matrix.data[weighted.argmax()]}. Weights and "
            "repeated edges have no meaning in the model. To drop them, pass matrix > 0."
        )
    index = np.int32 if matrix.nnz < 2**31 else np.int64
    arrays = np.ones(matrix.nnz, bool), matrix.indices.astype(index), matrix.indptr.astype(index)
    return sparse.csr_array(arrays, shape=matrix.shape)


def check_start(counts: Any, opinions: Any, nodes: Sequence[Hashable]) -> tuple[Ints, Ints]:
    """Return the counts, and an opinion for each node. With `counts`, these are yet to be mixed."""
    if (counts is None) == (opinions is None):
        raise TypeError("give either counts, to place them at random, or the nodes' opinions")
    if opinions is not None:
        held = _check_opinions(opinions, nodes)
        return np.bincount(held).astype(np.int64), held
    start = check_counts(counts)
    if start.sum() != len(nodes):
        raise ValueError(
            f"counts must sum to the network's {len(nodes):,} nodes, got {start.sum():,}"
        )
    return start, np.repeat(np.arange(len(start)), start)


def _check_opinions(opinions: Any, nodes: Sequence[Hashable]) -> Ints:
    if hasattr(opinions, "items"):  # A dict, or a pandas Series, which is read by its labels.
        by_node = dict(opinions.items())
        for node in nodes:
            if node not in by_node:
                raise ValueError(f"opinions has no entry for the node {node!r}")
        if len(opinions) > len(nodes):
            raise ValueError(f"opinions has {len(opinions):,} entries for {len(nodes):,} nodes")
        opinions = [by_node[node] for node in nodes]
    expected = "opinions must be the numbers 0, 1, 2 …, in a dict by node or in the nodes' order"
    try:
        is_boolean = np.asarray(opinions).dtype == bool
        held = check_numbers(np.asarray(opinions, int) if is_boolean else opinions, "opinions")
    except (TypeError, ValueError) as error:
        raise type(error)(f"{expected}, got {opinions!r:.60}") from None
    if held.shape != (len(nodes),):
        raise ValueError(f"{expected}, got the shape {held.shape} for {len(nodes):,} nodes")
    if (wrong := (held < 0) | (held != np.rint(held)) | (held > max(len(nodes), 2**16))).any():
        raise ValueError(f"{expected}, got {held[wrong.argmax()]:g}")
    return held.astype(np.int64)
