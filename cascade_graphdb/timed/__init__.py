"""Edges that have times: reading them, and cutting them into windows. Nothing here needs a database."""
