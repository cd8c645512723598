// Two analyses compared: the largest communities of one, each with its best match in the other.
//
// $network              the network's name
// $analysis             the analysis's name
// $other_analysis       the name of another analysis of the network
// $significant = false  true for significant communities only
// $limit = 10           the most rows to return
//
// :param {network: 'les-miserables', analysis: 'lca', other_analysis: 'gce', significant: false, limit: 10}

// An iteration counts once it has its commit mark. What the levels made has iteration 0, and is left out.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
WITH COUNT { (analysis)-[:HAS_ITERATION]->() } AS finished
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis})
WHERE c.id IS NOT NULL AND 0 < c.iteration <= finished AND (c.significant OR NOT $significant)
WITH c ORDER BY c.size DESC, c.id LIMIT $limit
MATCH (analysis:CascadeAnalysis {network: $network, name: $other_analysis})
WITH c, COUNT { (analysis)-[:HAS_ITERATION]->() } AS finished
OPTIONAL MATCH (c)<-[:IN_COMMUNITY]-()-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: $other_analysis})
WHERE 0 < other.iteration <= finished AND (other.significant OR NOT $significant)
WITH c, other, count(other) AS shared
WITH c, other, shared, toFloat(shared) / (c.size + coalesce(other.size, 0) - shared) AS jaccard
ORDER BY jaccard DESC, other.id
WITH c, collect({other: other, shared: shared, jaccard: jaccard})[0] AS best
WITH c, best, best.other AS other
RETURN c.id AS community, c.size AS size, other.id AS best_match, other.size AS match_size,
       best.shared AS shared, best.jaccard AS jaccard,
       coalesce(toStringOrNull(c.name), c.caption) AS caption,
       coalesce(toStringOrNull(other.name), other.caption) AS match_caption
ORDER BY size DESC, community
