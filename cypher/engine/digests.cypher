// What a refined analysis knows of each node's edges, in parts.

// name: read
MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_DIGEST]->(d:CascadeDigest)
RETURN d.part AS part, d.digests AS digests;

// name: save
MATCH (a:CascadeAnalysis {network: $network, name: $analysis})
UNWIND $parts AS part
MERGE (a)-[:HAS_DIGEST]->(d:CascadeDigest {part: part.number})
SET d.digests = part.digests;

// name: delete
MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_DIGEST]->(d:CascadeDigest)
WHERE d.part IN $parts
DETACH DELETE d;
