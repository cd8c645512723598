"""How the lines of an adjacency list are cut into a node and its neighbours."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...edges.dialect import split_line
from ...edges.splitting import BLANKS

_POINTER = re.compile(r"""("[^"]*+"|[^{]{1,500}?)(?:(?::|->|=>)(?=[\s\[{]|$)|(?<=[0-9]):(?=[0-9]))(.*)""")
_BRACKETS = ("[]", "{}", "()")
_SEPARATORS = ("\t", ";", ",", "|", BLANKS)


class Cutting(NamedTuple):
    separator: str
    pointer: str | None = None
    """What stands after the node, if it is not the separator: ":" for a colon or an arrow, or a tab."""

    def cut(self, line: str) -> list[str]:
        """Return the node, which may be empty, and its neighbours.

        >>> Cutting(",", ":").cut("New York: ['a', 'b']")
        ['New York', 'a', 'b']
        """
        if self.pointer is None:
            node, *others = split_line(line.partition(" # ")[0], self.separator) or [""]
            return [node, *filter(None, others)]
        match = _POINTER.match(line.strip()) if self.pointer == ":" else None
        node, rest = match.groups() if match else line.partition("\t")[::2]
        rest = rest.strip()
        if rest[:1] + rest[-1:] in _BRACKETS:
            return [_bare(name) for name in (node.strip(), *filter(None, split_line(rest[1:-1], self.separator)))]
        return [_bare(node.strip()), *filter(None, split_line(rest, self.separator))]


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "% ", "//"))


def find_cutting(lines: Sequence[str], separator: str | None = None) -> Cutting:
    """Choose the cutting under which most neighbours have a line of their own."""
    pointers: list[str | None] = [None]
    if 2 * sum(bool(_POINTER.match(line.strip())) for line in lines) > len(lines):
        pointers = [":"]
    elif any("\t" in line for line in lines) and all(line.strip().count("\t") < 2 for line in lines):
        pointers.append("\t")
    used = [each for each in _SEPARATORS if each == BLANKS or any(each in line for line in lines)]
    cuttings = [Cutting(each, pointer) for pointer in pointers for each in ([separator] if separator else used)]
    return max(cuttings, key=lambda cutting: _fit([cutting.cut(line) for line in lines]))


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """Count the neighbours that have a line and, for a tie, the lines that have neighbours."""
    nodes = {row[0] for row in rows}
    return sum(name in nodes for row in rows for name in row[1:]), sum(len(row) > 1 for row in rows)


def _bare(name: str) -> str:
    return name[1:-1] if len(name) > 1 and name[0] == name[-1] and name[0] in "'\"" else name
