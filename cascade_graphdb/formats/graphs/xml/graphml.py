"""GraphML. networkx's reader expands entities, builds a tree, and stops at an undeclared key or a mistyped value."""

from typing import Any

from ....model.graph import Graph
from ...options import ReadOptions
from ...sources import Source
from ..building import with_caption
from ..document import Document
from .markup import Key, XmlReader

_OWNERS = ("node", "edge")
_STRUCTURE = {"id", "source", "target", "directed", "sourceport", "targetport"}
_DRAWN_LABELS = ("nodelabel", "label.text")
_NOT_DATA = ("xml", "parse.", "yfiles.")


def read(source: Source, options: ReadOptions) -> Graph:
    return _Reader(Document(source, options, "GraphML")).read()


class _Reader(XmlReader):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._key = Key("")
        self._owners: tuple[str, ...] = ()
        # The depth of the <data> or <default> that is open, and whether it has held only text.
        self._value_depth = 0
        self._plain = True

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._value_depth:
            self._plain = False
            self._keep_drawn_label(self.collected_text(), self.path[-1])
            if tag in _DRAWN_LABELS:
                self.collect_text()
        elif tag in _OWNERS:
            extras = {
                key: attributes[key] for key in attributes if key not in _STRUCTURE and not key.startswith(_NOT_DATA)
            }
            self.open_item(tag, attributes, extras)
        elif tag in ("data", "default"):
            if tag == "data":
                key = attributes.get("key", "")
                self._key = self.keys.get((self.path[-1], key)) or self.keys.get(("", key)) or Key(key)
            self._value_depth, self._plain = len(self.path), True
            self.collect_text()
        elif tag == "key":
            self._declare(attributes)
        elif tag == "hyperedge":
            self.document.reject("a hyperedge can't be read, since an edge has two ends")
        elif tag == "locator":
            self.document.doubt("locator", "a part of the graph is kept in another file, which was not read.")

    def end(self, tag: str) -> None:
        if not self._value_depth:
            if tag == "node":
                self._name_if_from_neo4j(self.items[-1].values)
            if tag in _OWNERS:
                self.close_item()
            return
        text = self.collected_text()
        if len(self.path) > self._value_depth:
            self._keep_drawn_label(text, tag)
            return
        self._value_depth, parent = 0, self.path[-1]
        if self._plain and tag == "data" and parent in _OWNERS and self._key.name:
            self.items[-1].values[self._key.name] = self.value(parent, self._key, text)
        elif self._plain and tag == "default" and parent == "key":
            for owner in self._owners:
                self.set_default(owner, self._key, text)

    def _name_if_from_neo4j(self, values: dict[str, Any]) -> None:
        """APOC gives a node's labels as `:Movie`, or for TinkerPop under `labelV`."""
        if "title" in values and (str(values.get("labels")).startswith(":") or "labelV" in values):
            values.update(with_caption(values))

    def _keep_drawn_label(self, text: str, tag: str) -> None:
        """yEd keeps a node's label among its graphics, and may put more elements after the text."""
        if tag in _DRAWN_LABELS and text.strip() and self.path[self._value_depth - 1] == "node":
            self.items[-1].values.setdefault("label", text.strip())

    def _declare(self, attributes: dict[str, str]) -> None:
        key, domain = attributes.get("id", ""), attributes.get("for", "all").strip().lower()
        kind = attributes.get("attr.type", "string").strip().lower()
        # APOC declares a list by the type of its items.
        is_list = "attr.list" in attributes and kind != "string"
        self._key = Key(attributes.get("attr.name") or key, f"list{kind}" if is_list else kind)
        self._owners = tuple(owner for owner in _OWNERS if domain in (owner, "all"))
        # Under "", a key is found even by an element that it was not declared for.
        for owner in (*self._owners, ""):
            self.keys[owner, key] = self._key
