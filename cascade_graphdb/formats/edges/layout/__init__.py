"""Where a table has its edges: its header, and the columns of the two ends."""
