"""The digests by which a refined analysis knows where its network has changed, without a word on the user's nodes."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...detectors.registry import is_refined, reads_weights
from ...model.graph import AnyArray, BoolArray
from ...model.statements import statement
from ..catalog import AnalysisRecord
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.fingerprint import node_digests
from ..read.snapshot import Snapshot

PART_NODES = 4096
_PARTS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Digests:
    """The parts that an analysis has, and those that it should have. One that is not refined should have none."""

    stored: dict[int, bytes]
    wanted: dict[int, bytes]
    of_nodes: AnyArray

    @classmethod
    def compare(cls, connection: Connection, snapshot: Snapshot, analysis: AnalysisRecord) -> Digests:
        records = connection.read(statement("digests.read"), analysis.parameters)
        stored = {record["part"]: bytes(record["digests"] or b"") for record in records}
        if not is_refined(analysis.settings):
            return cls(stored, {}, np.empty(0, np.uint64))
        names, digests = node_digests(snapshot.graph, weighted=reads_weights(analysis.settings))
        count = 1 << (len(names) // PART_NODES).bit_length()
        parts = (names % np.uint64(count)).astype(np.int64)
        order = np.lexsort((digests, parts))
        ordered, cuts = digests[order].astype("<u8"), np.searchsorted(parts[order], np.arange(count + 1))
        wanted = {part: ordered[start:stop].tobytes() for part, (start, stop) in enumerate(pairwise(cuts))}
        return cls(stored, wanted, digests)

    def touched(self) -> BoolArray:
        """Flag the nodes that are new, or have other edges or weights than they had."""
        return ~np.isin(self.of_nodes, np.frombuffer(b"".join(self.stored.values()), "<u8"))

    @property
    def differing(self) -> list[int]:
        return [part for part in self.stored | self.wanted if self.stored.get(part) != self.wanted.get(part)]

    def write(self, writer: Writer, analysis: AnalysisRecord) -> None:
        """Write the parts that differ. It may take many transactions, so the analysis must be marked as unfinished."""
        parts = [{"number": part, "digests": self.wanted[part]} for part in self.differing if part in self.wanted]
        for start in range(0, len(parts), _PARTS_AT_ONCE):
            batch = parts[start : start + _PARTS_AT_ONCE]
            writer.run(statement("digests.save"), {**analysis.parameters, "parts": batch})
        if going := list(self.stored.keys() - self.wanted.keys()):
            writer.run(statement("digests.delete"), {**analysis.parameters, "parts": going})
