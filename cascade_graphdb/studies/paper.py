"""The figures that the paper prints, to stand beside ours. Nothing that we compute depends on them.

Young, Hébert-Dufresne, Allard and Dubé, PLoS ONE 10(10): e0140133 (2015), Tables S1 to S6.
"""

from ..model.graph import EdgeList

SMALL_NETWORKS = ("arXiv", "Email", "Gnutella", "Internet", "PGP", "Power", "Protein", "Words")
SNAP_NETWORKS = ("com-amazon", "com-dblp", "com-youtube")
EXTENSIVE_RATIOS = (0.5, 0.3, 0.25)

_NODES_AND_EDGES = {
    "arXiv": (30_561, 125_959),
    "Email": (1_134, 5_143),
    "Gnutella": (36_682, 88_328),
    "Internet": (22_963, 48_436),
    "PGP": (10_680, 24_316),
    "Power": (4_941, 6_594),
    "Protein": (2_640, 6_379),
    "Words": (7_207, 31_784),
    "Amazon": (334_863, 925_872),
    "DBLP": (317_080, 1_049_866),
    "YouTube": (1_134_890, 2_987_624),
}
_LOOSER_RATIOS = {"Internet": 0.25, "Protein": 0.3}

_TABLES_S2_AND_S6: dict[str, dict[str, tuple[float, ...]]] = {
    "cpa": {
        "first_pass": (54.3, 74.8, 0, 95.9, 47.0, 79.2, 45.9, 50.6),
        "cascade": (7.7, 65.8, 0, 88.0, 6.7, 5.5, 18.1, 22.0),
        "iterations": (3, 2, 1, 4, 2, 2, 2, 2),
        "time_factor": (1.76, 2.12, 1.00, 1.11, 1.00, 3.60, 1.58, 1.70),
        "mixing": (0.05, 0.12, 0.06, 0.00, 0.02, 0.01, 0.07, 0.22),
        "size_cv": (0.56, 1.11, 0.43, 0.73, 1.16, 0.33, 0.83, 1.27),
        "mean_membership": (1.69, 1.47, 1.13, 1.24, 1.15, 1.15, 1.15, 1.49),
    },
    "gce": {
        "first_pass": (26.9, 64.9, 99.7, 40.1, 32.4, 92.4, 51.7, 54.5),
        "cascade": (2.9, 12.1, 84.9, 9.6, 12.5, 63.0, 21.6, 14.9),
        "iterations": (8, 6, 4, 6, 5, 4, 6, 8),
        "time_factor": (1.76, 1.08, 8.69, 1.11, 1.56, 8.08, 2.69, 3.02),
        "mixing": (0.11, 0.11, 0.00, 0.07, 0.03, 0.01, 0.09, 0.24),
        "size_cv": (1.03, 0.15, 0.44, 1.85, 1.25, 0.51, 0.94, 0.72),
        "mean_membership": (1.54, 1.82, 1.02, 1.22, 1.20, 1.12, 1.09, 1.59),
    },
    "lca": {
        "first_pass": (22.3, 47.7, 35.3, 28.2, 46.3, 63.6, 38.5, 46.1),
        "cascade": (2.3, 1.3, 18.7, 2.7, 4.5, 4.4, 6.2, 2.6),
        "iterations": (7, 5, 2, 5, 6, 3, 3, 5),
        "time_factor": (1.20, 1.16, 1.38, 1.05, 1.41, 2.05, 1.39, 1.51),
        "mixing": (0.08, 0.23, 0.12, 0.05, 0.08, 0.08, 0.12, 0.25),
        "size_cv": (0.74, 2.42, 0.89, 5.51, 0.78, 0.48, 0.70, 0.91),
        "mean_membership": (2.96, 2.85, 1.69, 1.94, 2.13, 1.28, 1.80, 2.84),
    },
}
_TABLE_S4: dict[str, dict[str, float]] = {
    "Amazon": {"first_pass": 27.1, "cascade": 2.9, "iterations": 6, "time_factor": 1.28, "nmi_change": 0.156},
    "DBLP": {"first_pass": 20.3, "cascade": 2.8, "iterations": 8, "time_factor": 1.19, "nmi_change": -0.016},
    "YouTube": {"first_pass": 66.0, "cascade": 2.6, "iterations": 10, "time_factor": 1.47, "nmi_change": 1.128},
}
SWEEP = {
    0.1: {"change_mean": 0.023, "change_sd": 0.29, "change_min": -0.17, "change_max": 4.79, "change_time_r": 0.254},
    0.6: {"change_mean": 0.018, "change_sd": 0.31, "change_min": -0.11, "change_max": 2.25, "change_time_r": 0.292},
}
"""By mixing: the relative change in NMI (Table S5), and its correlation with the time factor."""


def published(edges: EdgeList, detector: str, ratios: list[float]) -> dict[str, float]:
    """Return the paper's figures for a network of this size, if it has one, and for CPA used one of these ratios.

    The paper counts some nodes that have no edge, and so are in no edge list.
    """
    for name, (node_count, edge_count) in _NODES_AND_EDGES.items():
        if edge_count != len(edges.sources) or not 0.98 * node_count <= edges.node_count <= node_count:
            continue
        if name in _TABLE_S4:
            return _TABLE_S4[name] if detector == "lca" else {}
        if detector != "cpa" or _LOOSER_RATIOS.get(name, 0.5) in ratios:
            return {key: row[SMALL_NETWORKS.index(name)] for key, row in _TABLES_S2_AND_S6.get(detector, {}).items()}
    return {}
