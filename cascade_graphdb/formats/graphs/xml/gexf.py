"""GEXF 1.0 to 1.3. networkx's reader expands entities, builds a tree, and knows only some versions' namespaces."""

from ....model.graph import Graph
from ...options import ReadOptions
from ...sources import Source
from ..document import Document
from ..values import finite, whole
from .markup import Key, XmlReader

_OWNERS = ("node", "edge")
_TIMES = frozenset(["start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals", "datefrom"])
_KEPT = {"node": ("label", "pid"), "edge": ("weight",)}


def read(source: Source, options: ReadOptions) -> Graph:
    return _Reader(Document(source, options, "GEXF")).read()


class _Reader(XmlReader):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._owner, self._key = "node", Key("")
        self._given: set[str] = set()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if not _TIMES.isdisjoint(attributes):
            self.document.doubt("time", "times are left out: every node and edge that ever exists was read.")
        if tag in _OWNERS:
            self.open_item(tag, attributes, {key: attributes[key] for key in _KEPT[tag] if attributes.get(key)})
            self._given.clear()
        elif tag == "attvalue" and self.items:
            self._add_value(attributes)
        elif tag == "attributes":
            self._owner = attributes.get("class", "node").strip().lower()
        elif tag == "attribute":
            key = attributes.get("id", "")
            self._key = Key(attributes.get("title") or key, attributes.get("type", "string").strip().lower())
            self.keys[self._owner, key] = self._key
        elif tag == "default":
            self.collect_text()
        elif self.items and self.path[-1] == "node":
            self._add_look(tag, attributes)

    def end(self, tag: str) -> None:
        if tag in _OWNERS:
            self.close_item()
        elif tag == "default":
            text = self.collected_text()
            if self.path[-1] == "attribute" and self._owner in _OWNERS:
                self.set_default(self._owner, self._key, text)
        elif tag == "gexf" and self.builder.has_edge_attribute("weight"):
            # Gephi leaves out a weight of 1, which is the format's default.
            self.builder.edge_defaults.setdefault("weight", 1.0)

    def _add_value(self, attributes: dict[str, str]) -> None:
        """Of values that change with time, a node keeps the last one listed, and an edge the largest."""
        item, key_id = self.items[-1], attributes.get("for", attributes.get("id", ""))
        key = self.keys.get((item.tag, key_id)) or Key(key_id)
        if not key.name or "value" not in attributes:
            return
        name = "weight" if item.tag == "edge" and key.name.lower() == "weight" else key.name
        value = self.value(item.tag, key, attributes["value"])
        if item.tag == "edge" and name in self._given:
            old, new = finite(item.values.get(name)), finite(value)
            if old is not None and (new is None or new < old):
                return
        self._given.add(name)
        item.values[name] = value

    def _add_look(self, tag: str, attributes: dict[str, str]) -> None:
        values = self.items[-1].values
        if tag == "position":
            for axis in "xyz":
                if axis in attributes:
                    values.setdefault(axis, finite(attributes[axis]))
        elif tag == "size":
            values.setdefault("size", finite(attributes.get("value")))
        elif tag == "color":
            shades = [whole(attributes.get(channel, "")) for channel in "rgb"]
            valid = [shade for shade in shades if shade is not None and shade < 256]
            values.setdefault("color", f"#{bytes(valid).hex()}" if len(valid) == 3 else attributes.get("hex"))
