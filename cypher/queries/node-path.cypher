// The communities that a node joined and left, by revision.
//
// $network              the network's name
// $analysis             the analysis's name
// $node                 a node's id. It may have been deleted
//
// :param {network: 'les-miserables', analysis: 'auto', node: 'Valjean'}

// Only the revisions from the analysis's first to its last count.
MATCH (analysis:CascadeAnalysis {network: $network, name: $analysis})
MATCH (analysis)-[:HAS_REVISION]->(r:CascadeRevision)-[:HAS_EVENT]->(e:CascadeEvent)
WHERE analysis.first_revision <= r.number <= analysis.last_revision
WITH r, e, e.joined + e.left AS nodes
// Where an event's ids are of two types, all are stored as text, and `integers` has the places of those that are not.
UNWIND [i IN range(0, size(nodes) - 1) WHERE nodes[i] IN [$node, toString($node)]] AS place
WITH r, e, nodes, place, (e.joined_to + e.left_from)[place] AS community
WHERE $node = CASE WHEN place IN e.integers THEN toInteger(nodes[place]) ELSE nodes[place] END
// An event's caption is that of its largest community. The others have one only while they last.
OPTIONAL MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: community})
RETURN r.number AS revision, r.tag AS tag, CASE WHEN place < size(e.joined) THEN 'joined' ELSE 'left' END AS move,
       community, e.kind AS kind, e.level AS level,
       CASE community WHEN (e.after + e.before)[0] THEN e.caption
            ELSE coalesce(toStringOrNull(c.name), c.caption) END AS caption
ORDER BY revision, move DESC, level DESC, community
