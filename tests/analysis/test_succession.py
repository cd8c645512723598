from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.analysis.succession import predecessors
from cascade_graphdb.model.cover import Groups

COVERS = st.lists(st.frozensets(st.integers(0, 6), min_size=1), max_size=8)


@given(COVERS, COVERS)
def test_agrees_with_the_plain_version(old, new):
    pairs = sorted((-Fraction(len(a & b), len(a | b)), i, j) for i, a in enumerate(old) for j, b in enumerate(new))
    expected = [-1] * len(new)
    for score, i, j in pairs:
        if -score >= 0.5 and i not in expected and expected[j] < 0:
            expected[j] = i
    before, after = Groups.of(old), Groups.of(new)
    assert predecessors(before, before.sizes, after, 7).tolist() == expected
