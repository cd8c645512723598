"""Neo4j's own Graph Data Science library, on the same server as us, from stored edges to stored communities.

The method:

- One local server with its default settings, and GDS as a plugin. GDS is GPL-3.0, and is downloaded on first use.
- Every contender first runs on a tenth of com-DBLP, which warms the JVM's code for each and loads our kernels.
- Each timed run starts with com-DBLP loaded and nothing else: what the one before it wrote is removed, untimed.
- GDS's time holds its native projection, the algorithm on every core, and a write-back that never leaves the server.
  Its communities have an id and a size, and no index. Ours is all of `Network.run`, with its marks and figures.
- SLLPA runs before our detectors and after them, and counts with its mean, since a JVM keeps getting warmer.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import neo4j

import cascade_graphdb as cg
from cascade_graphdb.server.fetch.download import fetch
from cascade_graphdb.server.fetch.release import Jar, Release

from .harness import DBLP, Figure, benchmark, fresh_server, network_file, once

_PROJECT = """
CALL gds.graph.project('peer', 'CascadeNode', {LINK: {orientation: 'UNDIRECTED'}}, {readConcurrency: $cores})
YIELD nodeCount RETURN nodeCount
"""
_DETECT = {
    "Leiden": """
CALL gds.leiden.stream('peer', {concurrency: $cores}) YIELD nodeId, communityId
""",
    "SLLPA": """
CALL gds.sllpa.stream('peer', {maxIterations: 20, concurrency: $cores}) YIELD nodeId, values
UNWIND values.communityIds AS communityId
""",
}
_WRITE_BACK = """
WITH communityId, collect(nodeId) AS members
CALL (communityId, members) {
  CREATE (c:PeerCommunity {id: communityId, size: size(members)})
  WITH c UNWIND members AS member
  MATCH (n) WHERE id(n) = member
  CREATE (n)-[:IN_PEER_COMMUNITY]->(c)
} IN TRANSACTIONS OF 1000 ROWS
"""
_RELEASE = "CALL gds.graph.drop('peer') YIELD graphName RETURN graphName"
_REMOVE = "MATCH (c:PeerCommunity) CALL (c) { DETACH DELETE c } IN TRANSACTIONS OF 1000 ROWS"


class GdsServer(cg.LocalServer):
    """The local server with GDS, whose jars must be on the class path as well as among the plugins."""

    def start(self, **options: Any) -> Any:
        return super().start(line="5", settings={"dbms.security.procedures.unrestricted": "gds.*"}, **options)

    def _launch(self, java: Path, jars: Path, *rest: Any) -> Any:
        pinned = json.loads(Path(__file__).with_suffix(".json").read_bytes())
        gds = Release(f"GDS-{pinned['version']}", "", tuple(Jar(**jar) for jar in pinned["jars"]))
        folder, libraries, plugins = fetch(gds), self.home / "lib", self.home / "plugins"
        for source in jars, folder:
            shutil.copytree(source, libraries, dirs_exist_ok=True)
        plugins.mkdir(exist_ok=True)
        for jar in gds.jars:
            if jar.path.startswith("org/neo4j/gds/"):
                shutil.copy(folder / jar.name, plugins)
        return super()._launch(java, libraries, *rest)


class Timing(NamedTuple):
    seconds: float
    communities: int
    memberships: int

    def __str__(self) -> str:
        return f"{self.communities:,} communities, {self.memberships:,} memberships"


def time_gds(session: neo4j.Session, algorithm: str) -> Timing:
    written = []

    def work() -> None:
        cores = min(os.cpu_count() or 1, 4)  # the most that GDS allows without a licence
        session.run(_PROJECT, cores=cores).consume()
        written.append(session.run(_DETECT[algorithm] + _WRITE_BACK, cores=cores).consume().counters)

    seconds = once(work)
    for text in _RELEASE, _REMOVE:
        session.run(text).consume()
    return Timing(seconds, written[0].nodes_created, written[0].relationships_created)


def time_ours(network: cg.Network, detector: str) -> Timing:
    seconds = once(lambda: network.run(detector=detector))
    history = network.show(detector).history
    network.drop(detector)
    return Timing(seconds, sum(each.communities for each in history), sum(each.memberships for each in history))


@contextmanager
def warm_server() -> Iterator[tuple[cg.Network, neo4j.Session]]:
    """Yield com-DBLP in a server on which every contender has run, and a session for GDS."""
    graph = cg.read_graph(network_file(DBLP))
    with fresh_server(GdsServer) as server:
        address = server.start()
        options = {"auth": (address.user, address.password), "notifications_min_severity": "OFF"}
        with (
            neo4j.GraphDatabase.driver(address.uri, **options) as driver,
            driver.session(database="neo4j") as session,
            cg.connect(address.uri, auth=options["auth"]) as db,
        ):
            part = db.load(graph.to_pandas().tail(graph.edge_count // 10), name="part")
            for algorithm in _DETECT:
                time_gds(session, algorithm)
            for detector in "lca", "auto":
                time_ours(part, detector)
            db.drop("part")
            yield db.load(graph, name=DBLP), session


@benchmark
def beside_gds() -> Iterator[Figure]:
    with warm_server() as (network, session):
        leiden, before = time_gds(session, "Leiden"), time_gds(session, "SLLPA")
        ours = {detector: time_ours(network, detector) for detector in ("lca", "auto")}
        after = time_gds(session, "SLLPA")
    sllpa = fmean([before.seconds, after.seconds])
    yield Figure("com-DBLP, GDS's Leiden, seconds", leiden.seconds, str(leiden))
    yield Figure("com-DBLP, GDS's SLLPA, seconds", sllpa, f"{before.seconds:.1f} s and {after.seconds:.1f} s; {after}")
    for detector, most in ("lca", 3), ("auto", 2.4):
        timing = ours[detector]
        detail = f"{timing.seconds:.1f} s; {timing}"
        yield Figure(f"com-DBLP, `{detector}` / GDS's SLLPA", timing.seconds / sllpa, detail, at_most=most)
