// One community's edges, as the report gives it to paste. It fits loaded and attached networks alike.
// The relationships of another network at the same nodes may carry marks of the same name: hence the types and `b`.

// name: community
MATCH (c:CascadeCommunity {network: {{network}}, analysis: {{analysis}}, id: {{id}}})
MATCH (network:CascadeNetwork {name: {{network}}})
MATCH (c)<-[:IN_COMMUNITY]-(a)-[r]->(b)
WHERE c.id IN coalesce(r.{{communities}}, [r.{{community}}])
  AND type(r) IN network.types AND (type(r) <> 'CASCADE_LINK' OR r.network = network.name)
  AND EXISTS { (b)-[:IN_COMMUNITY]->(c) }
RETURN a, r, b
