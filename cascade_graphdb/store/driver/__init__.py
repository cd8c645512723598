"""The line to Neo4j: credentials, transactions, batches and failures."""
