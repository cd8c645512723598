"""Sharing rows between two writers so that they do not wait for each other's locks."""

import numpy as np

from ..graph import AnyArray
from .writer import Rounds


def halves(count: int) -> Rounds:
    """Share rows that each lock a thing of their own."""
    return [[np.arange(count)]]


def apart(starts: AnyArray, ends: AnyArray) -> Rounds:
    """Share new relationships, so that no two lanes of a round touch the same node."""
    return [[np.arange(len(starts))]]
