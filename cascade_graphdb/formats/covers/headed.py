"""Tables whose header says where the nodes and their communities are."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from ... import progress
from ...errors import InputError
from ..cells import counted, is_number, shown
from ..edges.layout.column_roles import simplified
from ..edges.layout.first_edge import Row
from .lists import bracketed, items
from .matching import Nodes

MAX_TITLES = 30

NODE_WORDS = ["node", "nodeid", "id", "vertex", "member", "vertexid", "memberid", "name", "nodename", "title", "label"]
MEMBERS_WORDS = ["members", "nodes", "nodeids", "memberids", "vertices", "ids", "entityids"]
COMMUNITIES_WORDS = ["communities", "communityids", "clusters", "groups", "modules", "memberships"]
_SURE_WORDS = ["community", "communityid", "cluster", "group"]
COMMUNITY_WORDS = [
    *COMMUNITIES_WORDS,
    *_SURE_WORDS,
    *["clusterid", "groupid", "module", "moduleid", "modularityclass", "membership", "partition", "comm", "cid"],
    *["class", "block", "complex", "circle", "club", "department", "team", "category", "componentid", "label"],
]
_CLAIM_WORDS = ["assignedcommunities", "assignedcommunity"]
_ITERATION_WORDS = {"iteration", "assignededges", "remainingedges"}
_EXPORT_AGAIN = "Export the table memberships instead."


class Table(NamedTuple):
    """A table's cells, rearranged into one of the layouts of lines."""

    rows: list[list[Any]]
    layout: str
    description: str


def find_header(head: Sequence[Row], nodes: Nodes, loosely: bool = True) -> int | None:
    """Return the place of the header among the first rows. `loosely`, it need not name the column of nodes."""
    for place, row in enumerate(head[:MAX_TITLES]):
        if row.width > 1 and _is_header(row, head[place + 1 :], nodes, loosely, place == 0):
            return place
    return None


def _is_header(row: Row, body: Sequence[Row], nodes: Nodes, loosely: bool, is_first: bool) -> bool:
    keys = _keys(row.cells)
    node, community, members = (_place(keys, words) for words in (NODE_WORDS, COMMUNITY_WORDS, MEMBERS_WORDS))
    fits = all(each.width <= len(keys) for each in body)
    if nodes.count(row.cells) == len(keys):
        # In a network of words, only a table's shape tells the header from a community.
        return is_first and fits and node is not None and _place(keys, _SURE_WORDS) is not None
    if set(keys) >= _ITERATION_WORDS or "topmembers" in keys or _place(keys, _CLAIM_WORDS) is not None:
        return True
    if community is None:
        return members is not None and fits and loosely and len(keys) > 2 and not nodes.count(row.cells)
    if node not in (None, community):
        return not any(each.cell(community) == row.cells[community] and each.cells != row.cells for each in body)
    if members is not None:
        return fits
    alike = sum(each.width > community for each in body) > len({each.cell(community) for each in body})
    return loosely and fits and alike and len(keys) > 2 and not nodes.count(row.cells)


def read_table(header: Row, body: list[Row], name: str, nodes: Nodes, unit: str = "line") -> Table:
    """Read the rows under a header that `find_header` took. Messages call a row a `unit`."""
    body = [row for row in body if row.cells != header.cells]
    headings = header.cells[: header.width]
    if _has_row_names(len(headings), body):
        headings = ["", *headings]
    keys = _keys(headings)
    if set(keys) >= _ITERATION_WORDS:
        raise InputError(f"{name} is the table of iterations, which names no node. {_EXPORT_AGAIN}")
    if not body:
        raise InputError(f"{name} has a header and no community. Add a row for each member of each one.")
    community, members = _place(keys, COMMUNITY_WORDS), _place(keys, MEMBERS_WORDS)
    if (claims := _place(keys, _CLAIM_WORDS)) is not None and {"source", "target"} <= set(keys):
        return _of_edges(body, keys, claims, name)
    if _place(keys, NODE_WORDS[:1]) is None:
        if members is not None and not _only_counts(body, members, community):
            return _of_members(body, members, community, headings[members], nodes)
        if "topmembers" in keys:
            return _of_top_members(body, keys, name, nodes)
    if community is None:
        raise InputError(f"{name} has no column of communities. Head one community.")
    node = _node_column(body, keys, community, nodes)
    for row in body:
        if row.cell(node) == "" or (len(row.cells) <= community and unit == "line"):
            raise InputError(f"{name}, {unit} {row.line}: the node or its community is missing. Fix the {unit}.")
    description = f"the columns {shown(headings[node])} and {shown(headings[community])}"
    sure = keys[community] in _SURE_WORDS + COMMUNITIES_WORDS and keys[node] in NODE_WORDS
    if not sure and sum(map(bool, keys)) > 2:
        progress.notice(f"{name} was read by {description}. To choose others, head them node and community.")
    # LFR's lines under a header run on past it.
    runs_on = community == len(keys) - 1 and len({max(row.width, len(keys)) for row in body}) > 1
    cells = [[cell for cell in row.cells[community : None if runs_on else community + 1] if cell != ""] for row in body]
    meant = labels_in({cell for each in cells for cell in each}, keys[community] in COMMUNITIES_WORDS, name)
    labels = ([label for cell in each for label in meant[cell]] for each in cells)
    return Table([[row.cells[node], *each] for row, each in zip(body, labels, strict=True)], "nodes", description)


def labels_in(cells: set[Any], plural: bool, name: str) -> dict[Any, list[Hashable]]:
    """Return the labels in each cell. `Sales, Asia` is one, unless such parts are mostly labels of their own."""
    whole = {cell: [str(cell).strip()] for cell in cells}
    parts = {cell: [*map(str, items(text))] for cell, (text,) in whole.items()}
    several = sorted((cell for cell in cells if len(parts[cell]) > 1), key=str)
    pieces = {piece for cell in several for piece in parts[cell]}
    if plural or all(bracketed(text) is not None for (text,) in whole.values()):
        return dict(parts)  # type: ignore[arg-type]
    if not several:
        return dict(whole)  # type: ignore[arg-type]
    alone = pieces.intersection(text for (text,) in whole.values())
    if 2 * len(alone) >= len(pieces) or (all(map(str.isdigit, pieces)) and len(pieces) < len(several)):
        progress.notice(f"{name}: cells such as {shown(several[0])} were read as several communities.")
        return dict(parts)  # type: ignore[arg-type]
    if alone or all(map(str.isdigit, pieces)):
        progress.notice(
            f"{name}: {shown(several[0])} was read as one community. If it lists several, head its column communities."
        )
    return dict(whole)  # type: ignore[arg-type]


def _keys(headings: Iterable[Any]) -> list[str]:
    """Neo4j's columns `n.name` and `id:ID` are called `name` and `id`."""
    texts = [str(each) for each in headings]
    known = {*NODE_WORDS, *COMMUNITY_WORDS, *MEMBERS_WORDS}
    whole, inner = map(simplified, texts), (simplified(each.partition(":")[0].rpartition(".")[2]) for each in texts)
    return [short if key not in known and short in known else key for key, short in zip(whole, inner, strict=True)]


def _place(keys: Sequence[str], words: Iterable[str]) -> int | None:
    return next((keys.index(word) for word in words if word in keys), None)


def _has_row_names(width: int, body: Sequence[Row]) -> bool:
    """R's `write.table` numbers the rows, and has no heading for that. A column of nodes must follow."""
    if not all(len(row.cells) == width + 1 and row.cells[0] == str(number) for number, row in enumerate(body, 1)):
        return False
    return bool(body) and 2 * max(len({row.cells[place] for row in body}) for place in (1, 2)) > len(body)


def _only_counts(body: Sequence[Row], place: int, community: int | None) -> bool:
    """Say whether a column called `members` or `nodes` gives the size of each community."""
    labels = {row.cell(community) for row in body} if community is not None else body
    return len(labels) == len(body) and all(str(row.cell(place)).isdigit() for row in body)


def _node_column(body: Sequence[Row], keys: list[str], community: int, nodes: Nodes) -> int:
    """Take the first column that is called like one of nodes and has some; else the one with the most."""
    sample = body[:: len(body) // 1000 + 1]
    found = {
        place: len({nodes.find(row.cell(place)) for row in sample} - {-1})
        for place in range(min(len(keys), 200))
        if place != community
    }
    named = [place for word in NODE_WORDS for place in found if keys[place] == word]
    headed = [place for place in found if keys[place] and found[place]] or list(found)
    return next((place for place in named if found[place]), named[0]) if named else max(headed, key=found.__getitem__)


def _of_members(body: Sequence[Row], members: int, community: int | None, heading: str, nodes: Nodes) -> Table:
    rows = [members_in(row.cell(members), nodes) for row in body]
    if community is None:
        return Table(rows, "communities", f"the column {shown(heading)}")
    rows = [[row.cell(community), *each] for row, each in zip(body, rows, strict=True)]
    return Table(rows, "named", f"the column {shown(heading)}")


def members_in(cell: Any, nodes: Nodes) -> list[Any]:
    """Return the nodes that a cell lists, in the way that gives most."""
    if not isinstance(cell, str) or cell in nodes:
        return [cell]
    return max(items(cell), [*cell.split()], key=nodes.count)


def _of_top_members(body: Sequence[Row], keys: list[str], name: str, nodes: Nodes) -> Table:
    """Our table of communities lists up to five members of each, by name."""
    rows = [items(str(row.cell(keys.index("topmembers")))) for row in body]
    sizes = [str(row.cell(keys.index("size"))) for row in body] if "size" in keys else []
    if cut := sum(is_number(size) and size != str(len(each)) for size, each in zip(sizes, rows, strict=False)):
        raise InputError(
            f"{name} is the table of communities, which leaves out members of {cut:,} of its {len(rows):,}. "
            + _EXPORT_AGAIN
        )
    ids = nodes.ids.tolist()
    rows = [[ids[nodes.named[cell]] if cell in nodes.named else cell for cell in map(str, each)] for each in rows]
    return Table(rows, "communities", "the column 'top_members'")


def _of_edges(body: Sequence[Row], keys: list[str], claims: int, name: str) -> Table:
    ends, lowest = (keys.index("source"), keys.index("target")), _place(keys, _CLAIM_WORDS[1:]) or claims
    rows = [
        [str(label), *map(row.cell, ends)] for row in body for label in items(str(row.cell(claims) or row.cell(lowest)))
    ]
    if claims == lowest:
        progress.notice(
            f"{name} is the table of edges, and each community was read as the ends of its edges. It has "
            f"{counted(len(rows), 'marked edge')}, each under one community, so those that share edges may lack "
            "members. The table memberships is exact."
        )
    return Table(rows, "named", "the marks of its edges")
