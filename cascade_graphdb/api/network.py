"""A stored network, with the methods that change it. Those that read it are in `network_reader`."""

from __future__ import annotations

from typing import Any, Unpack

from ..analysis.changes import Changes
from ..analysis.result import Result
from ..cluster import open_cluster
from ..detectors.registry import SettingKeywords
from ..detectors.runtime.workers import Workers
from ..formats import read_graph
from ..model.options import ReadingKeywords, check_count
from ..model.settings import Detectors
from ..model.summary import Summary
from ..store.catalog import check_name
from ..store.commands import load, remove, rewind, run, update
from ..store.driver.connection import Connection
from .edge_changes import read_changes, refuse_both
from .network_reader import NetworkReader


class Network(NetworkReader):
    """A network in the database. `analysis` may be left out wherever it has only one."""

    def __init__(self, connection: Connection, name: str) -> None:
        super().__init__(connection, name)
        self._pending: load.PendingLoad | None = None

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
        tag: str | None = None,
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
            Run it afresh. The old analysis stays until the new one is whole.
        force : bool
            Also delete your own relationships to what has to go.
        threads : int, optional
            Threads for detection. The default is all cores.
        scheduler : str or dask.distributed.Client, optional
            Spread the heavy steps over this Dask cluster: a client, an address, or "local".
        tag : str, optional
            A name for the revision in the analysis's history.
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
                tag=_checked_tag(tag),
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
        changed_where: str | None = None,
        to: Any = None,
        tag: str | None = None,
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
        to : optional
            A graph that a loaded network is made equal to first, in place of `add` and `remove`.
        tag : str, optional
            A name for the revision in the analysis's history.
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
        refuse_both(to, add, remove)
        graphs = read_changes(add, remove, **options) if to is None else (read_graph(to, **options), None)
        request = update.Request(
            self.name,
            analysis,
            *graphs,
            detector,
            retune,
            dry_run,
            force,
            changed_where,
            to is not None,
            _checked_tag(tag),
        )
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

    def __repr__(self) -> str:
        return f"<Network {self.name!r}>"


def _checked_tag(tag: str | None) -> str | None:
    return None if tag is None else check_name("tag", tag)
