"""Names and attributes from a table of nodes, joined to the graph that the edges gave."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import pandas as pd

from ... import progress
from ...errors import InputError
from ...model.graph import Graph, is_integer_id
from ..attributes import attribute_table
from ..cells import THOUSANDS, counted, is_missing, is_number, plain_integer, shown
from ..edges.ids.spelling import folded
from ..edges.layout.column_roles import role_pair
from ..edges.layout.headings import simplified, typed
from .node_table import ID_WORDS, KEY_WORDS, NAME_WORDS, NodeTable, heading_word, read_node_table, typed_column

_WHOLE_NUMBER = re.compile(r"\+?(-?)0*([0-9]{1,19})(?:[.,]0*)?")


def add_nodes(graph: Graph, data: Any, encoding: str | None = None, *, fold_names: bool = False) -> Graph:
    """Return the graph with the table's columns as attributes, and with the nodes that only the table has."""
    finder = _Finder(graph, fold_names)
    table = read_node_table(data, encoding, lambda text: finder.find([text])[0] is not None)
    key, texts = _id_column(table, finder)
    values = _values(table, key)
    ids, first_rows = graph.node_ids.tolist(), dict[int, int]()
    numbered, added = any(map(is_integer_id, ids)), dict[int | str, int]()
    for row, (text, node) in enumerate(zip(texts, finder.find(texts), strict=True)):
        if not text:
            if any(value is not None for value in values[row].values()):
                raise InputError(f"{table.name}, {table.place(row)}: the id is empty. Fill it in, or remove the row.")
            continue
        if node is None:
            new_id = finder.new_id(text, numbered)
            node = added.setdefault(new_id, len(ids))
            if node == len(ids):
                ids.append(new_id)
        first = first_rows.setdefault(node, row)
        if values[first] != values[row]:
            raise InputError(
                f"{table.name}, {table.place(row)}: the node {shown(text)} has other values in {table.place(first)}. "
                "Keep one row for each node."
            )
    _report(table, graph, texts, first_rows, len(added))
    if graph.node_ids.dtype != object and (words := [each for each in added if isinstance(each, str)]):
        progress.notice(
            f"{table.name}: the nodes are numbered, but {shown(words[0])} was added as one, with no edge. "
            "Remove its row if it is a total or a note."
        )
    new = attribute_table([values[first_rows[node]] if node in first_rows else {} for node in range(len(ids))])
    attributes = _merged(graph.attributes, new, len(ids))
    joined = Graph.from_positions(ids, *graph.edges[1:], weights=graph.weights, attributes=attributes)
    return replace(joined, reading=graph.reading)


class _Finder:
    """Finds nodes by their ids as spelt, or else as another program would spell them: 7 for `007` or `7.0`."""

    def __init__(self, graph: Graph, fold_names: bool) -> None:
        self._loosely = (lambda text: folded(_loosely(text))) if fold_names else _loosely
        self.texts = [str(each) for each in graph.node_ids.tolist()]
        self._exact = {text: node for node, text in enumerate(self.texts)}
        loose = self.texts if graph.node_ids.dtype != object else list(map(self._loosely, self.texts))
        uses = Counter(loose)
        self._loose = {text: node for node, text in enumerate(loose) if uses[text] == 1}

    def new_id(self, text: str, numbered: bool) -> int | str:
        """Return the id of a node that no edge has. Among numbered nodes, `4.0` is 4 unless 4 is another node."""
        integer = plain_integer(_loosely(text)) if numbered else None
        return text if integer is None or str(integer) in self._exact else integer

    def count(self, texts: list[str]) -> int:
        return len(set(self.find(texts)) - {None})

    def find(self, texts: list[str]) -> list[int | None]:
        exact = list(map(self._exact.get, texts))
        taken = set(exact)
        loose = (
            self._loose.get(self._loosely(text)) if node is None else None
            for text, node in zip(texts, exact, strict=True)
        )
        return [node if other in taken or other is None else other for node, other in zip(exact, loose, strict=True)]


def _loosely(text: str) -> str:
    whole = _WHOLE_NUMBER.fullmatch(text.strip())
    return whole[1] + whole[2] if whole else text.strip()


def _spelt(column: list[Any]) -> list[str]:
    """Spell ids as text. pandas turns integers into floats beside a gap, and this turns them back."""
    whole = (int(value) if isinstance(value, float) and value.is_integer() else value for value in column)
    return ["" if value is None else str(value) for value in whole]


def _id_column(table: NodeTable, finder: _Finder) -> tuple[int, list[str]]:
    """Of the columns that are called like ids or names, choose the one that finds most nodes; else the first.

    Return its place, and its ids as the graph spells them.
    """
    keys = list(map(heading_word, table.headings))
    if role_pair(table.headings) and not any(key in ID_WORDS[1:] for key in keys):
        raise InputError(f"{table.name} looks like a table of edges. Give --nodes a table with one node a row.")
    named = [keys.index(word) for word in KEY_WORDS if word in keys]
    first = [place for place, column in enumerate(table.columns) if any(value is not None for value in column)][:2]
    has_ids = any(word in keys for word in ID_WORDS)
    # A first column with no heading is an index, which may hold the ids or only number the rows.
    leading = first[::-1] if keys[:1] == [""] else first[:1]
    candidates = named if has_ids else list(dict.fromkeys([*leading, *named]))
    texts = {place: _with_side(table, place, finder) for place in candidates}
    found = {place: finder.count(texts[place]) for place in candidates}
    best = max(candidates, key=found.__getitem__, default=None)
    if best is None or not found[best]:
        theirs = next(filter(None, _spelt(table.columns[candidates[0]])), "") if candidates else ""
        raise InputError(
            f"{table.name} matches no node: its ids are like {shown(theirs)}, and the edges' like "
            f"{shown(finder.texts[0] if finder.texts else '')}. Put the edges' ids in a column called id."
        )
    if any(isinstance(value, float) and abs(value) >= 2**53 for value in table.columns[best]):
        raise InputError(f"{table.name} holds ids as floats, too long to be exact. Give them as integers or text.")
    return best, texts[best]


def _with_side(table: NodeTable, place: int, finder: _Finder) -> list[str]:
    """Spell a column's ids, with the prefix of a two-mode network's side if its heading names one."""
    texts, heading = _spelt(table.columns[place]), typed(table.headings[place])
    side = heading.space or heading.name
    if not any(text.startswith(f"{side}:") for text in finder.texts):
        return texts
    return max(texts, [text and f"{side}:{text}" for text in texts], key=finder.count)


def _values(table: NodeTable, key: int) -> list[dict[str, Any]]:
    """Return each row's attributes. Columns with no heading or no values are left out."""
    columns: dict[str, list[Any]] = {}
    for place, (heading, column) in enumerate(zip(table.headings, table.columns, strict=True)):
        if (parts := typed(heading)).type:
            heading = parts.name or ("labels" if parts.type == "label" else "")
        if parts.type == "ignore":
            continue
        is_name = simplified(heading) in NAME_WORDS
        if (place == key and not is_name) or not heading or all(value is None for value in column):
            continue
        if heading in columns:
            raise InputError(f"{table.name} has two columns called {shown(heading)}. Rename one.")
        columns[heading] = column if table.typed or is_name else _typed(column, heading, table.name)
    return [{heading: column[row] for heading, column in columns.items()} for row in range(len(table.lines))]


def _typed(cells: list[str | None], heading: str, name: str) -> list[Any]:
    """Return a column of text as numbers if it holds them, and point out what may be a number read wrongly."""
    values = typed_column(cells)
    sample = [cell for cell in cells[:1000] if cell and not is_missing(cell)]
    others = [cell for cell in sample if plain_integer(cell) is None]
    if values is cells and others and 2 * sum(map(is_number, sample)) > len(sample):
        odd = next((cell for cell in others if typed_column([cell]) == [cell]), others[0])
        progress.notice(
            f"{name}: the column {shown(heading)} stays text, to keep values such as {shown(odd)} as spelt."
        )
    elif 0 < len(others) < len(sample) and all(THOUSANDS.fullmatch(cell.replace(".", ",")) for cell in others):
        progress.notice(
            f"{name}: the point in {shown(others[0])}, under {shown(heading)}, was read as a decimal mark. "
            "If it marks thousands, save the numbers without it."
        )
    return values


def _merged(old: pd.DataFrame | None, new: pd.DataFrame | None, count: int) -> pd.DataFrame | None:
    """Lay the table's values over those that the graph had."""
    if old is None:
        return new
    columns = {name: [*column.tolist(), *[None] * (count - len(old))] for name, column in old.items()}
    for name, column in () if new is None else new.items():
        pairs = zip(columns.get(name, [None] * count), column.tolist(), strict=True)
        columns[name] = [before if value is None else value for before, value in pairs]
    return pd.DataFrame({name: pd.Series(column, dtype=object) for name, column in columns.items()})


def _report(table: NodeTable, graph: Graph, texts: list[str], rows: dict[int, int], added: int) -> None:
    ids = graph.node_ids.tolist()
    progress.info(f"Read {table.name}: {counted(len(rows), 'node')}, {added:,} of them with no edge.")
    if respelt := [
        (texts[row], ids[node]) for node, row in rows.items() if node < len(ids) and texts[row] != str(ids[node])
    ]:
        progress.notice(
            f"{table.name}: {counted(len(respelt), 'id')} matched in another spelling, "
            f"such as {shown(respelt[0][0])} with the node {shown(respelt[0][1])}."
        )
    if absent := [each for node, each in enumerate(ids) if node not in rows]:
        progress.notice(
            f"{table.name} has no row for {counted(len(absent), 'node')} of {len(ids):,}, such as {shown(absent[0])}"
            + (f", and adds {added:,} with no edge. Check that both spell the ids alike." if added else ".")
        )
