"""Which node of the network a cell stands for."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

from ...model.graph import AnyArray, EdgeList
from ..cells import plain_integer

_WHOLE_FLOAT = re.compile(r"-?[0-9]{1,15}(?:\.0*|\.[0-9]{1,20}[eE]\+[01]?[0-9])")


class Nodes:
    """The network's nodes. Its `edges` help to judge a layout, and its `names` may stand in for ids."""

    def __init__(self, ids: AnyArray, edges: EdgeList | None = None, names: Sequence[Any] = ()) -> None:
        self.ids, self.edges, self._names = ids, edges, names

    def __len__(self) -> int:
        return len(self.ids)

    def __contains__(self, cell: Hashable) -> bool:
        return self.find(cell) >= 0

    def count(self, cells: Iterable[Hashable]) -> int:
        return sum(map(self.__contains__, cells))

    def find(self, cell: Hashable) -> int:
        """Return the number of the node with this id, or else with this name, or -1.

        >>> import numpy as np
        >>> nodes = Nodes(np.array([7, "=a", "b"], object), names=["Ann", None, None])
        >>> [nodes.find(cell) for cell in ("7", " 7.0", "Ann", "'=a", '"b"', "007")]
        [0, 0, 0, 1, 2, -1]
        """
        node = self.by_id(cell)
        return node if node >= 0 or plain_integer(str(cell)) is not None else self.named.get(str(cell).strip(), -1)

    def by_id(self, cell: Hashable) -> int:
        """Match an id as spelt, or else undo what spreadsheets, pandas and Neo4j Browser do to one."""
        if not isinstance(cell, str):
            return self._integers[cell] if cell in self._integers else self.by_id(str(cell))
        if (node := self.spelt.get(cell)) is not None:
            return node
        text = cell.strip()
        spellings = [text, text.removeprefix("'")]
        if len(text) > 2 and text[0] == text[-1] == '"':
            spellings.append(text[1:-1])
        if _WHOLE_FLOAT.fullmatch(text) and float(text).is_integer() and abs(float(text)) < 2**53:
            spellings.append(str(int(float(text))))
        return next((known[each] for known in (self.spelt, self._tidied) for each in spellings if each in known), -1)

    @cached_property
    def spelt(self) -> dict[str, int]:
        return {str(each): node for node, each in enumerate(self.ids.tolist())}

    @cached_property
    def named(self) -> dict[str, int]:
        """The names that only one node has."""
        names = {node: name.strip() for node, name in enumerate(self._names) if isinstance(name, str)}
        uses = Counter(names.values())
        return {name: node for node, name in names.items() if name and uses[name] == 1}

    @cached_property
    def _integers(self) -> dict[Hashable, int]:
        """JSON can tell the number 1 from the text."""
        return {each: node for node, each in enumerate(self.ids.tolist()) if isinstance(each, int)}

    @cached_property
    def _tidied(self) -> dict[str, int]:
        """The ids that reading alters, by what it makes of them."""
        odd = (text for text in self.spelt if "\r" in text or text != text.strip())
        return {re.sub(r"\r\n?", "\n", text).strip(): self.spelt[text] for text in odd}
