// The edges that no community claims.
//
// $network              the network's name
// $analysis             the analysis's name
//
// :param {network: 'les-miserables', analysis: 'lca'}

// An iteration counts once it has its commit mark.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
WITH COUNT { (analysis)-[:HAS_ITERATION]->() } AS finished
MATCH (a:CascadeNode {network: $network})-[r:LINK]->(b:CascadeNode {network: $network})
WHERE a <> b AND (r.assigned_iter IS NULL OR r.assigned_iter > finished)
// Parallel and reverse relationships count as one edge.
WITH CASE WHEN b.id < a.id THEN [b, a] ELSE [a, b] END AS ends
WITH DISTINCT ends[0] AS a, ends[1] AS b
RETURN a.id AS source, b.id AS target, a.name AS source_name, b.name AS target_name
ORDER BY source, target
