"""One module for each command that changes the database."""
