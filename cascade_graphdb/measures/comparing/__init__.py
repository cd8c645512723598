"""How alike two covers are: by their pairs of nodes, and by matching their communities."""
