"""One level from the next: parts of communities, and groups of them. Everything has a ranked graph's numbers."""
