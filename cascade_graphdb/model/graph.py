"""The graph that everything else works on: numbered nodes, and sorted arrays of edges."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import progress
from ..errors import InputError
from .combining import combined
from .options import check_combine

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from scipy.sparse import csr_array

Int32Array = NDArray[np.int32]
Int64Array = NDArray[np.int64]
FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
AnyArray = NDArray[Any]


class EdgeList(NamedTuple):
    """A simple undirected graph on the nodes 0 to `node_count` - 1, some of which may have no edge.

    Each edge stands once, with source < target, in order of (source, target). Its place is its number.
    """

    node_count: int
    sources: Int32Array
    targets: Int32Array

    def select(self, numbers: AnyArray) -> EdgeList:
        """Return the graph of the edges with these ascending numbers, on the same nodes."""
        return EdgeList(self.node_count, self.sources.take(numbers), self.targets.take(numbers))

    def degrees(self) -> Int64Array:
        count = self.node_count
        return np.bincount(self.sources, minlength=count) + np.bincount(self.targets, minlength=count)

    def upward(self) -> tuple[Int32Array, Int32Array]:
        """Return each edge's ends with the one of lower degree first. Few edges then leave a hub."""
        degrees = self.degrees()
        flip = degrees[self.sources] > degrees[self.targets]
        return np.where(flip, self.targets, self.sources), np.where(flip, self.sources, self.targets)

    def keys(self) -> Int64Array:
        """Return the `pair_keys` of the edges, which ascend."""
        return pair_keys(self.sources, self.targets)


@dataclass(frozen=True)
class Reading:
    """What was read, and what was folded away to make it simple and undirected."""

    format: str = "arrays"
    loops: int = 0
    repeats: int = 0
    """Edges given again in a direction that was already seen."""
    reversed: int = 0
    """Pairs given in both directions."""
    lopsided: int = field(default=0, compare=False, repr=False)
    """Those of the `reversed` pairs whose two directions differ in weight."""


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """An undirected simple graph, whose nodes are numbered by sorted id, integers before text.

    Examples
    --------
    >>> graph = Graph.from_ends(["b", "a", "c", "c"], ["a", "b", "b", "c"])
    >>> graph.node_ids.tolist(), graph.edge_count, graph.reading.loops, graph.reading.reversed
    (['a', 'b', 'c'], 2, 1, 1)
    """

    node_ids: AnyArray
    """The id of each node: int64 where all are 64-bit integers, else objects."""
    edges: EdgeList
    weights: FloatArray | None = None
    """One for each edge, NaN where it has none."""
    attributes: pd.DataFrame | None = None
    """One row for each node, in order. The column `name`, if there is one, is what people call the node."""
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def from_ends(
        cls,
        sources: Sequence[Hashable] | AnyArray,
        targets: Sequence[Hashable] | AnyArray,
        *,
        weights: FloatArray | None = None,
        attributes: pd.DataFrame | None = None,
        format: str = "arrays",
        combine: str | None = None,
    ) -> Graph:
        """Build a graph from the ids at the two ends of each edge.

        Parameters
        ----------
        sources, targets : sequence or array
            A node id for each edge.
        weights, attributes, format, combine : optional
            As for `from_positions`.

        Returns
        -------
        Graph
            Without loops, and with each edge once.

        Examples
        --------
        >>> Graph.from_ends(["a", "b"], ["b", "c"])
        <Graph of 3 nodes and 2 edges>
        """
        ends = np.concatenate(_of_one_type(id_array(sources), id_array(targets)))
        positions, ids = factorize(ends)
        return cls.from_positions(
            ids,
            positions[: len(sources)],
            positions[len(sources) :],
            weights=weights,
            attributes=attributes,
            format=format,
            combine=combine,
        )

    @classmethod
    def from_positions(
        cls,
        ids: Sequence[Hashable] | AnyArray,
        sources: AnyArray,
        targets: AnyArray,
        *,
        weights: FloatArray | None = None,
        attributes: pd.DataFrame | None = None,
        format: str = "arrays",
        combine: str | None = None,
    ) -> Graph:
        """Build a graph from its node ids, and edges whose ends are positions among them.

        Parameters
        ----------
        ids : sequence or array
            Distinct node ids, in any order.
        sources, targets : array of int
            A position in `ids` for each edge.
        weights : array of float, optional
            One for each edge.
        attributes : pandas.DataFrame, optional
            A row for each of `ids`.
        format : str, default "arrays"
            What `reading` names as the origin.
        combine : {"max", "sum", "count"}, optional
            The weight of an edge that is given several times, in either direction. By default its largest.

        Returns
        -------
        Graph
            Without loops, and with each edge once.

        Examples
        --------
        >>> Graph.from_positions(["a", "b", "alone"], [0], [1])
        <Graph of 3 nodes and 1 edges>
        """
        combine = check_combine("combine", combine) or "max"
        ids = id_array(ids)
        progress.record(rows=(ids, sources, targets, weights))
        order = id_order(ids)
        numbers = np.empty(len(ids), np.int32)
        numbers[order] = np.arange(len(ids), dtype=np.int32)
        arcs, proper = _arc_keys(numbers, sources, targets)
        if weights is None:
            arcs.sort()
        else:
            by_arc = np.argsort(arcs)
            arcs, weights = arcs[by_arc], np.asarray(weights, np.float64)[proper][by_arc]
        new_arc = run_starts(arcs)
        distinct_arcs, rows = int(np.count_nonzero(new_arc)), len(arcs)
        arcs >>= 1
        new_edge = run_starts(arcs)
        keys = arcs = arcs[new_edge]
        lopsided = 0
        if weights is not None and distinct_arcs > len(keys):
            of_arcs, backward = np.fmax.reduceat(weights, np.flatnonzero(new_arc)), np.flatnonzero(~new_edge[new_arc])
            there, back = of_arcs[backward - 1], of_arcs[backward]
            lopsided = int(np.count_nonzero((there < back) | (there > back)))
        if weights is not None or combine == "count":
            weights = combined(np.cumsum(new_edge) - 1, weights, combine)
        return cls(
            node_ids=ids[order],
            edges=edges_of_keys(len(ids), keys),
            weights=weights,
            attributes=None if attributes is None else attributes.iloc[order].reset_index(drop=True),
            reading=Reading(format, len(proper) - rows, rows - distinct_arcs, distinct_arcs - len(keys), lopsided),
        )

    @property
    def node_count(self) -> int:
        """The number of nodes, with those that have no edge."""
        return len(self.node_ids)

    @property
    def edge_count(self) -> int:
        """The number of edges."""
        return len(self.edges.sources)

    @cached_property
    def adjacency(self) -> csr_array:
        """The symmetric adjacency matrix, whose `indptr` and `indices` are the graph's CSR arrays."""
        from scipy.sparse import csr_array

        _, sources, targets = self.edges
        ends = np.concatenate([targets, sources]), np.concatenate([sources, targets])
        return csr_array((np.ones(len(ends[0]), np.int8), ends), shape=(self.node_count, self.node_count))

    def to_pandas(self) -> pd.DataFrame:
        """Return the edges as a table.

        Returns
        -------
        pandas.DataFrame
            `source`, `target` and, if there are any, `weight`.

        Examples
        --------
        >>> Graph.from_ends(["b"], ["a"]).to_pandas()
          source target
        0      a      b
        """
        import pandas as pd

        columns = {"source": self.node_ids[self.edges.sources], "target": self.node_ids[self.edges.targets]}
        return pd.DataFrame(columns if self.weights is None else {**columns, "weight": self.weights})

    def to_networkx(self) -> nx.Graph:
        """Return the graph as networkx holds it.

        Returns
        -------
        networkx.Graph
            A new graph, with the node attributes and the weights.

        Examples
        --------
        >>> Graph.from_ends([1], [2], weights=[0.5]).to_networkx().edges[1, 2]
        {'weight': 0.5}
        """
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(zip(self.node_ids.tolist(), self.node_properties(), strict=True))
        ends = self.node_ids[self.edges.sources].tolist(), self.node_ids[self.edges.targets].tolist()
        weights = np.full(self.edge_count, np.nan) if self.weights is None else self.weights
        details = ({} if np.isnan(weight) else {"weight": weight} for weight in weights.tolist())
        graph.add_edges_from(zip(*ends, details, strict=True))
        return graph

    def names(self, nodes: AnyArray) -> list[str]:
        """Return what people call some of the nodes.

        Parameters
        ----------
        nodes : array of int
            Node numbers, which are positions in `node_ids`.

        Returns
        -------
        list of str
            Each node's name, or else its id.

        Examples
        --------
        >>> import pandas as pd
        >>> graph = Graph.from_positions([7, 8], [0], [1], attributes=pd.DataFrame({"name": ["Ada", None]}))
        >>> graph.names([0, 1])
        ['Ada', '8']
        """
        ids = self.node_ids[nodes].tolist()
        if self.attributes is None or "name" not in self.attributes:
            return [str(each) for each in ids]
        names = self.attributes["name"].iloc[nodes]
        return [str(each if absent else name) for each, name, absent in zip(ids, names, names.isna(), strict=True)]

    def node_properties(self) -> list[dict[str, Any]]:
        """Return each node's attributes as plain values.

        Returns
        -------
        list of dict
            One for each of `node_ids`, without the missing values.

        Examples
        --------
        >>> import pandas as pd
        >>> graph = Graph.from_positions([7, 8], [0], [1], attributes=pd.DataFrame({"name": ["Ada", None]}))
        >>> graph.node_properties()
        [{'name': 'Ada'}, {}]
        """
        rows: list[dict[str, Any]] = [{} for _ in range(self.node_count)]
        for name, column in () if self.attributes is None else self.attributes.items():
            present = column.dropna()
            for node, value in zip(present.index, present.tolist(), strict=True):
                rows[node][str(name)] = value
        return rows

    def __repr__(self) -> str:
        return f"<Graph of {self.node_count:,} nodes and {self.edge_count:,} edges>"


def pair_keys(first: AnyArray, second: AnyArray) -> Int64Array:
    """Pack each unordered pair of node numbers into one integer, which sorts as an `EdgeList` does."""
    return np.minimum(first, second).astype(np.int64) << 31 | np.maximum(first, second)


def edges_of_keys(node_count: int, keys: Int64Array) -> EdgeList:
    """Unpack distinct, ascending `pair_keys`."""
    return EdgeList(node_count, (keys >> 31).astype(np.int32), (keys & (2**31 - 1)).astype(np.int32))


def run_starts(values: AnyArray) -> BoolArray:
    """Flag each value that differs from the one before it."""
    starts = np.ones(len(values), np.bool_)
    starts[1:] = values[1:] != values[:-1]
    return starts


def is_integer_id(value: object) -> bool:
    """Say whether a value is an integer that Neo4j can hold."""
    return isinstance(value, int | np.integer) and not isinstance(value, bool) and -(2**63) <= int(value) < 2**63


def id_array(ids: Sequence[Hashable] | AnyArray) -> AnyArray:
    """Return the ids as int64 where all are such integers, else as objects."""
    if isinstance(ids, np.ndarray):
        if ids.dtype.kind == "i":
            return ids.astype(np.int64, copy=False)
        ids = ids.tolist()
    if set(map(type, ids)) <= {int}:
        with suppress(OverflowError):
            return np.array(ids, np.int64)
    if all(map(is_integer_id, ids)):
        return np.array(ids, np.int64)
    return np.fromiter((value.item() if isinstance(value, np.generic) else value for value in ids), object, len(ids))


def id_order(ids: AnyArray) -> Int64Array:
    """Return the order that sorts distinct ids: integers by value, then all others by their text."""
    if ids.dtype != object:
        return np.argsort(ids)
    integer = np.fromiter(map(is_integer_id, ids), np.bool_, len(ids))
    integers, others = np.flatnonzero(integer), np.flatnonzero(~integer)
    texts = [str(value) for value in ids[others]]
    if len(set(texts)) < len(texts):
        ordered = np.array(sorted(texts), object)
        text = ordered[~run_starts(ordered)][0]
        raise InputError(f"two different nodes are both written {text!r}. Give each node an id of its own.")
    by_text = np.array(sorted(range(len(texts)), key=texts.__getitem__), np.intp)
    return np.concatenate([integers[np.argsort(ids[integers].astype(np.int64))], others[by_text]])


def factorize(values: AnyArray) -> tuple[AnyArray, AnyArray]:
    """Return each value's position among the distinct values, and those values."""
    if values.dtype.kind == "i" and len(values) and values.min() >= 0 and values.max() < 4 * len(values):
        present = np.zeros(int(values.max()) + 1, np.bool_)
        present[values] = True
        return (np.cumsum(present, dtype=np.result_type(values, np.int32)) - 1)[values], np.flatnonzero(present)
    if values.dtype != object:
        import pandas as pd

        return pd.factorize(values)
    # pandas compares text only up to its first NUL.
    seen: dict[Hashable, int] = {}
    positions = np.fromiter((seen.setdefault(value, len(seen)) for value in values), np.intp, len(values))
    return positions, np.fromiter(seen, object, len(seen))


def _arc_keys(numbers: AnyArray, sources: Any, targets: Any) -> tuple[AnyArray, AnyArray]:
    """Return for each row that is no loop its pair's key, with the direction in the lowest bit, and flag them."""
    first, second = (numbers[_as_positions(ends)] for ends in (sources, targets))
    proper = first != second
    first, second = first[proper], second[proper]
    return pair_keys(first, second) << 1 | (first > second), proper


def _as_positions(ends: AnyArray) -> AnyArray:
    return ends if isinstance(ends, np.ndarray) and ends.dtype == np.int32 else np.asarray(ends, np.intp)


def _of_one_type(first: AnyArray, second: AnyArray) -> tuple[AnyArray, AnyArray]:
    return (first, second) if first.dtype == second.dtype else (first.astype(object), second.astype(object))
