"""The code that fetches a community, for the reader to paste."""

import re

from ..model.statements import MarkNames, readable, statement
from ..model.summary import Summary

_PYTHON = """\
members = result.memberships.query("community == {{id}}")
subgraph = result.graph.to_networkx().subgraph(members["node"])"""


def fetching_code(summary: Summary) -> list[str]:
    """Return Cypher, or Python for a result in memory, as the pieces between which a community's id goes."""
    if summary.network is None or summary.edge_property is None:
        return _PYTHON.split("{{id}}")
    marks = MarkNames.of(summary.edge_property)
    # No name holds a NUL, so it can stand where the id goes.
    return statement(
        "cookbook.reported_community",
        id="\0",
        network=text_literal(summary.network),
        analysis=text_literal(summary.analysis),
        community=readable(marks.community),
        communities=readable(marks.communities),
    ).split("\0")


def text_literal(text: str) -> str:
    r"""Return text as a Cypher expression.

    Neo4j decodes `\u` before it parses, and its versions differ on how to escape that, so the two are kept apart.

    >>> print(text_literal(r"it's C:\users"))
    'it\'s C:\\' + 'users'
    """
    escaped = text.replace("\\", "\\\\").replace("'", "\\'")
    return "'" + re.sub(r"(?<=\\)(?=[uU])", "' + '", escaped) + "'"
