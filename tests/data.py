"""Reference data that is not part of the repository."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("CASCADE_GRAPHDB_DATA", ROOT.parent / "shared")).resolve()


def reference(relative):
    """Return the path of a reference file, or skip the test where it is absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in CASCADE_GRAPHDB_DATA ({DATA})")
    return path


def expected_iterations(network, detector, preset):
    with reference("expected/iterations.csv").open() as file:
        wanted = (network, detector, preset)
        return [row for row in csv.DictReader(file) if (row["network"], row["detector"], row["preset"]) == wanted]


PAPER_NETWORKS = ["arXiv", "Email", "Gnutella", "Internet", "PGP", "Power", "Protein", "Words"]

BOWTIE = [("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e"), ("c", "e")]
LES_MISERABLES = ROOT / "examples" / "les-miserables.csv"
COUNTS = ["iteration", "communities", "memberships", "assigned_edges", "remaining_edges"]


def assert_expected(iterations, rows):
    """Compare a result's iterations with rows of expected/iterations.csv, which round resolutions to 6 decimals."""
    assert iterations[COUNTS].to_numpy().tolist() == [[int(row[name]) for name in COUNTS] for row in rows]
    assert iterations["resolution"].round(6).tolist() == [float(row["resolution"]) for row in rows]


def clustered(seed, nodes=120):
    """A graph with hubs and triangles, on which every detector takes several iterations."""
    import networkx as nx

    graph = nx.powerlaw_cluster_graph(nodes, 3, 0.7, seed=seed)
    graph.add_edges_from(nx.relaxed_caveman_graph(nodes // 15, 6, 0.1, seed=seed).edges)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def node_sets(result):
    """Return a result's communities as sorted lists of nodes, in sorted order."""
    return sorted(sorted(nodes) for _, nodes in result.memberships.groupby("community")["node"])


def assert_same(left, right):
    """Require two results to be equal in all four tables, ids included."""
    import pandas as pd

    for table in ("iterations", "communities", "memberships", "edges"):
        pd.testing.assert_frame_equal(getattr(left, table), getattr(right, table))
