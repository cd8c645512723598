"""What must hold of every tree, and graphs with a known one."""

from itertools import combinations

import networkx as nx


def groups_of_cliques(links=4):
    """Four groups of four K8. Two cliques of a group have so many edges, and the groups form a ring."""
    graph = nx.disjoint_union_all([nx.complete_graph(8)] * 16)
    for b, a in combinations(range(16), 2):
        if a // 4 == b // 4:
            graph.add_edges_from((8 * a + (i + a + b) % 8, 8 * b + (i + i // 8 + b) % 8) for i in range(links))
    graph.add_edges_from((32 * i, (32 * i + 37) % 128) for i in range(4))
    return graph


def sets_by_id(result):
    return dict(zip(result.communities["community"], result.to_sets(), strict=True))


def leaves_of(result):
    parents = set(result.communities["parent"].dropna())
    return {id: members for id, members in sets_by_id(result).items() if id not in parents}


def assert_a_tree(result):
    table, sets, graph = result.communities.set_index("community"), sets_by_id(result), result.graph.to_networkx()
    graph.remove_edges_from([(a, b) for a, b, weight in graph.edges(data="weight") if weight == 0])
    assert table.index.is_unique
    assert table["parent"][table["level"] < 0].notna().all()
    for parent, children in table.groupby("parent"):
        assert set().union(*(sets[child] for child in children.index)) == sets[parent]
        assert (children["level"] == table["level"][parent] - 1).all()
        assert len(children) > 1
    assert set(table.index[table["level"] > 0]) <= set(table["parent"].dropna())
    assert all(len(each) > 1 and nx.is_connected(graph.subgraph(each)) for each in sets.values())
    assert (table["edges"][table["iteration"] == 0] == 0).all()
    assert table["significant"].equals(table["evidence"] > 0)

    memberships = result.memberships
    homes = memberships[memberships["primary"]]
    assert sorted(homes["node"]) == sorted(set(memberships["node"]))
    assert (homes["level"] == 0).all()
    assert ((memberships.groupby("community")["importance"].sum() - 1).abs() < 1e-6).all()
    if cap := result.summary.settings.max_size:
        leaves = leaves_of(result).values()
        assert all(len(each) <= cap for each in leaves)
        assert set().union(*leaves) == {node for node, degree in graph.degree if degree}
