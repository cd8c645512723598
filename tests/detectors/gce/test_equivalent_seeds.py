"""Seeds that hang on the same nodes are passed over only where that changes nothing."""

import random
from itertools import combinations
from unittest.mock import patch

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.detectors import gce
from cascade_graphdb.detectors.gce import equivalent_seeds, expansion
from tests.detectors.graphs import edge_list

from .test_gce import OPTIONS, run


def hanging_cliques(seed):
    rng, pairs, count = random.Random(seed), [], 3
    for _ in range(rng.randint(10, 60)):
        own = rng.choice([2, 3, 3, 4])
        pairs += combinations([*rng.choice([[0], [0], [1], [0, 2]]), *range(count, count + own)], 2)
        count += own
    pairs += [rng.sample(range(count), 2) for _ in range(rng.choice([0, 3]))]
    names = rng.sample(range(count), count)
    return edge_list([(names[a], names[b]) for a, b in pairs])


@settings(max_examples=150)
@given(st.builds(hanging_cliques, st.integers(0, 2**32)), OPTIONS)
def test_the_cover_is_that_of_growing_every_seed(edges, options):
    found = []
    for least in 1, 10**9:
        with patch.object(equivalent_seeds, "LEAST_GROWTH", least), patch.object(gce, "_LARGEST_BATCH", 2):
            found.append(run(edges, **options))
    assert found[0] == found[1]


def test_few_of_the_cliques_on_a_hub_are_grown():
    grown, expand = [], expansion.Expander.expand

    def counting(self, picks, *rest):
        grown.extend(picks)
        return expand(self, picks, *rest)

    with patch.object(expansion.Expander, "expand", counting):
        assert len(run(edge_list(nx.windmill_graph(3000, 4).edges))[0]) == 1
    assert len(grown) < 100
