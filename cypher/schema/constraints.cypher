// The constraints of the graph model. Each brings the only index that we need on its label.
// A statement's name is its constraint's name.

// name: cascade_schema_version
CREATE CONSTRAINT cascade_schema_version IF NOT EXISTS
FOR (s:CascadeSchema) REQUIRE s.version IS UNIQUE;

// name: cascade_network_name
CREATE CONSTRAINT cascade_network_name IF NOT EXISTS
FOR (n:CascadeNetwork) REQUIRE n.name IS UNIQUE;

// name: cascade_analysis_name
CREATE CONSTRAINT cascade_analysis_name IF NOT EXISTS
FOR (a:CascadeAnalysis) REQUIRE (a.network, a.name) IS UNIQUE;

// A second index on `network` alone would tempt the planner away from this one while its statistics are stale.
// name: cascade_node_id
CREATE CONSTRAINT cascade_node_id IF NOT EXISTS
FOR (n:CascadeNode) REQUIRE (n.network, n.id) IS UNIQUE;

// name: cascade_community_id
CREATE CONSTRAINT cascade_community_id IF NOT EXISTS
FOR (c:CascadeCommunity) REQUIRE (c.network, c.analysis, c.id) IS UNIQUE;
