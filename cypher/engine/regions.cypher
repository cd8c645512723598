// Reading a part of a network, from the nodes that are asked for outwards.

// name: by_id
UNWIND $ids AS id
MATCH (n:CascadeNode {network: $network, id: id})
USING INDEX n:CascadeNode(network, id)
RETURN collect(elementId(n)) AS handles;

// The node whose id stands first tells whether ids are numbers or text.
// name: any_node
{{nodes}}
WITH n LIMIT 1
RETURN collect(elementId(n)) AS handles;

// The user's condition stands where an index can serve it. This is a read, and must never fill a slot of a write.
// name: changed
MATCH (n:{{labels}}) WHERE ({{condition}})
RETURN collect(elementId(n)) AS handles;

// name: keys
UNWIND range(0, size($nodes) - 1) AS i
MATCH (n) WHERE elementId(n) = $nodes[i]
WITH n ORDER BY i
RETURN collect({{key:n}}) AS keys;

// name: neighbours
UNWIND range(0, size($nodes) - 1) AS i
MATCH (a) WHERE elementId(a) = $nodes[i]
MATCH (a)-[:{{types}}]-(b)
WHERE b <> a AND {{key:b}} IS NOT NULL
WITH i, b SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(i) AS nodes, collect(elementId(b)) AS neighbours;

// name: leaving
UNWIND range(0, size($nodes) - 1) AS i
MATCH (a) WHERE elementId(a) = $nodes[i]
MATCH (a)-[r:{{types}}]->(b)
WITH i, r, {{key:b}} AS far WHERE far IS NOT NULL
WITH i, r, far SKIP $skip LIMIT $limit
RETURN count(*) AS rows, [collect(i), collect(far){{extras}}] AS columns;

// name: arriving
UNWIND range(0, size($nodes) - 1) AS i
MATCH (a) WHERE elementId(a) = $nodes[i]
MATCH (a)<-[r:{{types}}]-(b)
WITH i, r, {{key:b}} AS far WHERE far IS NOT NULL
WITH i, r, far SKIP $skip LIMIT $limit
RETURN count(*) AS rows, [collect(i), collect(far){{extras}}] AS columns;

// name: extra_handles
collect(elementId(r))

// name: memberships
UNWIND range(0, size($nodes) - 1) AS i
MATCH (n) WHERE elementId(n) = $nodes[i]
MATCH (n)-[m:IN_COMMUNITY]->(c)
WHERE {{community_key}} IS NOT NULL
WITH i, m, c SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(i) AS nodes, collect(elementId(c)) AS communities, [{{extras}}] AS more;

// name: extra_sizes
collect(coalesce(c.size, 0))

// name: communities
UNWIND $ids AS id
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: id})
USING INDEX c:CascadeCommunity(network, analysis, id)
RETURN collect(elementId(c)) AS handles;

// Where several communities claimed an edge that is gone, only a count tells how many edges went.
// name: assigned
{{nodes}}
CALL {
  WITH n
  MATCH (n)-[r:{{types}}]-(b)
  WHERE r.{{iteration}} IS NOT NULL AND elementId(n) < elementId(b) AND {{key:b}} IS NOT NULL
  RETURN DISTINCT b, r.{{iteration}} AS iteration
}
RETURN iteration, count(*) AS edges;

// What a refined analysis knows of each node's edges, in parts.

// name: digests
MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_DIGEST]->(d:CascadeDigest)
WHERE $parts IS NULL OR d.part IN $parts
RETURN d.part AS part, d.digests AS digests;

// name: digest_count
MATCH (a:CascadeAnalysis {network: $network, name: $analysis})
RETURN COUNT { (a)-[:HAS_DIGEST]->() } AS parts;

// name: create_digests
MATCH (a:CascadeAnalysis {network: $network, name: $analysis})
UNWIND $parts AS part
CREATE (a)-[:HAS_DIGEST]->(:CascadeDigest {part: part, digests: $digests[toString(part)]});

// name: change_digests
MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_DIGEST]->(d:CascadeDigest)
WHERE d.part IN $parts
SET d.digests = $digests[toString(d.part)];

// name: delete_digests
MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_DIGEST]->(d:CascadeDigest)
WHERE d.part IN $parts
DETACH DELETE d;
