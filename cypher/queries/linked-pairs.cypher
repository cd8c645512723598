// The pairs of communities that are linked most, by edges between them and by shared members.
//
// $network              the network's name
// $analysis             the analysis's name
// $significant = false  true for significant communities only
// $limit = 10           the most rows to return
//
// `query --level N` narrows this to the cut at a level, and --show prints that text.
//
// :param {network: 'les-miserables', analysis: 'lca', significant: false, limit: 10}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
WITH range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
           COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis})
WHERE c.id IS NOT NULL AND c.iteration IN finished AND (c.iteration > 0)
  AND (c.significant OR NOT $significant)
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
WHERE other.id > c.id AND other.iteration IN finished AND (other.iteration > 0)
  AND (other.significant OR NOT $significant)
WITH c, other, edges, shared
ORDER BY edges + shared DESC, c.id, other.id LIMIT $limit
RETURN c.id AS community, other.id AS other_community, edges, shared,
       coalesce(toStringOrNull(c.name), c.caption) AS caption,
       coalesce(toStringOrNull(other.name), other.caption) AS other_caption
