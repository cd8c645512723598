// The earlier communities that shadowed a community, by the nodes that they share with it. Its parent is first.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
// $significant = false  true for significant communities only
// $limit = 10           the most rows to return
//
// :param {network: 'les-miserables', analysis: 'lca', community: 1, significant: false, limit: 10}

// An iteration counts once it has its commit mark. What the levels made has iteration 0, and no part in shadows.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
WITH c, COUNT { (analysis)-[:HAS_ITERATION]->() } AS finished
WHERE c.iteration <= finished
MATCH (c)<-[:IN_COMMUNITY]-(n)-[:IN_COMMUNITY]->(earlier:CascadeCommunity {network: $network, analysis: $analysis})
WHERE 0 < earlier.iteration < c.iteration AND (earlier.significant OR NOT $significant)
WITH c, earlier, collect(coalesce(n.name, n.id)) AS nodes
RETURN earlier.id AS community, earlier.iteration AS iteration, earlier.size AS size,
       size(nodes) AS shared, nodes[..6] AS some_shared,
       coalesce(toStringOrNull(earlier.name), earlier.caption) AS caption,
       EXISTS { (c)-[:SUBCOMMUNITY_OF* {cascade: true}]->(earlier) } AS parent
ORDER BY parent DESC, shared DESC, size DESC, community
LIMIT $limit
