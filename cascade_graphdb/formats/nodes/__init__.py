"""Readers of node names and attributes."""
