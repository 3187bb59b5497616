"""Who sits on each node at the start, and by which rules."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints, check_chances, check_numbers
from .._labels import by_label, in_opinion_order, labelled, places, refuse_masked, some_of
from ..model import Rules, check_crowd, check_rules
from ._adjacency import Adjacency

_EXPECTED = (
    "opinions must be names or the numbers 0, 1, 2 …, in a dict by node or in the nodes' order"
)


class Seating(NamedTuple):
    """Arrays go by sorted node. Opinions are numbered 0, 1, 2 … without a gap."""

    opinions: Ints
    zealots: NDArray[np.bool_]
    shuffled: bool  #: Whether each run deals these voters out afresh.
    rules: Rules  #: If the chances go by node, its `hearings` mean nothing.
    chances: Floats  #: [node, p or 1 - p or q or 1 - q], if they go by node.
    codes: Ints  #: The number by which the user knows each opinion ...
    names: tuple[Hashable, ...]  #: ... and the name behind each such number.
    arguments: dict[str, Any]  #: What repeats the call, beside the network as a matrix.


def seat(
    network: Adjacency,
    counts: Any,
    opinions: Any,
    p: Any,
    q: Any,
    zealots: Any,
    noise: float,
    until: float | None,
) -> Seating:
    """Check the start, and variants that go by opinion beside `counts`, or else by node."""
    if (counts is None) == (opinions is None):
        raise TypeError("give either counts, to place them at random, or the nodes' opinions")
    if counts is None:
        return _by_node(network, opinions, p, q, zealots, noise, until)
    start, rules = check_crowd(counts, p, q, zealots, noise, until)
    if start.sum() != len(network.nodes):
        raise ValueError(
            f"counts must sum to the network's {len(network.nodes):,} nodes, got {start.sum():,}"
        )
    codes = np.arange(len(start))
    held = np.repeat(codes, start)
    is_zealot = np.arange(len(held)) < (start.cumsum() - start + rules.zealots)[held]
    names = in_opinion_order(counts)[1] or codes.tolist()
    arguments = {"counts": tuple(start.tolist())}
    return Seating(
        held,
        is_zealot,
        True,
        rules,
        np.empty((0, 4)),
        codes,
        tuple(names),
        arguments | rules.arguments,
    )


def _by_node(
    network: Adjacency,
    opinions: Any,
    p: Any,
    q: Any,
    zealots: Any,
    noise: float,
    until: float | None,
) -> Seating:
    nodes, order = network.nodes, network.order
    coded, names = _check_opinions(_each_node(opinions, nodes, "opinions"), len(nodes))
    codes, held = np.unique(coded, return_inverse=True)
    is_zealot, chances = _check_zealots(zealots, nodes), np.empty((0, 4))
    by_node = {
        name: _chances(each, nodes, name)
        for name, each in [("p", p), ("q", q)]
        if np.iterable(each)
    }
    rules = check_rules(
        len(codes), 0.5 if "p" in by_node else p, 0.5 if "q" in by_node else q, None, noise, until
    )
    rules = replace(
        rules, zealots=tuple(np.bincount(held[is_zealot], minlength=len(codes)).tolist())
    )
    if by_node:
        own = by_node.get("p", np.full(len(nodes), rules.hearings[0].p))
        other = 1 - own if q is None else by_node.get("q", np.full(len(nodes), rules.hearings[0].q))
        chances = np.column_stack([own, 1 - own, other, own if q is None else 1 - other])[order]
    arguments = {"opinions": coded} | rules.arguments | by_node
    if names != tuple(range(len(names))):
        arguments["opinions"] = np.fromiter(names, object)[coded]
    if is_zealot.any():
        arguments["zealots"] = is_zealot
    return Seating(held[order], is_zealot[order], False, rules, chances, codes, names, arguments)


def _each_node(values: Any, nodes: Sequence[Hashable], name: str) -> Any:
    """Labelled values may cover further nodes, as those of a subgraph's parent do."""
    refuse_masked(values, name)
    return by_label(values, nodes, name, "node", spare=True)


def _chances(values: Any, nodes: Sequence[Hashable], name: str) -> Floats:
    chances = check_chances(_each_node(values, nodes, name), name)
    if chances.shape != (len(nodes),):
        raise ValueError(
            f"beside opinions, {name} must be one number or one for each of the {len(nodes):,} "
            f"nodes, got the shape {chances.shape}"
        )
    return chances


def _check_opinions(opinions: Any, n_nodes: int) -> tuple[Ints, tuple[Hashable, ...]]:
    """Return each node's number, and the name behind each. A number is its own name."""
    if isinstance(opinions, str | set) or not np.iterable(opinions):
        raise TypeError(f"{_EXPECTED}, got {opinions!r:.60}")
    opinions = opinions if isinstance(opinions, np.ndarray) else list(opinions)
    if len(opinions) == n_nodes and all(isinstance(each, str) for each in opinions):
        names, coded = np.unique(np.array(opinions, object), return_inverse=True)
        return coded, tuple(map(str, names))
    try:
        is_boolean = np.asarray(opinions).dtype == bool
        held = check_numbers(np.asarray(opinions, int) if is_boolean else opinions, "opinions")
    except (TypeError, ValueError) as error:
        odd = [each for each in opinions if not isinstance(each, str)] or opinions
        raise type(error)(f"{_EXPECTED}, with none missing, got {some_of(odd)}") from None
    if held.shape != (n_nodes,):
        raise ValueError(f"{_EXPECTED}, got the shape {held.shape} for {n_nodes:,} nodes")
    if (wrong := (held < 0) | (held != np.rint(held)) | (held > max(n_nodes, 2**16))).any():
        raise ValueError(f"{_EXPECTED}, got {held[wrong.argmax()]:g}")
    return held.astype(np.int64), tuple(range(int(held.max()) + 1))


def _check_zealots(zealots: Any, nodes: Sequence[Hashable]) -> NDArray[np.bool_]:
    mask = np.zeros(len(nodes), bool)
    expected = "beside opinions, zealots must be a set of nodes, or a boolean for each"
    if zealots is None:
        return mask
    if isinstance(zealots, str) or not isinstance(zealots, Iterable):
        raise TypeError(f"{expected}, got {zealots!r}")
    refuse_masked(zealots, "zealots")
    if isinstance(zealots, dict):
        zealots = dict.fromkeys(nodes, False) | zealots if set(zealots) <= set(nodes) else zealots
    items = list(_each_node(zealots, nodes, "zealots"))
    if items and all(isinstance(each, bool | np.bool_) for each in items):
        if len(items) == len(nodes):
            return np.array(items)
    elif labelled(zealots) is None and len(set(items)) == len(items):
        if (chosen := places(nodes, items, spare=True)) is None:
            unknown = sorted(set(items) - set(nodes), key=repr)
            raise ValueError(f"zealots names the unknown node {some_of(unknown)}")
        mask[chosen] = True
        return mask
    raise ValueError(f"{expected}, got {some_of(items)}")
