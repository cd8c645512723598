// The edges that a community claims or, where it claims none, those between its members.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
//
// :param {network: 'les-miserables', analysis: 'lca', community: 1}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
WITH c, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
              COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
WHERE c.iteration IN finished
MATCH (c)<-[:IN_COMMUNITY]-(a)-[r:LINK]-(b)
// An edge that several communities claim lists them all.
WHERE CASE WHEN c.edges = 0 THEN a <> b AND EXISTS { (b)-[:IN_COMMUNITY]->(c) }
      ELSE c.id IN coalesce(r.assigned_communities, [r.assigned_community]) END
// Parallel and reverse relationships count as one edge.
WITH CASE WHEN b.id < a.id THEN [b, a] ELSE [a, b] END AS ends
WITH DISTINCT ends[0] AS a, ends[1] AS b
RETURN a.id AS source, b.id AS target, a.name AS source_name, b.name AS target_name
ORDER BY source, target
