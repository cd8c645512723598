"""Levels: how well they match two known scales, and what a cap costs."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import networkx as nx
import pandas as pd

import cascade_graphdb as cg
from cascade_graphdb.formats.covers.known import true_communities

from .harness import DATA, DBLP, Figure, MissingDataError, benchmark, network_file, once
from .two_scales import Sets, two_scales

SHAPES = [
    (2000, 20, 0.2, 0.05),
    (2000, 20, 0.3, 0.1),
    (2000, 20, 0.2, 0.2),
    (2000, 12, 0.25, 0.05),
    (600, 20, 0.35, 0.05),
    (6000, 20, 0.4, 0.05),
]
"""Nodes, mean degree, and the shares of edges that leave a fine community only, and a coarse one."""


def cuts_of(graph: cg.Graph) -> list[Sets]:
    result = cg.cascade(graph, "auto", levels=True)
    return [result.at_level(level).to_sets() for level in set(result.communities["level"])]


def best_of(cuts: list[Sets], scales: list[Sets], graph: cg.Graph) -> list[float]:
    """Return for each scale the best score of any cut, counting communities of three or more."""
    cuts = [[each for each in cut if len(each) >= 3] for cut in cuts]
    return [max(cg.measures.nmi_max(cut, scale, nodes=graph.node_ids) for cut in cuts) for scale in scales]


@benchmark
def levels_of_real_networks() -> Iterator[Figure]:
    if not (DATA / "levels").exists():
        raise MissingDataError("levels/ is not under CASCADE_GRAPHDB_DATA")
    peers, scores = pd.read_csv(DATA / "levels" / "peers.csv"), []
    for name in peers["network"].unique():
        graph = cg.read_graph(DATA / "levels" / f"{name}.edges.txt.gz")
        known = (true_communities(DATA / "levels" / f"{name}.{each}.txt.gz", graph) for each in ("coarse", "fine"))
        cuts = cuts_of(graph)
        scores += best_of(cuts, [list(map(set, each.to_lists(graph.node_ids))) for each in known], graph)
        yield Figure(f"{name}, levels", len(cuts), f"coarse {scores[-2]:.3f}, fine {scores[-1]:.3f}", at_most=8)
    means = peers.groupby("method")[["coarse", "fine"]].mean().mean(axis="columns")
    detail = f"{fmean(scores):.3f}; " + ", ".join(f"{method} {mean:.3f}" for method, mean in means.items())
    yield Figure("our mean - the best peer's", fmean(scores) - means.max(), detail, at_least=0.03)


@benchmark
def levels_of_generated_networks() -> Iterator[Figure]:
    ours, louvain, depths = [], [], []
    for seed, shape in enumerate(SHAPES, 100):
        edges, *scales = two_scales(seed, *shape)
        graph = cg.Graph.from_ends(*edges.T)
        depths.append(len(cuts := cuts_of(graph)))
        ours += best_of(cuts, scales, graph)
        louvain += best_of(list(nx.community.louvain_partitions(graph.to_networkx(), seed=0)), scales, graph)
    detail = f"coarse {fmean(ours[::2]):.3f}, fine {fmean(ours[1::2]):.3f}; Louvain's passes {fmean(louvain):.3f}"
    yield Figure("the mean of both scales", fmean(ours), detail, at_least=0.95)
    yield Figure("the most levels", max(depths), at_most=8)


@benchmark
def a_cap_on_dblp() -> Iterator[Figure]:
    """Both of ours make their table of communities."""
    import graspologic_native

    def ours(**settings: Any) -> float:
        return once(lambda: cg.cascade(graph, "auto", **settings).communities)

    graph = cg.read_graph(network_file(DBLP))
    cg.cascade(cg.generate(mixing=0.6, overlap=0.5).graph, "auto", max_size=10)  # Compiles every kernel.
    before, capped, after = ours(), ours(max_size=10), ours()
    detail = f"{capped:.1f} s / the mean of {before:.1f} s and {after:.1f} s"
    yield Figure("com-DBLP in memory, --max-size 10 / plain auto", 2 * capped / (before + after), detail, at_most=2)
    edges = [(str(a), str(b), 1.0) for a, b in zip(*(ends.tolist() for ends in graph.edges[1:]), strict=True)]
    theirs = once(lambda: graspologic_native.hierarchical_leiden(edges, max_cluster_size=10, seed=1))
    yield Figure("--max-size 10 / hierarchical Leiden", capped / theirs, f"{capped:.1f} s / {theirs:.1f} s")
