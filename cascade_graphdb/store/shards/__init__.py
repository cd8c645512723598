"""A run in shards, which the workers of a cluster read and write."""
