"""A database: putting networks in, finding them again, and querying."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import timedelta
from os import PathLike
from typing import Any, Literal, Self, Unpack, overload

import pandas as pd

from ..errors import UsageError
from ..formats import network_name, read_graph
from ..model.graph import Graph
from ..model.options import Column, ReadingKeywords, check_count
from ..store import catalog
from ..store.commands import attach, load
from ..store.driver.connection import Connection
from ..store.queries import advice, cookbook, state
from ..timed.settings import TimelineSettings
from .graphrag import GraphRagChanges, refresh
from .network import Network
from .timeline import Plan, plan_of, replay

Names = str | Sequence[str]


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
            The labels of its nodes, and the types of its relationships. With no type, every type between those nodes
            counts, even one that comes later.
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

    def timeline(
        self,
        data: Any,
        *,
        time: Column,
        every: str | float | timedelta,
        window: str | float | timedelta | None = None,
        time_format: str | None = None,
        time_zone: str | None = None,
        network: str | None = None,
        levels: bool = False,
        replace: bool = False,
        force: bool = False,
        threads: int | None = None,
        **options: Unpack[ReadingKeywords],
    ) -> Network:
        """Replay timed edges by `auto`, with a revision for each window, or go on with such a timeline.

        Parameters
        ----------
        data : path, DataFrame, Network or str
            A table with a time in each row, or an attached network or its name. That network is only read.
        time : str or int
            The column of times, by name or from 1, or the relationships' property.
        every : str, number or timedelta
            How far apart the windows start, such as "6h", "1d", "2w" or "1mo". A number if the times are plain numbers.
        window : str, number or timedelta, optional
            How long each window is. The default is `every`.
        time_format : str, optional
            "day-first", "month-first", a unit of Unix time ("s", "ms", "us", "ns"), "excel", or a `strptime` pattern.
        time_zone : str, default "UTC"
            The zone whose clock cuts the windows. Times that name no zone are taken as they stand.
        network : str, optional
            What to call the timeline's network. The default is the file's name, or the attached one's and "-timeline".
        levels : bool
            Add the coarser and finer levels that each window supports.
        replace : bool
            Start over if the name has another network, or a timeline of other data or settings.
        force : bool
            Also delete your own relationships to what has to go.
        threads : int, optional
            Threads for detection. The default is all cores.
        **options
            Those of `read_graph`. Repeats within a window add up, unless `combine` says otherwise.

        Returns
        -------
        Network
            A loaded network that holds the last window. Its `history` has the events.

        Examples
        --------
        >>> log = [(a, b, day) for day in ("2024-03-01", "2024-03-02") for a, b in bowtie]
        >>> db.timeline(log, time=3, every="1d", network="days").revisions()["tag"].tolist()
        ['2024-03-01', '2024-03-02']
        """
        check_count("threads", threads)
        settings = TimelineSettings.of(time, every, window, time_format, time_zone, options.get("combine"), levels)
        plan, name = plan_of(self._connection, data, network, settings, options)
        return self._replay(plan, name, replace=replace, force=force, threads=threads)

    def _replay(self, plan: Plan, name: str, *, replace: bool, force: bool, threads: int | None) -> Network:
        """Finish `timeline` for a file that was read before any server was asked for."""
        return replay(self._connection, plan, name, replace=replace, force=force, threads=threads)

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

    def graphrag(
        self,
        folder: str | PathLike[str],
        max_size: int = 10,
        *,
        network: str | None = None,
        force: bool = False,
        threads: int | None = None,
    ) -> GraphRagChanges:
        """Write the communities of a GraphRAG index, and say which need a new summary. A later call is an update.

        Parameters
        ----------
        folder : path
            GraphRAG's output folder, with `entities.parquet` and `relationships.parquet`. It gets
            `communities.parquet`, and a copy of one that we did not write.
        max_size : int
            Divide communities until no leaf has more entities.
        network : str, optional
            What to call the stored network. The default is that of the last call, else one made from the path.
        force : bool
            Also delete your own relationships to what has to go.
        threads : int, optional
            Threads for detection. The default is all cores.

        Returns
        -------
        GraphRagChanges
            The table as `communities`, and the numbers of those that were `born`, `changed` or `dissolved` since the
            folder's last table. `need_summary` has the first two.

        Examples
        --------
        >>> pd.DataFrame({"id": list("12345"), "title": list("abcde")}).to_parquet("entities.parquet")
        >>> pd.DataFrame(bowtie, columns=["source", "target"]).assign(id=list("123456")).to_parquet(
        ...     "relationships.parquet"
        ... )
        >>> db.graphrag(".").need_summary != []
        True
        >>> db.graphrag(".").need_summary
        []
        """
        return refresh(self._connection, folder, max_size, network, force=force, threads=threads)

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
        >>> import cascade_graphdb as cg
        >>> db = cg.connect()
        >>> db.close()
        """
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self._connection.uri}>"


def _properties(given: Names | dict[str, str]) -> list[str]:
    return [f"{owner}.{key}" for owner, key in given.items()] if isinstance(given, dict) else list(_names(given))


def _names(names: Names | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names or ())
