// The communities that chance explains least.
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
WHERE c.id IS NOT NULL AND c.iteration IN finished AND (c.significant OR NOT $significant)
WITH c ORDER BY c.surprise DESC, c.id LIMIT $limit
RETURN c.id AS community, c.iteration AS iteration, c.size AS size, c.density AS density,
       c.surprise AS surprise, c.significant AS significant,
       [(n)-[:IN_COMMUNITY]->(c) | coalesce(n.name, n.id)][..6] AS some_members,
       coalesce(toStringOrNull(c.name), c.caption) AS caption, c.evidence AS evidence, coalesce(c.level, 0) AS level
