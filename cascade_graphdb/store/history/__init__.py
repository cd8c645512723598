"""An analysis's history. Its first revision holds the members as they were, and each later one the events since."""
