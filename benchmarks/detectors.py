"""The detectors in memory, beside their peers. Graphs are read beforehand, and compile time is left out."""

from collections.abc import Iterator

import cascade_graphdb as cg

from .harness import Figure, benchmark, best, network_file, once


@benchmark
def lca_against_cdlib() -> Iterator[Figure]:
    from cdlib.algorithms import hierarchical_link_community

    graph = cg.read_graph(network_file("arXiv"))
    theirs = graph.to_networkx()
    ours = best(lambda: cg.cascade(graph))
    with_tables = best(lambda: cg.cascade(graph).communities)
    peer = once(lambda: hierarchical_link_community(theirs))
    yield Figure("arXiv, one cdlib pass / our whole cascade", peer / ours, f"{peer:.1f} s / {ours:.3f} s", at_least=300)
    yield Figure("the same, with density and significance", peer / with_tables, f"{with_tables:.3f} s", at_least=100)
