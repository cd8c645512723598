// A cheap look at the user's graph. A count comes from the count store, and a sample stops at `$sample` rows.

// name: nodes
(x:{{names}})

// name: relationships
()-[x:{{names}}]->()

// name: relationships_to
()-[x:{{names}}]->(:{{label}})

// A loaded network's links may have the type of the user's own.
// name: not_loaded
WITH x, startNode(x) AS start WHERE NOT start:CascadeNode

// name: count
MATCH {{pattern}}
RETURN count(x) AS count;

// A comparison between values of different types is null.
// name: properties
MATCH {{pattern}}
WITH x LIMIT $sample
{{theirs}}
WITH collect(x) AS sample
UNWIND sample AS x
UNWIND keys(x) AS name
WITH name, x[name] AS value, size(sample) AS sampled
RETURN name, sampled, count(*) AS present, count(DISTINCT left(toStringOrNull(value), 200)) AS different,
       count(CASE WHEN value >= '' THEN 1 END) AS texts, count(CASE WHEN value > 0 THEN 1 END) AS positive
ORDER BY name;

// Which labels a type joins, and the most relationships of that type at either end.
// name: ends
MATCH (a)-[:{{type}}]->(b)
WITH a, b LIMIT $sample
WITH a, b, COUNT { (a)-[:{{type}}]->() } AS leaving, COUNT { (b)<-[:{{type}}]-() } AS arriving
RETURN labels(a) AS starts, labels(b) AS ends, count(*) AS count, max(leaving) AS leaving, max(arriving) AS arriving;

// These three are for a selection that `attach` reads whole anyway, and may scan it.

// name: has_property
MATCH {{pattern}}
WHERE x.{{property}} IS NOT NULL
RETURN true AS found LIMIT 1;

// name: types_between
MATCH (:{{labels}})-[r:{{types}}]->(:{{labels}})
RETURN DISTINCT type(r) AS type
ORDER BY type;

// name: shared_labels
MATCH (a:{{labels}})-[:{{types}}]-(shared)
WITH DISTINCT shared LIMIT $sample
WITH shared WHERE EXISTS { MATCH (a:{{labels}})-[:{{types}}]-(shared)-[:{{types}}]-(b:{{labels}}) WHERE a <> b }
UNWIND labels(shared) AS label
RETURN label, count(*) AS count
ORDER BY count DESC, label;
