"""What the registry holds of a detector, and what a detector is handed. Nothing here imports NumPy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from ..model.options import Option, declared

if TYPE_CHECKING:
    from ..model.cover import Detection, Groups
    from ..model.graph import AnyArray, EdgeList, FloatArray, Graph
    from ..model.settings import Settings
    from .runtime.workers import Workers
    from .structures.ranked_graph import RankedGraph


class EarlierCover(NamedTuple):
    """The rest of a refined cascade, as one pass sees it."""

    graph: RankedGraph
    members: Groups
    """Of the earlier iterations' communities."""
    evidence: FloatArray


class Surroundings(NamedTuple):
    """The rest of a network, as a region of it sees it."""

    inner: AnyArray
    """A flag for each node that has all its edges in the region. The others are its boundary."""
    nodes: int
    edges: int
    unassigned: float
    """The share of the edges that no community has."""


class Pass(NamedTuple):
    """One pass of a detector."""

    graph: Graph
    """The whole graph, without any edge that its weight of 0 makes absent."""
    edges: EdgeList
    """The edges that no iteration has claimed. A detector numbers its claims by their places here."""
    settings: Settings
    workers: Workers
    resolution: float | None
    """The one to use. Without it the detector chooses one, or returns None."""
    first: bool
    """Whether this is the cascade's first iteration."""
    weights: FloatArray | None = None
    """Those of `edges`, positive and finite, or None for an unweighted pass."""
    earlier: EarlierCover | None = None
    """What the communities are refined against, in a refined cascade."""


class Weights(Enum):
    """When a detector uses the edges' weights."""

    NEVER = 1
    ON_REQUEST = 2
    BY_DEFAULT = 3
    """Wherever the network has some, unless the user says otherwise."""


class Assignable(IntEnum):
    """The edges that a detector could ever claim. Each kind includes those before it."""

    IN_TRIANGLES = 1
    NEAR_TRIANGLES = 2
    BESIDE_ANOTHER = 3
    ALL = 4


class Resolution(NamedTuple):
    """The number that a detector chooses in each iteration, and that an update holds."""

    setting: str
    """The setting whose check it must pass."""
    described: str
    fixes_first: bool
    """Whether the user's value of that setting is the resolution of the detector's first iteration."""


@dataclass(frozen=True)
class Detector:
    """An entry of the registry."""

    name: str
    help: str
    run: Callable[[Pass], Detection | None]
    settings: type | None = None
    """A `TypedDict` of its own settings. Detectors that share a name there must give it one default and check."""
    resolution: Resolution | None = None
    assignable: Assignable = Assignable.ALL
    weights: Weights = Weights.ON_REQUEST
    always_refined: bool = False
    """Whether it is refined without `--refine`, which then changes nothing, not even the analysis's name."""
    reports: str | None = None
    """What it records as its resolution, if that is an outcome that nothing can hold. Given back, it is ignored."""

    @property
    def title(self) -> str:
        return self.name.upper()

    @property
    def options(self) -> Mapping[str, Option]:
        return {} if self.settings is None else declared(self.settings)


def run_of(folder: str) -> Callable[[Pass], Detection | None]:
    """Return the `run` of a detector's folder. It is imported on first use, and Numba with it."""
    return lambda task: import_module(f".{folder}", __package__).run(task)
