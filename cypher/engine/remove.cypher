// Taking away what we wrote. Each statement knows its own from the user's by what it finds, and those with a
// `$limit` are repeated until they fall short of it.

// name: own_community
CASE WHEN n:CascadeCommunity THEN n.network = $network AND n.analysis = $analysis END

// Whether `r` leads from a community to its parent. Any other SUBCOMMUNITY_OF is the user's.
// name: own_parent
(type(r) = 'SUBCOMMUNITY_OF' AND coalesce(r.cascade = true, false))

// name: own_node
CASE WHEN n:CascadeNode THEN n.network = $network END

// Our marks are a pair of whole numbers, neither higher than the analysis has given. Any other value is the user's.
// name: own_pair
CASE WHEN $after < r.{{iteration}} <= $last AND 0 < r.{{community}} <= $highest
THEN toString(r.{{iteration}}) + toString(r.{{community}})
  = toString(toInteger(r.{{iteration}})) + toString(toInteger(r.{{community}}))
ELSE false END

// The community that a relationship's marks name first.
// name: claimant
CASE WHEN 0 < r.{{community}} <= $highest THEN r.{{community}}
WHEN [1] < r.{{communities}} < [$highest + 1] THEN CASE WHEN size(r.{{communities}}) > 1 THEN r.{{communities}}[0] END END

// What is left of a mark that the user has partly removed or overwritten is ours if it names a community of both ends.
// name: own_remnant
CASE WHEN coalesce(r.{{iteration}} IN range(1, $after), false) THEN false
ELSE any(c IN [(n)-[:IN_COMMUNITY]->(found) WHERE found.id = claimant | found]
  WHERE c:CascadeCommunity AND c.network = $network AND c.analysis = $analysis AND c.iteration > $after
    AND (other)-[:IN_COMMUNITY]->(c))
END

// A list of ours begins with the claimant, and has more.
// name: take_marks
WITH DISTINCT r, pair, claimant LIMIT $limit
SET r.{{iteration}} = CASE WHEN pair THEN null ELSE r.{{iteration}} END,
    r.{{community}} = CASE WHEN r.{{community}} = claimant THEN null ELSE r.{{community}} END,
    r.{{communities}} = CASE WHEN [claimant] < r.{{communities}} < [claimant + 1] THEN null ELSE r.{{communities}} END
RETURN count(*) AS done

// name: unmark
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r:{{types}}]->(other)
WITH n, r, other, {{own_pair}} AS pair, {{claimant}} AS claimant
WHERE CASE WHEN pair THEN true WHEN claimant IS NOT NULL THEN {{own_remnant}} END
{{take_marks}};

// The marks that these nodes' memberships vouch for, wherever the nodes now are.
// name: unmark_members
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
WITH n, [(n)-[:IN_COMMUNITY]->(c) WHERE c.network = $network AND c.analysis = $analysis | c.id] AS ids
MATCH (n)-[r:{{types}}]-(other)
WITH n, r, other, ids, {{own_pair}} AS pair, {{claimant}} AS claimant
WHERE claimant IN ids AND CASE WHEN pair THEN true ELSE {{own_remnant}} END
{{take_marks}};

// The marks outside the network, for when no membership leads to them. This reads every relationship of its types.
// name: unmark_strays
MATCH (n)-[r:{{types}}]->(other)
WHERE r.{{community}} IS NOT NULL AND NOT (n:{{labels}} AND other:{{labels}})
WITH r, {{own_pair}} AS pair, r.{{community}} AS claimant
WHERE pair
{{take_marks}};

// name: marked
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r:{{types}}]->()
WHERE {{own_pair}}
WITH r SKIP $skip LIMIT $limit
RETURN count(*) AS rows, collect(elementId(r)) AS handles;

// Here `$nodes` holds the handles of relationships.
// name: unmark_these
UNWIND $nodes AS handle
MATCH ()-[r]->() WHERE elementId(r) = handle AND type(r) IN $types
WITH r, {{own_pair}} AS pair, r.{{community}} AS claimant
WHERE pair
{{take_marks}};

// name: membership_count
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND n.iteration > 0
RETURN sum(COUNT { (n)<-[:IN_COMMUNITY]-() }) AS memberships;

// All of a network's communities, whether or not their analysis is on record.
// name: communities
MATCH (c:CascadeCommunity)
USING INDEX SEEK c:CascadeCommunity(network, analysis, id)
WHERE c.network = $network AND c.analysis IS NOT NULL AND c.id IS NOT NULL
RETURN c.analysis AS analysis, elementId(c) AS handle;

// What hung from an analysis whose node the user has deleted.
// name: loose_records
MATCH (n:CascadeIteration|CascadeDigest) WHERE NOT (n)--()
DELETE n;

// name: memberships
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
MATCH (n)-[r:IN_COMMUNITY|SUBCOMMUNITY_OF]-()
WHERE CASE type(r) WHEN 'IN_COMMUNITY' THEN endNode(r) = n ELSE {{own_parent}} END
WITH DISTINCT r LIMIT $limit
DELETE r
RETURN count(*) AS done;

// name: links
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
MATCH (n)-[r:LINK]->(other)
WHERE {{key:other}} IS NOT NULL
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS done;

// Neo4j refuses this where a relationship of the user's is left.
// name: nodes
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
DELETE n
RETURN count(*) AS matched;

// Those of a loaded network's nodes that have no relationship, and no label or property but ours.
// name: bare_nodes
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND CASE WHEN n:CascadeNode THEN n.network = $network END
WITH n WHERE NOT (n)--() AND size(labels(n)) = 1 AND all(name IN keys(n) WHERE name IN $ours)
DELETE n
RETURN count(*) AS deleted;

// name: nodes_by_force
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle AND {{own}}
DETACH DELETE n
RETURN count(*) AS matched;

// The user's own relationships at communities.
// name: community_ties
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
WITH n WHERE COUNT { (n)--() } > COUNT { (n)<-[:IN_COMMUNITY]-() }
MATCH (n)-[r]-()
WHERE (type(r) <> 'IN_COMMUNITY' OR startNode(r) = n) AND NOT {{own_parent}}
RETURN type(r) AS type, count(DISTINCT r) AS ties, min(n.id) AS example;

// The user's own relationships at the nodes of a loaded network.
// name: node_ties
UNWIND $nodes AS handle
MATCH (n) WHERE elementId(n) = handle
MATCH (n)-[r]-(other)
WHERE NOT CASE type(r)
  WHEN 'LINK' THEN {{key:other}} IS NOT NULL
  WHEN 'IN_COMMUNITY' THEN other:CascadeCommunity AND other.network = $network
  ELSE false END
RETURN type(r) AS type, count(DISTINCT r) AS ties, min(n.id) AS example;

// The user's own relationships at the nodes of the catalogue that are to go.
// name: catalog_ties
CALL {
  MATCH (n:CascadeNetwork {name: $network}) WHERE $whole
  RETURN n
  UNION
  MATCH (n:CascadeAnalysis {network: $network}) WHERE $whole OR (n.name = $analysis AND $after < 0)
  RETURN n
  UNION
  MATCH (a:CascadeAnalysis {network: $network})-[:HAS_ITERATION]->(n:CascadeIteration)
  WHERE $whole OR (a.name = $analysis AND n.number > $after)
  RETURN n
  UNION
  MATCH (a:CascadeAnalysis {network: $network})-[:HAS_DIGEST]->(n:CascadeDigest)
  WHERE $whole OR (a.name = $analysis AND $after < 0)
  RETURN n
}
MATCH (n)-[r]-(other)
WHERE NOT (type(r) IN ['ANALYSES', 'HAS_ITERATION', 'HAS_DIGEST', 'HAS_REVISION']
           AND other:CascadeNetwork|CascadeAnalysis|CascadeIteration|CascadeDigest|CascadeRevision)
RETURN type(r) AS type, count(DISTINCT r) AS ties, min(coalesce(n.name, n.number, n.part)) AS example;
