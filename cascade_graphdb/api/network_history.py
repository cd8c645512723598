"""The methods of `Network` that tell its history."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..model.options import check_count
from ..store import catalog
from ..store.commands import history
from ..store.driver.connection import Connection
from ..store.history import reading


class NetworkHistory:
    """The part of `Network` that looks back."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self.name = name

    def history(
        self,
        analysis: str | None = None,
        *,
        community: int | None = None,
        node: Any = None,
        forget_before: int | None = None,
        force: bool = False,
    ) -> pd.DataFrame:
        """Return what was born, dissolved, merged, split and changed in each update.

        Parameters
        ----------
        analysis : str, optional
            Which analysis, if the network has several.
        community : int, optional
            Only the events of this community.
        node : optional
            Only the events in which the node with this id joined or left.
        forget_before : int, optional
            First delete the revisions before this one.
        force : bool
            Also delete your own relationships to those.

        Returns
        -------
        pandas.DataFrame
            A row for each event: its `revision`, `tag` and `at`, and the event's stored properties.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> changes = network.update(add=[("x", "y"), ("y", "z"), ("x", "z")])
        >>> network.history()[["revision", "kind", "joined"]].values.tolist()
        [[1, 'born', ['x', 'y', 'z']]]
        """
        check_count("community", community)
        check_count("forget_before", forget_before, least=0)
        if forget_before is not None:
            history.forget_before(self._connection, self.name, analysis, int(forget_before), force=force)
        return reading.history(self._connection, self._analysis(analysis), community and int(community), node)

    def revisions(self, analysis: str | None = None) -> pd.DataFrame:
        """Return an analysis's revisions, those with no event too.

        Parameters
        ----------
        analysis : str, optional
            Which analysis, if the network has several.

        Returns
        -------
        pandas.DataFrame
            A row for each: its number as `revision`, its `tag`, and the time `at` which it was made.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run(tag="January")
        >>> network.revisions()["tag"].tolist()
        ['January']
        """
        return reading.revisions(self._connection, self._analysis(analysis))

    def memberships_at(self, revision: int, analysis: str | None = None) -> pd.DataFrame:
        """Return the memberships as they were at a revision.

        Parameters
        ----------
        revision : int
            0 for the run, 1 for the first update, and so on.
        analysis : str, optional
            Which analysis, if the network has several.

        Returns
        -------
        pandas.DataFrame
            A row for each: `node`, `community` and `level`.

        Examples
        --------
        >>> network = db.load(bowtie, "bowtie")
        >>> result = network.run()
        >>> changes = network.update(remove=[("a", "b"), ("a", "c")])
        >>> len(network.memberships_at(0)), len(network.memberships_at(1))
        (6, 3)
        """
        return history.memberships_at(self._connection, self.name, analysis, revision)

    def _analysis(self, name: str | None) -> catalog.AnalysisRecord:
        catalog.ready_network(self._connection, self.name)
        return catalog.pick_analysis(self._connection, self.name, name)
