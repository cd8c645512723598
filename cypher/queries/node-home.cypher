// A node's home, and then its other communities by strength.
//
// $network              the network's name
// $analysis             the analysis's name
// $node                 a node's id
// $significant = false  true for significant communities only
//
// :param {network: 'les-miserables', analysis: 'lca', node: 'Valjean', significant: false}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (a:CascadeNode {network: $network, id: $node})
USING INDEX a:CascadeNode(network, id)
WITH a, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
              COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
MATCH (a)-[m:IN_COMMUNITY]->(c:CascadeCommunity {network: $network, analysis: $analysis})
WHERE c.iteration IN finished AND (c.iteration > 0 OR c.level = 0)
  AND (c.significant OR NOT $significant)
RETURN c.id AS community, m.primary AS primary, m.strength AS strength, c.size AS size, c.significant AS significant,
       coalesce(toStringOrNull(c.name), c.caption) AS caption, coalesce(c.level, 0) AS level
ORDER BY primary DESC, strength DESC, community
