// The format version, and what the database already has.

// name: version
MATCH (s:CascadeSchema)
RETURN max(s.version) AS version, min(s.migrating_from) AS migrating_from;

// Networks that were copied here without their version may be of any format, so every migration must see them.
// name: set_version
OPTIONAL MATCH (network:CascadeNetwork)
WITH count(network) AS networks
OPTIONAL MATCH (s:CascadeSchema)
WITH networks, max(s.version) AS meanwhile
WITH coalesce(meanwhile, CASE networks WHEN 0 THEN $version ELSE $first END) AS version
MERGE (s:CascadeSchema {version: version})
RETURN coalesce(s.migrating_from, s.version) AS version;

// name: begin_migration
MATCH (s:CascadeSchema)
SET s.version = $version, s.migrating_from = $version - 1;

// name: end_migration
MATCH (s:CascadeSchema)
REMOVE s.migrating_from;

// name: constraints
SHOW CONSTRAINTS YIELD name, type, entityType, labelsOrTypes, properties;

// name: labels
CALL db.labels() YIELD label
RETURN collect(label) AS names;

// name: types
CALL db.relationshipTypes() YIELD relationshipType
RETURN collect(relationshipType) AS names;

// name: procedures
SHOW PROCEDURES YIELD name, mode, admin;

// name: property_keys
CALL db.propertyKeys() YIELD propertyKey
RETURN collect(propertyKey) AS names;
