// The networks, analyses and iterations that are stored.

// name: networks
MATCH (n:CascadeNetwork)
WHERE $every OR n.name = $network
RETURN properties(n) AS network
ORDER BY n.name;

// name: analyses
MATCH (a:CascadeAnalysis)
WHERE $every OR a.network = $network
RETURN properties(a) AS analysis, [(a)-[:HAS_ITERATION]->(i:CascadeIteration) | properties(i)] AS iterations
ORDER BY a.network, a.name;

// name: save_network
MERGE (n:CascadeNetwork {name: $network})
SET n += $properties;

// name: rename_network
MATCH (n:CascadeNetwork {name: $network})
SET n.name = $to, n.status = $status
WITH n
MATCH (a:CascadeAnalysis {network: $network})
SET a.network = $to;

// name: delete_network
MATCH (n:CascadeNetwork {name: $network})
DETACH DELETE n;

// The edge properties of the analyses that could meet ours on a relationship. The write is a lock.
// name: edge_properties
MATCH (schema:CascadeSchema)
SET schema.version = schema.version
WITH count(*) AS locked
MATCH (a:CascadeAnalysis)-[:ANALYSES]->(n:CascadeNetwork)
WHERE NOT (n.name = $network AND a.name = $analysis)
  AND (n.name = $network OR ($kind = 'attached' AND n.kind = $kind
                             AND any(t IN $types WHERE (t IN n.types OR n.every_type) AND t <> 'CASCADE_LINK')))
RETURN a.edge_property AS name;

// name: save_analysis
MATCH (n:CascadeNetwork {name: $network})
MERGE (a:CascadeAnalysis {network: $network, name: $analysis})
MERGE (a)-[:ANALYSES]->(n)
SET a += $properties;

// name: delete_analysis
MATCH (a:CascadeAnalysis {network: $network, name: $analysis})
FOREACH (d IN [(a)-[:HAS_DIGEST]->(d:CascadeDigest) | d] | DETACH DELETE d)
DETACH DELETE a;

// All that hangs from one analysis's node goes to another's.
// name: hand_over
MATCH (a:CascadeAnalysis {network: $network, name: $analysis})
MATCH (b:CascadeAnalysis {network: $network, name: $to})
MATCH (a)-[r:HAS_ITERATION|HAS_DIGEST|HAS_REVISION]->(n)
WITH b, r, n, labels(n) AS labels
WHERE any(label IN labels WHERE label IN ['CascadeIteration', 'CascadeDigest', 'CascadeRevision'])
FOREACH (_ IN [label IN labels WHERE label = 'CascadeIteration'] | CREATE (b)-[:HAS_ITERATION]->(n))
FOREACH (_ IN [label IN labels WHERE label = 'CascadeDigest'] | CREATE (b)-[:HAS_DIGEST]->(n))
FOREACH (_ IN [label IN labels WHERE label = 'CascadeRevision'] | CREATE (b)-[:HAS_REVISION]->(n))
DELETE r;

// An iteration's node is its commit mark.
// name: save_iterations
MATCH (a:CascadeAnalysis {network: $network, name: $analysis})
UNWIND $iterations AS iteration
MERGE (a)-[:HAS_ITERATION]->(i:CascadeIteration {number: iteration.number})
SET i += iteration;

// name: delete_iterations
MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_ITERATION]->(i:CascadeIteration)
WHERE i.number > $after
DETACH DELETE i;

// The answer's summary says which release of Neo4j gave it.
// name: greet
RETURN 1;
