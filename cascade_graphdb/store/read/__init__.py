"""Networks and communities, read into arrays."""
