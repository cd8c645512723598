// The format version, and what the database already has.

// name: version
MATCH (s:CascadeSchema)
RETURN max(s.version) AS version;

// name: set_version
MERGE (:CascadeSchema {version: $version});

// name: constraints
SHOW CONSTRAINTS YIELD name, type, entityType, labelsOrTypes, properties;

// name: labels
CALL db.labels() YIELD label
RETURN collect(label) AS names;

// name: types
CALL db.relationshipTypes() YIELD relationshipType
RETURN collect(relationshipType) AS names;
