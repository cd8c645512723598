// The shared nodes that hold a community together, in a network attached with --via.
//
// $network              the network's name
// $analysis             the analysis's name
// $community            a community's id
// $limit = 10           the most rows to return
//
// :param {network: 'rings', analysis: 'auto', community: 1, limit: 10}

// An iteration counts once it has its commit mark, and the levels, as iteration 0, once the analysis is complete.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
WITH c, range(CASE analysis.status WHEN 'complete' THEN 0 ELSE 1 END,
              COUNT { (analysis)-[:HAS_ITERATION]->() }) AS finished
WHERE c.iteration IN finished
MATCH (c)<-[:IN_COMMUNITY]-()-[:USED]-(via:Device)
WITH DISTINCT c, via
MATCH (via)-[r:USED]-(n:Account)
WITH DISTINCT c, via, n WHERE n <> via
WITH via, EXISTS { (n)-[:IN_COMMUNITY]->(c) } AS inside
WITH via, count(*) AS degree, count(CASE WHEN inside THEN 1 END) AS members
WHERE members > 1 AND degree <= 1000
// Each pair of members gets 1 / (degree - 1) from it, so what few outsiders share comes first.
RETURN coalesce(via.name, via.title, via.label, via.id) AS name, labels(via)[0] AS label, members, degree,
       members * (members - 1) / 2.0 / (degree - 1) AS weight, elementId(via) AS element_id
ORDER BY weight DESC, members DESC, name, element_id
LIMIT $limit
