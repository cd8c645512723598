"""The cascade's loop, a run in memory, and what a run gives back."""
