"""Many element ids in little room."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...model.graph import AnyArray

_WORD = 8


@dataclass(eq=False)
class Handles:
    """Element ids, as the start that all share and the bytes of each one's rest. Their form is not relied on.

    As Python strings, they would take half of a run's memory.

    >>> handles = Handles.concatenate([Handles.of(["5:db:8", "5:db:9"]), Handles.of(["5:db:10"])])
    >>> handles.prefix, handles[np.array([2, 0])].tolist()
    ('5:db:', ['5:db:10', '5:db:8'])
    """

    prefix: str
    rests: AnyArray

    @classmethod
    def of(cls, handles: list[str]) -> Handles:
        prefix, table = _shared_start(handles), _as_bytes(handles)
        return cls(prefix, _from_column(table, len(prefix.encode())))

    @classmethod
    def concatenate(cls, parts: Sequence[Handles]) -> Handles:
        parts = [part for part in parts if len(part)] or [cls.of([])]
        prefix = _shared_start([part.prefix for part in parts])
        return cls(prefix, np.concatenate([np.strings.add(p.prefix[len(prefix) :].encode(), p.rests) for p in parts]))

    def __len__(self) -> int:
        return len(self.rests)

    def __getitem__(self, rows: AnyArray) -> Handles:
        return Handles(self.prefix, self.rests[rows])

    def tolist(self) -> list[str]:
        prefix = self.prefix
        return [prefix + rest.decode() for rest in self.rests.tolist()]

    def __array__(self, dtype: object = None, copy: object = None) -> AnyArray:
        return np.array(self.tolist(), object)

    def finder(self) -> Callable[[Any], AnyArray]:
        """Return what gives the place of each of some handles among these, or -1. Of equal ones it finds the first."""
        width, prefix = max(self.rests.itemsize, _WORD), self.prefix.encode()

        def keys(rests: AnyArray) -> AnyArray:
            padded = rests.astype(f"S{width}")
            return padded.view(np.uint64) if width == _WORD else padded.astype(object)

        index, firsts = pd.Index(keys(self.rests)), None
        if not index.is_unique:
            # An element id was given again in the course of a long read.
            index, firsts = index.unique(), np.append(np.flatnonzero(~index.duplicated()), -1)

        def places(handles: Any) -> AnyArray:
            table = _as_bytes(handles)
            fitting = np.strings.startswith(table, prefix) & (np.strings.str_len(table) <= len(prefix) + width)
            found = np.where(fitting, index.get_indexer(keys(_from_column(table, len(prefix)))), -1)
            return found if firsts is None else firsts[found]

        # The index makes its table at first use, which threads must not do at once.
        index.get_indexer(index[:1])
        return places

    def put_from(self, start: int, handles: list[str]) -> None:
        """Keep the first `start`, and let these follow. A write that is tried again thus replaces its own."""
        whole = Handles.concatenate([Handles(self.prefix, self.rests[:start]), Handles.of(handles)])
        self.prefix, self.rests = whole.prefix, whole.rests


def _as_bytes(handles: Any) -> AnyArray:
    try:
        return np.array(handles, np.bytes_)
    except UnicodeEncodeError:
        return np.array([handle.encode() for handle in handles], np.bytes_)


def _from_column(table: AnyArray, start: int) -> AnyArray:
    """Return each text without its first bytes."""
    if table.itemsize <= start:
        return np.zeros(len(table), "S1")
    return table.view(np.uint8).reshape(-1, table.itemsize)[:, start:].copy().view(f"S{table.itemsize - start}").ravel()


def _shared_start(texts: list[str]) -> str:
    start, last = min(texts, default=""), max(texts, default="")
    while not last.startswith(start):
        start = start[:-1]
    return start
