// Reading a network and its communities as columns, a slice of nodes at a time.
// `$skip` and `$limit` cut up the answer for a single node that is too large for the server's memory.

// collect() would drop a missing key, so NaN stands in for it. Any grouping will do that gives several short records.
// name: nodes
{{nodes}}
{{filter}}
WITH elementId(n) AS handle, coalesce({{key:n}}, $missing) AS key
WITH right(handle, 2) AS part, collect(handle) AS handles, collect(key) AS keys
RETURN handles, keys;

// For a server that can't hold all the nodes in one list.
// name: nodes_one_by_one
{{nodes}}
{{filter}}
RETURN [elementId(n)] AS handles, [coalesce({{key:n}}, $missing)] AS keys;

// name: node_properties
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
RETURN collect(handle) AS handles, collect([name IN $names | n[name]]) AS values;

// The user's own nodes may carry anything under the property that shows them.
// name: node_names
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
RETURN collect(handle) AS handles, collect([left(toStringOrNull({{shown}}), 200)]) AS values;

// name: links
UNWIND range(0, size($nodes) - 1) AS i
MATCH (a) WHERE elementId(a) = $nodes[i]
MATCH (a)-[r:{{types}}]->(b)
WITH i, r, b SKIP $skip LIMIT $limit
{{verdict}}
RETURN count(*) AS rows, [collect(elementId(r)), collect(i), collect(elementId(b)){{extras}}] AS columns;

// name: extra_marks
[collect(coalesce(r.{{iteration}}, $absent)), collect(coalesce(r.{{community}}, $absent)),
 collect(CASE WHEN r.{{communities}} IS NOT NULL THEN [elementId(r), r.{{communities}}] END)]

// name: extra_weights
collect(coalesce(toFloatOrNull(r.{{weight}}), false))

// name: extra_keys
collect(DISTINCT keys(r))

// name: keys
UNWIND $nodes AS handle
MATCH (a) WHERE elementId(a) = handle
MATCH (a)-[r:{{types}}]->()
RETURN collect(DISTINCT keys(r)) AS keys;

// An iteration's input. IS NULL can use no index, so the edges are reached from their nodes.
// name: unassigned
UNWIND $nodes AS handle
MATCH (a) WHERE elementId(a) = handle
MATCH (a)-[r:{{types}}]->(b)
WHERE r.{{iteration}} IS NULL AND CASE WHEN b:{{labels}} THEN true END
WITH r SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(elementId(r)) AS handles;

// Levels have the iteration 0, and come after every other.
// name: communities
MATCH (c:CascadeCommunity)
USING INDEX SEEK c:CascadeCommunity(network, analysis, id)
WHERE c.network = $network AND c.analysis = $analysis AND c.id IS NOT NULL AND (c.iteration > $after OR c.iteration = 0)
RETURN collect(elementId(c)) AS handles;

// name: communities_one_by_one
MATCH (c:CascadeCommunity)
USING INDEX SEEK c:CascadeCommunity(network, analysis, id)
WHERE c.network = $network AND c.analysis = $analysis AND c.id IS NOT NULL AND (c.iteration > $after OR c.iteration = 0)
RETURN [elementId(c)] AS handles;

// name: community_figures
UNWIND $communities AS handle
MATCH (c) WHERE elementId(c) = handle
WITH handle, c, CASE WHEN NOT 'level' IN {{theirs}} THEN toIntegerOrNull(c.level) END AS level,
     CASE WHEN NOT 'evidence' IN {{theirs}} THEN toFloatOrNull(c.evidence) END AS evidence
WITH handle, c, level, evidence, [(c)-[r:SUBCOMMUNITY_OF]->(p) WHERE {{own_parent}} | p.id][0] AS parent
RETURN collect(handle) AS handles,
       [collect(c.id), collect(c.iteration), collect(coalesce(c.size, 0)), collect(coalesce(c.edges, 0)),
        collect(coalesce(c.density, 0.0)), collect(coalesce(c.surprise, 0.0)),
        collect(coalesce(c.significant, false)), collect(coalesce(evidence, {{old_evidence}})),
        collect(coalesce(level, 0)), collect(coalesce(parent, 0))] AS figures,
       collect([c.caption, c.top_members]) AS captions,
       collect(CASE WHEN c.name IS NOT NULL THEN [c.id, left(toStringOrNull(c.name), 200)] END) AS names,
       collect(CASE WHEN c.cascade_user_properties IS NOT NULL THEN [c.id, [] + c.cascade_user_properties,
         [name IN keys(c) WHERE name IN [] + c.cascade_user_properties]] END) AS users;

// name: members
UNWIND range(0, size($communities) - 1) AS i
MATCH (c) WHERE elementId(c) = $communities[i]
MATCH (c)<-[m:IN_COMMUNITY]-(n)
WITH i, m, n SKIP $skip LIMIT $limit
RETURN count(*) AS rows, [collect(i), collect(elementId(n)){{extras}}] AS columns;

// -1 stands for no value, and -2 for one that can't be ours.
// name: extra_roles
collect(CASE WHEN m.strength IS NULL THEN -1 WHEN 0 <= m.strength <= 1 THEN m.strength ELSE -2 END),
collect(CASE WHEN m.primary IS NULL THEN -1 WHEN m.primary = true THEN 1 WHEN m.primary = false THEN 0 ELSE -2 END),
collect(CASE WHEN m.importance IS NULL THEN -1 WHEN 0 <= m.importance <= 1 THEN m.importance ELSE -2 END)
