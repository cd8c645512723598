"""What a cascade gives back, whether it ran in Neo4j or in memory."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from importlib.util import find_spec
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..errors import OutputError
from ..measures.communities import Findings
from ..model.graph import AnyArray, Graph
from ..model.options import check_level
from ..model.summary import Summary
from .describe import recounted

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure

    from ..formats.export.targets import Target
    from .score_table import Truth


class Result:
    """An analysis as four DataFrames, each made on first use. It needs no open connection.

    `cascade`, `Network.run` and `Network.result` return one.

    Examples
    --------
    >>> import cascade_graphdb as cg
    >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> result.communities["size"].tolist(), result.status
    ([3, 3], 'complete')
    """

    def __init__(self, summary: Summary, findings: Callable[[], Findings]) -> None:
        self.summary = summary
        self._findings = findings

    @cached_property
    def findings(self) -> Findings:
        """The same result as arrays."""
        return self._findings()

    @property
    def status(self) -> str:
        """How far the analysis has come, such as `complete` or `paused`."""
        return self.summary.status

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences that say if the analysis is unfinished or out of date. Empty when all is well."""
        return self.summary.warnings

    @property
    def edge_property(self) -> str | None:
        """The relationship property that holds the marks in Neo4j, or None for a run in memory."""
        return self.summary.edge_property

    @property
    def graph(self) -> Graph:
        """The graph that was analysed."""
        return self.findings.graph

    @cached_property
    def iterations(self) -> pd.DataFrame:
        """One row for each iteration: its detector and resolution, what it found, and the edges that it left."""
        return self.summary.iterations

    @cached_property
    def communities(self) -> pd.DataFrame:
        """One row for each community: id, iteration, size, edges, density, significance, level, parent and caption."""
        return self.findings.described()

    @cached_property
    def memberships(self) -> pd.DataFrame:
        """One row for each membership: node, community, iteration, any name, strength, primary, level, importance."""
        found = self.findings
        nodes, rows = found.cover.members.items, found.cover.members.owners()
        columns = {
            "node": self.graph.node_ids[nodes],
            "community": found.ids[rows],
            "iteration": found.iterations[rows],
        }
        attributes = self.graph.attributes
        if attributes is not None and "name" in attributes:
            columns["name"] = attributes["name"].to_numpy()[nodes]
        return pd.DataFrame(
            {
                **columns,
                "strength": found.roles.strength,
                "primary": found.roles.primary,
                "level": found.table["level"].to_numpy()[rows],
                "importance": found.roles.importance,
            }
        )

    @cached_property
    def edges(self) -> pd.DataFrame:
        """One row for each edge: `source`, `target`, `assigned_iter`, `assigned_community`, and `weight` if any."""
        marks, frame = self.findings.marks(), self.graph.to_pandas()
        frame.insert(2, "assigned_iter", _missing_where_zero(marks.iteration))
        frame.insert(3, "assigned_community", _missing_where_zero(marks.community))
        return frame

    def significant(self) -> Result:
        """Return the result with only its significant communities, under the same ids.

        An edge that none of them claims has no mark, and the counts in `iterations` are theirs.

        Returns
        -------
        Result
            A new result, with the same graph and iterations.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> import networkx as nx
        >>> result = cg.cascade(nx.ring_of_cliques(6, 6))
        >>> result.significant().communities["size"].tolist()
        [6, 6, 6, 6, 6, 6]
        """
        return self._with_only(self.findings.select(np.flatnonzero(self.findings.table["significant"])))

    def at_level(self, level: int) -> Result:
        """Return the result cut at a level, with whatever was not divided or grouped that far.

        Each node has one `primary` membership in the cut.

        Parameters
        ----------
        level : int
            0 for the cascade's own communities, 1 or more for groups of them, and -1 or less for their parts.

        Returns
        -------
        Result
            A new result, with the same graph and ids.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> import networkx as nx
        >>> result = cg.cascade(nx.complete_graph(12), "auto", max_size=4)
        >>> result.at_level(-1).communities["size"].tolist()
        [4, 4, 4]
        """
        check_level(level, self.findings.table["level"].tolist())
        return self._with_only(replace(self.findings.select(self.findings.cut(level)), is_cut=True))

    def _with_only(self, found: Findings) -> Result:
        assigned = np.bincount(found.marks().iteration, minlength=len(self.summary.history) + 1)
        counts = recounted(self.summary.history, found.table, assigned[1:], self.summary.edges)
        history = [replace(new, size_cv=old.size_cv) for new, old in zip(counts, self.summary.history, strict=True)]
        return Result(replace(self.summary, history=tuple(history)), lambda: found)

    def score(
        self, truth: Truth | None = None, significant: bool = False, *, truth_layout: str | None = None
    ) -> pd.DataFrame:
        """Describe the first pass, the communities up to each further iteration, and the significant ones.

        Only level 0 counts. To score another, call `at_level` first.

        Parameters
        ----------
        truth : path or iterable of node sets, optional
            Known communities. They add `nmi_lfk`, `nmi_max`, `omega` and `average_f1` over the graph's nodes.
        significant : bool, default False
            Count only significant communities in every row.
        truth_layout : {"communities", "named", "nodes", "pairs", "labels"}, optional
            How the file is laid out, where that is in doubt.

        Returns
        -------
        pandas.DataFrame
            A row for each of those covers, with the columns of `measures.statistics`.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
        >>> float(result.score([{1, 2, 3}, {3, 4, 5}])["average_f1"].iloc[0])
        1.0
        """
        from .score_table import score

        table = score(self.findings, len(self.summary.history), truth, significant, truth_layout)
        return self.summary.noted_on(table)

    def to_sets(self, *, significant: bool = False) -> list[set[Any]]:
        """Return the nodes of each community.

        Parameters
        ----------
        significant : bool, default False
            Keep only the significant communities.

        Returns
        -------
        list of set
            Node ids, in the order of `communities`.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
        >>> result.to_sets()
        [{1, 2, 3}, {3, 4, 5}]
        """
        return list(map(set, self._chosen(significant).cover.members.to_lists(self.graph.node_ids)))

    def to_networkx(self, *, significant: bool = False) -> nx.Graph:
        """Return the graph with its communities marked on it.

        Parameters
        ----------
        significant : bool, default False
            Keep only the significant communities.

        Returns
        -------
        networkx.Graph
            A new graph whose edges have their marks, and whose nodes list their `communities`.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
        >>> graph = result.to_networkx()
        >>> graph.nodes[3]["communities"], graph.edges[1, 2]["assigned_iter"]
        ([1, 2], 1)
        """
        from ..formats.export.marked import marked_networkx

        return marked_networkx(self._chosen(significant))

    def to_cdlib(self, *, significant: bool = False) -> Any:
        """Return the communities as cdlib holds them. This needs `pip install cdlib`.

        Parameters
        ----------
        significant : bool, default False
            Keep only the significant communities.

        Returns
        -------
        cdlib.NodeClustering
            The communities, largest first, with the graph that its measures need.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
        >>> result.to_cdlib().communities  # doctest: +SKIP
        [[1, 2, 3], [3, 4, 5]]
        """
        from ..formats.export.covers import cdlib_details

        if find_spec("cdlib") is None:
            raise OutputError("to_cdlib() needs cdlib, which is not installed. Run pip install cdlib.")
        from cdlib import NodeClustering

        found = self._chosen(significant)
        details, lists = cdlib_details(found, self.summary), found.cover.members.to_lists(self.graph.node_ids)
        clustering = NodeClustering([], self.graph.to_networkx(), details["algorithm"], details["params"], True)
        # The constructor would take an id that starts with a backslash for an escaped integer.
        clustering.communities = sorted(lists, key=len, reverse=True)
        clustering.node_coverage = details["coverage"]
        return clustering

    def export(
        self,
        path: str | PathLike[str],
        *,
        table: str | None = None,
        format: str | None = None,
        raw: bool = False,
        significant: bool = False,
    ) -> None:
        """Write a table, the marked graph or the communities to a file, whole or not at all.

        Parameters
        ----------
        path : str or path
            The file, whose suffix says the format. "-" is standard output.
        table : {"memberships", "communities", "edges", "iterations"}, optional
            Which table, where the format holds one. By default the memberships.
        format : str, optional
            The format, in place of the one that the suffix says.
        raw : bool, default False
            Keep text that a spreadsheet would take for a formula as it is spelt.
        significant : bool, default False
            Keep only the significant communities.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
        >>> result.export("members.csv")
        >>> import pandas as pd
        >>> pd.read_csv("members.csv")["node"].tolist()
        [1, 2, 3, 3, 4, 5]
        """
        from ..formats.export.covers import cdlib_pieces, snap_pieces
        from ..formats.export.graphs import graph_pieces
        from ..formats.export.profiles import profile_pieces
        from ..formats.export.tables import deliver_table
        from ..formats.export.targets import deliver, export_target

        target = export_target(path, table=table, format=format)
        result = self.significant() if significant else self
        if target.format not in ("json", "jsonl") and target.table not in ("communities", "iterations"):
            _refuse_lookalike_ids(self.graph, target)
        if target.table:
            deliver_table(getattr(result, target.table), target, raw)
        elif target.format == "json":
            deliver(target, cdlib_pieces(result.findings, result.summary))
        elif target.format == "jsonl":
            deliver(target, profile_pieces(result.findings))
        else:
            deliver(target, (snap_pieces if target.format == "snap" else graph_pieces)(result.findings, target))

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML page that works offline: what the cascade added, and what shadowed each community.

        Parameters
        ----------
        path : str or path
            The file, whose name ends in .html or .htm. "-" is standard output.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
        >>> from pathlib import Path
        >>> result.report("bow-tie.html")
        >>> Path("bow-tie.html").exists()
        True
        """
        from ..report import report_target, write_report

        write_report(report_target(path), self.findings, self.summary)

    def plot(self) -> Figure:
        """Chart the remaining edges and the community sizes, by iteration.

        Returns
        -------
        matplotlib.figure.Figure
            The two charts, to show in a notebook or to save.

        Examples
        --------
        >>> import cascade_graphdb as cg
        >>> result = cg.cascade([(1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
        >>> result.plot().savefig("bow-tie.png")
        """
        from ..report.charts import overview

        return overview(self.findings, self.summary)

    def _repr_html_(self) -> str:
        return self.summary._repr_html_()

    def _chosen(self, significant: bool) -> Findings:
        return (self.significant() if significant else self).findings

    def __repr__(self) -> str:
        history = self.summary.history
        found = sum(iteration.communities for iteration in history)
        return f"<Result of {self.summary.analysis}, {self.status}: {found:,} communities in {len(history)} iterations>"


def _refuse_lookalike_ids(graph: Graph, target: Target) -> None:
    ids = graph.node_ids.tolist() if graph.node_ids.dtype == object else []
    integers = {str(each) for each in ids if isinstance(each, int)}
    for id in (each for each in ids if isinstance(each, str) and each in integers):
        raise target.refusal(f"the number {id} and the text '{id}' would be one node", "Rename one, or use JSON")


def _missing_where_zero(values: AnyArray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(values.astype(np.int64), values == 0)
