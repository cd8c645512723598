"""The stored format: its version, constraints and migrations."""
