"""Readers of known communities."""
