"""Files that give a node and its neighbours on each line."""
