"""Nodes, relationships and paths as Neo4j prints them, such as `(:Person {name: 'Ann'})`.

Browser leaves the quotes off text in some releases, so this is no Cypher that a parser would take.
"""

import json
import re
from typing import Any, NamedTuple

from ..values import guessed

_NAME = r"(?:`[^`]*+`|\w++)"
_NODE = re.compile(rf"\(\w*+((?::{_NAME})*+) ?(\{{.*\}})?\)", re.DOTALL)
_RELATIONSHIP = re.compile(rf"\[\w*+:{_NAME} ?(\{{.*\}})?\]", re.DOTALL)
_STEP = re.compile(r"(?<=\))<?-(?=\[)|(?<=\])->?(?=\()")
_KEY = re.compile(r"""(?:\A|,)\s*+(?:`([^`]{1,200})`|"([^"]{1,200})"|(\w{1,200}+))\s?:\s*+""")
_TEXT = re.compile(r"""(["'])((?:(?!\1)[^\\]|\\.)*+)\1(?=\s*+(?:,|\Z))""", re.DOTALL)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


class Element(NamedTuple):
    is_node: bool | None
    """None for a bare map of properties, which could be either."""
    values: dict[str, Any]


def elements_in(cell: str) -> list[Element]:
    """Return the nodes and relationships in a cell, in order.

    >>> [each.values for each in elements_in("(:A {name: O'Hara, Jo,born: 1960})-[:KNOWS]->(:B)")]
    [{'name': "O'Hara, Jo", 'born': 1960, 'labels': ['A']}, {}, {'labels': ['B']}]
    """
    if cell.startswith("{") and cell.endswith("}"):
        return [Element(None, _properties(cell))]
    if cell.startswith("[{") and cell.endswith("}]"):
        return [Element(None, _properties(each)) for each in re.split(r"(?<=\}),\s?(?=\{)", cell[1:-1])]
    found = []
    for part in _STEP.split(cell):
        if node := _NODE.fullmatch(part):
            labels = [label.strip("`") for label in re.findall(_NAME, node[1])]
            found.append(Element(True, {**_properties(node[2]), **({"labels": labels} if labels else {})}))
        elif relationship := _RELATIONSHIP.fullmatch(part):
            found.append(Element(False, _properties(relationship[1])))
        else:
            return []
    return found


def as_json(text: str) -> Any:
    """Return the value of a text that is JSON, and else None."""
    try:
        return json.loads(text, strict=False)
    except (ValueError, RecursionError):
        return None


def _properties(text: str | None) -> dict[str, Any]:
    if isinstance(value := as_json(text or "{}"), dict):
        return value
    inner, values = (text or "")[1:-1], {}
    key = _KEY.match(inner)
    while key:
        quoted = _TEXT.match(inner, key.end())
        following = _KEY.search(inner, quoted.end() if quoted else key.end())
        if quoted:
            value = re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), quoted[2])
        else:
            word = inner[key.end() : following.start() if following else None].strip()
            value = guessed(word) if as_json(word) is None else as_json(word)
        values[key[1] or key[2] or key[3]], key = value, following
    return values
