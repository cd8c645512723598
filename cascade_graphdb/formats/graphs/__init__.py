"""Readers of the formats that describe a graph, as against a table of its edges."""
