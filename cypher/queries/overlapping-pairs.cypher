// The pairs of communities that share most nodes.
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
WITH c, finished
MATCH (c)<-[:IN_COMMUNITY]-()-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: $analysis})
WHERE other.id > c.id AND other.iteration <= finished AND (other.significant OR NOT $significant)
WITH c, other, count(*) AS shared
RETURN c.id AS community, other.id AS other_community, shared,
       toFloat(shared) / (c.size + other.size - shared) AS jaccard,
       coalesce(toStringOrNull(c.name), c.caption) AS caption,
       coalesce(toStringOrNull(other.name), other.caption) AS other_caption
ORDER BY shared DESC, jaccard DESC, community, other_community
LIMIT $limit
