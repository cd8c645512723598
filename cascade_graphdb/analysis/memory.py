"""The cascade with no database."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Unpack

from .. import progress
from ..cluster import open_cluster
from ..detectors.choosing import chosen_settings
from ..detectors.registry import DEFAULT, SettingKeywords, count_assignable
from ..detectors.runtime.workers import Workers
from ..formats import read_graph
from ..model.options import ReadingKeywords, check_count, declared
from ..model.settings import Detectors
from ..model.summary import Summary
from .advice import advice
from .detecting.levels import with_levels
from .detecting.sharding import run_analysis
from .detecting.stages import held_resolutions
from .detecting.state import CascadeState
from .result import Result
from .weights import present_part, totals_of, used_weights


class CascadeKeywords(SettingKeywords, ReadingKeywords, total=False):
    """The settings and the reading options together."""


def cascade(
    data: Any,
    detector: Detectors = DEFAULT,
    *,
    iterations: int | None = None,
    resolutions: Iterable[Any] | None = None,
    threads: int | None = None,
    scheduler: Any = None,
    **options: Unpack[CascadeKeywords],
) -> Result:
    """Find overlapping communities in memory: detect, take the claimed edges away, and detect again.

    Parameters
    ----------
    data : path, DataFrame, networkx graph, iterable of pairs or Graph
        Anything that `read_graph` takes.
    detector : str, function or list
        A name that `run --help` lists, a function from a networkx graph to sets of nodes, or a list of those, which
        run one after another. "name:2" allows that one two iterations.
    iterations : int, optional
        Stop at this many.
    resolutions : iterable, optional
        Those to hold in the first iterations, each as a number or as (detector, number).
    threads : int, optional
        Threads for detection. The default is all cores.
    scheduler : str or dask.distributed.Client, optional
        Spread the heavy steps over this Dask cluster: a client, an address, or "local".
    **options
        The keywords of `read_graph`, and the settings, such as `preset` and `min_size_cv`. Each mirrors a flag that
        `run --help` explains.

    Returns
    -------
    Result
        The communities, their members and the edges that they claimed.

    References
    ----------
    Young, Hébert-Dufresne, Allard and Dubé, PLoS ONE 10(10): e0140133 (2015).

    Examples
    --------
    >>> bowtie = [("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e"), ("c", "e")]
    >>> cascade(bowtie).memberships.groupby("community")["node"].agg("".join).tolist()
    ['abc', 'cde']
    """
    given: dict[str, Any] = {"detector": detector, **options}
    reading = {name: given.pop(name) for name in declared(ReadingKeywords) if name in given}
    settings = chosen_settings(given)
    check_count("iterations", iterations)
    check_count("threads", threads)
    held = held_resolutions(settings, () if resolutions is None else resolutions)
    with open_cluster(scheduler) as cluster, Workers(threads, cluster) as workers:
        graph = read_graph(data, **reading)
        state = CascadeState(graph)
        present = present_part(graph, used_weights(graph, settings))
        counting = workers.meanwhile(count_assignable, present.edges, settings, workers)
        complete = run_analysis(state, settings, workers, held=held, limit=iterations)
        assignable, totals, tree = counting(), totals_of(graph, settings), None
        if complete and settings.levels:
            tree = with_levels(state.describe(settings, totals), settings, totals, workers)
    summary = Summary(
        network=None,
        analysis=settings.name,
        status="complete" if complete else "paused",
        nodes=graph.node_count,
        edges=graph.edge_count,
        assignable_edges=assignable,
        edge_property=None,
        settings=settings,
        history=tuple(state.history),
        warnings=() if complete else (f"The analysis is unfinished: it was stopped after iteration {iterations}.",),
    )
    result = Result(summary, lambda: tree or state.describe(settings, totals))
    if not summary.history and (hint := advice(result)):
        progress.notice(f"No community was found. {hint}")
    return result
