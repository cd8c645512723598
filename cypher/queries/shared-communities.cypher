// The communities that two nodes share.
//
// $network              the network's name
// $analysis             the analysis's name
// $node                 a node's id
// $other_node           another node's id
// $significant = false  true for significant communities only
//
// `query --level N` narrows this to the cut at a level, and --show prints that text.
//
// :param {network: 'les-miserables', analysis: 'lca', node: 'Valjean', other_node: 'Javert', significant: false}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (a:CascadeNode {network: $network, id: $node})
USING INDEX a:CascadeNode(network, id)
MATCH (b:CascadeNode {network: $network, id: $other_node})
USING INDEX b:CascadeNode(network, id)
WITH a, b, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
                 COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
MATCH (a)-[:IN_COMMUNITY]->(c:CascadeCommunity {network: $network, analysis: $analysis})
WHERE c.iteration IN finished AND (c.significant OR NOT $significant) AND (b)-[:IN_COMMUNITY]->(c)
RETURN c.id AS community, c.iteration AS iteration, c.size AS size, c.density AS density,
       c.surprise AS surprise, c.significant AS significant,
       [(n)-[:IN_COMMUNITY]->(c) | coalesce(n.name, n.id)][..6] AS some_members,
       coalesce(toStringOrNull(c.name), c.caption) AS caption, c.evidence AS evidence, coalesce(c.level, 0) AS level
ORDER BY level DESC, iteration, size DESC, community
