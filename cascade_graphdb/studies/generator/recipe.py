"""What a generated network should be like, and which wishes can't be met."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from ...errors import UsageError

_MOST = 2**31 - 1
_RANGES = {
    "nodes": (Integral, 2, _MOST),
    "average_degree": (Real, 1, _MOST),
    "max_degree": (Integral, 1, _MOST),
    "mixing": (Real, 0, 1),
    "degree_exponent": (Real, 0, 20),
    "size_exponent": (Real, 0, 20),
    "min_size": (Integral, 2, _MOST),
    "max_size": (Integral, 2, _MOST),
    "overlap": (Real, 0, 1),
    "memberships": (Integral, 1, 50),
    "seed": (Integral, 0, 2**64 - 1),
}


@dataclass(frozen=True)
class Recipe:
    """The keywords of `generate`. Making one refuses those that contradict each other."""

    nodes: int
    average_degree: float
    max_degree: int
    mixing: float
    degree_exponent: float
    size_exponent: float
    min_size: int
    max_size: int
    overlap: float
    memberships: int
    seed: int

    def __post_init__(self) -> None:
        for name, (kind, low, high) in _RANGES.items():
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:  # type: ignore[operator]
                what = "a whole number" if kind is Integral else "a number"
                raise UsageError(f"--{name.replace('_', '-')} is {value!r}. Give {what} from {low} to {high:,}.")
            object.__setattr__(self, name, int(value) if kind is Integral else float(value))  # type: ignore[call-overload,arg-type]
        self._check_sizes()
        self._check_degrees()

    @property
    def overlapping_nodes(self) -> int:
        return round(self.overlap * self.nodes) if self.memberships > 1 else 0

    @property
    def seats(self) -> int:
        """The memberships of all nodes, which is the sum of the community sizes."""
        return self.nodes + self.overlapping_nodes * (self.memberships - 1)

    @property
    def largest_size(self) -> int:
        """The size of the largest community that leaves enough nodes outside for its members' other edges."""
        return min(self.max_size, self.nodes - _ceiling(self.mixing * self.max_degree))

    def _check_sizes(self) -> None:
        if self.min_size > self.max_size:
            raise UsageError(f"--min-size {self.min_size} is above --max-size {self.max_size}. Swap them.")
        if self.min_size > self.nodes:
            raise UsageError(f"--min-size {self.min_size} is above --nodes {self.nodes}. Lower it, or add nodes.")
        if self.mixing and self.seats < 2 * self.min_size:
            raise UsageError(
                f"{self.nodes} nodes fill one community of {self.min_size} or more, so no edge can leave it. "
                "Pass --mixing 0, lower --min-size or raise --nodes."
            )
        if self.overlapping_nodes and self.seats // self.min_size < self.memberships:
            raise UsageError(
                f"there can't be {self.memberships} communities of {self.min_size} nodes or more for a node to be in. "
                "Lower --memberships or --min-size, or raise --nodes."
            )

    def _check_degrees(self) -> None:
        if self.max_degree >= self.nodes:
            raise UsageError(f"--max-degree {self.max_degree} needs over {self.nodes} nodes. Lower it, or add nodes.")
        if self.average_degree > self.max_degree:
            raise UsageError(
                f"--average-degree {self.average_degree:g} is above --max-degree {self.max_degree}. Lower it."
            )
        if max(self.nodes * self.average_degree / 2, self.seats) > _MOST:
            raise UsageError(f"that makes over {_MOST:,} edges or memberships. Lower --nodes.")
        if self.largest_size < self.min_size:
            raise UsageError(
                f"a community of {self.min_size} leaves too few of the {self.nodes} nodes outside it for --mixing "
                f"{self.mixing:g}. Lower --mixing, --max-degree or --min-size, or raise --nodes."
            )
        if -(-self.seats // self.largest_size) > self.seats // self.min_size:
            raise UsageError(
                f"no communities of {self.min_size} to {self.largest_size} nodes add up to {self.seats:,} memberships. "
                "Widen the range from --min-size to --max-size."
            )
        homes = self.memberships if self.overlapping_nodes == self.nodes else 1
        inner = _ceiling((1 - self.mixing) * self.max_degree / homes)
        if inner >= self.largest_size:
            raise UsageError(
                f"a node of degree {self.max_degree} has {inner} neighbours in a community, and none can have over "
                f"{self.largest_size} nodes. Lower --max-degree, or raise --max-size, --nodes or --mixing."
            )


def _ceiling(value: float) -> int:
    return math.ceil(round(value, 9))
