// The user's relationships with their times, for `timeline`. All of these are reads.
// A time travels as text, which Neo4j writes by ISO 8601. It is empty where there is none, and `?` for a list.

// name: columns
collect(CASE WHEN {{time}} IS NULL THEN '' ELSE coalesce(left(toStringOrNull({{time}}), 200), '?') END) AS times,
collect(coalesce(toFloatOrNull({{weight}}), $missing)) AS weights

// name: links
UNWIND range(0, size($nodes) - 1) AS i
MATCH (a) WHERE elementId(a) = $nodes[i]
MATCH (a)-[r:{{types}}]->(b)
{{filter}}
WITH i, r, b SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(i) AS sources, collect(elementId(b)) AS targets, {{columns}};

// name: ties
UNWIND range(0, size($nodes) - 1) AS i
MATCH (a) WHERE elementId(a) = $nodes[i]
MATCH (a)-[r:{{via_types}}]-(hub)
WHERE CASE WHEN hub:{{via}} THEN hub <> a END
{{filter}}
WITH i, r, hub SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(i) AS sources, collect(elementId(hub)) AS targets, {{columns}};

// name: pairs
CALL { {{query}} }
WITH * WHERE source IS NOT NULL AND target IS NOT NULL
RETURN collect(elementId(source)) AS sources, collect(elementId(target)) AS targets, {{columns}};
