"""A table's rows, once their ends are numbered."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....model.graph import AnyArray, FloatArray, factorize, id_array
from ..splitting import all_integers


class Ends(NamedTuple):
    ids: AnyArray
    """Distinct, and in no order."""
    rows: AnyArray
    """Two rows of positions among the ids: the sources and the targets."""
    weights: FloatArray | None

    @classmethod
    def of(cls, sources: AnyArray, targets: AnyArray, weights: FloatArray | None = None) -> "Ends":
        """Number the ids in two columns."""
        columns = [id_array(sources), id_array(targets)]
        places, ids = factorize(np.concatenate(columns, dtype=np.result_type(*columns)))
        return cls(ids, places.reshape(2, -1), weights)

    def uses(self, side: int | None = None) -> AnyArray:
        """Count how often each id stands in one column, or in both."""
        return np.bincount(self.rows.ravel() if side is None else self.rows[side], minlength=len(self.ids))

    def renamed(self, names: Sequence[Any]) -> "Ends":
        """Give each id a new name. Those that get the same become one node."""
        places, ids = factorize(np.fromiter(names, object, len(names)))
        return Ends(ids, places[self.rows], self.weights)

    def as_in_a_file(self) -> "Ends":
        """Make ids of text integers, if all are plainly written so."""
        integers = all_integers(self.ids.tolist()) if self.ids.dtype == object else None
        return self if integers is None else self._replace(ids=integers)
