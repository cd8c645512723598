"""What an update must write, worked out from the whole network or from the region around its change."""
