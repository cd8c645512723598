"""The numbered steps from each stored format to the next. To add one:

1. Put its Cypher in `cypher/engine/`, and any new constraint in `cypher/schema/constraints.cypher`.
2. Write `apply(writer)` in this folder. It must write only through `writer`, and be safe to repeat after a kill.
3. Append `Migration(number, description, apply)` to `MIGRATIONS`, with the next number. `VERSION` follows.
4. Make new writes use the new format. Readers must also take the old one and a half-raised one: `check_version` tells.
5. Add a store of the new format to `tests/store/schema/stores/`, and test that each older one reads and is raised.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..locking.writer import Writer
from . import format_2, format_3

FIRST_FORMAT = 1


class Migration(NamedTuple):
    number: int
    """The format that it leads to, from the one before."""
    description: str
    apply: Callable[[Writer], None]


MIGRATIONS: tuple[Migration, ...] = (
    Migration(2, "communities get captions, and memberships their strength", format_2.apply),
    Migration(3, "communities get a level, and the evidence for their verdict", format_3.apply),
)
