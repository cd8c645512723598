// The members of a community.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
//
// :param {network: 'les-miserables', analysis: 'lca', community: 1}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
WITH c, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
              COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
WHERE c.iteration IN finished
MATCH (n)-[m:IN_COMMUNITY]->(c)
RETURN n.id AS node, n.name AS name, m.importance AS importance
ORDER BY node
