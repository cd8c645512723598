"""UCINET's DL, for which Python has no well-kept reader."""

import re
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model.graph import Graph
from ..cells import counted, is_missing, shown
from ..edges.matrices.building import Matrix, matrix_graph
from ..edges.splitting import all_integers
from ..options import ReadOptions
from ..sources import Source
from .document import Document
from .values import finite, whole

_WORD = re.compile(r'"([^"]*+)"|([^\s,;]++)')
_DATA = re.compile(r"\bdata\s*:", re.IGNORECASE)
_SETTING = re.compile(
    r"""(?<![^\s,;"])(?:(?P<count>n[rcm]?)(?:[ \t]*=[ \t]*|[ \t]+)(?P<number>[0-9]++)\b
    |format[ \t]*=?[ \t]*(?P<format>(?:(?:full|upper|lower|edge|node)[ ]?)?\w++)
    |diag(?:onal)?[ \t]*=?[ \t]*(?P<diagonal>present|absent|yes|no)\b
    |(?:(?P<side>row|col|column|matrix|level)[ \t]+)?labels?(?:[ \t]*=?[ \t]*(?P<embedded>embedded)\b:?|[ \t]*:)
    |(?P<alone>embedded)\b:?)""",
    re.IGNORECASE | re.VERBOSE,
)
_SHORT_FORMATS = {
    "fm": "fullmatrix",
    "full": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el": "edgelist",
    "nl": "nodelist",
}
_FORMATS = "fullmatrix", "upperhalf", "lowerhalf", "edgelist", "nodelist"


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "UCINET DL")
    document.refuse_named_weight()
    return _Reader(document).read()


def _words(text: str) -> list[str]:
    return [word for quoted, bare in _WORD.findall(text) if (word := quoted or bare)]


class _Side:
    """The rows or the columns: how many there are, and the labels that are known so far."""

    def __init__(self) -> None:
        self.count, self.embedded = 0, False
        self.labels: list[str] = []
        self.places: dict[str, int] = {}

    def learn(self, label: str) -> int:
        """UCINET ignores the case of labels."""
        if label.lower() not in self.places:
            self.places[label.lower()] = len(self.labels)
            self.labels.append(label)
        return self.places[label.lower()]

    def ids(self) -> list[Any] | None:
        if not self.labels:
            return None
        unnamed = (str(place + 1) for place in range(len(self.labels), self.count))
        texts = [*self.labels, *(f"#{number}" if number in self.places else number for number in unnamed)]
        integers = all_integers(texts)
        return texts if integers is None else integers.tolist()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.lines = document, document.lines()
        self.rows, self.columns = _Side(), _Side()
        self.format, self.matrices, self.diagonal, self.two_mode = "fullmatrix", 1, True, False
        self.ends, self.values = array("q"), array("d")

    def read(self) -> Graph:
        document, rows = self.document, self._header()
        if self.format.endswith("list"):
            self._lists(rows)
        else:
            self._matrices(word for words in rows for word in words)
        if self.matrices > 1:
            document.doubt("matrices", f"the file has {self.matrices:,} matrices, whose edges were put together.")
        document.report()
        ends, sides = np.asarray(self.ends), (self.rows.ids(), self.columns.ids())
        shape = self.rows.count, self.columns.count
        matrix = Matrix(shape, ends[::2], ends[1::2], np.asarray(self.values), *sides, two_mode=self.two_mode)
        return matrix_graph(matrix, document.name, document.format, document.options)

    def _header(self) -> Iterator[list[str]]:
        """Read up to `data:`, and return the words of each line after it."""
        above: list[str] = []
        for line in self.lines:
            if mark := _DATA.search(line):
                self._settle("\n".join([*above, line[: mark.start()]]))
                return filter(None, map(_words, (each for part in ([line[mark.end() :]], self.lines) for each in part)))
            above.append(line)
        raise self.document.incomplete("it has no line `data:`")

    def _settle(self, header: str) -> None:
        counts: dict[str, int] = {}
        labels: dict[str, list[str]] = {}
        settings = list(_SETTING.finditer(header))
        for setting, stop in zip(settings, [*(each.start() for each in settings[1:]), len(header)], strict=False):
            side = (setting["side"] or "").lower()[:3]
            if setting["count"]:
                counts[setting["count"].lower()] = int(setting["number"][:30])
            elif setting["format"]:
                self._take_format(setting["format"].lower().replace(" ", ""))
            elif setting["diagonal"]:
                self.diagonal = setting["diagonal"].lower() in ("present", "yes")
            elif setting["embedded"] or setting["alone"]:
                self.rows.embedded |= side != "col"
                self.columns.embedded |= side != "row"
            else:
                labels[side] = _words(header[setting.end() : stop])
        self.rows.count, self.columns.count = (counts.get(key, counts.get("n", 0)) for key in ("nr", "nc"))
        self.matrices = counts.get("nm") or 1
        if not self.rows.count or not self.columns.count:
            raise self.document.error("the header does not count the nodes. Add n=, or nr= and nc=.")
        listed = [labels.get(side, labels.get("", [])) for side in ("row", "col")]
        self.two_mode |= self.rows.count != self.columns.count or ("n" not in counts and listed[0] != listed[1])
        self.document.check_declared(self.rows.count + self.columns.count * self.two_mode)
        for each, names in zip((self.rows, self.columns), listed, strict=True):
            for label in names:
                each.learn(label)
            if len(each.labels) != len(names) or len(names) not in (0, each.count):
                raise self.document.error(
                    f"{each.count:,} nodes are declared, with {counted(len(each.labels), 'different label')}. "
                    "Fix the count or the labels, and put those with spaces in quotes."
                )
        if not self.two_mode and self.format.endswith("list"):
            self.rows = self.columns = self.rows if self.rows.labels or self.rows.embedded else self.columns

    def _take_format(self, name: str) -> None:
        stem = name.rstrip("12")
        self.format, self.two_mode = _SHORT_FORMATS.get(stem, stem), name.endswith("2")
        if self.format not in _FORMATS:
            raise self.document.error(
                f"the format {shown(name)} can't be read. Save it as one of {', '.join(_FORMATS)}."
            )

    def _lists(self, lines: Iterator[list[str]]) -> None:
        for first, *rest in lines:
            if first == "!" and not rest:
                continue
            weight = finite(rest[1]) if self.format == "edgelist" and rest[1:] else 1.0
            others = rest[:1] if self.format == "edgelist" else rest
            source, targets = self._node(self.rows, first), [self._node(self.columns, word) for word in others]
            if weight is None or (self.format == "edgelist" and rest[2:]):
                self.document.reject(f"{shown(' '.join([first, *rest]))} is not two nodes and perhaps a number")
            elif source < 0 or -1 in targets:
                stranger = [first, *others][[source, *targets].index(-1)]
                self.document.reject(f"{shown(stranger)} is not among the nodes that are declared")
            else:
                for target in targets:
                    self._add(source, target, weight)

    def _node(self, side: _Side, word: str) -> int:
        """Return the place of a node that is given by its label or its number, or -1."""
        if not side.embedded and (place := whole(word)) is not None:
            return place - 1 if 1 <= place <= side.count else -1
        return side.learn(word) if word.lower() in side.places or len(side.labels) < side.count else -1

    def _matrices(self, words: Iterator[str]) -> None:
        def following() -> str:
            if (word := next(words, None)) is None:
                raise self.document.incomplete("its matrix has fewer values than it declares")
            return word

        def label(side: _Side, place: int) -> None:
            if side.embedded and side.learn(word := following()) != place:
                raise self.document.error(f"the label {shown(word)} is out of place. Check the length of each row.")

        if self.two_mode and self.format != "fullmatrix":
            raise self.document.error("half a matrix must be square. Fix the counts.")
        for _ in range(self.matrices):
            for column in range(self.columns.count * self.columns.embedded):
                label(self.columns, column)
            for row in range(self.rows.count):
                label(self.rows, row)
                start, stop = (
                    row * (self.format == "upperhalf"),
                    row + 1 if self.format == "lowerhalf" else self.columns.count,
                )
                for column in range(start, stop):
                    if column != row or self.diagonal or self.two_mode:
                        self._add_cell(row, column, following())
            if self.rows.count == self.columns.count == 1:
                break
        if next(words, None) is not None:
            raise self.document.error("the matrix has more values than it declares. Fix the counts.")

    def _add_cell(self, row: int, column: int, word: str) -> None:
        if (value := finite(word)) is not None:
            self._add(row, column, value)
        elif word != "." and not is_missing(word):
            self.document.reject(f"{shown(word)} is not a number")

    def _add(self, row: int, column: int, value: float) -> None:
        if value:
            self.ends.extend((row, column))
            self.values.append(value)
