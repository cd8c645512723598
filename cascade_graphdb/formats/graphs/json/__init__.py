"""Graphs as JSON: node-link, and what Neo4j exports."""
