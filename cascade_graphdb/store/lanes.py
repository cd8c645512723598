"""Sharing rows between two writers, so that they do not wait for each other's locks.

A new relationship locks both its ends. So the nodes fall into four groups, and in each round the two lanes work
between two different pairs of groups. Neo4j also locks the neighbours of a relationship in its chains, so a rare
deadlock remains, and that batch is sent again.
"""

import numpy as np

from ..graph import AnyArray
from . import batches
from .writer import Rounds


def halves(count: int) -> Rounds:
    """Share rows that each lock a thing of their own."""
    return [np.array_split(np.arange(count), 1 if count <= batches.BATCH_ROWS else 2)]


def apart(starts: AnyArray, ends: AnyArray) -> Rounds:
    """Share relationships between nodes of one kind. Runs of 64 nodes stay together, as they are often neighbours."""
    return _rounds(starts >> 6 & 3, ends >> 6 & 3)


def across(owners: AnyArray, members: AnyArray) -> Rounds:
    """Share relationships between nodes of two kinds, which takes only two rounds."""
    return _rounds((owners & 1) * 2, (members >> 6 & 1) * 2 + 1)


def _rounds(first: AnyArray, second: AnyArray) -> Rounds:
    if len(first) <= batches.BATCH_ROWS:
        return halves(len(first))
    turn = np.maximum(first ^ second, 1)
    lane = np.minimum(first, first ^ turn) > 0
    return [[np.flatnonzero((turn == each) & (lane == side)) for side in (False, True)] for each in (1, 2, 3)]
