import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.store.driver import batches
from cascade_graphdb.store.locking.lanes import NodeOrder

PAIRS = st.lists(st.tuples(st.integers(0, 39), st.integers(0, 39)))


def columns(pairs):
    return np.array(pairs, np.int32).reshape(-1, 2).T


def share(way, edges, rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "BATCH_ROWS", 2)
        return way(NodeOrder(40, *columns(edges)), *columns(rows))


@given(PAIRS, PAIRS, st.sampled_from([NodeOrder.apart, NodeOrder.across]))
def test_every_row_is_written_once(edges, rows, way):
    assert sorted(row for lanes in share(way, edges, rows) for lane in lanes for row in lane) == list(range(len(rows)))


@given(PAIRS, PAIRS, st.sampled_from([(NodeOrder.apart, 0), (NodeOrder.across, 40)]))
def test_no_two_lanes_share_a_node(edges, rows, kind):
    way, offset = kind
    first, second = columns(rows)
    for lanes in share(way, edges, rows):
        touched = [{*first[lane], *(second[lane] + offset)} for lane in lanes]
        assert sum(map(len, touched)) == len(set().union(*touched))


@given(PAIRS, PAIRS)
def test_the_line_holds_each_node_once(edges, rows):
    line = share(lambda layout, nodes, _: layout.in_line(nodes), edges, rows)
    assert sorted(line) == sorted({node for node, _ in rows})


def test_neighbours_travel_together_however_they_are_numbered():
    caves = nx.caveman_graph(2000, 6)
    starts, ends = np.random.default_rng(1).permutation(len(caves))[columns(list(caves.edges))]
    lanes = [lane for lanes in NodeOrder(len(caves), starts, ends).apart(starts, ends) for lane in lanes]
    sent = [lane[first : first + 300] for lane in lanes for first in range(0, len(lane), 300)]
    assert sum(len({*starts[rows], *ends[rows]}) for rows in sent) < 1.1 * len(caves)
    assert abs(len(lanes[0]) - len(lanes[1])) < 30
