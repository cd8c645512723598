"""Rows of text cells to a graph, once their layout is known."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import count

import numpy as np

from ... import progress
from ...errors import InputError
from ...model.graph import AnyArray, FloatArray, Graph, Int64Array, factorize
from ...model.machine import machine_memory, release_memory
from ..cells import SHEET_ERRORS, THOUSANDS, counted, is_missing, is_number, number, plain_integer, shown
from ..options import ReadOptions
from .ends_to_graph import table_graph
from .ids.ends import Ends
from .ids.spelling import without_browser_quotes, without_pandas_floats
from .layout.first_edge import Layout, Row
from .splitting import GAP_WORDS, all_integers, integer_column

MAX_ROWS = min(machine_memory() // 50, 2**31 - 1)
"""Making a graph of numbered nodes takes about 40 bytes for each row."""

_USUAL_HEADERS = [{"source", "target"}, {"Source", "Target"}]
_ROUNDED_ID = re.compile(r"^[0-9][.,][0-9]+E\+[0-9]{2}$", re.MULTILINE)
_PLAIN_NUMBERS = re.compile(r"[-+.eE0-9]*")


class EdgeCollector:
    """Takes a table's edges row by row or, which is faster, as whole columns."""

    def __init__(self, layout: Layout, name: str, options: ReadOptions, gap: str = "empty") -> None:
        """`gap` says in a message what stood in a cell that is now empty."""
        self.layout, self.name, self.options, self._gap = layout, name, options, gap
        progress.record(header=layout.header, first_row=layout.first, columns=layout.columns)
        self.rows = 0
        self._integers: list[tuple[AnyArray, FloatArray | None]] = []
        self._texts: list[tuple[AnyArray, FloatArray | None]] = []
        # A name is known by its first place among all the ends that came as text.
        self._first_places: dict[str, int] = {}
        self._places = count()
        self._bad_lines = 0
        self._first_fault = ""
        self._repeated_headers: list[int] = []
        self._comma_weight: str | None = None
        self._comma_is_decimal = False
        self._lines: list[int] = []
        self._times: list[str] = []
        if layout.columns.time is not None:
            progress.record(times=(name, "line", self._lines, self._times))

    def add_integers(self, table: Int64Array) -> None:
        """Add rows whose cells are all plainly written integers."""
        source, target, weight, _ = self.layout.columns
        weights = None if weight is None else table[:, weight].astype(float)
        self._integers.append((_narrowed(table.T[[source, target]]), weights))
        self.rows += len(table)

    def add_columns(self, sources: list[str], targets: list[str], weights: list[str] | None) -> bool:
        """Add trimmed columns, unless a row needs a closer look: then add nothing, and return False."""
        header = self.layout.header
        if not all(sources) or not all(targets) or (header and header.cell(self.layout.columns.source) in sources):
            return False
        values = None
        if weights is not None:
            values = self._weights(weights)
            if values is None:
                return False
        ends = integer_column(sources + targets)
        if ends is None:
            if not SHEET_ERRORS.isdisjoint(sources) or not SHEET_ERRORS.isdisjoint(targets):
                return False
            self._add_texts(sources, targets, values)
        else:
            self._integers.append((_narrowed(ends).reshape(2, -1), values))
            self.rows += len(sources)
        return True

    def add_rows(self, rows: Iterable[Row]) -> None:
        source, target, weight, time = self.layout.columns
        header = self.layout.header
        sources, targets, weights = [], [], []
        for row in rows:
            if header and row.cells == header.cells:
                self._repeated_headers.append(row.line)
            elif fault := self._fault(row):
                self.reject(row.line, fault)
            elif weight is not None and (value := self._weight(row.cell(weight))) is None:
                self.reject(row.line, f"the weight {shown(row.cell(weight))} is not a number")
            else:
                sources.append(row.cells[source])
                targets.append(row.cells[target])
                if weight is not None:
                    weights.append(value)
                if time is not None:
                    self._lines.append(row.line)
                    self._times.append(row.cell(time))
        self._add_texts(sources, targets, None if weight is None else np.array(weights, float))

    def reject(self, line: int, fault: str) -> None:
        """Stop at a bad line, or count it if the user asked to skip such lines."""
        if not self.options.skip_bad_lines:
            at_top = self.layout.header is None and line <= self.layout.first.line
            flags = f"--skip-rows {line} or --skip-bad-lines" if at_top else "--skip-bad-lines"
            raise InputError(f"{self.name}, line {line}: {fault}. Fix the line, or pass {flags}.")
        self._bad_lines += 1
        self._first_fault = self._first_fault or f"line {line}: {fault}"

    def refuse_too_many(self) -> None:
        if self.rows > MAX_ROWS:
            raise InputError(
                f"{self.name} has more rows than this machine's limit of {MAX_ROWS:,}. "
                "Import it with Neo4j's own tools, and then `attach` it."
            )

    def finish(self, format: str, prefixes: tuple[str, str] | None = None) -> Graph:
        """Return the graph. `prefixes` keep the sources' names apart from the targets'."""
        if not self.rows:
            raise InputError(
                f"{self.name} has no line that is an edge ({self._first_fault or 'only headers'}). Fix it."
            )
        weights = self._all_weights()
        ends = Ends(*self._number_nodes(), weights)
        self._report(ends.ids, ends.rows)
        header = self.layout.header
        if ends.ids.dtype == object:
            ends = without_browser_quotes(ends, self.name) if header else ends
            ends = without_pandas_floats(ends, self.name).as_in_a_file()
        if ends.ids.dtype == object:
            self._doubt_names(ends)
        headings = [header.cell(place) for place in self.layout.columns[:2]] if header else []
        return table_graph(ends, headings, self.name, format, self.options, prefixes=prefixes)

    def _fault(self, row: Row) -> str | None:
        for role, place in ("source", self.layout.columns.source), ("target", self.layout.columns.target):
            if not row.cell(place):
                return f"the {role} is {self._gap if place < len(row.cells) else 'missing'}"
            if row.cells[place] in SHEET_ERRORS:
                return f"the {role} is {row.cells[place]}, a spreadsheet's error"
            if "\n" in row.cells[place] and self.layout.header is None:
                return f"the {role} runs over several lines, so a quote may be left open (such a name needs a header)"
        widths = self.layout.widths
        if widths and len(row.cells) not in widths and (len(row.cells) < widths[0] or row.width > widths[-1]):
            return f"{counted(row.width, 'cell')}, where the table has {widths[-1]} columns"
        return None

    def _weights(self, texts: list[str]) -> FloatArray | None:
        if _PLAIN_NUMBERS.fullmatch("".join(texts)):
            with suppress(ValueError):
                values = np.array(texts, float)
                return values if np.isfinite(values).all() else None
        meanings = {text: self._weight(text) for text in set(texts)}
        return None if None in meanings.values() else np.array([meanings[text] for text in texts], float)

    def _weight(self, text: str) -> float | None:
        value = number(text)
        if value is None:
            return np.nan if is_missing(text) else None
        if THOUSANDS.fullmatch(text):
            self._comma_weight = max(text, self._comma_weight or "")
        elif text.count(",") == 1 and "." not in text:
            self._comma_is_decimal = True
        return value

    def _add_texts(self, sources: list[str], targets: list[str], weights: FloatArray | None) -> None:
        places = map(self._first_places.setdefault, sources + targets, self._places)
        self._texts.append((_narrowed(np.fromiter(places, np.int64)).reshape(2, -1), weights))
        self.rows += len(sources)

    def _all_weights(self) -> AnyArray | None:
        parts = [weights for _, weights in self._integers + self._texts if weights is not None]
        return np.concatenate(parts) if parts else None

    def _number_nodes(self) -> tuple[AnyArray, AnyArray]:
        """Return the distinct ids, and the two rows of positions among them. This lets go of the rows."""
        nothing = np.empty((2, 0), np.int32)
        integers = np.concatenate([nothing, *(ends for ends, _ in self._integers)], axis=1)
        names = list(self._first_places)
        ranks = np.empty(next(self._places), np.int32)
        ranks[list(self._first_places.values())] = np.arange(len(names))
        texts = ranks[np.concatenate([nothing, *(ends for ends, _ in self._texts)], axis=1)]
        self._integers, self._texts = [], []
        release_memory(self.rows)
        if (values := all_integers(names)) is not None:
            integers = np.concatenate([integers, _narrowed(values)[texts]], axis=1) if names else integers
            positions, ids = factorize(integers.ravel())
            return ids.astype(np.int64), positions.reshape(2, -1)
        if integers.size:
            positions, distinct = factorize(integers.ravel())
            known = dict(zip(names, count()))
            places = np.array([known.setdefault(str(value), len(known)) for value in distinct.tolist()], np.int32)
            names, texts = list(known), np.concatenate([places[positions].reshape(2, -1), texts], axis=1)
        return np.array(names, object), texts

    def _report(self, ids: AnyArray, ends: AnyArray) -> None:
        if self._bad_lines:
            progress.record(bad_lines=self._bad_lines)
            progress.notice(f"{self.name}: {counted(self._bad_lines, 'bad line')} skipped, from {self._first_fault}.")
        if repeats := self._repeated_headers:
            progress.notice(
                f"{self.name}, line {repeats[0]}: the header stands again, and was skipped "
                f"({counted(len(repeats), 'time')}). Pass --no-header if it is an edge."
            )
        if self._comma_weight and not self._comma_is_decimal:
            progress.notice(
                f"{self.name}: the comma in weights such as {self._comma_weight} was read as a decimal mark. "
                "If it marks thousands, save the numbers without it."
            )
        if ids.dtype == object and (rounded := _ROUNDED_ID.search("\n".join(self._first_places))):
            progress.notice(
                f"{self.name}: the node {rounded[0]} looks like a long id that a spreadsheet rounded, which can merge "
                "nodes. Save the ids as text."
            )
        if self.layout.header is None and not self.options.skip_rows:
            self._doubt_size_line(ids, ends)
        if ids.dtype == object and self.options.header is None:
            self._doubt_header(ids, ends)

    def _doubt_names(self, ends: Ends) -> None:
        if not self.options.two_mode and self.options.split is None:
            self._doubt_words(ends.ids)
        if not self.options.fold_names:
            self._doubt_blanks()
        for word in filter(self._first_places.__contains__, GAP_WORDS):
            uses = [int(ends.uses(side)[ends.ids == word].sum()) for side in (0, 1)]
            if max(uses) > 1 and (min(uses) == 0 or sum(uses) == ends.uses().max() > 2):
                progress.notice(
                    f"{self.name}: {word} was read as a node, in {counted(sum(uses), 'row')}. If it marks a missing "
                    "end, empty those cells and pass --skip-bad-lines."
                )

    def _doubt_blanks(self) -> None:
        if broken := next((name for name in self._first_places if "\n" in name), None):
            progress.notice(
                f"{self.name}: the node {shown(broken)} runs over several lines. If it should not, close its quote."
            )
        if padded := next((name for name in self._first_places if name != name.strip()), None):
            progress.notice(
                f"{self.name}: the node {shown(padded)} keeps the spaces within its quotes, so it is not "
                f"{shown(padded.strip())}. Remove them if they are a slip."
            )

    def _doubt_words(self, ids: AnyArray) -> None:
        """Point out what keeps numbered nodes from being integers: a footer, a mark for a gap, a number's spelling."""
        sample = ids[:: len(ids) // 1000 + 1]
        if 4 * sum(map(is_number, sample)) >= 3 * len(sample):
            odd = next((name for name in ids if plain_integer(name) is None), "")
            progress.notice(
                f"{self.name}: the nodes look numbered, but {shown(odd)} is not a plainly written 64-bit integer, so "
                "all ids stay text, as spelt. Fix its line if it is a slip."
            )

    def _doubt_size_line(self, ids: AnyArray, ends: AnyArray) -> None:
        line, cells = self.layout.first
        sizes = all_integers(cells[:3])
        if sizes is None or len(sizes) < 2 or self.rows < 2 or self.rows - 1 not in sizes[1:]:
            return
        degrees = np.bincount(ends.ravel())
        for value in sizes[:2]:
            degrees[ids == (str(value) if ids.dtype == object else value)] -= 1
        rest = ids[degrees > 0]
        if sizes[0] == len(rest) or (ids.dtype != object and sizes[0] >= max(rest.max(), 3)):
            progress.notice(
                f"{self.name}, line {line}: {shown(' '.join(cells))} was read as an edge, but may be a size line "
                f"that counts the nodes and edges below it. Pass --skip-rows {line} if it is."
            )

    def _doubt_header(self, ids: AnyArray, ends: AnyArray) -> None:
        row = self.layout.header or self.layout.first
        words = [row.cell(place) for place in self.layout.columns[:2]]
        uses = int(np.bincount(ends.ravel())[(ids == words[0]) | (ids == words[1])].sum())
        quoted = f"{self.name}, line {row.line}: {shown(words[0])}, {shown(words[1])}"
        if self.layout.header and uses:
            progress.notice(f"{quoted} was taken as a header, but names a node too. Pass --no-header if it is an edge.")
        elif not self.layout.header and uses == 2 and self.rows > 1:
            progress.notice(f"{quoted} was read as an edge, but is on no other line. Pass --header if it is a header.")
        elif not self.layout.header and any(pair <= self._first_places.keys() for pair in _USUAL_HEADERS):
            progress.notice(
                f"{self.name} has nodes called source and target. If a header stands among its edges, remove it."
            )


def _narrowed(values: Int64Array) -> AnyArray:
    return values.astype(np.int32) if np.abs(values.ravel(), dtype=float).max(initial=0) < 2**31 else values
