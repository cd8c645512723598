"""Graphviz DOT. pydot reads 300 edges a second, and takes twice as long for each level of braces."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ...model.graph import Graph
from ..cells import is_number, shown
from ..options import ReadOptions
from ..sources import Source
from .building import GraphBuilder
from .document import MAX_DEPTH, TOO_DEEP, Document
from .values import guessed, unescaped

MAX_IMPLIED_EDGES = 2_000_000
"""Edges between groups of nodes may reach this, and one more for each byte of the file."""

_TOKEN = re.compile(
    r"""(?:\s++|//.*+|\#.*+|/\*(?s:.*?)\*/)*+(?:
    (?P<mark>--|->|[][{}=;,:+])
    |(?P<word>-?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?(?![\w.])|[\w.\x80-\U0010ffff]++)
    |"(?P<text>(?:[^"\\]++|\\(?s:.))*+)"
    |(?P<html><)
    |(?P<other>(?s:.)|\Z))""",
    re.VERBOSE,
)
_ANGLE = re.compile("[<>]")
_TAG = re.compile("<[^<>]*+>")
_QUOTE_ESCAPE = re.compile(r'\\(?:\\|"|\n)')
_LABEL_ESCAPE = re.compile(r"\\(.)")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_ID, _END = "id", "end"


class _Scope(NamedTuple):
    """A graph or subgraph that is open."""

    members: dict[str, None]
    edge_defaults: dict[str, str]
    depth: int


def read(source: Source, options: ReadOptions) -> Graph:
    return _Reader(Document(source, options, "Graphviz DOT")).read()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.text = document, document.text()
        self.builder = GraphBuilder(document, lists_nodes=False)
        self.subgraphs: dict[str, dict[str, None]] = {}
        self.allowance = MAX_IMPLIED_EDGES + len(self.text)
        self.weighted = self.numbered_labels = False
        self.position = 0
        document.locate = self._locate
        self.tokens = self._tokens()
        # The token at hand. Its kind is a mark, a keyword, _ID or _END.
        self.kind, self.value = next(self.tokens)

    def read(self) -> Graph:
        self._accept("strict")
        if not self._accept("graph") and not self._accept("digraph"):
            raise self._unexpected("graph or digraph")
        if self.kind == _ID:
            self._id()
        self._block(_Scope({}, {}, 1))
        self._accept(";")
        if self.kind in ("strict", "graph", "digraph"):
            self.document.doubt_second_graph()
        elif self.kind != _END:
            raise self._unexpected("the end of the file")
        if self.weighted:
            self.builder.edge_defaults["weight"] = 1
        elif self.numbered_labels and self.document.options.weight is None:
            self.document.doubt("labels", "edges have numbers as labels. Pass --weight label if those are weights.")
        return self.builder.finish()

    def _block(self, scope: _Scope) -> None:
        self._expect("{")
        while not self._accept("}"):
            if self.kind in ("graph", "node", "edge"):
                owner = self._advance().lower()
                values = self._attributes()
                if owner == "edge":
                    scope.edge_defaults.update(self._weights(values))
            elif not self._accept(";") and not self._accept(","):
                self._statement(scope)

    def _statement(self, scope: _Scope) -> None:
        are_nodes = self.kind == _ID
        first = self._id() if are_nodes else None
        if are_nodes and self._accept("="):
            self._id()
            return
        groups = [self._group(scope, first)]
        while self.kind in ("--", "->"):
            self._advance()
            groups.append(self._group(scope, self._id() if self.kind == _ID else None))
        values = self._attributes()
        if len(groups) > 1:
            self._link(groups, {**scope.edge_defaults, **self._weights(values)})
            self.numbered_labels = self.numbered_labels or is_number(values.get("label", ""))
        elif are_nodes:
            self._spend((len(groups[0]) - 1) * len(values))
            for node in groups[0]:
                self.builder.add_node(node, _node_values(node, values))

    def _group(self, scope: _Scope, node: str | None) -> list[str]:
        """Read a subgraph, or the rest of a list of nodes whose first is `node`."""
        if node is None:
            return self._subgraph(scope)
        nodes = [node]
        while True:
            if self._accept(":"):
                self._id()
            elif self._accept(",") and self.kind == _ID:
                nodes.append(self._id())
            else:
                break
        if scope.depth > 1:
            scope.members.update(dict.fromkeys(nodes))
        return nodes

    def _subgraph(self, scope: _Scope) -> list[str]:
        members: dict[str, None] = {}
        if self._accept("subgraph"):
            if self.kind == _ID:
                members = self.subgraphs.setdefault(self._id(), members)
        elif self.kind != "{":
            raise self._unexpected("a node")
        if scope.depth >= MAX_DEPTH:
            raise self.document.error(TOO_DEEP)
        self._spend(len(members))
        if self.kind == "{":
            self._block(_Scope(members, dict(scope.edge_defaults), scope.depth + 1))
        if scope.depth > 1:
            scope.members.update(members)
        return list(members)

    def _link(self, groups: list[list[str]], values: dict[str, str]) -> None:
        self.weighted = self.weighted or "weight" in values
        for sources, targets in pairwise(groups):
            self._spend(len(sources) * len(targets))
            if not sources or not targets:
                for node in sources + targets:
                    self.builder.add_node(node, {})
            for source in sources:
                for target in targets:
                    self.builder.add_edge(source, target, values)

    def _spend(self, count: int) -> None:
        self.allowance -= count
        if self.allowance < 0:
            raise self.document.error(
                f"groups of nodes stand for over {MAX_IMPLIED_EDGES:,} edges or values, the limit. Save them as CSV."
            )

    def _weights(self, values: dict[str, str]) -> dict[str, str]:
        return {key: value for key, value in values.items() if self.builder.may_be_weight(key)}

    def _attributes(self) -> dict[str, str]:
        values = {}
        while self._accept("["):
            while not self._accept("]"):
                if not self._accept(",") and not self._accept(";"):
                    key = self._id()
                    values[key] = self._id() if self._accept("=") else "true"
        return values

    def _id(self) -> str:
        parts = [self._expect(_ID)]
        while self._accept("+"):
            parts.append(self._expect(_ID))
        return "".join(parts)

    def _advance(self) -> str:
        value = self.value
        self.kind, self.value = next(self.tokens)
        return value

    def _accept(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self._advance()
        return True

    def _expect(self, kind: str) -> str:
        if self.kind != kind:
            raise self._unexpected("a name" if kind == _ID else kind)
        return self._advance()

    def _unexpected(self, wanted: str) -> Exception:
        if self.kind == _END:
            return self.document.incomplete("its graph is never closed")
        return self.document.error(
            f"{shown(self.value)} stands where DOT has {wanted}. Fix the line, or put the name in double quotes."
        )

    def _locate(self) -> str:
        line = self.text.count("\n", 0, self.position) + 1
        return f"line {line}"

    def _tokens(self) -> Iterator[tuple[str, str]]:
        text, end = self.text, 0
        while match := _TOKEN.match(text, end):
            kind = match.lastgroup or ""
            value, end, self.position = match[kind], match.end(), match.start(kind)
            if kind == "mark":
                yield value, value
            elif kind == "word":
                yield value.lower() if value.lower() in _KEYWORDS else _ID, value
            elif kind == "text":
                yield _ID, _QUOTE_ESCAPE.sub(_unquoted, value) if "\\" in value else value
            elif kind == "html":
                value, end = self._html(end)
                yield _ID, value
            elif value == '"' or text.startswith("/*", self.position):
                raise self.document.incomplete("a quote or comment is never closed")
            else:
                yield "stray" if end < len(text) else _END, value

    def _html(self, start: int) -> tuple[str, int]:
        """Return the words between < and its >, without their tags, and where they end."""
        depth = 1
        for angle in _ANGLE.finditer(self.text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                return " ".join(unescaped(_TAG.sub(" ", self.text[start : angle.start()])).split()), angle.end()
        raise self.document.incomplete("a < is never closed")


def _unquoted(escape: re.Match[str]) -> str:
    return {'\\"': '"', "\\\n": ""}.get(escape[0], escape[0])


def _node_values(node: str, values: dict[str, str]) -> dict[str, Any]:
    """Type a node's attributes. In its label, \\N is its id and a line break becomes a space."""
    result = {key: guessed(value) for key, value in values.items()}
    if "label" in values:
        meanings = {"N": node[:200], "n": " ", "l": " ", "r": " "}
        label = _LABEL_ESCAPE.sub(lambda escape: meanings.get(escape[1], escape[1]), values["label"])
        result["label"] = unescaped(label).strip()
    return result
