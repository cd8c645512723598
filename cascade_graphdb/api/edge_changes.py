"""Reading the edges that an update adds and removes."""

from __future__ import annotations

from typing import Any, Unpack

from ..errors import UsageError
from ..formats import read_graph
from ..model.graph import Graph
from ..model.options import ReadingKeywords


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


def refuse_both(to: Any, add: Any, remove: Any) -> None:
    if to is not None and (add is not None or remove is not None):
        raise UsageError("--to gives all the edges, so it can't go with --add or --remove. Leave one out.")
