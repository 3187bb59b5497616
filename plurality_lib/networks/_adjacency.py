"""A user's network, as a list of whom each node hears."""

import numbers
import sys
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._checks import Floats, Ints, check_numbers
from .._labels import refuse_masked, square_table

_KINDS = "a NetworkX graph or a square adjacency matrix"
# Tallies this close are tied: for weights in double precision, and in single.
_ROUNDING, _SINGLE_ROUNDING = 1e-12, 1e-6


class Adjacency(NamedTuple):
    """The nodes are sorted here, so that the order in which they were listed changes no run."""

    nodes: Sequence[Hashable]  #: In the user's order.
    order: Ints  #: For each sorted node, its place among those.
    hears: sparse.csr_array  #: [listener, speaker], with an entry for each parallel edge.
    heard_by: sparse.csr_array  #: Its transpose. It is the same object if the two are equal.
    weights: Floats  #: For each entry of `hears`. Empty if edges have no weights.
    rounding: float

    def as_matrix(self) -> sparse.csr_array:
        """Return a matrix in the user's order that repeats the runs, parallel edges included."""
        if (np.diff(self.order) == 1).all() and self.hears.has_canonical_format:
            return self.heard_by
        matrix = _permuted(self.heard_by, np.argsort(self.order))
        matrix._sorting = self.order
        return matrix


def _permuted(matrix: sparse.csr_array, order: Ints) -> sparse.csr_array:
    rows = matrix[order]
    return sparse.csr_array((rows.data, np.argsort(order)[rows.indices], rows.indptr), rows.shape)


def check_network(network: Any, weight: Hashable | None) -> Adjacency:
    """Return who hears whom. An edge u → v, or ``matrix[u, v]``, means that v hears u."""
    # Whoever holds a graph has imported NetworkX, so nobody else needs it.
    networkx = sys.modules.get("networkx")
    if isinstance(weight, bool) or not isinstance(weight, Hashable):
        raise TypeError(
            f'weight must name an attribute, such as "weight", or be None, got {weight!r}'
        )
    nodes: Sequence[Hashable]
    if networkx is not None and isinstance(network, networkx.Graph):
        order = _sorting(nodes := tuple(network))
        edges = _from_graph(network, [nodes[k] for k in order], weight)
    elif hasattr(network, "columns") and not _is_list_of_edges(network):
        labels, entries = square_table(network, "network", "node")
        order = _sorting(nodes := tuple(labels))
        is_single = all(kind == np.float32 for kind in network.dtypes)
        edges = _from_matrix(
            entries[np.ix_(order, order)].astype(np.float32 if is_single else float)
        )
    elif hasattr(network, "_sorting"):  # It comes from `as_matrix`.
        nodes, order = range(network.shape[0]), network._sorting
        edges = _permuted(network, order)
    else:
        edges = _from_matrix(network)
        nodes, order = range(edges.shape[0]), np.arange(edges.shape[0])
    if not nodes:
        raise ValueError("network must have at least one node")
    rounding = _SINGLE_ROUNDING if edges.dtype == np.float32 else _ROUNDING
    heard_by = _tidy(edges, weight)
    hears = heard_by.T.tocsr()
    if all(
        np.array_equal(getattr(hears, x), getattr(heard_by, x))
        for x in ("indptr", "indices", "data")
    ):
        hears = heard_by
    weights = np.empty(0) if weight is None else np.float64(hears.data) / hears.data.max(initial=0)
    return Adjacency(nodes, order, hears, heard_by, np.asarray(weights), rounding)


def _is_list_of_edges(table: Any) -> bool:
    return table.shape[1] in (2, 3) and len(table) > table.shape[1]


def _sorting(nodes: Sequence[Hashable]) -> Ints:
    """Return an order that depends on the labels alone. A set's order changes with each process."""

    def key(node: Any) -> tuple[Any, ...]:
        if isinstance(node, numbers.Real | str):
            return (1 if isinstance(node, str) else 0), node
        if isinstance(node, tuple | frozenset):
            return 2, (list if isinstance(node, tuple) else sorted)(map(key, node))
        # An object's default text holds its address, so such nodes stay as they were listed.
        return 3, "" if " at 0x" in repr(node) else repr(node)

    is_simple = set(map(type, nodes)) in ({int}, {str})
    keys: Sequence[Any] = nodes if is_simple else [key(node) for node in nodes]
    return np.array(sorted(range(len(nodes)), key=keys.__getitem__), np.int64)


def _from_graph(graph: Any, nodes: list[Hashable], weight: Hashable | None) -> sparse.csr_array:
    """Read the neighbours straight into arrays. NetworkX's converter first lists every edge."""
    place, adjacent = {node: row for row, node in enumerate(nodes)}, dict(graph.adjacency())
    rows, data = [adjacent[node] for node in nodes], []
    if graph.is_multigraph():
        data = [edge for row in rows for edges in row.values() for edge in edges.values()]
        rows = [[other for other, edges in row.items() for _ in edges] for row in rows]
    elif weight is not None:
        data = [edge for row in rows for edge in row.values()]
    columns = np.fromiter((place[other] for row in rows for other in row), np.int32)
    entries = np.ones(len(columns), bool) if weight is None else _weights(data, weight)
    starts, shape = np.cumsum([0, *map(len, rows)]), (len(nodes), len(nodes))
    return sparse.csr_array((entries, columns, starts), shape=shape)


def _weights(edges: list[dict[Any, Any]], weight: Hashable) -> Any:
    """As in NetworkX, an edge without the attribute weighs 1. A name that none has is a slip."""
    if weight != "weight" and edges and not any(weight in edge for edge in edges):
        raise ValueError(f"weight names {weight!r}, but no edge of network has that attribute")
    values = [edge.get(weight, 1) for edge in edges]
    try:
        weights = check_numbers([int(x) if isinstance(x, bool) else x for x in values], "weight")
    except (TypeError, ValueError):
        odd = next((x for x in values if not isinstance(x, numbers.Real) or x != x), None)
        raise ValueError(
            f"weight must name finite numbers, but an edge of network has {odd!r}"
        ) from None
    return weights.astype(np.float32) if np.float32 in set(map(type, values)) else weights


def _from_matrix(network: Any) -> sparse.csr_array:
    if type(network).__module__.partition(".")[0] == "igraph":
        raise TypeError(f"network must be {_KINDS}. For an igraph graph, pass graph.to_networkx().")
    if not sparse.issparse(network):
        refuse_masked(network, "network")
        try:
            array = np.asarray(network)
        except ValueError:
            raise ValueError(f"network must be {_KINDS}, got rows of unequal length") from None
        if array.dtype.kind not in "biuf" and not hasattr(network, "columns"):
            raise TypeError(f"network must be {_KINDS} of numbers, got {type(network).__name__}")
        network = array.astype(np.float32) if array.dtype == np.float16 else array
    if network.ndim != 2 or network.shape[0] != network.shape[1]:
        raise ValueError(
            f"network must be {_KINDS}, got the shape {network.shape}. "
            "For a list of edges, pass networkx.from_edgelist(edges)."
        )
    matrix = sparse.csr_array(network, copy=True)
    matrix.sum_duplicates()
    return matrix


def _tidy(matrix: sparse.csr_array, weight: Hashable | None) -> sparse.csr_array:
    """Drop the diagonal and the zeros, sort each row, and keep parallel edges apart."""
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    matrix.data[matrix.indices == rows] = 0
    matrix.eliminate_zeros()
    matrix.sort_indices()
    entries = matrix.data
    if weight is None and (weighted := entries != 1).any():
        raise ValueError(
            f"network must hold only 0 and 1, got {entries[weighted.argmax()]}. To use the entries "
            'as weights, pass weight="weight"; to drop them and repeated edges, pass matrix > 0.'
        )
    if weight is not None and (bad := ~(np.isfinite(entries) & (entries > 0))).any():
        raise ValueError(
            f"weight must be finite and not negative, but network has {entries[bad][0]}"
        )
    index = np.int32 if matrix.nnz < 2**31 else np.int64
    kind = bool if weight is None else np.float32 if entries.dtype == np.float32 else np.float64
    arrays = entries.astype(kind), matrix.indices.astype(index), matrix.indptr.astype(index)
    return sparse.csr_array(arrays, shape=matrix.shape)
