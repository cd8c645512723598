"""Work on a part of a network at a time: an update around its change, and a run in shards."""
