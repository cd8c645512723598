// Taking away what we wrote. Each statement knows its own from the user's by what it finds, and those with a
// `$limit` are repeated until they fall short of it.

// name: own_community
CASE WHEN n:CascadeCommunity THEN n.network = $network AND n.analysis = $analysis END

// name: own_node
CASE WHEN n:CascadeNode THEN n.network = $network END

// A mark of ours has both properties. A lone `assigned_iter` is the user's.
// name: unmark
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r:{{types}}]->()
WHERE r.{{iteration}} > $after AND r.{{community}} IS NOT NULL
WITH r LIMIT $limit
REMOVE r.{{iteration}}, r.{{community}}, r.{{communities}}
RETURN count(*) AS done;

// The marks at members that have left the network.
// name: unmark_departed
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
WITH n, [(n)-[:IN_COMMUNITY]->(c) WHERE c.network = $network AND c.analysis = $analysis | c.id] AS ids
MATCH (n)-[r:{{types}}]-()
WHERE r.{{community}} IN ids AND r.{{iteration}} > $after
WITH DISTINCT r LIMIT $limit
REMOVE r.{{iteration}}, r.{{community}}, r.{{communities}}
RETURN count(*) AS done;

// name: memberships
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
MATCH (n)<-[r:IN_COMMUNITY]-()
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS done;

// name: links
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
MATCH (n)-[r:LINK]->(other)
WHERE {{key:other}} IS NOT NULL
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS done;

// Neo4j refuses this where a relationship of the user's is left.
// name: nodes
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
DELETE n
RETURN count(*) AS matched;

// name: nodes_by_force
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
DETACH DELETE n
RETURN count(*) AS matched;

// The user's own relationships at communities.
// name: community_ties
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
WITH n WHERE COUNT { (n)--() } > COUNT { (n)<-[:IN_COMMUNITY]-() }
MATCH (n)-[r]-()
WHERE type(r) <> 'IN_COMMUNITY' OR startNode(r) = n
RETURN type(r) AS type, count(DISTINCT r) AS ties, min(n.id) AS example;

// The user's own relationships at the nodes of a loaded network.
// name: node_ties
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r]-(other)
WHERE NOT CASE type(r)
  WHEN 'LINK' THEN {{key:other}} IS NOT NULL
  WHEN 'IN_COMMUNITY' THEN other:CascadeCommunity AND other.network = $network
  ELSE false END
RETURN type(r) AS type, count(DISTINCT r) AS ties, min(n.id) AS example;

// The user's own relationships at the nodes of the catalogue that are to go.
// name: catalog_ties
CALL {
  MATCH (n:CascadeNetwork {name: $network}) WHERE $analysis IS NULL
  RETURN n
  UNION
  MATCH (n:CascadeAnalysis {network: $network}) WHERE $analysis IS NULL OR (n.name = $analysis AND $after < 0)
  RETURN n
  UNION
  MATCH (a:CascadeAnalysis {network: $network})-[:HAS_ITERATION]->(n:CascadeIteration)
  WHERE $analysis IS NULL OR (a.name = $analysis AND n.number > $after)
  RETURN n
  UNION
  MATCH (a:CascadeAnalysis {network: $network})-[:HAS_DIGEST]->(n:CascadeDigest)
  WHERE $analysis IS NULL OR (a.name = $analysis AND $after < 0)
  RETURN n
}
MATCH (n)-[r]-(other)
WHERE NOT (type(r) IN ['ANALYSES', 'HAS_ITERATION', 'HAS_DIGEST']
           AND (other:CascadeNetwork OR other:CascadeAnalysis OR other:CascadeIteration OR other:CascadeDigest))
RETURN type(r) AS type, count(DISTINCT r) AS ties, min(coalesce(n.name, n.number, n.part)) AS example;
