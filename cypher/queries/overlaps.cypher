// The communities that overlap a community, and by how much.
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
WHERE c.iteration IN finished
MATCH (c)<-[:IN_COMMUNITY]-()-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: $analysis})
WITH c, other, finished, count(*) AS shared
WHERE other.iteration IN finished AND (other.significant OR NOT $significant)
  // Its peers are the cascade's own communities or, if the levels made it, the cut at its level.
  AND CASE WHEN c.iteration > 0 THEN other.iteration > 0
      WHEN other.level < c.level THEN other.level >= 0
        AND NOT EXISTS { (other)-[:SUBCOMMUNITY_OF {cascade: true}]->(parent) WHERE parent.level <= c.level }
      WHEN other.level > c.level THEN other.level <= 0
        AND NOT EXISTS { (other)<-[:SUBCOMMUNITY_OF {cascade: true}]-() }
      ELSE true END
RETURN other.id AS community, other.iteration AS iteration, other.size AS size, shared,
       toFloat(shared) / (c.size + other.size - shared) AS jaccard,
       coalesce(toStringOrNull(other.name), other.caption) AS caption, coalesce(other.level, 0) AS level
ORDER BY shared DESC, jaccard DESC, community
LIMIT $limit
