// The places where the user's own Cypher goes. All of these are reads, and must never fill a slot of a write.
// A condition stands in a subquery, where it sees its one variable and none of ours.

// name: try_where
MATCH (n:{{labels}}) WITH n WHERE ({{condition}})
RETURN count(*) AS chosen;

// name: try_edge_where
MATCH ()-[r]->() WITH r WHERE ({{condition}})
RETURN count(*) AS chosen;

// name: node_filter
CALL { WITH {{node}} WITH {{node}} AS n WHERE ({{condition}}) RETURN true AS {{node}}_chosen }

// name: link_filter
CALL { WITH r WITH r WHERE ({{condition}}) RETURN true AS r_chosen }

// name: link_verdict
CALL { WITH r RETURN CASE WHEN ({{condition}}) THEN true ELSE false END AS chosen }

// name: extra_verdicts
collect(chosen)

// The shared nodes of each node. The CASE keeps the planner from starting at their label.
// name: ties
UNWIND range(0, size($nodes) - 1) AS i
MATCH (a) WHERE elementId(a) = $nodes[i]
MATCH (a)-[r:{{via_types}}]-(hub)
WHERE CASE WHEN hub:{{via}} THEN hub <> a END
{{filter}}
WITH i, hub SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(i) AS members, collect(elementId(hub)) AS hubs;

// name: hub
MATCH (hub) WHERE elementId(hub) = $hub
RETURN labels(hub) AS labels, [key IN keys(hub) | [key, left(toStringOrNull(hub[key]), 200)]] AS properties;

// name: columns
CALL { {{query}} }
RETURN * LIMIT 0;

// name: count_pairs
CALL { {{query}} }
WITH source LIMIT $most
RETURN count(*) AS rows;

// name: pairs
CALL { {{query}} }
WITH source, target, {{weight}} AS weight WHERE source IS NOT NULL AND target IS NOT NULL
RETURN collect(elementId(source)) AS sources, collect(elementId(target)) AS targets,
       collect(coalesce(toFloatOrNull(weight), $missing)) AS weights;

// name: pairs_one_by_one
CALL { {{query}} }
WITH source, target, {{weight}} AS weight WHERE source IS NOT NULL AND target IS NOT NULL
RETURN [elementId(source)] AS sources, [elementId(target)] AS targets,
       [coalesce(toFloatOrNull(weight), $missing)] AS weights;
