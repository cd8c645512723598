"""A database and its networks. Each command of the command line is one call here."""

from __future__ import annotations

import re
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, Self, Unpack, overload

import pandas as pd

from .analysis.changes import Changes
from .analysis.result import Result
from .analysis.sharding import shard_count
from .cluster import open_cluster
from .detectors.registry import SettingKeywords
from .detectors.runtime.workers import Workers
from .errors import UsageError
from .formats import export_target, network_name, read_graph
from .model.graph import Graph
from .model.options import ReadingKeywords, check_count
from .model.settings import Detectors
from .model.summary import Overview, Summary
from .report import report_target
from .store import catalog
from .store.commands import attach, load, remove, rewind, run, update
from .store.driver.connection import Connection
from .store.driver.credentials import find_credentials
from .store.queries import advice, cookbook, overview, state
from .store.read import communities
from .store.schema import version

if TYPE_CHECKING:
    from neo4j import Driver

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
    order that docs/server.md gives. With no URI anywhere, the local server starts.

    Parameters
    ----------
    uri : str, optional
        The server's address.
    auth : tuple or neo4j.Auth, optional
        (user, password), or anything else that the Neo4j driver takes.
    user, password : str, optional
        The same, one by one.
    database : str, optional
        Which of the server's databases. The default is the user's home database.
    env_file : path, optional
        A file to read in place of `.env`.
    driver : neo4j.Driver, optional
        A driver of your own, in place of an address and credentials. It stays open.

    Returns
    -------
    Database
        Close it, or use it in a `with` block.

    Examples
    --------
    >>> with connect() as db:
    ...     db.query("RETURN 1 + 1 AS two")["two"].tolist()
    [2]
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
    """One Neo4j database, as `connect` returns it. Close it, or use it in a `with` block.

    In the examples here and in `Network`, `db` is a `Database`, and `bowtie` is two triangles that share a node:
    `[("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e"), ("c", "e")]`.
    """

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
        """Copy a network into the database. Loading the same graph again changes nothing.

        Parameters
        ----------
        data : path, DataFrame, networkx graph, iterable of pairs or Graph
            Anything that `read_graph` takes.
        name : str, optional
            What to call the network. Only a file brings its own name.
        network : str, optional
            Another spelling of `name`, which mirrors the flag.
        replace : bool
            Take the place of a different network of this name, which goes with its analyses once the new one is whole.
        force : bool
            Also delete your own relationships to what has to go.
        **options
            Those of `read_graph`.

        Returns
        -------
        Network
            The stored network.

        Examples
        --------
        >>> db.load([("a", "b"), ("b", "c")], "path")
        <Network 'path'>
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

    @overload
    def attach(self, name: str, *selection: Any, dry_run: Literal[False] = False, **options: Any) -> Network: ...

    @overload
    def attach(self, name: str, *selection: Any, dry_run: Literal[True], **options: Any) -> dict[str, Any]: ...

    def attach(  # type: ignore[misc]
        self,
        name: str,
        label: Names = (),
        type: Names = (),
        id_property: Names | dict[str, str] = (),
        *,
        labels: Names = (),
        types: Names = (),
        where: str | None = None,
        edge_where: str | None = None,
        via: Names = (),
        min_shared: int | None = None,
        max_via_degree: int | None = None,
        edges: str | None = None,
        weight_property: str | None = None,
        name_property: Names | dict[str, str] = (),
        combine: str | None = None,
        replace: bool = False,
        force: bool = False,
        dry_run: bool = False,
    ) -> Network | dict[str, Any]:
        """Name a part of your own graph as a network, to be analysed in place.

        Parameters
        ----------
        name : str
            What to call the network.
        label, type : str or list of str
            The labels of its nodes, and the types of its relationships.
        id_property : str, list of str or dict, optional
            What names a node: a property, "Label.property", a list of those, or a mapping from labels to properties.
            The default is a unique property, else the element id.
        labels, types : str or list of str
            Other spellings of `label` and `type`.
        where, edge_where : str, optional
            Cypher conditions on a node `n` and on a relationship `r`.
        via : str or list of str, optional
            Link two nodes that both have a relationship of `type` with the same node of this label.
        min_shared : int, default 1
            With `via`, leave out pairs that share fewer nodes.
        max_via_degree : int, default 1000
            With `via`, leave out shared nodes that touch more of the network's nodes.
        edges : str, optional
            In place of `type`, a read-only query that returns the nodes `source` and `target`, and perhaps `weight`.
        weight_property : str, optional
            The relationships' weight. The default is the stored choice, else `weight`.
        name_property : str, list of str or dict, optional
            What to show for a node, in the forms of `id_property`. The default is the stored choice, else the first of
            `name`, `title` and `label` that the label's nodes have.
        combine : {"max", "sum", "count"}, optional
            The weight of parallel relationships. The default is the stored choice, else their largest `weight`.
        replace : bool
            Take the place of a different network of this name, which goes with its analyses once the new one is whole.
        force : bool
            Also delete your own relationships to what has to go.
        dry_run : bool
            Only count the nodes and edges, and write nothing.

        Returns
        -------
        Network or dict
            The attached network. With `dry_run`, what its `info` would say.

        Examples
        --------
        In a database that holds `(:Pupil {name: "Ann"})-[:SITS_BY]->(:Pupil {name: "Bo"})`:

        >>> db.attach("class", label="Pupil", type="SITS_BY", id_property="name").info()["edges"]
        1
        """
        request = attach.Request(
            catalog.check_name("network", name),
            labels=_names(label) + _names(labels),
            types=_names(type) + _names(types),
            id_properties=_properties(id_property),
            combine=combine,
            weight_property=weight_property,
            name_properties=_properties(name_property),
            where=where,
            edge_where=edge_where,
            via=_names(via),
            min_shared=min_shared,
            max_via_degree=max_via_degree,
            edges=edges,
        )
        record = attach.attach(self._connection, request, replacing=replace, force=force, dry_run=dry_run)
        return {**record.info(), "dry_run": True} if dry_run else Network(self._connection, name)

    def advise(self, name: str | None = None) -> advice.Advice:
        """Suggest networks to attach, from the database's counts and small samples. Nothing is written.

        Parameters
        ----------
        name : str, optional
            What to call the network. By default each suggestion has a name of its own.

        Returns
        -------
        Advice
            The counts of your `labels` and `types`, and a few `suggestions`, the most promising first. Each has a
            `description`, a `command` to paste, and the `arguments` of `attach`.

        Examples
        --------
        In a database that holds `(:Pupil {name: "Ann"})-[:SITS_BY]->(:Pupil {name: "Bo"})`:

        >>> db.advise().types["SITS_BY"]
        1
        """
        return advice.advise(self._connection, None if name is None else catalog.check_name("network", name))

    def drop(self, network: str, analysis: str | None = None, *, force: bool = False) -> None:
        """Remove an analysis, or else a whole network, even one that is half loaded or half dropped.

        Parameters
        ----------
        network : str
            The network's name.
        analysis : str, optional
            Remove only this analysis.
        force : bool
            Also delete your own relationships to what has to go.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> db.drop("bowtie")
        >>> "bowtie" in db.list()["network"].tolist()
        False
        """
        Network(self._connection, network).drop(analysis, force=force)

    def network(self, name: str) -> Network:
        """Return a network that is stored.

        Parameters
        ----------
        name : str
            Its name. An unknown one raises a `NotFoundError`.

        Returns
        -------
        Network
            The network, of which nothing is read yet.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> db.network("bowtie")
        <Network 'bowtie'>
        """
        load.finish_replacing(self._connection, catalog.check_name("network", name))
        return Network(self._connection, catalog.ready_network(self._connection, name).name)

    def query(self, cypher: str, parameters: dict[str, Any] | None = None, /, **more: Any) -> pd.DataFrame:
        """Run Cypher that only reads, or the cookbook's query of that name.

        Parameters
        ----------
        cypher : str
            Cypher, or a name. A cookbook query takes `network` and `analysis` where there are several, and a node by
            its id or its name.
        parameters : dict, optional
            The query's parameters.
        **more
            More of them, as keywords.

        Returns
        -------
        pandas.DataFrame
            The answer's rows. Nodes come back as dictionaries of their properties. `attrs["warnings"]` says if an
            analysis is unfinished or out of date.

        Examples
        --------
        >>> db.query("UNWIND range(1, $last) AS n RETURN n", last=3)["n"].tolist()
        [1, 2, 3]
        """
        ask = cookbook.ask if re.fullmatch(r"[a-z_.-]+", cypher) else cookbook.ask_own
        return ask(self._connection, cypher, {**(parameters or {}), **more})

    def query_text(self, name: str, parameters: dict[str, Any] | None = None, /, **more: Any) -> str:
        """Return the Cypher of a cookbook query, to paste into any client.

        Parameters
        ----------
        name : str
            The query's name.
        parameters : dict, optional
            The query's parameters.
        **more
            More of them, as keywords.

        Returns
        -------
        str
            The Cypher, with the labels and property names of the analysis filled in.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> db.query_text("community-members", network="bowtie").splitlines()[0]
        '// The members of a community.'
        """
        return cookbook.show(self._connection, name, {**(parameters or {}), **more})

    def list(self) -> pd.DataFrame:
        """List what is stored.

        Returns
        -------
        pandas.DataFrame
            One row for each analysis, and one for each network that has none or is being dropped.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> db.list().set_index("network").loc["bowtie", ["nodes", "edges"]].tolist()
        [5, 6]
        """
        return state.listing(self._connection)

    def close(self) -> None:
        """Close the connection. A driver of your own stays open, and the local server keeps running.

        Examples
        --------
        >>> db = connect()
        >>> db.close()
        """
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
        """Describe the network.

        Returns
        -------
        dict
            `network`, `kind`, `nodes`, `edges`, `labels`, `types`, `id_properties`, and the names of its `analyses`.
            Where they are set, also `where`, `edge_where`, `edges_query`, `via`, `via_types`, `min_shared`,
            `max_via_degree`, `weight_property`, `name_properties` and `combine`.

        Examples
        --------
        >>> info = db.load(bowtie, "bowtie").info()
        >>> info["nodes"], info["edges"], info["analyses"]
        (5, 6, [])
        """
        record = catalog.ready_network(self._connection, self.name)
        analyses = [each.name for each in catalog.analyses(self._connection, self.name) if not each.dropping]
        return {**record.info(), "analyses": analyses}

    def _after_run(self, result: Result) -> tuple[Overview, str]:
        """Return the overview of what `run` has just given, and a query to try on it."""
        at_hand = None if shard_count(result.summary.settings) > 1 else result
        found = overview.overview(self._connection, self.name, result.summary.analysis, at_hand)
        return found, cookbook.first_try(self._connection, self.name)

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

        Parameters
        ----------
        detector : str, function or list, optional
            As in `cascade`. The default is that of the stored analysis, else that of `cascade`.
        analysis : str, optional
            The analysis's name. The default is the detector's.
        iterations : int, optional
            Stop at this many. A later run goes on.
        restart : bool
            Discard the analysis's iterations first.
        force : bool
            Also delete your own relationships to what has to go.
        threads : int, optional
            Threads for detection. The default is all cores.
        scheduler : str or dask.distributed.Client, optional
            Spread the heavy steps over this Dask cluster: a client, an address, or "local".
        **settings
            Those of `cascade`. Those left out are the stored ones, and one that differs needs `restart` or another
            `analysis`.

        Returns
        -------
        Result
            The communities, which are stored too.

        Examples
        --------
        >>> db.load(bowtie, "bowtie").run().communities["size"].tolist()
        [3, 3]
        """
        check_count("iterations", iterations)
        check_count("threads", threads)
        given = {"detector": detector, **settings}
        with open_cluster(scheduler) as cluster, Workers(threads, cluster) as workers:
            result = run.run(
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
        return state.with_sources_checked(self._connection, result)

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
        changed_where: str | None = None,
        **options: Unpack[ReadingKeywords],
    ) -> Changes:
        """Bring the analyses in line with the edges, and write only the difference.

        Parameters
        ----------
        add, remove : optional
            Edges by which a loaded network is changed first, as anything that `read_graph` takes. An edge to add that
            is there already takes the weight that is given.
        analysis : str, optional
            Update only this analysis.
        detector : function, str or list, optional
            Your own detector again, which an analysis by it needs.
        retune : bool
            Choose the resolutions afresh, in place of holding them.
        dry_run : bool
            Say what would change, and write nothing.
        force : bool
            Also delete your own relationships to what has to go.
        threads : int, optional
            Threads for detection. The default is all cores.
        scheduler : str or dask.distributed.Client, optional
            Spread the heavy steps over this Dask cluster: a client, an address, or "local".
        changed_where : str, optional
            A Cypher condition on the node `n`, true where an attached network's edges have changed. A refined analysis
            then reads only the neighbourhood of those nodes, as it does for `add` and `remove`.
        **options
            Those of `read_graph`.

        Returns
        -------
        Changes
            The counts of edges, and for each analysis the communities that were born, changed or dissolved.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> changes = network.update(add=[("x", "y"), ("y", "z"), ("x", "z")])
        >>> changes.added_edges, changes.analyses[result.summary.analysis].born
        (3, [3])
        """
        check_count("threads", threads)
        graphs = read_changes(add, remove, **options)
        request = update.Request(self.name, analysis, *graphs, detector, retune, dry_run, force, changed_where)
        with open_cluster(scheduler) as cluster, Workers(threads, cluster) as workers:
            return update.update(self._connection, request, workers)

    def rewind(self, to: int, *, analysis: str | None = None, force: bool = False) -> Summary:
        """Undo the iterations after `to`. A later `run` goes on from there.

        Parameters
        ----------
        to : int
            The last iteration to keep, or 0 for none.
        analysis : str, optional
            Which analysis, if the network has several.
        force : bool
            Also delete your own relationships to what has to go.

        Returns
        -------
        Summary
            What is left of the analysis.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.rewind(0).status
        'paused'
        """
        check_count("to", to, least=0)
        return rewind.rewind(self._connection, self.name, analysis, int(to), force=force)

    def drop(self, analysis: str | None = None, *, force: bool = False) -> None:
        """Remove an analysis, or else the whole network. Of an attached one, only what we wrote goes.

        Parameters
        ----------
        analysis : str, optional
            Remove only this analysis.
        force : bool
            Also delete your own relationships to what has to go.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.drop(result.summary.analysis)
        >>> network.info()["analyses"]
        []
        """
        remove.drop(self._connection, self.name, analysis, force=force)

    def show(self, analysis: str | None = None) -> Summary:
        """Return an analysis's state and iterations, without reading its communities.

        Parameters
        ----------
        analysis : str, optional
            Which analysis, if the network has several.

        Returns
        -------
        Summary
            Its status, settings and figures, and `warnings` if it is unfinished, out of date or being dropped.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.show().status
        'complete'
        """
        network = catalog.ready_network(self._connection, self.name)
        record = catalog.pick_analysis(self._connection, self.name, analysis, dropping=True)
        return state.summary_of(self._connection, network, record).announced()

    def overview(self, analysis: str | None = None) -> Overview:
        """Return what an analysis found, as `run` and `show` print it first, without reading its edges.

        Parameters
        ----------
        analysis : str, optional
            Which analysis, if the network has several.

        Returns
        -------
        Overview
            The counts `communities`, `significant` and `covered_nodes`, the ten `largest`, and perhaps `advice`.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> [each.caption for each in network.overview().largest]
        ['a, b, c', 'c, d, e']
        """
        return overview.overview(self._connection, self.name, analysis)

    def query(self, name: str, /, **parameters: Any) -> pd.DataFrame:
        """Run a query of the cookbook on this network.

        Parameters
        ----------
        name : str
            The query's name.
        **parameters
            Its parameters, with `analysis` if the network has several.

        Returns
        -------
        pandas.DataFrame
            The answer's rows.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.query("community-members", community=1)["node"].tolist()
        ['a', 'b', 'c']
        """
        return cookbook.ask(self._connection, name, {**parameters, "network": self.name})

    def result(self, analysis: str | None = None) -> Result:
        """Read an analysis's finished iterations into memory.

        Parameters
        ----------
        analysis : str, optional
            Which analysis, if the network has several.

        Returns
        -------
        Result
            Its communities, as `run` gave them.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.result().communities["size"].tolist()
        [3, 3]
        """
        return state.with_sources_checked(
            self._connection, communities.read_result(self._connection, self.name, analysis)
        )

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
        """Write an analysis to a file, whole or not at all.

        Parameters
        ----------
        path : path
            Where to write; "-" is standard output.
        analysis : str, optional
            Which analysis, if the network has several.
        table, format, raw, significant
            As in `Result.export`.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.export("members.csv")
        >>> len(pd.read_csv("members.csv"))
        6
        """
        export_target(path, table=table, format=format)
        self.result(analysis).export(path, table=table, format=format, raw=raw, significant=significant)

    def report(self, path: str | PathLike[str], analysis: str | None = None) -> None:
        """Write an analysis as one HTML page, as `Result.report` does.

        Parameters
        ----------
        path : path
            An .html file; "-" is standard output.
        analysis : str, optional
            Which analysis, if the network has several.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.report("bowtie.html")
        >>> from pathlib import Path
        >>> "bowtie" in Path("bowtie.html").read_text("utf-8")
        True
        """
        report_target(path)
        self.result(analysis).report(path)

    def score(
        self,
        truth: Any = None,
        significant: bool = False,
        *,
        analysis: str | None = None,
        truth_layout: str | None = None,
    ) -> pd.DataFrame:
        """Describe an analysis, and compare it with known communities, as `Result.score` does.

        Parameters
        ----------
        truth : optional
            Known communities, as a file or as sets of nodes.
        significant : bool
            Count only the significant communities in every row.
        analysis : str, optional
            Which analysis, if the network has several.
        truth_layout : {"communities", "named", "nodes", "pairs", "labels"}, optional
            How the file is laid out, where that is in doubt.

        Returns
        -------
        pandas.DataFrame
            A row for the first pass, for each further iteration and for the significant communities.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.score([{"a", "b", "c"}, {"c", "d", "e"}])["average_f1"].tolist()[0]
        1.0
        """
        return self.result(analysis).score(truth, significant, truth_layout=truth_layout)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}>"


def read_changes(add: Any, remove: Any, **options: Unpack[ReadingKeywords]) -> tuple[Graph | None, Graph | None]:
    """Read the edges to add and to remove.

    Parameters
    ----------
    add, remove
        Each is None, or anything that `read_graph` takes.
    **options
        Those of `read_graph`. A table of `nodes` describes those to add.

    Returns
    -------
    tuple
        A `Graph` or None for each of the two.

    Examples
    --------
    >>> read_changes([("a", "b"), ("b", "c")], None)
    (<Graph of 3 nodes and 2 edges>, None)
    """
    if options.get("nodes") is not None and add is None:
        raise UsageError("--nodes describes the nodes of --add. For the whole network, `load` its file with --nodes.")
    if options.get("project") is not None:
        raise UsageError(
            "an update can't take --project: a link depends on all the rows, and only the links are stored. "
            "`load` the whole table again with --project and --replace, or keep it in Neo4j and use `attach --via`."
        )
    if options.get("two_mode"):
        raise UsageError(
            "an update can't take --two-mode, since a few rows do not show how the whole table's ids were kept apart. "
            "Leave it out, and write the ids as they are stored, such as user:1 or L1 if they have a prefix."
        )
    options["two_mode"] = False
    added = None if add is None else read_graph(add, **options)
    options.pop("nodes", None)
    options["combine"] = "max"  # The weights of edges that go do not matter.
    return added, None if remove is None else read_graph(remove, **options)


def _properties(given: Names | dict[str, str]) -> list[str]:
    return [f"{owner}.{key}" for owner, key in given.items()] if isinstance(given, dict) else list(_names(given))


def _names(names: Names | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names or ())
