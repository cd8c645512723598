"""Generated networks with two planted scales."""

import numpy as np

Sets = list[set[int]]


def two_scales(seed: int, nodes: int, degree: int, within: float, outside: float) -> tuple[np.ndarray, Sets, Sets]:
    """Return the edges, the coarse communities and the fine ones. A coarse one has 3 to 8 fine ones, of 12 to 50.

    Of a node's edges, the share `outside` leaves its coarse community, and the share `within` only its fine one.
    """
    random, fine, coarse = np.random.default_rng(seed), [], []
    while len(fine) < nodes:
        for size in random.integers(12, 51, random.integers(3, 9)):
            fine += [len(fine)] * size
        coarse += [len(coarse)] * (len(fine) - len(coarse))
    fine, coarse = np.array(fine), np.array(coarse)
    degrees = np.minimum(0.65 * degree * (1 + random.pareto(2.5, len(fine))), 2.5 * degree)
    edges = []
    for share, together, apart in (
        (1 - within - outside, fine, None),
        (within, coarse, fine),
        (outside, 0 * fine, coarse),
    ):
        for label in np.unique(together):
            members = np.flatnonzero(together == label)
            stubs = random.permutation(np.repeat(members, random.poisson(share * degrees[members])))
            pairs = stubs[: len(stubs) // 2 * 2].reshape(-1, 2)
            ends = pairs if apart is None else apart[pairs]
            edges.append(pairs[ends[:, 0] != ends[:, 1]])
    sets = ([set(np.flatnonzero(each == label).tolist()) for label in np.unique(each)] for each in (coarse, fine))
    return np.unique(np.sort(np.concatenate(edges)), axis=0), *sets
