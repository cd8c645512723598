"""One writer at a time: the lease, and the batched writer that holds it."""
