"""The command line, with one more entry in the registry."""

from typing import Annotated, TypedDict

from cascade_graphdb.detectors.entry import Detector
from cascade_graphdb.detectors.registry import register
from cascade_graphdb.model.options import Option, number


class IslandSettings(TypedDict, total=False):
    least_nodes: Annotated[int | None, Option("the smallest island", 2, number("2 or more", lambda x: x >= 2, int))]


def run(task):
    import networkx as nx

    from cascade_graphdb.detectors import custom

    def islands(graph):
        return [nodes for nodes in nx.connected_components(graph) if len(nodes) >= task.settings.least_nodes]

    return custom.detect(islands, "islands", task.graph.node_ids, task.edges)


if __name__ == "__main__":
    register(Detector("islands", "connected components", run, IslandSettings))

    from cascade_graphdb.cli import main

    main()
