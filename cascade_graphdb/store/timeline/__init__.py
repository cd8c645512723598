"""What a timeline reads from the store: an attached network's timed relationships, and how far it has come."""
