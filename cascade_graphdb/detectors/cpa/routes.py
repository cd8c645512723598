"""Picks the way to percolate: over maximal cliques or over k-cliques, whichever first fits a budget."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from ...errors import BudgetError
from ...model.cover import Cover
from ...model.graph import AnyArray, EdgeList
from ..cliques import BUDGET
from ..cliques.degree_order import DegreeOrdered, order_by_degree
from ..runtime.budget import Budget
from ..runtime.workers import Workers
from .by_k_cliques import ByKCliques
from .by_maximal_cliques import ByMaximalCliques

Answer = TypeVar("Answer")


class Route(Protocol):
    def sizes(self, k: int) -> AnyArray:
        """Count the nodes of each community, in any order."""

    def cover(self, k: int) -> Cover:
        """Return the communities in their final order."""


Builder = Callable[[EdgeList, DegreeOrdered, int | None, Budget, Workers], Route]


def plan(edge_count: int) -> list[tuple[Builder, Budget]]:
    """List the attempts. Each route is first tried on a small budget, so that a hopeless one wastes little."""
    small = Budget(min(BUDGET.steps, 50_000_000 + 1000 * edge_count), min(BUDGET.size, 8_000_000 + 64 * edge_count))
    budgets = [BUDGET] if small == BUDGET else [small, BUDGET]
    return [(builder, budget) for budget in budgets for builder in (ByMaximalCliques, ByKCliques)]


class Routes:
    """Answers for any k, or for `only_k`. An attempt that runs past its budget gives way to the next for good."""

    def __init__(self, edges: EdgeList, only_k: int | None, workers: Workers) -> None:
        self._edges, self._graph, self._only_k, self._workers = edges, order_by_degree(edges, workers), only_k, workers
        self._attempts = plan(len(edges.sources))
        self._route: Route | None = None

    def sizes(self, k: int) -> AnyArray:
        return self._ask(k, lambda route: route.sizes(k))

    def cover(self, k: int) -> Cover:
        return self._ask(k, lambda route: route.cover(k))

    def _ask(self, k: int, question: Callable[[Route], Answer]) -> Answer:
        while self._attempts:
            builder, budget = self._attempts[0]
            try:
                if self._route is None:
                    self._route = builder(self._edges, self._graph, self._only_k, budget, self._workers)
                return question(self._route)
            except BudgetError:
                self._route = None
                del self._attempts[0]
        if k == 3:
            way = "Use"
        elif self._only_k is None:
            way = f"No lower k passes. Fix one with --k ({k - 1} at most), or use"
        else:
            way = "Pass a lower --k, or use"
        raise BudgetError(
            f"CPA can't finish at k = {k}: neither the maximal cliques nor the {k}-cliques fit its budget of "
            f"{budget}. {way} --detector lca."
        )
