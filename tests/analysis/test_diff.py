"""The difference between two described covers, against sets of plain values."""

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.analysis.describe import claims_of, describe
from cascade_graphdb.analysis.diff import Recorded, diff
from cascade_graphdb.detectors.choosing import chosen_settings
from cascade_graphdb.measures.significance import Totals
from cascade_graphdb.model.cover import Cover, Groups

GRAPH = cg.read_graph(nx.gnm_random_graph(12, 40, seed=1))
COVERS = st.dictionaries(st.integers(1, 6), st.tuples(st.integers(1, 2), st.sets(st.integers(0, 11), min_size=2)))


def described(cover):
    members = Groups.of([sorted(nodes) for _, nodes in cover.values()])
    iterations, ids = np.array([number for number, _ in cover.values()], int), np.array(list(cover), int)
    claims = claims_of(GRAPH, members, iterations, None)
    return describe(GRAPH, Cover(members, claims), iterations, None, chosen_settings({}), Totals.of(GRAPH), ids=ids)


def memberships(found, entries=slice(None)):
    members, roles = found.cover.members, found.roles
    columns = found.ids[members.owners()], members.items, roles.strength, roles.primary, roles.importance
    return {
        (id, node): figures for id, node, *figures in zip(*(each[entries].tolist() for each in columns), strict=True)
    }


def marks(cover):
    def claimants(edge):
        holding = [(number, id) for id, (number, nodes) in cover.items() if set(edge) <= nodes]
        return sorted(each for each in holding if each[0] == min(holding)[0])

    return [claimants(edge) for edge in zip(GRAPH.edges.sources.tolist(), GRAPH.edges.targets.tolist(), strict=True)]


@given(COVERS, COVERS, st.booleans())
def test_against_plain_sets(before, changes, keeping):
    after = before | changes if keeping else changes
    old, new = described(before), described(changes := dict(sorted(after.items())))
    found = diff(Recorded(old, old.roles, np.arange(GRAPH.edge_count)), new)

    assert (set(new.ids[found.born]), set(old.ids[found.ended])) == (after.keys() - before, before.keys() - after)
    had, has = memberships(old), memberships(new)
    assert memberships(new, found.joining).keys() == has.keys() - had
    assert memberships(old, found.leaving).keys() == {key for key in had.keys() - has if key[0] in after}
    assert memberships(new, found.rewritten).keys() == {key for key in had.keys() & has if had[key] != has[key]}
    assert found.changed(old.ids[:0]) == sorted(id for id in before.keys() & after if before[id] != after[id])
    assert found.links.tolist() == [
        e for e, pair in enumerate(zip(marks(before), marks(after), strict=True)) if pair[0] != pair[1]
    ]
    shared = [[len(one & other) for _, other in changes.values()] for _, one in before.values()]
    assert found.overlaps().toarray().tolist() == shared
    rows = {row["community"]: row for row in old.described().to_dict("records")}
    for place, row in enumerate(new.described().to_dict("records")):
        assert {**rows.get(row["community"], row), **found.properties.get(place, {})} == row
