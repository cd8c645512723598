// The communities that overlap a community, and by how much.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
// $significant = false  true for significant communities only
// $limit = 10           the most rows to return
//
// :param {network: 'les-miserables', analysis: 'lca', community: 1, significant: false, limit: 10}

// An iteration counts once it has its commit mark.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
WITH c, COUNT { (analysis)-[:HAS_ITERATION]->() } AS finished
WHERE c.iteration <= finished
MATCH (c)<-[:IN_COMMUNITY]-()-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: $analysis})
WHERE other.iteration <= finished AND (other.significant OR NOT $significant)
WITH c, other, count(*) AS shared
RETURN other.id AS community, other.iteration AS iteration, other.size AS size, shared,
       toFloat(shared) / (c.size + other.size - shared) AS jaccard,
       coalesce(toStringOrNull(other.name), other.caption) AS caption
ORDER BY shared DESC, jaccard DESC, community
LIMIT $limit
