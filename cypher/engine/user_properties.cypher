// The properties that users have put on our communities and memberships.

// Those of our names that are the user's at the community `c`.
// name: theirs
($newer + coalesce(c.cascade_user_properties, []))

// name: on_communities
UNWIND $handles AS handle
MATCH (c) WHERE elementId(c) = handle
WITH c, [name IN keys(c) WHERE NOT name IN $of_communities OR name IN {{theirs}}] AS names
WHERE size(names) > 0
RETURN c.id AS community, [name IN names | [name, c[name]]] AS properties;

// name: on_their_memberships
UNWIND $handles AS handle
MATCH (c) WHERE elementId(c) = handle
MATCH (c)<-[m:IN_COMMUNITY]-(n)
WITH c, m, n, [name IN keys(m) WHERE NOT name IN $of_memberships OR name IN {{theirs}}] AS names
WHERE size(names) > 0
RETURN c.id AS community, coalesce({{key:n}}, elementId(n)) AS node, [name IN names | [name, m[name]]] AS properties;

// name: on_memberships
UNWIND $handles AS pair
MATCH (c) WHERE elementId(c) = pair[0]
MATCH (n) WHERE elementId(n) = pair[1]
WITH DISTINCT c, n
MATCH (n)-[m:IN_COMMUNITY]->(c)
WITH c, m, n, [name IN keys(m) WHERE NOT name IN $of_memberships OR name IN {{theirs}}] AS names
WHERE size(names) > 0
RETURN c.id AS community, coalesce({{key:n}}, elementId(n)) AS node, [name IN names | [name, m[name]]] AS properties;

// Before a new format writes anything: a value under one of its names can only be the user's.
// name: set_aside
UNWIND range(0, size($communities) - 1) AS i
MATCH (c) WHERE elementId(c) = $communities[i] AND {{community_key}} IS NOT NULL
WITH i, c, CASE WHEN size($of_memberships) > 0 THEN [(c)<-[m:IN_COMMUNITY]-() | m] ELSE [] END AS memberships
WITH i, c, [name IN $of_communities WHERE c[name] IS NOT NULL]
  + [name IN $of_memberships WHERE any(m IN memberships WHERE m[name] IS NOT NULL)] AS names
FOREACH (once IN names[..1] |
  SET c.cascade_user_properties = [name IN coalesce(c.cascade_user_properties, []) WHERE NOT name IN names] + names)
WITH c, names ORDER BY i
RETURN count(*) AS matched, collect(toString(CASE WHEN size(names) > 0 THEN c.id ELSE 0 END)) AS made;

// Before format 3 a verdict had no figure of its own. The surprise stands in, where it agrees.
// name: old_evidence
CASE WHEN c.significant THEN CASE WHEN c.surprise > 0 THEN c.surprise ELSE 0.1 END
ELSE CASE WHEN c.surprise < 0 THEN c.surprise ELSE 0.0 END END

// name: fill_format_3
UNWIND $communities AS handle
MATCH (c) WHERE elementId(c) = handle AND {{community_key}} IS NOT NULL
SET c.level = coalesce(c.level, 0), c.evidence = coalesce(c.evidence, {{old_evidence}})
RETURN count(*) AS matched;
