// The nodes that are in most communities.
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
MATCH (n)-[:IN_COMMUNITY]->(c)
WITH n, count(*) AS communities
RETURN n.id AS node, n.name AS name, communities
ORDER BY communities DESC, node
LIMIT $limit
