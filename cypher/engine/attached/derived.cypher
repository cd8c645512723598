// The links of derived networks. Several networks may link the same nodes, so each link names its own.

// name: own
CASCADE_LINK {network: $network}

// name: extra_shared
collect(coalesce(toIntegerOrNull(r.shared), 0))

// The nodes at which links start, whatever labels they now have.
// name: holders
MATCH (n)-[:CASCADE_LINK {network: $network}]->()
RETURN DISTINCT elementId(n) AS handle;

// name: held
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r:CASCADE_LINK {network: $network}]->()
WITH r SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(elementId(r)) AS handles;

// A link is skipped if one of its ends has gone.
// name: create_links
UNWIND range(0, size($nodes) - 1) AS i
OPTIONAL MATCH (n) WHERE elementId(n) = $nodes[i] AND {{key:n}} = $keys[i]
WITH n ORDER BY i
WITH collect([n]) AS nodes
UNWIND range(0, size($starts) - 1) AS i
WITH i, nodes[$starts[i]][0] AS a, nodes[$ends[i]][0] AS b
WHERE a IS NOT NULL AND b IS NOT NULL
CREATE (a)-[r:CASCADE_LINK {network: $network, weight: $weights[i], shared: $shared[i]}]->(b)
WITH i, r ORDER BY i
WITH count(*) AS matched, collect(CASE WHEN $wanted THEN elementId(r) END) AS made, collect(i) AS places
RETURN matched, made, CASE WHEN $wanted AND matched < size($starts) THEN places END AS places;

// name: weigh_links
UNWIND range(0, size($links) - 1) AS i
MATCH (a)-[r]->(b)
WHERE elementId(r) = $links[i] AND type(r) IN $types AND {{key:a}} = $starts[i] AND {{key:b}} = $ends[i]
  AND r.network = $network
SET r.weight = $weights[i], r.shared = $shared[i]
RETURN count(*) AS matched;

// Here `$nodes` holds the handles of links.
// name: delete_strays
UNWIND $nodes AS handle
MATCH ()-[r]->() WHERE elementId(r) = handle AND CASE type(r) WHEN 'CASCADE_LINK' THEN r.network = $network END
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS done;

// name: delete_held
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r:CASCADE_LINK {network: $network}]->()
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS done;

// name: move_held
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r:CASCADE_LINK {network: $network}]->()
WITH r LIMIT $limit
SET r.network = $to
RETURN count(*) AS done;
