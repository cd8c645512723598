"""XML as a stream of elements, with no tree in memory, no entities and nothing fetched."""

import re
from abc import ABC, abstractmethod
from typing import Any, NamedTuple
from xml.parsers import expat

from ....model.graph import Graph
from ...cells import shown
from ...decoding import decode_text
from ..building import GraphBuilder
from ..document import MAX_DEPTH, TOO_DEEP, Document
from ..values import typed

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([-\w.:]{1,40})["']""")
_NAMED_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\W\d][-\w.:]*+;")
_ENDS_EARLY = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}
_PIECE = 1 << 20


class Key(NamedTuple):
    """The declaration of an attribute."""

    name: str
    kind: str = "string"


class Item(NamedTuple):
    """A node or an edge whose end tag is still to come."""

    tag: str
    ends: tuple[str | None, str | None]
    """An edge's source and target, or a node's id."""
    values: dict[str, Any]
    line: int


class XmlReader(ABC):
    """What GraphML and GEXF share. Tags lose their prefixes, so that any namespace, or none, reads the same."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.builder = GraphBuilder(document)
        self.path: list[str] = []
        """The tags around the element at hand."""
        self.items: list[Item] = []
        self.keys: dict[tuple[str, str], Key] = {}
        """By "node" or "edge", and id."""
        self._texts: list[str] = []
        self._graphs = 0
        self._skipped_depth = 0
        self._lines_before = 0
        self._parser = expat.ParserCreate("utf-8")

    @abstractmethod
    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def end(self, tag: str) -> None: ...

    def read(self) -> Graph:
        whole = self._decode()
        text = whole.lstrip()
        self._lines_before = whole.count("\n", 0, len(whole) - len(text))
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse_entities(whole)
        try:
            for start in range(0, len(text), _PIECE):
                parser.Parse(text[start : start + _PIECE].encode(errors="surrogatepass"), False)
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            self.document.line = error.lineno + self._lines_before
            if error.code in _ENDS_EARLY:
                raise self.document.incomplete("its XML is never closed") from None
            raise self.document.error(
                f"broken XML at column {error.offset + 1}: {expat.ErrorString(error.code)}. "
                "Fix the line (in text, write & as &amp; and < as &lt;), or save the file again."
            ) from None
        return self.builder.finish()

    def open_item(self, tag: str, attributes: dict[str, str], values: dict[str, Any]) -> None:
        ends = (attributes.get("id"), None) if tag == "node" else (attributes.get("source"), attributes.get("target"))
        if self.items and tag == "node":
            self.document.doubt("nested", "nodes stand within nodes. All were read, as nodes of one graph.")
        self.items.append(Item(tag, ends, values, self.document.line))

    def close_item(self) -> None:
        tag, (first, second), values, self.document.line = self.items.pop()
        if tag == "node":
            self.builder.add_node(first, values)
        else:
            self.builder.add_edge(first, second, values)

    def set_default(self, owner: str, key: Key, text: str) -> None:
        defaults = self.builder.node_defaults if owner == "node" else self.builder.edge_defaults
        if text.strip():
            defaults[key.name] = self.value(owner, key, text)

    def value(self, owner: str, key: Key, text: str) -> Any:
        """Return a node's value in its declared type. An edge's stays text, since only a weight is kept."""
        try:
            return typed(text, key.kind) if owner == "node" else text
        except ValueError:
            self.document.doubt(
                "type", f"{shown(key.name)} is declared as {shown(key.kind)}, but {shown(text)} is not: it stays text."
            )
            return text

    def collect_text(self) -> None:
        self._texts.clear()
        self._parser.CharacterDataHandler = self._texts.append

    def collected_text(self) -> str:
        self._parser.CharacterDataHandler = None
        text = "".join(self._texts)
        self._texts.clear()
        return text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, path, document = name.rpartition(":")[2].lower(), self.path, self.document
        document.line = self._parser.CurrentLineNumber + self._lines_before
        if len(path) >= MAX_DEPTH:
            raise document.error(TOO_DEEP)
        if not path and tag != document.format.lower():
            raise document.error(f"the XML starts with {shown(name)}, so it is not {document.format}. Check --format.")
        if tag == "graph" and len(path) == 1:
            self._graphs += 1
            if self._graphs > 1:
                document.doubt_second_graph()
                self._skipped_depth = 1
        if not self._skipped_depth:
            self.start(tag, attributes)
        path.append(tag)

    def _end(self, name: str) -> None:
        tag = self.path.pop()
        if not self._skipped_depth:
            self.end(tag)
        elif len(self.path) == self._skipped_depth:
            self._skipped_depth = 0

    def _refuse_declaration(self, *_: object) -> None:
        self.document.line = self._parser.CurrentLineNumber + self._lines_before
        raise self.document.error("XML entities and DTD declarations are refused as unsafe. Remove the DOCTYPE.")

    def _refuse_entities(self, text: str) -> None:
        """Under a DOCTYPE that names a DTD, the parser would drop an unknown entity without a word."""
        if entity := _NAMED_ENTITY.search(text):
            self.document.line = text.count("\n", 0, entity.start()) + 1
            raise self.document.error(f"XML entities such as {shown(entity[0])} are refused. Write the text itself.")

    def _decode(self) -> str:
        document, content = self.document, self.document.source.content
        declared = _DECLARED_ENCODING.match(content)
        encoding = declared[1].decode() if declared else "utf"
        if document.options.encoding or encoding.lower().startswith(("utf", "ucs", "unicode")):
            return document.text()
        if not content.isascii() and _is_utf8(content):
            document.doubt("encoding", f"the file declares {encoding}, but is valid UTF-8, and was read as that.")
            return document.text()
        try:
            b"<".decode(encoding)
        except (LookupError, ValueError):
            raise document.error(f"the declared encoding {shown(encoding)} is unknown. Pass --encoding.") from None
        return decode_text(content, document.name, encoding)


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True
