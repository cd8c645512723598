"""A database and its networks. Each command of the command line is one call here."""

from __future__ import annotations

import re
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Self, Unpack

import pandas as pd

from .analysis.changes import Changes
from .analysis.result import Result
from .cluster import open_cluster
from .detectors.registry import SettingKeywords
from .detectors.runtime.workers import Workers
from .errors import UsageError
from .formats import export_target, network_name, read_graph
from .model.graph import Graph
from .model.options import ReadingKeywords, check_count
from .model.settings import Detectors
from .model.summary import Summary
from .report import report_target
from .store import catalog
from .store.commands import attach, load, remove, rewind, run, update
from .store.driver.connection import Connection
from .store.driver.credentials import find_credentials
from .store.queries import answers, cookbook
from .store.read import communities
from .store.schema import version

if TYPE_CHECKING:
    from neo4j import Driver

_LIST_COLUMNS = [
    "network",
    "kind",
    "nodes",
    "edges",
    "analysis",
    "status",
    "iterations",
    "communities",
    "edge_property",
]

Names = str | Sequence[str]


def connect(
    uri: str | None = None,
    auth: Any = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | PathLike[str] | None = None,
    driver: Driver | None = None,
) -> Database:
    """Connect to Neo4j.

    What is left out comes from `NEO4J_URI`, `NEO4J_USERNAME`, `NEO4J_PASSWORD` and `NEO4J_DATABASE`, in the
    environment or else in `.env`. With no URI anywhere, the local server starts. A `driver` of your own stays open.
    """
    if driver is None:
        found = find_credentials(uri, auth, user=user, password=password, database=database, env_file=env_file)
        connection = Connection.open(found)
    elif any(value is not None for value in (uri, auth, user, password, env_file)):
        raise UsageError("a driver has its own address and credentials. Pass either `driver` or those.")
    else:
        connection = Connection(driver, database)
    try:
        version.check_version(connection)
    except BaseException:
        connection.close()
        raise
    return Database(connection)


class Database:
    """One Neo4j database. Close it, or use it in a `with` block."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def load(
        self,
        data: Any,
        name: str | None = None,
        *,
        network: str | None = None,
        replace: bool = False,
        force: bool = False,
        **options: Unpack[ReadingKeywords],
    ) -> Network:
        """Copy a file, a DataFrame or a networkx graph into the database. `options` are those of `read_graph`.

        Loading the same graph again changes nothing. A different one under a taken name needs `replace`, which also
        drops that network's analyses.
        """
        name = name if network is None else network
        if name is None and not isinstance(data, str | PathLike):
            raise UsageError("only a file brings its own name. Pass name='...' for this network.")
        name = catalog.check_name("network", network_name(data) if name is None else name)
        if not load.load(self._connection, name, read_graph(data, **options), replace=replace, force=force):
            load.say_stored(name)
        return Network(self._connection, name)

    def _load_with_run(self, graph: Graph, name: str, *, replace: bool, force: bool) -> Network:
        """Return a network whose `run` loads the graph first, and so reads one that is stored already only once."""
        network = Network(self._connection, catalog.check_name("network", name))
        network._pending = load.PendingLoad(self._connection, name, graph, replace=replace, force=force)
        return network

    def attach(
        self,
        name: str,
        label: Names = (),
        type: Names = (),
        id_property: Names | dict[str, str] = (),
        *,
        labels: Names = (),
        types: Names = (),
        replace: bool = False,
        force: bool = False,
    ) -> Network:
        """Name a part of your own graph as a network, to be analysed in place.

        `label` and `type` are each a name or several, and may be spelt `labels` and `types`. `id_property` says what
        names a node: a property, "Label.property", a list of those, or a mapping from labels to properties.
        """
        if isinstance(id_property, dict):
            id_property = [f"{owner}.{key}" for owner, key in id_property.items()]
        selection = _names(label) + _names(labels), _names(type) + _names(types), _names(id_property)
        name = catalog.check_name("network", name)
        attach.attach(self._connection, name, *selection, replacing=replace, force=force)
        return Network(self._connection, name)

    def drop(self, network: str, analysis: str | None = None, *, force: bool = False) -> None:
        """Remove an analysis, or else a whole network, even one that is half loaded or half dropped."""
        Network(self._connection, network).drop(analysis, force=force)

    def network(self, name: str) -> Network:
        """Return a network that is stored."""
        return Network(self._connection, catalog.ready_network(self._connection, name).name)

    def query(self, cypher: str, parameters: dict[str, Any] | None = None, /, **more: Any) -> pd.DataFrame:
        """Run Cypher that only reads, or the cookbook's query of that name.

        Nodes come back as dictionaries of their properties. A cookbook query takes `network` and `analysis` where
        there are several, and a node by its id or its name.
        """
        ask = cookbook.ask if re.fullmatch(r"[a-z_.-]+", cypher) else answers.ask
        return ask(self._connection, cypher, {**(parameters or {}), **more})

    def query_text(self, name: str, parameters: dict[str, Any] | None = None, /, **more: Any) -> str:
        """Return the Cypher of a cookbook query, with the labels and property names of the analysis filled in."""
        return cookbook.show(self._connection, name, {**(parameters or {}), **more})

    def list(self) -> pd.DataFrame:
        """Return one row for each analysis, and one for each network that has none."""
        analyses = [analysis for analysis in catalog.analyses(self._connection) if not analysis.dropping]
        rows = []
        for network in catalog.networks(self._connection):
            tails: Any = [
                (
                    each.name,
                    each.status,
                    len(each.history),
                    sum(i.communities for i in each.history),
                    each.edge_property,
                )
                for each in analyses
                if each.network == network.name
            ]
            head = network.name, network.scope.kind, network.nodes, network.edges
            if network.status == "ready":
                rows += [(*head, *tail) for tail in tails or [(None,) * 5]]
        counts = dict.fromkeys(["nodes", "edges", "iterations", "communities"], "Int64")
        return pd.DataFrame(rows, columns=_LIST_COLUMNS, dtype=object).astype(counts)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self._connection.uri}>"


class Network:
    """A network in the database. `analysis` may be left out wherever it has only one."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self.name = name
        self._pending: load.PendingLoad | None = None

    def info(self) -> dict[str, Any]:
        """Return the network's kind and size, and the names of its analyses."""
        record = catalog.ready_network(self._connection, self.name)
        analyses = [each.name for each in catalog.analyses(self._connection, self.name) if not each.dropping]
        scope = {name: list(getattr(record.scope, name)) for name in ("labels", "types", "id_properties")}
        sizes = {"nodes": record.nodes, "edges": record.edges}
        return {"network": self.name, "kind": record.scope.kind, **sizes, **scope, "analyses": analyses}

    def run(
        self,
        detector: Detectors | None = None,
        *,
        analysis: str | None = None,
        iterations: int | None = None,
        restart: bool = False,
        force: bool = False,
        threads: int | None = None,
        scheduler: Any = None,
        **settings: Unpack[SettingKeywords],
    ) -> Result:
        """Run a cascade, or go on with one that was paused or cut off.

        `settings` are those of `cascade`. Those left out are the stored ones, and one that differs needs `restart`
        or another `analysis`. `scheduler` is that of `cascade` too.
        """
        check_count("iterations", iterations)
        check_count("threads", threads)
        given = {"detector": detector, **settings}
        with open_cluster(scheduler) as cluster, Workers(threads, cluster) as workers:
            return run.run(
                self._connection,
                self.name,
                analysis,
                given,
                workers,
                limit=iterations,
                restart=restart,
                force=force,
                pending=self._pending,
            )

    def update(
        self,
        add: Any = None,
        remove: Any = None,
        *,
        analysis: str | None = None,
        detector: Detectors | None = None,
        retune: bool = False,
        dry_run: bool = False,
        force: bool = False,
        threads: int | None = None,
        scheduler: Any = None,
        **options: Unpack[ReadingKeywords],
    ) -> Changes:
        """Bring every analysis, or the one named, in line with the edges, and write only the difference.

        `add` and `remove` are anything that `read_graph` takes, with its `options`, and change a loaded network first.
        Resolutions are held unless `retune` is set. An analysis by your own function needs it again as `detector`.
        """
        check_count("threads", threads)
        graphs = read_changes(add, remove, **options)
        request = update.Request(self.name, analysis, *graphs, detector, retune, dry_run, force)
        with open_cluster(scheduler) as cluster, Workers(threads, cluster) as workers:
            return update.update(self._connection, request, workers)

    def rewind(self, to: int, *, analysis: str | None = None, force: bool = False) -> Summary:
        """Undo the iterations after `to`. A later `run` goes on from there."""
        check_count("to", to, least=0)
        return rewind.rewind(self._connection, self.name, analysis, int(to), force=force)

    def drop(self, analysis: str | None = None, *, force: bool = False) -> None:
        """Remove an analysis, or else the whole network. Of an attached one, only what we wrote goes."""
        remove.drop(self._connection, self.name, analysis, force=force)

    def show(self, analysis: str | None = None) -> Summary:
        """Return an analysis's state and iterations, without reading its communities."""
        catalog.ready_network(self._connection, self.name)
        return catalog.pick_analysis(self._connection, self.name, analysis).summary()

    def query(self, name: str, /, **parameters: Any) -> pd.DataFrame:
        """Run a query of the cookbook on this network."""
        return cookbook.ask(self._connection, name, {**parameters, "network": self.name})

    def result(self, analysis: str | None = None) -> Result:
        """Read an analysis's finished iterations into memory."""
        return communities.read_result(self._connection, self.name, analysis)

    def export(
        self,
        path: str | PathLike[str],
        *,
        analysis: str | None = None,
        table: str | None = None,
        format: str | None = None,
        raw: bool = False,
        significant: bool = False,
    ) -> None:
        """Write an analysis to a file. `options` are those of `Result.export`."""
        export_target(path, table=table, format=format)
        self.result(analysis).export(path, table=table, format=format, raw=raw, significant=significant)

    def report(self, path: str | PathLike[str], analysis: str | None = None) -> None:
        """Write an analysis as one HTML page, as `Result.report` does."""
        report_target(path)
        self.result(analysis).report(path)

    def score(self, truth: Any = None, significant: bool = False, *, analysis: str | None = None) -> pd.DataFrame:
        """Describe an analysis, and compare it with known communities, as `Result.score` does."""
        return self.result(analysis).score(truth, significant)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}>"


def read_changes(add: Any, remove: Any, **options: Unpack[ReadingKeywords]) -> tuple[Graph | None, Graph | None]:
    """Read the edges to add and to remove. A table of `nodes` describes those to add."""
    if options.get("nodes") is not None and add is None:
        raise UsageError("--nodes describes the nodes of --add. For the whole network, `load` its file with --nodes.")
    added = None if add is None else read_graph(add, **options)
    options.pop("nodes", None)
    return added, None if remove is None else read_graph(remove, **options)


def _names(names: Names | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names or ())
