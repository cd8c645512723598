// What each iteration revealed. `new_nodes` were in no community before it.
//
// $network              the network's name
// $analysis             the analysis's name
//
// :param {network: 'les-miserables', analysis: 'lca'}

MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
CALL {
  MATCH (c:CascadeCommunity {network: $network, analysis: $analysis})
  WHERE c.id IS NOT NULL AND c.iteration > 0
  MATCH (n)-[:IN_COMMUNITY]->(c)
  WITH n, min(c.iteration) AS first
  WITH first, count(*) AS nodes
  RETURN collect({iteration: first, nodes: nodes}) AS reached
}
MATCH (analysis)-[:HAS_ITERATION]->(i:CascadeIteration)
OPTIONAL MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, iteration: i.number})
WHERE c.id IS NOT NULL
WITH i, reached, count(CASE WHEN c.significant THEN 1 END) AS significant, max(c.size) AS largest
RETURN i.number AS iteration, i.detector AS detector, i.resolution AS resolution, i.communities AS communities,
       significant, largest, coalesce([row IN reached WHERE row.iteration = i.number][0].nodes, 0) AS new_nodes,
       i.assigned_edges AS assigned_edges, i.remaining_edges AS remaining_edges
ORDER BY iteration
