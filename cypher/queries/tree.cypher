// The tree of communities: each is followed by its parts, the largest first.
//
// $network              the network's name
// $analysis             the analysis's name
// $min_size = 1         the fewest members
// $significant = false  true for significant communities only
//
// :param {network: 'les-miserables', analysis: 'auto-levels', min_size: 1, significant: false}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
WITH range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
           COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis})
WHERE c.id IS NOT NULL AND c.iteration IN finished AND c.size >= $min_size AND (c.significant OR NOT $significant)
// The way from the top down to a community sorts it into its place.
CALL {
  WITH c, finished
  MATCH (c)-[:SUBCOMMUNITY_OF*0.. {cascade: true}]->(above)
  WHERE above.iteration IN finished
  WITH above ORDER BY above.level DESC
  RETURN collect([-above.size, above.id]) AS way
}
RETURN c.id AS community, way[-2][1] AS parent, coalesce(c.level, 0) AS level, size(way) - 1 AS depth, c.size AS size,
       c.significant AS significant, coalesce(toStringOrNull(c.name), c.caption) AS caption
ORDER BY way
