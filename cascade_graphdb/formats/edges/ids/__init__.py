"""The ids in the two columns of a table: how they are spelt, and whether they are one set of nodes or two."""
