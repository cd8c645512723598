"""The formats that we know of, how each is recognised, and which module reads it.

To add a reader, write a module with `read(source: Source, options: ReadOptions) -> Graph`, and name it here.
"""

import os
import re
from pathlib import PurePath
from typing import NamedTuple

from ..errors import UsageError
from .decoding import preview


class Format(NamedTuple):
    names: tuple[str, ...]
    """What --format takes."""
    title: str
    suffixes: tuple[str, ...] = ()
    magic: bytes | None = None
    """A pattern for the first bytes."""
    opening: str | None = None
    """A pattern for the start of the text, after any comment lines."""
    module: str | None = None
    """A format with no module is recognised only so that it is never misread as an edge list."""
    by_suffix: bool = False
    """Whether the suffix is enough, when the content tells nothing."""
    judge: str | None = None
    """For a format that starts like an edge list: `module:function`, which is given the source and the options."""
    sheets: bool = False
    """Whether a file may hold several tables, among which --sheet chooses."""
    two_mode: bool = False
    """Whether --two-mode and --project apply."""
    streams: bool = False
    """Whether the reader takes a long file in pieces."""
    advice: str = "Save its edges as CSV, or pass --format edgelist if it has one edge a line."


DELIMITED = Format(
    ("edgelist", "delimited", "csv", "tsv", "txt"),
    "an edge list",
    (".csv", ".tsv", ".tab", ".txt", ".edges", ".edgelist", ".el", ".dat", ".ncol", ".links"),
    module="edges.delimited",
    two_mode=True,
    streams=True,
)
MATRIX = Format(("matrix",), "a matrix", module="edges.delimited", two_mode=True, streams=True)
"""The readers of tables recognise it, in any kind of file."""
_UNPACK = "Unpack it and give the file of edges."
_XML_ROOT = r"<(?:(?s:.*?)<)??(?:\w+:)?"
_SIF_LINES = r"(?:[^\s,;]++[ \t]++(?:pp|pd|pr|rc|cr|gl|pm|mp)[ \t]++[^\W\d].*+\n){3}"
_DOT_GAP = r"(?:\s++|/\*(?s:.*?)\*/|(?://|#).*+)*+"
WHOLE_NODE = r"""(?: ?"? ?(?:\(:[\w`]|\(\{|\[?\{"{0,2}\w+"{0,2} ?:)|.{0,500}?[,;\t][ "]*\(:\w+ \{)"""
"""How a line starts that has a node in a cell, as Neo4j prints it."""
FORMATS = (
    DELIMITED,
    MATRIX,
    Format(
        ("parquet",), "Parquet", (".parquet", ".pq"), magic=rb"PAR1[\x00-\x1f]", module="edges.parquet", two_mode=True
    ),
    Format(
        ("excel", "xlsx"),
        "a spreadsheet",
        (".xlsx", ".xlsm", ".xls", ".ods"),
        magic=rb"PK\x03\x04|\xd0\xcf\x11",
        module="edges.excel",
        sheets=True,
        two_mode=True,
    ),
    Format((), "a tar archive", (".tar", ".tgz"), magic=rb"(?s).{257}ustar[\x00 ]", advice=_UNPACK),
    Format((), "a 7z, RAR or Zstandard archive", magic=rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", advice=_UNPACK),
    Format((), "a PDF or RTF document", magic=rb"%PDF-|\{\\rtf"),
    Format((), "a Git LFS pointer", magic=rb"version https://git-lfs", advice="Fetch the file with `git lfs pull`."),
    Format(
        ("mtx",),
        "Matrix Market",
        (".mtx",),
        magic=rb"(?i)(?:\xef\xbb\xbf)?\s*%+ ?MatrixMarket",
        module="graphs.matrix_market",
        by_suffix=True,
    ),
    Format(
        ("graphml",),
        "GraphML",
        (".graphml",),
        opening=_XML_ROOT + r"graphml[\s>]",
        module="graphs.xml.graphml",
        by_suffix=True,
    ),
    Format(("gexf",), "GEXF", (".gexf",), opening=_XML_ROOT + r"gexf[\s>]", module="graphs.xml.gexf", by_suffix=True),
    Format((), "XML or HTML", (".xml",), opening=r"<(?:[?!]|html|[\w:]+(?:\s+[\w:]+=|>\s*(?:\n|<\w+[ =]|.*</)))"),
    Format(
        ("json", "cyjs", "jsonl"),
        "JSON",
        (".json", ".cyjs", ".jsonl", ".ndjson"),
        opening=r"""\{\s*(?:["'][^\n]*?["']\s*:|\}\s*\Z)|\[\s*(?:[\[{"]|\]\s*\Z)""",
        module="graphs.json.shapes",
        by_suffix=True,
    ),
    Format(
        ("gml",),
        "GML",
        (".gml",),
        opening=r"""(?:(?:creator|version|comment)\s+(?:"[^"]*"|\S++(?:.*+(?=\n))??)\s++){0,4}graph\s*\[""",
        module="graphs.gml",
        by_suffix=True,
    ),
    Format(
        ("pajek", "net", "paj"),
        "Pajek",
        (".net", ".paj"),
        opening=r"\*(?:vertices|network|arcs|edges|arcslist|edgeslist|partition|vector)\b",
        module="graphs.pajek",
    ),
    Format(("sif",), "SIF", (".sif",), opening=_SIF_LINES, module="graphs.sif", by_suffix=True),
    Format(
        ("metis", "chaco"),
        "METIS",
        (".graph", ".metis", ".chaco"),
        module="graphs.neighbours.metis",
        judge="graphs.neighbours.signs:is_metis",
    ),
    Format(
        ("adjlist",),
        "an adjacency list",
        (".adjlist", ".multiline_adjlist"),
        module="graphs.neighbours.adjacency_list",
        by_suffix=True,
        judge="graphs.neighbours.signs:is_adjacency_list",
    ),
    Format(
        ("dot", "gv"),
        "Graphviz DOT",
        (".dot", ".gv"),
        opening=_DOT_GAP.join(["", r"(?:strict\b)?", r"(?:di)?graph\b", r'(?:"[^"]*+"|[\w.]++)?', r"\{(?!'|\}\n\w)"]),
        module="graphs.dot",
    ),
    Format((), "GDF", (".gdf",), opening=r"nodedef>"),
    Format(
        ("dl", "ucinet"),
        "UCINET DL",
        (".dl",),
        opening=r"dl[\s,;]+(?:n[rcm]?\s*=|n[rc]? +[0-9]+\s[\s\S]*?\bdata:|format\s*=)",
        module="graphs.ucinet",
        two_mode=True,
    ),
    Format(
        ("apoc",),
        "APOC's CSV",
        opening=r"(?:.*+\n){0,6}?(?>.*?\b_id\b)(?>.*?\b_start\b)(?>.*?\b_end\b)",
        module="graphs.neo4j.apoc",
    ),
    Format(("browser",), "Neo4j Browser's CSV", opening=r"(?:.*+\n){1,6}?" + WHOLE_NODE, module="graphs.neo4j.browser"),
    Format((), "DIMACS", opening=r"(?:c\b.*\n)*+p +[a-z]+ +\d+ +\d+ *\n"),
)
_COMPRESSION_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zip")
_COMMENT_LINES = re.compile(r"(?:\s*+(?:[#%]|//).*)*+\s*")


def format_names() -> str:
    """Return what --format takes, for its help: the first name of each format."""
    return ", ".join(format.names[0] for format in FORMATS if format.module)


def named_format(name: str) -> Format:
    for format in FORMATS:
        if name.lower().lstrip(".") in format.names:
            return format
    readable = ", ".join(name for format in FORMATS if format.module for name in format.names)
    raise UsageError(f"--format {name!r} is unknown. Give one of {readable}.")


def detect_format(content: bytes, file_name: str) -> Format:
    """Go by the content. The suffix decides only where the content has no telling start."""
    text = preview(content)
    starts = content[:512], text[:512].encode()
    body = _COMMENT_LINES.sub("", text, count=1)
    for format in FORMATS:
        if format.magic and any(re.match(format.magic, start) for start in starts):
            return format
        if format.opening and re.match(format.opening, body, re.IGNORECASE):
            return format
    suffix = suffix_of(file_name)
    return next((format for format in FORMATS if format.by_suffix and suffix in format.suffixes), DELIMITED)


def network_name(path: str | os.PathLike[str]) -> str:
    """Return a file's name without its compression and format suffixes.

    >>> network_name("data/com-dblp.ungraph.txt.gz"), network_name("out.moreno_names")
    ('com-dblp.ungraph', 'out.moreno_names')
    """
    file = _unpacked("stdin" if path == "-" else os.fsdecode(path))
    return file.stem if any(file.suffix.lower() in format.suffixes for format in FORMATS) else file.name


def suffix_of(file_name: str) -> str:
    """Return the suffix in lower case, under any that stand for compression."""
    return _unpacked(file_name).suffix.lower()


def _unpacked(file_name: str) -> PurePath:
    file = PurePath(file_name)
    while file.suffix.lower() in _COMPRESSION_SUFFIXES:
        file = PurePath(file.stem)
    return file
