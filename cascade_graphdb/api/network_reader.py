"""The methods of `Network` that read what is stored."""

from __future__ import annotations

from os import PathLike
from typing import Any

import pandas as pd

from ..analysis.detecting.sharding import shard_count
from ..analysis.result import Result
from ..errors import UsageError
from ..formats import export_target
from ..model.summary import Overview, Summary
from ..report import report_target, write_report
from ..report.history import History
from ..store import catalog
from ..store.queries import cookbook, overview, state
from ..store.read import communities
from .network_history import NetworkHistory


class NetworkReader(NetworkHistory):
    """The part of `Network` that needs no lease."""

    def info(self) -> dict[str, Any]:
        """Describe the network.

        Returns
        -------
        dict
            `network`, `kind`, `nodes`, `edges`, `labels`, `types`, `id_properties`, and the names of its `analyses`.
            Where they are set, also `where`, `edge_where`, `edges_query`, `via`, `via_types`, `min_shared`,
            `max_via_degree`, `weight_property`, `name_properties` and `combine`. `every_type` is set, and `types` is
            empty, where no type was named.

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

    def overview(self, analysis: str | None = None, *, level: int | None = None) -> Overview:
        """Return what an analysis found, as `run` and `show` print it first, without reading its edges.

        Parameters
        ----------
        analysis : str, optional
            Which analysis, if the network has several.
        level : int, optional
            Take only the cut at this level, as `Result.at_level` does. That reads the edges.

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
        if level is not None:
            return overview.overview_of_cut(self.result(analysis, level=level))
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

    def result(self, analysis: str | None = None, *, level: int | None = None) -> Result:
        """Read an analysis's finished iterations into memory.

        Parameters
        ----------
        analysis : str, optional
            Which analysis, if the network has several.
        level : int, optional
            Take only the cut at this level, as `Result.at_level` does.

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
        result = state.with_sources_checked(
            self._connection, communities.read_result(self._connection, self.name, analysis)
        )
        return result if level is None else result.at_level(level)

    def export(
        self,
        path: str | PathLike[str],
        *,
        analysis: str | None = None,
        table: str | None = None,
        format: str | None = None,
        raw: bool = False,
        significant: bool = False,
        level: int | None = None,
        revision: int | None = None,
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
        level : int, optional
            Take only the cut at this level, as `Result.at_level` does.
        revision : int, optional
            Write the table of `memberships_at` this revision.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.export("members.csv")
        >>> len(pd.read_csv("members.csv"))
        6
        """
        target = export_target(path, table=table, format=format)
        if revision is not None:
            from ..formats.export.tables import deliver_table

            if target.table != "memberships" or significant or level is not None:
                raise UsageError(
                    "--revision gives the table of all memberships. Write it as csv, tsv, parquet or excel, "
                    "without --significant and --level."
                )
            deliver_table(self.memberships_at(revision, analysis), target, raw)
            return
        self.result(analysis, level=level).export(path, table=table, format=format, raw=raw, significant=significant)

    def report(self, path: str | PathLike[str], analysis: str | None = None, *, level: int | None = None) -> None:
        """Write an analysis as one HTML page, as `Result.report` does, with a picture of its history.

        Parameters
        ----------
        path : path
            An .html file; "-" is standard output.
        analysis : str, optional
            Which analysis, if the network has several.
        level : int, optional
            Take only the cut at this level, as `Result.at_level` does.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> network.report("bowtie.html")
        >>> from pathlib import Path
        >>> "bowtie" in Path("bowtie.html").read_text("utf-8")
        True
        """
        self._report(path, analysis, level)

    def _report(self, path: str | PathLike[str], analysis: str | None, level: int | None) -> Result:
        """Write the page, and return what it shows."""
        target = report_target(path)
        result = self.result(analysis, level=level)
        name = result.summary.analysis
        # Events are read first, so that each has its revision even if an update ends meanwhile.
        history = History(events=self.history(name), revisions=self.revisions(name), level=level)
        write_report(target, result.findings, result.summary, history)
        return result

    def score(
        self,
        truth: Any = None,
        significant: bool = False,
        *,
        analysis: str | None = None,
        truth_layout: str | None = None,
        level: int | None = None,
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
        level : int, optional
            Take only the cut at this level, as `Result.at_level` does.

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
        return self.result(analysis, level=level).score(truth, significant, truth_layout=truth_layout)
