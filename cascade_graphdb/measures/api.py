"""Scores of one cover against another, and the statistics of one.

`nodes` is the universe in which covers are compared, by default the union of both. Empty communities are ignored.
Two covers with no community score 1. One such cover scores 0 against any other that joins two nodes.
"""

from collections.abc import Hashable, Iterable
from typing import TypeAlias

from ..errors import UsageError
from ..model.cover import Groups
from ..model.graph import Graph
from .comparing.agreement import omega_scores, pair_counts
from .comparing.matching import matching_scores
from .description import describe
from .numbering import NodeSets, numbered
from .parts import Parts

Nodes: TypeAlias = Iterable[Hashable] | None


def nmi_lfk(first: NodeSets, second: NodeSets, nodes: Nodes = None) -> float:
    """Overlapping NMI, as the mean share of each community's entropy that its best match explains.

    It rewards returning very few communities, so read it beside `nmi_max`.

    Parameters
    ----------
    first, second : iterable of node sets, or Result
        The two covers.
    nodes : iterable, optional
        All nodes, covered or not. By default those of the two covers.

    Returns
    -------
    float
        From 0 to 1, which equal covers score.

    References
    ----------
    Lancichinetti, Fortunato and Kertész, New Journal of Physics 11: 033015 (2009).

    Examples
    --------
    >>> round(nmi_lfk([{1, 2, 3}, {3, 4, 5}], [{1, 2, 3}, {4, 5, 6}, {6, 7}], nodes=range(1, 9)), 6)
    0.486022
    """
    return compare(first, second, nodes, omega=False)["nmi_lfk"]


def nmi_max(first: NodeSets, second: NodeSets, nodes: Nodes = None) -> float:
    """Overlapping NMI, as the information that best matches share, over the larger of the two covers' entropies.

    Parameters
    ----------
    first, second : iterable of node sets, or Result
        The two covers.
    nodes : iterable, optional
        All nodes, covered or not. By default those of the two covers.

    Returns
    -------
    float
        From 0 to 1, which equal covers score.

    References
    ----------
    McDaid, Greene and Hurley, arXiv:1110.2515 (2011).

    Examples
    --------
    >>> round(nmi_max([{1, 2, 3}, {3, 4, 5}], [{1, 2, 3}, {4, 5, 6}, {6, 7}], nodes=range(1, 9)), 6)
    0.40928
    """
    return compare(first, second, nodes, omega=False)["nmi_max"]


def average_f1(first: NodeSets, second: NodeSets, nodes: Nodes = None) -> float:
    """The F1 of each community with its best match, averaged within each cover and then over the two.

    Parameters
    ----------
    first, second : iterable of node sets, or Result
        The two covers.
    nodes : iterable, optional
        All nodes, covered or not. By default those of the two covers.

    Returns
    -------
    float
        From 0 to 1, which equal covers score.

    References
    ----------
    Yang and Leskovec, WSDM 2013.

    Examples
    --------
    >>> average_f1([{1, 2, 3}], [{1, 2, 3}, {4, 5}])
    0.75
    """
    return compare(first, second, nodes, omega=False)["average_f1"]


def omega(first: NodeSets, second: NodeSets, nodes: Nodes = None) -> float:
    """The share of node pairs that lie together equally often in both covers, corrected for chance.

    Parameters
    ----------
    first, second : iterable of node sets, or Result
        The two covers.
    nodes : iterable, optional
        All nodes, covered or not. By default those of the two covers.

    Returns
    -------
    float
        1 for equal covers, 0 for what chance would give, and negative for less.

    References
    ----------
    Collins and Dent, Multivariate Behavioral Research 23: 231 (1988).

    Examples
    --------
    >>> omega([{1, 2, 3}, {3, 4, 5}], [{1, 2, 3}, {4, 5, 6}, {6, 7}], nodes=range(1, 9))
    0.5
    """
    covers, node_count = numbered([first, second], nodes)
    return _omega(covers, node_count)


def compare(first: NodeSets, second: NodeSets, nodes: Nodes = None, *, omega: bool = True) -> dict[str, float]:
    """All four scores by name, for less work than one by one.

    Parameters
    ----------
    first, second : iterable of node sets, or Result
        The two covers.
    nodes : iterable, optional
        All nodes, covered or not. By default those of the two covers.
    omega : bool, default True
        False leaves out omega, the slowest.

    Returns
    -------
    dict
        `nmi_lfk`, `nmi_max`, `average_f1` and `omega`.

    Examples
    --------
    >>> compare([{1, 2}, {3, 4}], [{3, 4}, {1, 2}])
    {'nmi_lfk': 1.0, 'nmi_max': 1.0, 'average_f1': 1.0, 'omega': 1.0}
    """
    covers, node_count = numbered([first, second], nodes)
    scores = matching_scores(Parts.whole(covers[0]), covers[1], node_count)[0]
    return scores | {"omega": _omega(covers, node_count)} if omega else scores


def statistics(cover: NodeSets, graph: Graph | None = None, *, nodes: Nodes = None) -> dict[str, float]:
    """Describe a cover: its sizes, its overlap, and how many of its members' edges leave it.

    Parameters
    ----------
    cover : iterable of node sets, or Result
        The communities. A result brings its own graph.
    graph : Graph, optional
        The graph whose nodes they cover.
    nodes : iterable, optional
        All nodes, where there is no graph. By default those of the cover.

    Returns
    -------
    dict
        `coverage` and `overlap` are the shares of all nodes in at least one community and in several.
        `mean_membership` counts the communities of a covered node. The sizes have `min_size`, `median_size`,
        `mean_size`, `max_size` and `size_cv`. With a graph, a covered node's mixing is the share of its neighbours
        that are in none of its communities: `member_mixing` is the mean over covered nodes, and `mixing` over all,
        with 0 for the others.

    References
    ----------
    `mixing`, `size_cv` and `mean_membership` are Table S6 of Young et al., PLoS ONE 10(10): e0140133 (2015).

    Examples
    --------
    >>> found = statistics([{1, 2}, {2, 3}], Graph.from_ends([1, 2, 3], [2, 3, 4]))
    >>> found["coverage"], found["overlap"], found["mixing"]
    (0.75, 0.25, 0.125)
    """
    if graph is not None and (nodes is not None or not isinstance(graph, Graph)):
        raise UsageError("statistics() takes a graph from read_graph(), or else nodes=. Pass one of the two.")
    if graph is None and nodes is None and hasattr(cover, "findings"):
        graph = cover.findings.graph
    (members,), node_count = numbered([cover], nodes if graph is None else graph.node_ids)
    return describe(Parts.whole(members), node_count, None if graph is None else graph.edges)[0]


def _omega(covers: list[Groups], node_count: int) -> float:
    fewer, more = sorted(covers, key=lambda cover: pair_counts(cover).sum())
    return omega_scores(Parts.whole(fewer), more, node_count)[0]
