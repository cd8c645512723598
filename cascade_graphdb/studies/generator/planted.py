"""A generated network with its communities, and its two files."""

import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import UsageError
from ...formats.export.targets import export_target, whole_file
from ...model.cover import Groups
from ...model.graph import AnyArray, Graph
from .recipe import Recipe

_NUMBERS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Planted:
    """A network on the nodes 0 to n - 1, and the communities that were planted in it, largest first."""

    graph: Graph
    members: Groups
    """The communities as arrays."""
    mixing: float
    """The mixing that was reached: the mean, over nodes, of the share of neighbours in no community of the node's."""
    recipe: Recipe

    @cached_property
    def communities(self) -> list[set[int]]:
        return list(map(set, self.members.to_lists()))

    def to_dict(self) -> dict[str, Any]:
        """Return what was reached, and under `asked` the keywords."""
        graph, sizes = self.graph, self.members.sizes
        return {
            "nodes": graph.node_count,
            "edges": graph.edge_count,
            "communities": len(sizes),
            "average_degree": 2 * graph.edge_count / graph.node_count,
            "max_degree": int(graph.edges.degrees().max()),
            "mixing": self.mixing,
            "min_size": int(sizes.min()),
            "max_size": int(sizes.max()),
            "overlap": float(np.mean(np.bincount(self.members.items) > 1)),
            "asked": asdict(self.recipe),
        }

    def write(self, prefix: str | os.PathLike[str]) -> None:
        """Write PREFIX.edges.txt, an edge a line, and PREFIX.cmty.txt, a community a line, whole or not at all."""
        edges_path, communities_path = file_names(prefix)
        ends = np.column_stack(self.graph.edges[1:]).ravel()
        with whole_file(edges_path) as edges:
            edges.writelines(_lines(ends, slice(1, None, 2)))
            edges.flush()
            os.fsync(edges.fileno())
            with whole_file(communities_path) as communities:
                communities.writelines(_lines(self.members.items, self.members.offsets[1:] - 1))

    def __repr__(self) -> str:
        graph = self.graph
        return f"<{len(self.members):,} communities planted in {graph.node_count:,} nodes, {graph.edge_count:,} edges>"


def file_names(prefix: str | os.PathLike[str]) -> tuple[str, str]:
    """Return the paths of the edges and of the communities, if both can be written."""
    start = os.fsdecode(prefix)
    if os.path.basename(start) in ("", "-", ".", ".."):
        raise UsageError(f"-o {start!r} is not the start of a file's name. Give one, such as -o planted.")
    paths = f"{start}.edges.txt", f"{start}.cmty.txt"
    for path in paths:
        export_target(path)
    return paths


def _lines(numbers: AnyArray, line_ends: AnyArray | slice) -> Iterator[bytes]:
    """Spell numbers with spaces between them, and a line end after those at the given places."""
    width = len(str(numbers.max(initial=0)))
    powers = 10 ** np.arange(width - 1, -1, -1, dtype=np.int32)
    separators = np.full(len(numbers), ord(" "), np.uint8)
    separators[line_ends] = ord("\n")
    for start in range(0, len(numbers), _NUMBERS_AT_ONCE):
        part = slice(start, start + _NUMBERS_AT_ONCE)
        leading = numbers[part, None] // powers
        text = np.column_stack([(leading % 10 + ord("0")).astype(np.uint8), separators[part]])
        text[:, : width - 1] *= leading[:, :-1] > 0
        yield text[text > 0].tobytes()
