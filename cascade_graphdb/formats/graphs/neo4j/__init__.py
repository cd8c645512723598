"""The CSV files of Neo4j that are not plain tables of edges."""
