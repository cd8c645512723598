"""The studies by name. Each is the module of that name in `experiments`."""

STUDIES = {
    "edges": "Remaining edges and iterations (Table S2, Fig 5)",
    "times": "The cascade's time over its first pass's (Table S2, Fig 6)",
    "sizes": "Community sizes at each iteration (Fig 7)",
    "neighbours": "Sizes of neighbouring communities (Figs S2, S3)",
    "structure": "Mixing, size variation and memberships of the first pass (Table S6)",
    "iterations": "A cascade, iteration by iteration (Fig 9)",
    "truth": "Agreement with known communities (Table S4)",
    "sweep": "Generated networks by overlap and size exponent (Figs 10 to 12 and S1, Table S5)",
}
