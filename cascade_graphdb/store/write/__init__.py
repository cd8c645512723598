"""What is written to networks and analyses, and taken away again."""
