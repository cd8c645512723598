"""The generator of benchmark networks, and the paper's experiments."""
