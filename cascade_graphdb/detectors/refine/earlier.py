"""What the communities of earlier iterations explain. A later one has to beat that, and not only chance.

Each member gets a propensity of its own in each community, so that the best connected are not taken for a group.
"""

import math

import numpy as np

from ...model.cover import Groups
from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import uncounted_kernel, whole
from ..runtime.pointers import raw
from . import constants
from .community import Hand, best_tilt, lay, list_inner_edges, put_down, take
from .length import Fit, Model, factor_of

_STEPS = 3


def explain(model: Model, hand: Hand, earlier: Groups) -> None:
    """Put the earlier communities into the model for good, each beside those before it."""
    room = np.empty(int(earlier.sizes.max(initial=0)))
    _explain(model, hand, earlier.offsets, earlier.items, constants.SHRINKAGE, room)


@uncounted_kernel
def _explain(
    model: Model, hand: Hand, offsets: Int64Array, items: Int32Array, shrinkage: float, room: FloatArray
) -> None:
    """Start from the inner degrees, and take damped steps of EM."""
    own, explained, near, far = raw(room), raw(hand.values), raw(hand.near), raw(hand.far)
    unjoined, edges = raw(model.unjoined), raw(hand.edges)
    for group in range(len(offsets) - 1):
        size = take(hand, offsets, items, group)
        count = list_inner_edges(model, hand, size)
        unit = math.sqrt(-math.log(1 - count / (size * (size - 1) / 2 + 1))) * size / max(2 * count, 1)
        for place in range(size):
            own[place] = 0.0
        for each in range(count):
            own[near[each]] += unit
            own[far[each]] += unit
        for _ in range(_STEPS if count else 0):
            total = 0.0
            for place in range(size):
                explained[place], total = shrinkage, total + own[place]
            for each in range(count):
                extra = own[near[each]] * own[far[each]]
                share = extra / (1 - unjoined[edges[each]] * factor_of(extra))
                explained[near[each]] += share
                explained[far[each]] += share
            for place in range(size):
                own[place] = math.sqrt(own[place] * explained[place] / (total - own[place] + shrinkage * size / total))
        for each in range(count):
            unjoined[edges[each]] *= factor_of(own[near[each]] * own[far[each]])
        lay(model, hand, size, count, Fit(0.0, 0, best_tilt(model, hand, count), 0), whole(1))
        put_down(hand, size)
