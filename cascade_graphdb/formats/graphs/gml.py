"""GML. networkx's reader refuses repeated edges, repeated or missing labels, odd keys and all text beyond ASCII."""

import re
from typing import Any

from ...model.graph import Graph
from ..cells import is_number, shown
from ..options import ReadOptions
from ..sources import Source
from .building import GraphBuilder
from .document import MAX_DEPTH, TOO_DEEP, Document
from .values import guessed, unescaped

_GAP = r"\s*+(?:#.*+\s*+)*+"
_WORD = r'[^\s\[\]"]++'
_STEP = re.compile(
    rf'{_GAP}(?:(?P<close>\])|(?P<key>{_WORD})(?:{_GAP}(?P<open>\[)|\s*+"(?P<text>[^"]*+)"|\s++(?P<word>{_WORD})))'
)
_SKIP = re.compile(_GAP)
_CUT_SHORT = re.compile(rf'(?:{_WORD}\s*+(?:"[^"]*+)?)?\Z')
_MORE_WORDS = re.compile(r'((?:[ \t]++[^\s\[\]"#][^\s\[\]"]*+){1,30}+)?(?:[ \t]++"([^"\n]{0,500}+)")?[ \t]*+(?=\n)')
_MORE_TEXT = re.compile(r'(.{0,500})"[ \t]*+(?=\n)')
_AS_SPELT = {"id", "label", "name"}
_STRUCTURE = {"id", "label", "source", "target", "node", "edge", "graph"}
_LIST_START = "_networkx_list_start"


def read(source: Source, options: ReadOptions) -> Graph:
    return _Reader(Document(source, options, "GML")).read()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.text = document, document.text()
        self.builder = GraphBuilder(document)
        self.position = 0
        self.graphs = 0
        document.locate = self._locate

    def read(self) -> Graph:
        text, step = self.text, _STEP.match
        # For each list that is open: its key, where it starts, and the entries of the list around it.
        stack: list[tuple[str, int, dict[str, Any]]] = []
        entries: dict[str, Any] = {}
        end, in_edge = 0, False
        while match := step(text, end):
            end, kind, key = match.end(), match.lastgroup, match["key"]
            if kind == "close":
                if not stack:
                    self.position = end
                    raise self.document.error("this ] closes nothing. Fix the brackets.")
                inner, (key, self.position, entries), in_edge = entries, stack.pop(), False
                if not (stack and stack[-1][0] == "graph" and self._take(key, inner)) and key != "graph":
                    _put(entries, key, inner)
                continue
            if key not in _STRUCTURE and key.lower() in _STRUCTURE:
                key = key.lower()
            if kind == "open":
                self.position = match.start("key")
                self._open(key, len(stack))
                stack.append((key, self.position, entries))
                entries, in_edge = {}, key == "edge"
                continue
            value: Any
            if kind == "text":
                value, end = self._quoted(match["text"], end)
            else:
                value = match["word"]
                if text[end : end + 1] in " \t" and not value.isdecimal() and not is_number(value):
                    key, value, end = self._spaced(key, value, end)
                value = value if in_edge or key in _AS_SPELT else guessed(value)
            if key in entries:
                _put(entries, key, value)
            else:
                entries[key] = value
        self._check_end(end, bool(stack))
        return self.builder.finish()

    def _locate(self) -> str:
        line = self.text.count("\n", 0, self.position) + 1
        return f"line {line}"

    def _open(self, key: str, depth: int) -> None:
        if depth >= MAX_DEPTH:
            raise self.document.error(TOO_DEEP)
        if not depth and key in ("node", "edge"):
            raise self.document.error(f"this {key} stands outside the graph. Fix the brackets above it.")
        if not depth and key == "graph":
            self.graphs += 1
            if self.graphs > 1:
                self.document.doubt_second_graph()

    def _take(self, key: str, entries: dict[str, Any]) -> bool:
        """Add a list that stands in a graph, if it is a node or an edge."""
        if key not in ("node", "edge"):
            return False
        if self.graphs > 1:
            return True
        if isinstance(entries.get("node"), dict | list) or isinstance(entries.get("edge"), dict | list):
            raise self.document.error(f"this {key} is not closed before the next one. Add its ].")
        if key == "edge":
            ends = entries.pop("source", None), entries.pop("target", None)
            self.builder.add_edge(_id(ends[0]), _id(ends[1]), entries)
        else:
            node = entries.pop("id") if "id" in entries else entries.get("label", entries.get("name"))
            self.builder.add_node(_id(node), entries)
        return True

    def _quoted(self, value: str, end: int) -> tuple[str, int]:
        """Return a string and its end. Some programs leave the quotes within one as they are, or write \\"."""
        text = self.text
        runs_on = text[end : end + 1] not in " \t\n]"
        if (runs_on or value.endswith("\\")) and (more := _MORE_TEXT.match(text, end)):
            joined = f'{value}"{more[1]}'
            if '"' not in joined.replace('\\"', "") or (runs_on and joined.count('"') % 2 == 0):
                value, end = joined.replace('\\"', '"'), more.end()
        return unescaped(value), end

    def _spaced(self, key: str, word: str, end: int) -> tuple[str, str, int]:
        """Take in the rest of a line such as `label New York` or `Modularity Class 3`."""
        more = _MORE_WORDS.match(self.text, end)
        words = [word, *(more[1] or "").split()] if more else []
        if not more or not _STRUCTURE.isdisjoint(words[1:]) or key in ("id", "source", "target"):
            return key, word, end
        if more[2] is not None:
            if key in _AS_SPELT or len(words) % 2 == 0:
                return key, word, end
            return " ".join([key, *words]), unescaped(more[2]), more.end()
        if is_number(words[-1]):
            if len(words) % 2 and all(map(is_number, words[2::2])):
                return key, word, end
            if key not in _AS_SPELT:
                return " ".join([key, *words[:-1]]), words[-1], more.end()
        return key, " ".join(words), more.end()

    def _check_end(self, end: int, is_open: bool) -> None:
        gap = _SKIP.match(self.text, end)
        self.position = gap.end() if gap else end
        rest = self.text[self.position : self.position + 60].partition("\n")[0]
        if (is_open or not self.graphs) and _CUT_SHORT.match(self.text, self.position):
            raise self.document.incomplete("its graph is never closed" if is_open else "it ends before any graph")
        if rest:
            raise self.document.error(f"{shown(rest)} is not a GML key and value. Fix it, or check the quotes above.")


def _put(entries: dict[str, Any], key: str, value: Any) -> None:
    """Set an entry. A key that is repeated gives a list, which is how networkx writes one."""
    if key not in entries or (key in _STRUCTURE and entries[key] == value):
        entries[key] = value
    elif isinstance(entries[key], list):
        entries[key].append(value)
    else:
        entries[key] = [value] if entries[key] == _LIST_START else [entries[key], value]


def _id(value: Any) -> str | None:
    return None if value is None or isinstance(value, list | dict) else str(value)
