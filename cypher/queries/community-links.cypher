// The communities that a community is linked to, by edges between them and by shared members.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
// $significant = false  true for significant communities only
// $limit = 10           the most rows to return
//
// :param {network: 'les-miserables', analysis: 'lca', community: 1, significant: false, limit: 10}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
WITH c, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
              COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
WHERE c.iteration IN finished
MATCH (c)<-[:IN_COMMUNITY]-(a)
// An edge runs between two communities if each end is in one of them alone.
CALL {
  WITH a, c
  MATCH (a)-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: $analysis})
  RETURN other, 1 AS member, 0 AS edge
  UNION ALL
  WITH a, c
  MATCH (a)-[r:LINK]-(b)
  WHERE NOT (b)-[:IN_COMMUNITY]->(c)
  WITH DISTINCT a, b
  MATCH (b)-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: $analysis})
  WHERE NOT (a)-[:IN_COMMUNITY]->(other)
  RETURN other, 0 AS member, 1 AS edge
}
WITH c, other, finished, sum(edge) AS edges, sum(member) AS shared
WHERE other <> c AND other.iteration IN finished AND (other.significant OR NOT $significant)
  // Its peers are the cascade's own communities or, if the levels made it, the cut at its level.
  AND CASE WHEN c.iteration > 0 THEN other.iteration > 0
      WHEN other.level < c.level THEN other.level >= 0
        AND NOT EXISTS { (other)-[:SUBCOMMUNITY_OF {cascade: true}]->(parent) WHERE parent.level <= c.level }
      WHEN other.level > c.level THEN other.level <= 0
        AND NOT EXISTS { (other)<-[:SUBCOMMUNITY_OF {cascade: true}]-() }
      ELSE true END
RETURN other.id AS community, edges, shared, other.size AS size,
       coalesce(toStringOrNull(other.name), other.caption) AS caption, coalesce(other.level, 0) AS level
ORDER BY edges + shared DESC, community
LIMIT $limit
