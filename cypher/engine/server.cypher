// The answer's summary says which release of Neo4j gave it.
// name: greet
RETURN 1;
