// Whether an analysis still fits its network, and its answer in a few figures. No edge is sent to the client.

// The server keeps these counts, so they cost nothing.
// name: tally
CALL { {{counts}} }
RETURN sum(relationships) AS tally;

// name: tally_part
MATCH (:{{label}})-[r{{type}}]->() WITH count(r) AS found RETURN {{sign}}found AS relationships
UNION ALL
MATCH ()-[r{{type}}]->(:{{label}}) WITH count(r) AS found RETURN {{sign}}found AS relationships

// Each edge is seen from one end. One whose parallel relationships disagree counts twice.
// name: edges
{{nodes}}
WITH n WHERE {{key:n}} IS NOT NULL
{{node_filter}}
CALL {
  WITH n
  MATCH (n)-[r:{{types}}]-(b)
  WHERE elementId(n) < elementId(b)
  WITH r, b WHERE {{key:b}} IS NOT NULL
  {{edge_filter}}
  WITH b, coalesce(r.{{iteration}} <= $finished, false) AS marked
  RETURN count(DISTINCT CASE WHEN marked THEN b END) AS assigned, count(DISTINCT CASE WHEN NOT marked THEN b END) AS free
}
RETURN sum(assigned) AS assigned, sum(free) AS unassigned;

// name: communities
MATCH (c:CascadeCommunity)
USING INDEX SEEK c:CascadeCommunity(network, analysis, id)
WHERE c.network = $network AND c.analysis = $analysis AND c.id IS NOT NULL AND 0 < c.iteration <= $finished

// name: counts
{{communities}}
RETURN count(*) AS communities, count(CASE WHEN c.significant THEN 1 END) AS significant,
       count(CASE WHEN c.level < 0 THEN [(c)-[r:SUBCOMMUNITY_OF]->() WHERE {{own_parent}} | r][0] END) AS within;

// name: covered
{{communities}}
MATCH (c)<-[:IN_COMMUNITY]-(n)
RETURN count(DISTINCT n) AS covered;

// name: largest
{{communities}}
WITH c ORDER BY c.size DESC, c.id LIMIT $limit
RETURN c.id AS community, coalesce(toStringOrNull(c.name), c.caption) AS caption, c.iteration AS iteration,
       coalesce(c.size, 0) AS size, coalesce(c.significant, false) AS significant;

// name: levels
MATCH (c:CascadeCommunity)
USING INDEX SEEK c:CascadeCommunity(network, analysis, id)
WHERE c.network = $network AND c.analysis = $analysis AND c.id IS NOT NULL
RETURN c.level AS level, count(*) AS communities
ORDER BY level DESC;

// The largest communities that have no parent, each followed by its largest children.
// name: top
MATCH (root:CascadeCommunity)
USING INDEX SEEK root:CascadeCommunity(network, analysis, id)
WHERE root.network = $network AND root.analysis = $analysis AND root.id IS NOT NULL
  AND size([(root)-[r:SUBCOMMUNITY_OF]->() WHERE {{own_parent}} | r]) = 0
WITH root ORDER BY root.size DESC, root.id LIMIT $limit
CALL {
  WITH root
  RETURN root AS c
  UNION
  WITH root
  MATCH (root)<-[r:SUBCOMMUNITY_OF]-(c) WHERE {{own_parent}}
  RETURN c ORDER BY c.size DESC, c.id LIMIT $children
}
RETURN c.id AS community, coalesce(toStringOrNull(c.name), c.caption) AS caption, c.level AS level, c.size AS size,
       c.significant AS significant, CASE WHEN c <> root THEN root.id END AS parent,
       size([(c)<-[r:SUBCOMMUNITY_OF]-() WHERE {{own_parent}} | r]) AS children
ORDER BY root.size DESC, root.id, level DESC, size DESC, community;
