"""Which community of a new cover carries on which of an old one."""

import numpy as np
import pandas as pd

from ..measures.communities import Findings
from ..model.cover import Groups
from ..model.graph import AnyArray, BoolArray, Int64Array


def with_inherited_ids(
    new: Findings, old: Findings, old_sizes: AnyArray, highest: int, settled: int = 0, lasting: BoolArray | None = None
) -> Findings:
    """Give each community the id of its predecessor, or else one above `highest`.

    The first `settled` rows of both are the same communities.
    """
    before, after = (each.cover.members.select(np.arange(settled, len(each.ids))) for each in (old, new))
    matched = predecessors(before, old_sizes[settled:], after, new.graph.node_count, lasting)
    ids = np.where(matched < 0, highest + np.cumsum(matched < 0), np.append(old.ids[settled:], 0)[matched])
    return new.with_ids(np.append(old.ids[:settled], ids))


def predecessors(
    old: Groups, old_sizes: AnyArray, new: Groups, node_count: int, lasting: BoolArray | None = None
) -> Int64Array:
    """Return, for each new community, the old one that it carries on, or -1.

    Communities with the same members pair off first, in order. The rest pair off one to one, from the highest Jaccard
    index down to 0.5. `old_sizes` also counts the members that are no longer among the nodes.
    Where some nodes are flagged as `lasting`, only they count, and over half of the smaller community's are enough.

    >>> old, new = Groups.of([[0, 1, 2], [3, 4, 5]]), Groups.of([[3, 4, 5, 6], [0, 6, 7], [3, 4, 5]])
    >>> predecessors(old, old.sizes, new, 8).tolist()
    [-1, -1, 1]
    """
    whole = np.flatnonzero(old.sizes == old_sizes)
    same = _numbered_digests(old.select(whole), node_count).merge(
        _numbered_digests(new, node_count), on=["digest", "copy"]
    )
    before = np.full(len(new), -1, np.int64)
    before[same["place_y"]] = whole[same["place_x"]]

    old_left, new_left = np.setdiff1d(np.arange(len(old)), before), np.flatnonzero(before < 0)
    if lasting is not None:
        old, new = (each.renumbered(np.where(lasting, np.arange(node_count), -1)) for each in (old, new))
        old_sizes = old.sizes
    shared = (old.select(old_left).to_matrix(node_count) @ new.select(new_left).to_matrix(node_count).T).tocoo()
    olds, news = old_left[shared.row], new_left[shared.col]
    jaccard = shared.data / (old_sizes[olds] + new.sizes[news] - shared.data)
    most = (2 * shared.data > np.minimum(old_sizes[olds], new.sizes[news])) & (shared.data > 1)
    close = np.flatnonzero(jaccard >= 0.5 if lasting is None else most)
    ranked = close[np.lexsort((news[close], olds[close], -jaccard[close]))]
    taken = set()
    for predecessor, successor in zip(olds[ranked].tolist(), news[ranked].tolist(), strict=True):
        if predecessor not in taken and before[successor] < 0:
            taken.add(predecessor)
            before[successor] = predecessor
    return before


def _numbered_digests(groups: Groups, node_count: int) -> pd.DataFrame:
    """Digest each set as a sum of random 64-bit numbers, and count off the sets that are equal."""
    salts = np.random.default_rng(0).integers(0, 2**64, node_count, np.uint64)
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(salts[groups.items])])
    frame = pd.DataFrame({"digest": np.diff(sums[groups.offsets]), "place": np.arange(len(groups))})
    return frame.assign(copy=frame.groupby("digest", sort=False).cumcount())
