"""A stored run: how it begins, and how its iterations reach the database."""
