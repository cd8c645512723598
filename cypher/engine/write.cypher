// Bulk writes. Each takes parallel lists and returns how many of their rows it `matched`. What is found by element id
// is checked against its key, since the id of a deleted thing is used again. Only ORDER BY promises an order of
// rows, so it comes before each list that is read by position. Marks and memberships skip what has gone.

// name: create_nodes
UNWIND range(0, size($ids) - 1) AS i
CREATE (n:CascadeNode {network: $network, id: $ids[i]})
WITH n ORDER BY i
RETURN count(*) AS matched, collect(elementId(n)) AS made;

// name: describe_nodes
UNWIND range(0, size($nodes) - 1) AS i
MATCH (n) WHERE elementId(n) = $nodes[i] AND {{key:n}} = $keys[i]
SET n += $properties[i]
RETURN count(*) AS matched;

// name: move_nodes
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND CASE WHEN n:CascadeNode|CascadeCommunity THEN n.network = $network END
SET n.network = $to
RETURN count(*) AS matched;

// Each node is found once in a batch, and `starts` and `ends` are places among those found.
// name: create_links
UNWIND range(0, size($nodes) - 1) AS i
MATCH (n) WHERE elementId(n) = $nodes[i] AND {{key:n}} = $keys[i]
WITH n ORDER BY i
WITH collect(n) AS nodes
WHERE size(nodes) = size($nodes)
UNWIND range(0, size($starts) - 1) AS i
WITH i, nodes[$starts[i]] AS a, nodes[$ends[i]] AS b
CREATE (a)-[r:LINK {weight: $weights[i]}]->(b)
WITH r ORDER BY i
RETURN count(*) AS matched, collect(CASE WHEN $wanted THEN elementId(r) END) AS made;

// name: weigh_links
UNWIND range(0, size($links) - 1) AS i
MATCH (a)-[r]->(b)
WHERE elementId(r) = $links[i] AND type(r) IN $types AND {{key:a}} = $starts[i] AND {{key:b}} = $ends[i]
SET r.weight = $weights[i]
RETURN count(*) AS matched;

// name: delete_links
UNWIND range(0, size($links) - 1) AS i
MATCH (a)-[r]->(b)
WHERE elementId(r) = $links[i] AND type(r) IN $types AND {{key:a}} = $starts[i] AND {{key:b}} = $ends[i]
DELETE r
RETURN count(*) AS matched;

// The first marks of edges that have none.
// name: mark
UNWIND range(0, size($links) - 1) AS i
MATCH (a)-[r]->(b)
WHERE elementId(r) = $links[i] AND type(r) IN $types AND {{key:a}} = $starts[i] AND {{key:b}} = $ends[i]
  AND r.{{iteration}} IS NULL
SET r.{{iteration}} = $iterations[i], r.{{community}} = $communities[i]
RETURN count(*) AS matched;

// Any marks, in place of those that are there. A null removes one.
// name: remark
UNWIND range(0, size($links) - 1) AS i
MATCH (a)-[r]->(b)
WHERE elementId(r) = $links[i] AND type(r) IN $types AND {{key:a}} = $starts[i] AND {{key:b}} = $ends[i]
  AND (r.{{iteration}} IS NULL OR r.{{community}} IS NOT NULL)
SET r.{{iteration}} = $iterations[i], r.{{community}} = $communities[i], r.{{communities}} = $shared[i]
RETURN count(*) AS matched;

// An analysis's marks once more, under three other names that are free. It is repeated until it falls short of `$limit`.
// name: copy_marks
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r:{{types}}]->()
WHERE r.{{iteration}} IS NOT NULL
  AND coalesce(r.{{to_iteration}}, r.{{to_community}}, r.{{to_communities}}) IS NULL
WITH r LIMIT $limit
SET r.{{to_iteration}} = r.{{iteration}}, r.{{to_community}} = r.{{community}}, r.{{to_communities}} = r.{{communities}}
RETURN count(*) AS done;

// name: move_communities
UNWIND $communities AS handle
MATCH (c) WHERE elementId(c) = handle AND {{community_key}} IS NOT NULL
SET c.analysis = $to
RETURN count(*) AS matched;

// name: create_communities
UNWIND range(0, size($community) - 1) AS i
CREATE (c:CascadeCommunity {
  network: $network, analysis: $analysis, id: $community[i], iteration: $iteration[i], size: $size[i],
  edges: $edges[i], density: $density[i], surprise: $surprise[i], significant: $significant[i],
  evidence: $evidence[i], level: $level[i], caption: $caption[i], top_members: $top_members[i]
})
WITH c ORDER BY i
RETURN count(*) AS matched, collect(elementId(c)) AS made;

// name: community_key
CASE WHEN c:CascadeCommunity AND c.network = $network AND c.analysis = $analysis THEN c.id END

// name: describe_communities
UNWIND range(0, size($communities) - 1) AS i
MATCH (c) WHERE elementId(c) = $communities[i] AND {{community_key}} = $ids[i]
SET c += $properties[i]
RETURN count(*) AS matched;

// 0 stands for no parent.
// name: set_parents
UNWIND range(0, size($communities) - 1) AS i
MATCH (c) WHERE elementId(c) = $communities[i] AND {{community_key}} = $ids[i]
FOREACH (link IN [(c)-[r:SUBCOMMUNITY_OF]->() WHERE {{own_parent}} | r] | DELETE link)
WITH i, c
OPTIONAL MATCH (p:CascadeCommunity {network: $network, analysis: $analysis, id: $parents[i]})
USING INDEX p:CascadeCommunity(network, analysis, id)
FOREACH (found IN CASE WHEN p IS NULL THEN [] ELSE [p] END | CREATE (c)-[:SUBCOMMUNITY_OF {cascade: true}]->(found))
RETURN count(CASE WHEN p IS NOT NULL OR $parents[i] = 0 THEN i END) AS matched;

// collect() would drop a null and shift the places, so each is wrapped in a list.
// name: membership_ends
UNWIND range(0, size($nodes) - 1) AS i
OPTIONAL MATCH (n) WHERE elementId(n) = $nodes[i] AND {{key:n}} = $keys[i]
WITH n ORDER BY i
WITH collect([n]) AS nodes
UNWIND range(0, size($communities) - 1) AS i
OPTIONAL MATCH (c) WHERE elementId(c) = $communities[i] AND {{community_key}} = $ids[i]
WITH nodes, c ORDER BY i
WITH nodes, collect([c]) AS communities
UNWIND range(0, size($members) - 1) AS i
WITH i, nodes[$members[i]][0] AS n, communities[$owners[i]][0] AS c
WHERE n IS NOT NULL AND c IS NOT NULL

// name: create_memberships
{{ends}}
CREATE (n)-[:IN_COMMUNITY {strength: $strength[i], primary: $primary[i], importance: $importance[i]}]->(c)
RETURN count(*) AS matched;

// A null leaves the value that is there, which is the user's.
// name: describe_memberships
{{ends}}
MATCH (n)-[m:IN_COMMUNITY]->(c)
SET m.strength = coalesce($strength[i], m.strength), m.primary = coalesce($primary[i], m.primary),
    m.importance = coalesce($importance[i], m.importance)
RETURN count(DISTINCT i) AS matched;

// name: delete_memberships
UNWIND range(0, size($communities) - 1) AS i
MATCH (c) WHERE elementId(c) = $communities[i] AND {{community_key}} = $ids[i]
MATCH (n) WHERE elementId(n) = $nodes[i]
WITH DISTINCT i, c, n
MATCH (n)-[m:IN_COMMUNITY]->(c)
DELETE m
RETURN count(DISTINCT i) AS matched;
