// The nodes that bridge two communities: those in both, and then those with edges across.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
// $other_community      another community's id
// $significant = false  true for significant communities only
// $limit = 10           the most rows to return
//
// :param {network: 'les-miserables', analysis: 'lca', community: 1, other_community: 2, significant: false, limit: 10}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
MATCH (other:CascadeCommunity {network: $network, analysis: $analysis, id: $other_community})
USING INDEX other:CascadeCommunity(network, analysis, id)
WITH c, other, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
                     COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
WHERE c.iteration IN finished AND (c.significant OR NOT $significant)
  AND other.iteration IN finished AND (other.significant OR NOT $significant)
UNWIND [c, other] AS either
MATCH (either)<-[:IN_COMMUNITY]-(a)
WITH DISTINCT a, c, other
// Its neighbours on each side. One that is in both communities is on neither.
CALL {
  WITH a, c, other
  MATCH (a)-[r:LINK]-(b)
  WHERE b <> a
  WITH DISTINCT b, c, other
  WITH EXISTS { (b)-[:IN_COMMUNITY]->(c) } AS here, EXISTS { (b)-[:IN_COMMUNITY]->(other) } AS there
  RETURN count(CASE WHEN here AND NOT there THEN 1 END) AS edges,
         count(CASE WHEN there AND NOT here THEN 1 END) AS other_edges
}
OPTIONAL MATCH (a)-[m:IN_COMMUNITY]->(c)
OPTIONAL MATCH (a)-[o:IN_COMMUNITY]->(other)
WITH a, m, o, edges, other_edges
WHERE (m IS NOT NULL OR edges > 0) AND (o IS NOT NULL OR other_edges > 0)
RETURN a.id AS node, a.name AS name, m IS NOT NULL AND o IS NOT NULL AS in_both, edges, other_edges,
       m.strength AS strength, o.strength AS other_strength
ORDER BY in_both DESC, edges * other_edges DESC, node
LIMIT $limit
