"""From a graph to a cover: the one loop, its state, and how it is run again around a change or in shards."""
