import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.measures.marks import marks_of_claims
from cascade_graphdb.model.cover import Groups

IDS = st.integers(1, 9) | st.integers(2**31 - 2, 2**31 + 2)


@given(st.dictionaries(IDS, st.tuples(st.integers(1, 3), st.lists(st.integers(0, 7)))))
def test_marks_name_the_claimants_in_the_order_of_their_ids(communities):
    iterations, claims = ([each[place] for each in communities.values()] for place in (0, 1))
    marks = marks_of_claims(8, Groups.of(claims), np.array([*communities], int), np.array(iterations, int))
    claimants = [sorted(id for id, (_, edges) in communities.items() if edge in edges) for edge in range(8)]
    assert marks.community.tolist() == [ids[0] if ids else 0 for ids in claimants]
    assert marks.iteration.tolist() == [communities[ids[0]][0] if ids else 0 for ids in claimants]
    assert [marks.shared.get(edge) for edge in range(8)] == [ids if ids[1:] else None for ids in claimants]
    assert marks.have_several().tolist() == [len(ids) > 1 for ids in claimants]
