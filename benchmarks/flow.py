"""The map equation, beside the `infomap` package and on shapes that make a careless search quadratic."""

from collections.abc import Iterator
from functools import partial

import networkx as nx
import numpy as np

import cascade_graphdb as cg
from cascade_graphdb.detectors.flow import modules
from cascade_graphdb.detectors.runtime.workers import Workers

from .harness import DATA, Figure, MissingDataError, benchmark, best, network_file


@benchmark
def flow_against_infomap() -> Iterator[Figure]:
    from infomap import Infomap

    paths = sorted((DATA / "truth").glob("*.edges.txt.gz"))
    if not paths:
        raise MissingDataError("truth/ is not under CASCADE_GRAPHDB_DATA")
    for path in paths:
        graph = cg.read_graph(path)
        for weights in [None] if graph.weights is None else [None, graph.weights]:
            columns = *graph.edges[1:], np.ones(graph.edge_count) if weights is None else weights
            peer = Infomap(two_level=True, num_trials=3, silent=True)
            peer.add_links(list(zip(*(column.tolist() for column in columns), strict=True)))
            theirs = peer.run().codelength
            with Workers() as workers:
                ours = modules(graph.edges, weights, workers, thorough=True)[1]
            name = path.name.split(".")[0] + ("" if weights is None else ", weighted")
            yield Figure(f"{name}, our bits / infomap's", ours / theirs, f"{ours:.4f} / {theirs:.4f}", at_most=1.01)


@benchmark
def flow_on_hard_shapes() -> Iterator[Figure]:
    shapes = {
        "a path of 100,000": nx.path_graph(100_000),
        "a star of 200,000": nx.star_graph(200_000),
        "a clique of 1,200": nx.complete_graph(1200),
        "50,000 4-cliques on one hub": nx.windmill_graph(50_000, 4),
    }
    usual = _seconds_for_an_edge(cg.read_graph(network_file("arXiv")))
    for name, shape in shapes.items():
        seconds = _seconds_for_an_edge(cg.Graph.from_ends(*np.array(shape.edges).T))
        yield Figure(f"{name} / arXiv, time for an edge", seconds / usual, f"{seconds * 1e6:.1f} µs", at_most=3)


def _seconds_for_an_edge(graph: cg.Graph) -> float:
    return best(partial(modules, graph.edges, None, Workers(1), thorough=True), repeats=1) / graph.edge_count
