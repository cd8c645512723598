"""Tables with a node for each row and for each column."""
