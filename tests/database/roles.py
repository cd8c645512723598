"""Strengths, primary memberships and captions, worked out from the edges by plain Cypher."""

import pytest

_MEMBERSHIPS = """MATCH (n)-[m:IN_COMMUNITY]->(c:CascadeCommunity {{network: $network, analysis: $analysis}})
CALL {{
  WITH n
  OPTIONAL MATCH (n)-[r:{types}]-(other) WHERE other <> n
  WITH other, max(CASE WHEN $weighted THEN coalesce(r.weight, 1.0) ELSE 1.0 END) AS weight WHERE other IS NOT NULL
  RETURN collect([other, weight]) AS ties
}}
RETURN c.id, CASE WHEN c.level <> 0 THEN 0 WHEN c.significant THEN 3 WHEN c.iteration > 0 THEN 2 ELSE 1 END,
  n.id, toString(coalesce(n.name, n.id)), m.strength, m.primary,
  reduce(sum = 0.0, tie IN [tie IN ties WHERE any(o IN [tie[0]] WHERE (o)-[:IN_COMMUNITY]->(c))] | sum + tie[1]),
  reduce(sum = 0.0, tie IN ties | sum + tie[1]), c.caption, c.top_members, m.importance"""


def assert_roles(cypher, network, analysis, types="LINK", weighted=False):
    """Require that all five stored properties are what the edges make them, at nodes that have the property `id`."""
    rows = cypher(_MEMBERSHIPS.format(types=types), network=network, analysis=analysis, weighted=weighted)
    homes, members = {}, {}
    for community, tier, node, name, strength, _, inner, whole, *_ in rows:
        assert strength == pytest.approx(inner / (whole or 1), abs=1e-9), (community, node)
        homes.setdefault(node, []).append((-tier, -round(inner / (whole or 1), 9), community))
        members.setdefault(community, []).append((-round(inner, 9), isinstance(node, str), node, name))
    for community, _, node, _, _, primary, inner, _, caption, top_members, importance in rows:
        total = -sum(each[0] for each in members[community])
        assert importance == pytest.approx(inner / (total or 1), abs=1e-7), (community, node)
        assert primary is (community == min(homes[node])[2]), (community, node)
        assert top_members == [name for *_, name in sorted(members[community])[:5]]
        assert caption == ", ".join(top_members[:3])
