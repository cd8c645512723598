"""Many element ids in little room."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.graph import AnyArray


@dataclass(eq=False)
class Handles:
    """Element ids, as the start that all share and the bytes of each one's rest. Their form is not relied on.

    As Python strings, those of the relationships would take a quarter of a run's memory.

    >>> handles = Handles.concatenate([Handles.of(["5:db:8", "5:db:9"]), Handles.of(["5:db:10"])])
    >>> handles.prefix, handles[np.array([2, 0])].tolist()
    ('5:db:', ['5:db:10', '5:db:8'])
    """

    prefix: str
    rests: AnyArray

    @classmethod
    def of(cls, handles: list[str]) -> Handles:
        prefix = _shared_start(handles)
        start = len(prefix)
        return cls(prefix, np.array([handle[start:].encode() for handle in handles], np.bytes_))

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

    def put_from(self, start: int, handles: list[str]) -> None:
        """Keep the first `start`, and let these follow. A write that is tried again thus replaces its own."""
        whole = Handles.concatenate([Handles(self.prefix, self.rests[:start]), Handles.of(handles)])
        self.prefix, self.rests = whole.prefix, whole.rests

    def same_set(self, other: Handles) -> bool:
        """Say whether both hold the same ids, in any order."""
        own, others = np.split(Handles.concatenate([self, other]).rests, [len(self)])
        return np.array_equal(_distinct(own), _distinct(others))


def _distinct(texts: AnyArray) -> AnyArray:
    """Do what np.unique does, which takes four times as long on bytes."""
    texts = np.sort(texts)
    return np.append(texts[:1], texts[1:][texts[1:] != texts[:-1]])


def _shared_start(texts: list[str]) -> str:
    start, last = min(texts, default=""), max(texts, default="")
    while not last.startswith(start):
        start = start[:-1]
    return start
