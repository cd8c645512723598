// What takes the place of a loaded network's patterns in the cookbook, for an attached network.

// name: any_node
({{node}}:{{labels}})

// name: one_node
({{node}}:{{labels}} WHERE {{tests}})

// name: test
({{node}}:{{label}} AND {{value}} = {{parameter}})

// name: by_label
CASE {{branches}} END

// Finding the node that the user means.

// name: loaded_by_id
MATCH (n:CascadeNode)
WHERE n.network = $network AND n.id IN $values
RETURN n.id AS id;

// name: attached_by_id
MATCH (n:{{label}})
WHERE {{value}} IN $values
RETURN {{value}} AS id LIMIT 5;

// name: by_name
{{nodes}}
WITH n WHERE {{shown}} IN $names
RETURN {{value}} AS id LIMIT 5;

// name: community
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
RETURN c.iteration AS iteration;

// Whether a history tells of a community, which may have ended.
// name: past_community
{{revisions}} WHERE $first <= r.number <= $last
MATCH (r)-[:HAS_EVENT]->(e:CascadeEvent) WHERE $community IN e.before + e.after
RETURN r.number AS revision LIMIT 1;

// name: levels
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis})
WHERE c.id IS NOT NULL AND c.iteration IN $finished
RETURN DISTINCT coalesce(c.level, 0) AS level;

// The communities of a level, and whatever was not grouped or wholly divided that far.
// name: in_cut
{{c}}.iteration IN finished AND CASE
    WHEN {{c}}.level < $level THEN {{c}}.level >= 0 AND NOT EXISTS {
      ({{c}})-[:SUBCOMMUNITY_OF {cascade: true}]->(parent) WHERE parent.level <= $level }
    WHEN {{c}}.level > $level THEN {{c}}.level <= 0 AND EXISTS {
      ({{c}})<-[:IN_COMMUNITY]-(undivided) WHERE NOT EXISTS {
        (undivided)-[:IN_COMMUNITY]->(part)-[:SUBCOMMUNITY_OF {cascade: true}]->({{c}}) WHERE part.iteration IN finished } }
    ELSE true END

// name: handle
MATCH (a:CascadeNode {network: $network, id: $node})
RETURN elementId(a) AS handle;

// What takes the place of the properties that an older store lacks, or has from the user.

// name: own_level
CASE WHEN 'level' IN $newer + coalesce({{community}}.cascade_user_properties, []) THEN 0 ELSE {{community}}.level END

// name: lacks_importance
MATCH (c:CascadeCommunity {network: $network, analysis: $analysis, id: $community})
USING INDEX c:CascadeCommunity(network, analysis, id)
WITH c, [(c)<-[m:IN_COMMUNITY]-() | m] AS memberships
WHERE 'importance' IN $newer + coalesce(c.cascade_user_properties, []) OR any(m IN memberships WHERE m.importance IS NULL)
RETURN [m IN memberships | elementId(startNode(m))] AS members;

// name: given_importance
$importance[elementId(startNode({{membership}}))]

// name: given_caption
$captions[{{community}}.analysis][toString({{community}}.id)]

// name: given_strength
$roles[elementId(startNode({{membership}}))][toString(endNode({{membership}}).id)][0]

// name: given_primary
$roles[elementId(startNode({{membership}}))][toString(endNode({{membership}}).id)][1]

// What `run` suggests trying next.

// name: first_try
MATCH (n)-[:IN_COMMUNITY]->(c:CascadeCommunity {network: $network, analysis: $analysis}) WHERE c.iteration > 0
RETURN coalesce(n.name, n.id) AS node, count(*) AS communities ORDER BY communities DESC LIMIT 5

// One community's edges, as the report gives it to paste. It fits loaded and attached networks alike.
// The relationships of another network at the same nodes may carry marks of the same name: hence the types and `b`.

// name: reported_community
MATCH (c:CascadeCommunity {network: {{network}}, analysis: {{analysis}}, id: {{id}}})
MATCH (network:CascadeNetwork {name: {{network}}})
MATCH (c)<-[:IN_COMMUNITY]-(a)-[r]->(b)
WHERE (c.id IN coalesce(r.{{communities}}, [r.{{community}}])
    OR (c.edges = 0 AND a <> b AND (c.iteration = 0 OR r.{{community}} IS NOT NULL)))
  AND CASE type(r) WHEN 'CASCADE_LINK' THEN r.network = network.name
      ELSE type(r) IN network.types OR network.every_type END
  AND EXISTS { (b)-[:IN_COMMUNITY]->(c) }
RETURN a, r, b
