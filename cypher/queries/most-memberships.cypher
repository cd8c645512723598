// The nodes that are in most communities.
//
// $network              the network's name
// $analysis             the analysis's name
// $significant = false  true for significant communities only
// $limit = 10           the most rows to return
//
// :param {network: 'les-miserables', analysis: 'lca', significant: false, limit: 10}

// An iteration counts once it has its commit mark.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
WITH COUNT { (analysis)-[:HAS_ITERATION]->() } AS finished
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis})
WHERE c.id IS NOT NULL AND c.iteration <= finished AND (c.significant OR NOT $significant)
MATCH (n)-[:IN_COMMUNITY]->(c)
WITH n, count(*) AS communities
RETURN n.id AS node, n.name AS name, communities
ORDER BY communities DESC, node
LIMIT $limit
