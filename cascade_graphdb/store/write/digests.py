"""The digests by which a refined analysis knows where its network has changed, without a word on the user's nodes."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...detectors.registry import is_refined, reads_weights
from ...model.graph import AnyArray, BoolArray, Graph
from ...model.statements import statement
from ..catalog import AnalysisRecord
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.fingerprint import DIGEST, node_digests, summed

PART_NODES = 256
_PARTS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class Digests:
    """The parts that an analysis has, and those that it should have. One that is not refined should have none."""

    stored: dict[int, bytes]
    wanted: dict[int, bytes]
    of_nodes: AnyArray

    @classmethod
    def compare(cls, connection: Connection, graph: Graph, analysis: AnalysisRecord) -> Digests:
        """Compare all parts with a whole network."""
        if not is_refined(analysis.settings):
            return cls(_read(connection, analysis, None), {}, np.empty(0, DIGEST))
        return cls.of_all(connection, node_digests(graph, weighted=reads_weights(analysis.settings)), analysis)

    @classmethod
    def of_all(cls, connection: Connection, digests: AnyArray, analysis: AnalysisRecord) -> Digests:
        count = 1 << (len(digests) // PART_NODES).bit_length()
        return cls(_read(connection, analysis, None), _in_parts(digests, count, range(count)), digests)

    @classmethod
    def of_some(cls, connection: Connection, digests: AnyArray, analysis: AnalysisRecord) -> Digests | None:
        """Compare only the parts that hold some nodes. Return None if someone has deleted any part."""
        ((count,),) = connection.read(statement("regions.digest_count"), analysis.parameters)
        if count.bit_count() != 1:
            return None
        parts = np.unique(digests["name"] % np.uint64(count)).tolist()
        stored = _read(connection, analysis, parts)
        if len(stored) < len(parts):
            return None
        others = _joined(stored)
        others = others[~np.isin(others["name"], digests["name"])]
        return cls(stored, _in_parts(np.concatenate([others, digests]), count, parts), digests)

    def touched(self) -> BoolArray:
        """Flag the nodes that are new, or have other edges or weights than they had."""
        return ~np.isin(summed(self.of_nodes), summed(_joined(self.stored)))

    def lasting(self) -> BoolArray:
        """Flag the nodes that have an edge, and had one. Where that is not on record, all that have one count."""
        stored, linked = _joined(self.stored), self.of_nodes["degree"] > 0
        known = linked & np.isin(self.of_nodes["name"], stored["name"][stored["degree"] > 0])
        return known if known.any() else linked

    def replaced(self) -> AnyArray:
        """Return what is stored of the nodes in hand."""
        stored = _joined(self.stored)
        return stored[np.isin(stored["name"], self.of_nodes["name"])]

    @property
    def differing(self) -> list[int]:
        return [part for part in self.stored | self.wanted if self.stored.get(part) != self.wanted.get(part)]

    def write(self, writer: Writer, analysis: AnalysisRecord) -> None:
        """Write the parts that differ. It may take many transactions, so the analysis must be marked as unfinished."""
        kinds: dict[str, list[int]] = {}
        for part in self.differing:
            kind = "delete" if part not in self.wanted else "change" if part in self.stored else "create"
            kinds.setdefault(kind, []).append(part)
        for kind, parts in kinds.items():
            for start in range(0, len(parts), _PARTS_AT_ONCE):
                some = parts[start : start + _PARTS_AT_ONCE]
                values = {"parts": some, "digests": {str(part): self.wanted.get(part) for part in some}}
                writer.run(statement(f"regions.{kind}_digests"), {**analysis.parameters, **values})


def _read(connection: Connection, analysis: AnalysisRecord, parts: list[int] | None) -> dict[int, bytes]:
    records = connection.read(statement("regions.digests"), {**analysis.parameters, "parts": parts})
    return {record["part"]: bytes(record["digests"] or b"") for record in records}


def _joined(parts: dict[int, bytes]) -> AnyArray:
    return np.frombuffer(b"".join(parts.values()), DIGEST)


def _in_parts(digests: AnyArray, count: int, wanted: range | list[int]) -> dict[int, bytes]:
    parts = (digests["name"] % np.uint64(count)).astype(np.int32)
    order = np.lexsort((digests["name"], parts))
    cuts = np.searchsorted(parts[order], [*wanted, count])
    return {
        part: digests[order[start:stop]].tobytes() for part, (start, stop) in zip(wanted, pairwise(cuts), strict=True)
    }
