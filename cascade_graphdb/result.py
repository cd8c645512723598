"""What a cascade gives back, whether it ran in Neo4j or in memory."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from os import PathLike

import numpy as np
import pandas as pd

from .errors import UsageError
from .findings import Findings
from .graph import AnyArray, Graph
from .summary import Summary

TABLES = ("memberships", "communities", "edges", "iterations")


class Result:
    """An analysis as four DataFrames, each made on first use. It needs no open connection."""

    def __init__(self, summary: Summary, findings: Callable[[], Findings]) -> None:
        self.summary = summary
        self._findings = findings

    @cached_property
    def findings(self) -> Findings:
        """The same result as arrays."""
        return self._findings()

    @property
    def status(self) -> str:
        return self.summary.status

    @property
    def edge_property(self) -> str | None:
        return self.summary.edge_property

    @property
    def graph(self) -> Graph:
        return self.findings.graph

    @cached_property
    def iterations(self) -> pd.DataFrame:
        """One row for each iteration: its detector and resolution, what it found, and the edges that it left."""
        return self.summary.iterations

    @cached_property
    def communities(self) -> pd.DataFrame:
        """One row for each community: `community`, `iteration`, `size`, `edges`, `density` and its significance."""
        return self.findings.table.copy()

    @cached_property
    def memberships(self) -> pd.DataFrame:
        """One row for each member of each community: `node`, `community`, `iteration`, and `name` if nodes have one."""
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
        return pd.DataFrame(columns)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """One row for each edge: `source`, `target`, `assigned_iter`, `assigned_community`, and `weight` if any."""
        marks, frame = self.findings.marks(), self.graph.to_pandas()
        frame.insert(2, "assigned_iter", _missing_where_zero(marks.iteration))
        frame.insert(3, "assigned_community", _missing_where_zero(marks.community))
        return frame

    def export(
        self, path: str | PathLike[str], *, table: str | None = None, format: str | None = None, raw: bool = False
    ) -> None:
        """Write one of the four tables to a file, whole or not at all."""
        from .formats import write_table

        if table not in (None, *TABLES):
            raise UsageError(f"there is no table {table!r}. Use --table with one of {', '.join(TABLES)}.")
        write_table(getattr(self, table or TABLES[0]), path, format=format, raw=raw)

    def __repr__(self) -> str:
        history = self.summary.history
        found = sum(iteration.communities for iteration in history)
        return f"<Result of {self.summary.analysis}, {self.status}: {found:,} communities in {len(history)} iterations>"


def _missing_where_zero(values: AnyArray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(values.astype(np.int64), values == 0)
