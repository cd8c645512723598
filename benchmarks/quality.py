"""How close the answers come to known communities, beside the peers' recorded scores."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import cascade_graphdb as cg
from cascade_graphdb.formats.covers.known import true_communities

from .harness import DATA, DBLP, Figure, MissingDataError, benchmark, network_file, once

PEERS = ["infomap", "oslom", "leiden", "gds leiden", "gds sllpa"]
OURS: dict[str, dict[str, Any]] = {
    "auto": {"detector": "auto"},
    "lca --refine": {"detector": "lca", "refine": True},
    "gce --refine": {"detector": "gce", "refine": True},
}
UNEVEN = {"nodes": 5000, "min_size": 5, "max_size": 500, "max_degree": 200, "size_exponent": 2}


def known_networks() -> dict[str, Path]:
    """Return the file of edges of each network whose communities are known. Its name starts with its family."""
    files = {
        prefix + path.name.removesuffix(".edges.txt.gz"): path
        for folder, prefix in (("truth", ""), ("planted", "planted-"))
        for path in sorted((DATA / folder).glob("*.edges.txt.gz"))
    }
    if not files:
        raise MissingDataError("no network with known communities is under CASCADE_GRAPHDB_DATA")
    return files


def held_out_networks() -> dict[str, tuple[cg.Graph, list[set[Any]]]]:
    """Return networks with known communities on which no constant was chosen."""
    found = {}
    for name in "high-school", "cora-full":
        if not (path := DATA / "levels" / f"{name}.edges.txt.gz").exists():
            raise MissingDataError(f"{path.name} is not under CASCADE_GRAPHDB_DATA")
        graph = cg.read_graph(path)
        known = true_communities(path.with_name(f"{name}.fine.txt.gz"), graph)
        found[name] = graph, list(map(set, known.to_lists(graph.node_ids)))
    return found


def nmi_max(result: cg.Result, truth: list[set[Any]], last: int | None = None) -> float:
    """Score the level 0 communities of three or more, of all iterations or up to the `last`, over all nodes."""
    table = result.communities
    wanted = (table["size"] >= 3) & (table["level"] == 0) & (table["iteration"] <= (last or np.inf))
    found = [nodes for nodes, kept in zip(result.to_sets(), wanted, strict=True) if kept]
    return cg.measures.nmi_max(found, truth, nodes=result.graph.node_ids)


def truth_of(edges: Path, graph: cg.Graph) -> list[set[Any]]:
    known = true_communities(edges.with_name(edges.name.replace(".edges.", ".cmty.")), graph)
    return list(map(set, known.to_lists(graph.node_ids)))


@benchmark
def quality() -> Iterator[Figure]:
    rows = []
    for name, path in known_networks().items():
        graph = cg.read_graph(path)
        truth = truth_of(path, graph)
        for method, settings in OURS.items():
            result = cg.cascade(graph, **settings, weighted=True if graph.weights is not None else None)
            rows.append((name, method, nmi_max(result, truth)))
            if method == "auto":
                rows.append((name, "auto, iteration 1", nmi_max(result, truth, last=1)))
    ours = pd.DataFrame(rows, columns=["network", "method", "nmi_max"])
    recorded = pd.read_csv(DATA / "truth" / "peers.csv")
    scores = pd.concat([ours, recorded[recorded["network"].isin(ours["network"])]])
    by_network = scores.pivot_table("nmi_max", "network", "method", sort=False)
    families = by_network.groupby(lambda name: name.split("-")[0]).mean()
    print(by_network[[*ours["method"].unique(), *PEERS[:2]]].round(3).to_string(), end="\n\n")
    print(families.T.assign(overall=families.mean()).round(3).to_string(), end="\n\n")

    yield Figure("auto, overall", families["auto"].mean(), at_least=0.579)
    # The bar is set by every recorded method, our own unrefined detectors too.
    others = families[[method for method in recorded["method"].unique() if method != "sketch"]]
    for family, rival in others.idxmax(axis="columns").items():
        share = families.at[family, "auto"] / families.at[family, rival]
        yield Figure(f"auto / the best other on {family}", share, str(rival), at_least=0.9)
    for method, least in zip(OURS, (0.85, 0.72, 0.72), strict=True):
        yield Figure(f"{method} on planted", families.at["planted", method], at_least=least)


def cut_across(seed: int) -> tuple[Any, list[Any]]:
    """Return ten large, loose groups, with a hundred small cliques whose members come from any of them."""
    graph, draws = nx.planted_partition_graph(10, 200, 0.1, 0.001, seed=seed), np.random.default_rng(seed)
    cliques = [draws.choice(len(graph), draws.integers(4, 9), replace=False).tolist() for _ in range(100)]
    edges = [*graph.edges, *(pair for clique in cliques for pair in combinations(clique, 2))]
    return edges, [*graph.graph["partition"], *cliques]


def uneven(mixing: float, overlap: float, seed: int) -> tuple[Any, list[Any]]:
    planted = cg.generate(**UNEVEN, mixing=mixing, overlap=overlap, seed=seed)
    return planted.graph, list(planted.communities)


@benchmark
def later_iterations() -> Iterator[Figure]:
    """Score `auto` after its first iteration and after all, on generated networks of very uneven sizes."""
    kinds = {f"mixing {mu}, overlap {share}": partial(uneven, mu, share) for mu, share in ((0.3, 0.3), (0.6, 0.7))}
    for kind, make in {"cliques across large groups": cut_across, **kinds}.items():
        scores = []
        for graph, known in map(make, range(3)):
            result, truth = cg.cascade(graph, "auto"), list(map(set, known))
            first = int((result.communities["iteration"] == 1).sum())
            scores.append((nmi_max(result, truth, last=1), nmi_max(result, truth), first, len(result.communities)))
        before, after, first, every = np.mean(scores, axis=0)
        detail = f"{before:.3f} to {after:.3f}, with {first:.0f} and then {every:.0f} communities"
        yield Figure(f"gain in nmi_max, {kind}", after - before, detail)


@benchmark
def auto_on_dblp() -> Iterator[Figure]:
    """Both have the graph in their own form beforehand. Ours runs before and after, and counts with its mean."""
    from infomap import Infomap

    graph = cg.read_graph(network_file(DBLP))
    cg.cascade(cg.generate(mixing=0.6, overlap=0.5).graph, "auto")  # Compiles every kernel.
    peer = Infomap(two_level=True, num_trials=1, silent=True)
    peer.add_links(list(zip(graph.edges.sources.tolist(), graph.edges.targets.tolist(), strict=True)))
    before, theirs, after = (
        once(lambda: cg.cascade(graph, "auto")),
        once(peer.run),
        once(lambda: cg.cascade(graph, "auto")),
    )
    detail = f"{theirs:.1f} s / the mean of {before:.1f} s and {after:.1f} s"
    yield Figure("com-DBLP in memory, infomap / auto", 2 * theirs / (before + after), detail, at_least=2.5)
