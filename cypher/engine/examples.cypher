// What `run` suggests trying next.

// name: most_communities
MATCH (n)-[:IN_COMMUNITY]->(:CascadeCommunity {network: $network, analysis: $analysis})
RETURN coalesce(n.name, n.id) AS node, count(*) AS communities ORDER BY communities DESC LIMIT 5
