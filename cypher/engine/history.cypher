// An analysis's revisions and their events. Those from `$first` to `$last` count, and any others are left over.

// name: of_analysis
MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_REVISION]->(r:CascadeRevision)

// name: add_revision
MATCH (a:CascadeAnalysis {network: $network, name: $analysis})
MERGE (a)-[:HAS_REVISION]->(r:CascadeRevision {number: $number})
ON CREATE SET r.at = datetime()
SET r += $properties;

// name: add_events
{{revisions}} WHERE r.number = $number
UNWIND $events AS event
CREATE (r)-[:HAS_EVENT]->(e:CascadeEvent)
SET e = event
RETURN count(*) AS matched;

// name: revisions
{{revisions}} WHERE $first <= r.number <= $last
RETURN r.number AS revision, r.tag AS tag, toString(r.at) AS at
ORDER BY revision;

// name: start
{{revisions}} WHERE r.number = $first
RETURN [part IN range(1, coalesce(r.parts, 0)) | r['members_' + toString(part)]] AS parts;

// name: events
{{revisions}} WHERE $first <= r.number <= $last
MATCH (r)-[:HAS_EVENT]->(e:CascadeEvent)
WHERE ($community IS NULL OR $community IN e.before + e.after)
  AND ($spellings IS NULL OR any(node IN $spellings WHERE node IN e.joined OR node IN e.left))
RETURN r.number AS revision, properties(e) AS event
ORDER BY revision, e.number;

// name: forget_events
{{revisions}} WHERE NOT $first <= r.number <= $last
MATCH (r)-[:HAS_EVENT]->(e:CascadeEvent)
WITH e LIMIT $limit
DETACH DELETE e
RETURN count(*) AS done;

// name: forget_revisions
{{revisions}} WHERE NOT $first <= r.number <= $last
WITH r LIMIT $limit
DETACH DELETE r
RETURN count(*) AS done;

// The user's own relationships at what would be forgotten.
// name: ties
{{revisions}} WHERE NOT $first <= r.number <= $last
UNWIND [r] + [(r)-[:HAS_EVENT]->(e) | e] AS n
MATCH (n)-[tie]-() WHERE NOT type(tie) IN ['HAS_REVISION', 'HAS_EVENT']
RETURN type(tie) AS type, count(DISTINCT tie) AS ties, min(r.number) AS example;

// What hung from an analysis whose node the user has deleted.
// name: loose
MATCH (r:CascadeRevision) WHERE NOT ()-[:HAS_REVISION]->(r)
UNWIND [r] + [(r)-[:HAS_EVENT]->(e:CascadeEvent) | e] AS n
DETACH DELETE n;
