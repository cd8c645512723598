"""A network's neighbour lists on their way through a temporary file, so that it can be cut without being held."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import IO

import numpy as np
import pandas as pd

from ... import progress
from ...analysis.detecting import sharding
from ...analysis.weights import refuse_bad, used_weights
from ...detectors.registry import reads_weights
from ...measures.significance import Totals
from ...model.combining import combined
from ...model.cover import Groups, offsets_of
from ...model.graph import AnyArray, Graph
from ...model.settings import Settings
from ..driver.connection import Connection
from ..driver.handles import Handles
from ..read.region import joined_ids, read_incidences
from ..scope import Scope


class NeighbourFile:
    """Reads all edges once, and refuses weights that can't be used."""

    def __init__(
        self, file: IO[bytes], connection: Connection, scope: Scope, settings: Settings, ids: AnyArray, handles: Handles
    ) -> None:
        self._file, self._chunks, self.edges = file, 0, 0
        self._bad = Graph.from_ends([], [])
        numbers_of, linked, any_given = _finder(ids), np.zeros(len(ids), np.bool_), False
        weighted, present = reads_weights(settings), 0
        with progress.task("Reading edges for the cut", len(ids)) as advance:
            for first in range(0, len(ids), sharding.CHUNK_NODES):
                some = handles[np.arange(first, min(first + sharding.CHUNK_NODES, len(ids)))]
                with progress.reporting(progress.Reporter()):
                    ways = [read_incidences(connection, scope, way, some, weighted) for way in ("leaving", "arriving")]
                near = first + np.concatenate([each.near for each in ways]).astype(np.int64)
                far = numbers_of(joined_ids([each.far for each in ways]))
                # A node that has come since the nodes were listed is left for the next update.
                known = (near != far) & (far >= 0)
                keys, arcs = np.unique((near << 31 | far)[known], return_inverse=True)
                values = np.concatenate([each.weights for each in ways])[known] if weighted else None  # type: ignore[arg-type]
                near, far = np.divmod(keys, 2**31)
                weights = combined(arcs, values, scope.link_combine) if weighted else None
                counted = np.ones(len(keys), np.bool_) if weights is None else weights != 0
                linked[near[counted]], present, self.edges = True, present + int(counted.sum()), self.edges + len(keys)
                if weights is not None:
                    self._note_bad(ids, near, far, weights)
                    any_given |= not np.isnan(weights).all()
                np.save(file, offsets_of(np.bincount(near - first, minlength=len(some))))
                np.save(file, far.astype(np.int32))
                self._chunks += 1
                advance(len(some))
        self.edges //= 2
        self.totals = Totals(int(linked.sum()), present // 2)
        self._refuse_bad(any_given, settings)

    def chunks(self) -> Iterator[Groups]:
        self._file.seek(0)
        for _ in range(self._chunks):
            yield Groups(np.load(self._file), np.load(self._file))

    def _note_bad(self, ids: AnyArray, near: AnyArray, far: AnyArray, weights: AnyArray) -> None:
        bad = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]
        if len(bad) and not self._bad.edge_count:
            self._bad = Graph.from_ends(ids[near[bad]], ids[far[bad]], weights=weights[bad])

    def _refuse_bad(self, any_given: bool, settings: Settings) -> None:
        if not any_given:
            used_weights(self._bad, settings)
        elif self._bad.weights is not None:
            refuse_bad(self._bad, self._bad.weights, asked=bool(settings.weighted))


def _finder(ids: AnyArray) -> Callable[[AnyArray], AnyArray]:
    """Return what gives the number of each of some ids, or -1. Integers ascend, and so need no table."""

    def search(wanted: AnyArray) -> AnyArray:
        if wanted.dtype == object:
            return pd.Index(ids, dtype=object).get_indexer(wanted)
        places = np.minimum(np.searchsorted(ids, wanted), len(ids) - 1)
        return np.where(ids[places] == wanted, places, -1)

    return pd.Index(ids, dtype=object).get_indexer if ids.dtype == object else search
