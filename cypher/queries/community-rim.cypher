// The rim of a community: the members that belong to it least, each with its home.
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
WHERE c.iteration IN finished AND (c.significant OR NOT $significant)
MATCH (c)<-[m:IN_COMMUNITY]-(a)
CALL {
  WITH a, c
  MATCH (a)-[r:LINK]-(b)
  WHERE b <> a AND (b)-[:IN_COMMUNITY]->(c)
  RETURN count(DISTINCT b) AS inner_edges
}
WITH a, m.strength AS strength, inner_edges, finished
ORDER BY strength, inner_edges, a.id LIMIT $limit
OPTIONAL MATCH (a)-[m:IN_COMMUNITY]->(home:CascadeCommunity {network: $network, analysis: $analysis})
WHERE m.primary AND home.iteration IN finished
RETURN a.id AS node, a.name AS name, strength, inner_edges, home.id AS home,
       coalesce(toStringOrNull(home.name), home.caption) AS home_caption
ORDER BY strength, inner_edges, node
