"""The cookbook, and the user's own Cypher."""
