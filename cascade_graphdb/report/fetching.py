"""The code that fetches a community, for the reader to paste."""

import re
from pathlib import Path

from ..summary import Summary

_PACKAGE = Path(__file__).parent.parent
_FILE = "cypher/report/community.cypher"
_PYTHON = """\
members = result.memberships.query("community == {{id}}")
subgraph = result.graph.to_networkx().subgraph(members["node"])"""


def fetching_code(summary: Summary) -> list[str]:
    """Return Cypher, or Python for a result in memory, as the pieces between which a community's id goes."""
    if summary.network is None or summary.edge_property is None:
        return _PYTHON.split("{{id}}")
    suffix = summary.edge_property.removeprefix("assigned_iter")
    slots = {
        "network": text_literal(summary.network),
        "analysis": text_literal(summary.analysis),
        "community": _property(f"assigned_community{suffix}"),
        "communities": _property(f"assigned_communities{suffix}"),
    }
    file = _PACKAGE / _FILE if (_PACKAGE / _FILE).is_file() else _PACKAGE.parent / _FILE
    text = "\n".join(line for line in file.read_text("utf-8").splitlines() if not line.startswith("//"))
    return [re.sub(r"\{\{(\w+)\}\}", lambda found: slots[found[1]], piece) for piece in text.split("{{id}}")]


def text_literal(text: str) -> str:
    r"""Return text as a Cypher expression.

    Neo4j decodes `\u` before it parses, and its versions differ on how to escape that, so the two are kept apart.

    >>> print(text_literal(r"it's C:\users"))
    'it\'s C:\\' + 'users'
    """
    escaped = text.replace("\\", "\\\\").replace("'", "\\'")
    return "'" + re.sub(r"(?<=\\)(?=[uU])", "' + '", escaped) + "'"


def _property(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else "`" + name.replace("`", "``") + "`"
