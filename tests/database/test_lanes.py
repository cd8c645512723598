import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.store import batches
from cascade_graphdb.store.lanes import across, apart


@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999))), st.sampled_from([(apart, 0), (across, 1000)]))
def test_every_row_is_written_once_and_no_two_lanes_share_a_node(pairs, way):
    share, offset = way
    first, second = np.array(pairs, np.int64).reshape(-1, 2).T
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "BATCH_ROWS", 2)
        rounds = share(first, second)
    assert sorted(row for lanes in rounds for lane in lanes for row in lane) == list(range(len(pairs)))
    for lanes in rounds:
        touched = [{*first[lane], *(second[lane] + offset)} for lane in lanes]
        assert sum(map(len, touched)) == len(set().union(*touched))
