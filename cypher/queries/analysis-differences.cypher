// How two analyses differ: the communities of each that are furthest from their best match in the other.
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
MATCH (rival:CascadeAnalysis {network: $network, name: $other_analysis})
UNWIND [[analysis, rival], [rival, analysis]] AS sides
WITH sides[0] AS analysis, sides[1] AS rival
WITH analysis.name AS side, rival.name AS other_side, COUNT { (analysis)-[:HAS_ITERATION]->() } AS finished,
     COUNT { (rival)-[:HAS_ITERATION]->() } AS other_finished
MATCH (c:CascadeCommunity {network: $network, analysis: side})
WHERE c.id IS NOT NULL AND 0 < c.iteration <= finished AND (c.significant OR NOT $significant)
CALL {
  WITH c, other_side, other_finished
  OPTIONAL MATCH (c)<-[:IN_COMMUNITY]-()-[:IN_COMMUNITY]->(other:CascadeCommunity {network: $network, analysis: other_side})
  WHERE 0 < other.iteration <= other_finished AND (other.significant OR NOT $significant)
  WITH c, other, count(other) AS shared
  RETURN other, shared, toFloat(shared) / (c.size + coalesce(other.size, 0) - shared) AS jaccard
  ORDER BY jaccard DESC, other.id LIMIT 1
}
WITH c, other, shared, jaccard WHERE jaccard < 1 AND $analysis <> $other_analysis
WITH c, other, shared, jaccard
ORDER BY c.size * (1 - jaccard) DESC, c.analysis, c.id LIMIT $limit
RETURN c.analysis AS analysis, c.id AS community, other.id AS best_match, shared, c.size - shared AS only_here,
       coalesce(other.size, 0) - shared AS only_there, jaccard,
       coalesce(toStringOrNull(c.name), c.caption) AS caption,
       coalesce(toStringOrNull(other.name), other.caption) AS match_caption
