// The pairs of communities that share most nodes.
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
WITH c, finished
MATCH (c)<-[:IN_COMMUNITY]-()-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: $analysis})
WHERE other.id > c.id AND other.iteration IN finished AND (other.iteration > 0)
  AND (other.significant OR NOT $significant)
WITH c, other, count(*) AS shared
RETURN c.id AS community, other.id AS other_community, shared,
       toFloat(shared) / (c.size + other.size - shared) AS jaccard,
       coalesce(toStringOrNull(c.name), c.caption) AS caption,
       coalesce(toStringOrNull(other.name), other.caption) AS other_caption
ORDER BY shared DESC, jaccard DESC, community, other_community
LIMIT $limit
