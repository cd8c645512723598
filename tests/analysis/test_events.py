"""Events: their kinds on small cases, and that replaying them gives the new communities."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.analysis.events import Cast, events_between, replayed

CASTS = st.dictionaries(
    st.integers(1, 6),
    st.builds(Cast, st.integers(-1, 0), st.frozensets(st.integers(0, 11), min_size=2), st.none(), st.just(0)),
)


def casts(**members):
    return {int(id[1:]): Cast(0, frozenset(nodes)) for id, nodes in members.items()}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (casts(c1="abc"), casts(c1="abc"), []),
        (casts(c1="abc"), casts(c1="abd"), [("changed", [1], [1], "d", "c")]),
        (casts(c1="abcd", c2="xyz"), casts(c1="abcdxyz"), [("merged", [1, 2], [1], "xyz", "xyz")]),
        (casts(c1="abcde"), casts(c2="de", c3="abc"), [("split", [1], [3, 2], "abcde", "abcde")]),
        (casts(c1="abcdef"), casts(c1="abcdef", c2="abc"), [("born", [], [2], "abc", "")]),
        (casts(c1="abcdef", c2="abc"), casts(c1="abcdef"), [("dissolved", [2], [], "", "abc")]),
        (
            casts(c1="abcdef", c2="xy"),
            casts(c1="abcdxy", c3="ef"),
            [("split", [1], [1, 3], "xyef", "ef"), ("merged", [1, 2], [1], "", "xy")],
        ),
    ],
)
def test_kinds(old, new, expected):
    found = events_between(old, new)
    assert [(e.kind, e.before, e.after, "".join(e.joined), "".join(e.left)) for e in found] == expected


@given(CASTS, CASTS)
def test_events_lead_from_the_old_to_the_new_and_tell_each_move_once(old, new):
    events = events_between(old, new)
    assert replayed(old, events) == new
    had, has = ({(id, node) for id, cast in each.items() for node in cast.members} for each in (old, new))
    assert sorted(pair for e in events for pair in zip(e.joined_to, e.joined, strict=True)) == sorted(has - had)
    assert sorted(pair for e in events for pair in zip(e.left_from, e.left, strict=True)) == sorted(had - has)
    shapes = {"born": (0, 1), "dissolved": (1, 0), "changed": (1, 1), "merged": (2, 1), "split": (1, 2)}
    assert all((min(len(e.before), 2), min(len(e.after), 2)) == shapes[e.kind] for e in events)
