// The parts of a community, one step down the tree.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
// $significant = false  true for significant communities only
//
// :param {network: 'les-miserables', analysis: 'auto-levels', community: 1, significant: false}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (parent:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX parent:CascadeCommunity(network, analysis, id)
WITH parent, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
                   COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
WHERE parent.iteration IN finished
MATCH (parent)<-[:SUBCOMMUNITY_OF {cascade: true}]-(c)
WHERE c.iteration IN finished AND (c.significant OR NOT $significant)
RETURN c.id AS community, c.level AS level, c.iteration AS iteration, c.size AS size, c.density AS density,
       c.significant AS significant, c.evidence AS evidence, coalesce(toStringOrNull(c.name), c.caption) AS caption
ORDER BY size DESC, community
