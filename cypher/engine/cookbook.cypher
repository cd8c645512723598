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

// name: handle
MATCH (a:CascadeNode {network: $network, id: $node})
RETURN elementId(a) AS handle;

// What takes the place of the properties that a store of format 1 lacks.

// name: given_caption
$captions[{{community}}.analysis][toString({{community}}.id)]

// name: given_strength
$roles[elementId(startNode({{membership}}))][toString(endNode({{membership}}).id)][0]

// name: given_primary
$roles[elementId(startNode({{membership}}))][toString(endNode({{membership}}).id)][1]

// What `run` suggests trying next.

// name: first_try
MATCH (n)-[:IN_COMMUNITY]->(:CascadeCommunity {network: $network, analysis: $analysis})
RETURN coalesce(n.name, n.id) AS node, count(*) AS communities ORDER BY communities DESC LIMIT 5

// One community's edges, as the report gives it to paste. It fits loaded and attached networks alike.
// The relationships of another network at the same nodes may carry marks of the same name: hence the types and `b`.

// name: reported_community
MATCH (c:CascadeCommunity {network: {{network}}, analysis: {{analysis}}, id: {{id}}})
MATCH (network:CascadeNetwork {name: {{network}}})
MATCH (c)<-[:IN_COMMUNITY]-(a)-[r]->(b)
WHERE (c.iteration = 0 OR c.id IN coalesce(r.{{communities}}, [r.{{community}}])
    OR (c.edges = 0 AND r.{{community}} IS NOT NULL))
  AND type(r) IN network.types AND (type(r) <> 'CASCADE_LINK' OR r.network = network.name)
  AND EXISTS { (b)-[:IN_COMMUNITY]->(c) }
RETURN a, r, b
