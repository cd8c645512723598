"""How kernels are compiled, shared between threads and held to a budget."""
