"""The cookbook's files: what each takes, and its text for a given network."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ...errors import NotFoundError, UsageError
from ...formats import plain_integer
from ...model.statements import FOLDER, MarkNames, quote, readable, statement
from ..read.nodes import by_label, name_of
from ..scope import Scope

# The files name their nodes n, a and b, which is how a node's id and name are told from those of anything else.
_LOADED = re.compile(
    r"//.*"
    r"|\((?P<node>\w+):CascadeNode \{network: \$network(?:, id: \$(?P<parameter>\w+))?\}\)"
    r"|(?P<hint>\nUSING INDEX \w+:CascadeNode\(network, id\))"
    r"|\b(?P<identified>[nab])\.id\b"
    r"|\b(?P<named>[nab])\.name\b"
    r"|(?P<type>:LINK\b)"
    r"|\b(?P<mark>assigned_(?:iter|community|communities))\b"
)
_ALL_EDGES = re.compile(r"(?<=-\[r:LINK\]->\(b:CascadeNode \{network: \$network\}\)\n)|(?<=-\[r:LINK\]-\(b\)\n)")
_FINISHED = re.compile(r"(\w+)\.iteration IN finished(?: AND \(\1\.iteration > 0\))?")
_TAKES_LEVEL = "\n// `query --level N`"
COMMUNITIES = ("community", "other_community")
"""The parameters that name a community."""


@dataclass(frozen=True)
class Recipe:
    """A cookbook query. Its parameters map to their defaults, or to None where one must be given.

    `level` may be left out. A file does not use it, so that it runs in other clients without one.
    """

    name: str
    description: str
    parameters: dict[str, Any]
    text: str

    @property
    def reads_history(self) -> bool:
        return ":HAS_REVISION" in self.text

    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the defaults with what was given, each in its own type, which may have come as text."""
        values = dict(self.parameters)
        for name, value in given.items():
            if name not in values:
                raise UsageError(f"query {self.name} has no parameter {name!r}. It takes {', '.join(values)}.")
            values[name] = value = value.item() if hasattr(value, "item") else value
            if isinstance(self.parameters[name], bool):
                values[name] = {"true": True, "false": False}.get(str(value).lower())
                expected = "true or false"
            elif name in (*COMMUNITIES, "level") or isinstance(self.parameters[name], int):
                number = plain_integer(str(value))
                values[name] = None if number is None or (number < 0 and name != "level") else number
                expected = "a whole number"
            else:
                continue
            if values[name] is None:
                raise UsageError(f"--param {name} must be {expected}, not {value!r}.")
        return {name: value for name, value in values.items() if name != "level" or value is not None}

    def at_level(self, level: int | None) -> Recipe:
        """Narrow the query to the cut at `$level`, if there is one."""
        if level is None:
            return self
        return replace(self, text=_FINISHED.sub(lambda found: statement("cookbook.in_cut", c=found[1]), self.text))

    def written_for(self, scope: Scope, marks: MarkNames, labels: Mapping[str, str], filters: str = "") -> str:
        """Put in a network's own names. `labels` gives the label of each node parameter, where that is known.

        `filters` are the clauses that follow a match of all the network's edges, or of all those of the node `a`.
        """
        renamed = dict(zip(MarkNames.of("assigned_iter"), marks, strict=True))

        def replacement(found: re.Match[str]) -> str:
            if mark := found["mark"]:
                return readable(renamed[mark])
            if scope.loaded or found.lastgroup is None:
                return found[0]
            if found["hint"]:
                return ""
            if found["type"]:
                return f":{scope.type_pattern}"
            if node := found["identified"]:
                return by_label(scope, node, [scope.only(label).value(node) for label in scope.labels])
            if node := found["named"]:
                return name_of(scope, node)
            parameter = found["parameter"]
            return _pattern(scope.only(labels[parameter]) if parameter in labels else scope, found["node"], parameter)

        parts = _ALL_EDGES.split(self.text) if filters else [self.text]
        return f"{filters}\nWITH *\n".join(_LOADED.sub(replacement, part) for part in parts)


@cache
def recipes() -> dict[str, Recipe]:
    found = {}
    for file in sorted((FOLDER / "queries").glob("*.cypher")):
        text = file.read_text("utf-8")
        declared = re.findall(r"^// \$(\w+)(?: = (\w+))?", text, re.MULTILINE)
        parameters = {name: json.loads(default) if default else None for name, default in declared}
        if _TAKES_LEVEL in text:
            parameters["level"] = None
        found[file.stem] = Recipe(file.stem, text.partition("\n")[0].removeprefix("// "), parameters, text)
    return found


def recipe(name: str) -> Recipe:
    try:
        return recipes()[name.removesuffix(".cypher").replace("_", "-")]
    except KeyError:
        raise NotFoundError(
            f"there is no query {name!r}. The cookbook has {', '.join(recipes())}; --cypher runs your own."
        ) from None


def with_example(text: str, values: Mapping[str, Any]) -> str:
    """Rewrite the comment that shows how to set the parameters."""

    def literal(value: Any) -> str:
        # Neo4j decodes escapes even in a comment, where a line break would end it.
        plain = not isinstance(value, str) or (value.isprintable() and "\\" not in value)
        return json.dumps(value if plain else None, ensure_ascii=False, default=str)

    line = "// :param {" + ", ".join(f"{name}: {literal(value)}" for name, value in values.items()) + "}"
    return re.sub(r"^// :param .*", lambda found: line, text, count=1, flags=re.MULTILINE)


def _pattern(scope: Scope, node: str, parameter: str | None) -> str:
    if parameter is None:
        return scope.statement("cookbook.any_node", node=node)
    tests = (
        statement(
            "cookbook.test",
            node=node,
            label=quote(label),
            value=scope.only(label).value(node),
            parameter=f"${parameter}",
        )
        for label in scope.labels
    )
    return scope.statement("cookbook.one_node", node=node, tests=" OR ".join(tests))
