"""The networks of a study: the user's, else the paper's from a folder, else stand-ins."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from .. import progress
from ..errors import InputError, UsageError
from ..formats import network_name, read_graph
from ..formats.covers.known import true_communities
from ..model.cover import Groups
from ..model.graph import EdgeList
from ..model.options import check_truth_layout
from .generator import Planted, generate
from .paper import SMALL_NETWORKS, SNAP_NETWORKS

_COMMUNITY_FILE = re.compile(r"(.*?)(\.all|\.top5000)?(\.dedup)?\.cmty(\..*)?", re.IGNORECASE)
_EDGE_SUFFIX = re.compile(r"\.(ungraph|edges)$", re.IGNORECASE)


class Subject(NamedTuple):
    """A network as the cells take it."""

    name: str
    edges: EdgeList
    truth: Groups | None = None


class Inputs:
    """Reads each network once, when a study first asks for it. Those that the user gave are read at once."""

    def __init__(
        self, networks: Any, truth: Any, data: str | os.PathLike[str] | None, layout: str | None = None
    ) -> None:
        self.given = _given(networks, truth, layout)
        check_truth_layout(layout, has_truth=any(each.truth is not None for each in self.given))
        if self.given and data is not None:
            raise UsageError("--data is for the paper's networks, and files were given too. Leave one out.")
        self._folder = None if self.given else data or os.environ.get("CASCADE_GRAPHDB_DATA") or None
        self._files = {} if self._folder is None else _files_in(Path(self._folder).expanduser())
        names = {name.lower() for name in SMALL_NETWORKS} | {f"{name}.ungraph" for name in SNAP_NETWORKS}
        if data is not None and names.isdisjoint(self._files):
            raise InputError(f"{os.fsdecode(data)} has none of the paper's networks, such as Words.txt. Check --data.")

    @cached_property
    def small(self) -> list[Subject]:
        """The networks for the studies of all three detectors."""
        return self.given or self._papers({name: (name.lower(),) for name in SMALL_NETWORKS}) or self._stand_ins(False)

    @cached_property
    def known(self) -> list[Subject]:
        """The networks for the studies that use known communities, where they have some."""
        wanted = {name: (f"{name}.ungraph", f"{name}.all.cmty", f"{name}.all.dedup.cmty") for name in SNAP_NETWORKS}
        return self.given or self._papers(wanted) or self._stand_ins(True)

    def _papers(self, wanted: Mapping[str, Sequence[str]]) -> list[Subject]:
        """Read those that the folder has. Each is wanted as the name of its edges, then any of its truth."""
        subjects, absent = [], []
        for name, (edges, *truths) in wanted.items():
            truth = next((self._files[each] for each in truths if each in self._files), None)
            if edges in self._files and (truth or not truths):
                subjects.append(_subject(name, self._files[edges], truth))
            else:
                absent.append(name)
        if absent and self._folder is not None:
            progress.notice(f"Left out, since {self._folder} lacks their files: {', '.join(absent)}.")
        return subjects

    def _stand_ins(self, with_truth: bool) -> list[Subject]:
        import networkx as nx

        club = nx.karate_club_graph()
        sides = [[node for node, side in club.nodes(data="club") if side == each] for each in ("Mr. Hi", "Officer")]
        subjects = [_subject("karate", club, sides)]
        if not with_truth:
            subjects.append(_subject("les-miserables", nx.les_miserables_graph(), None))
        subjects += [_subject(f"lf-mu{mu}", generate(2000, mixing=mu, overlap=0.5), None) for mu in (0.1, 0.6)]
        progress.notice(
            f"Running on stand-ins, not the paper's networks: {', '.join(each.name for each in subjects)}. "
            "Give files, or name the folder of the paper's with --data."
        )
        return subjects


def _given(networks: Any, truth: Any, layout: str | None) -> list[Subject]:
    if isinstance(networks, Mapping):
        if not isinstance(truth or {}, Mapping) or (truth or {}).keys() - networks.keys():
            raise UsageError("with networks by name, truth is a mapping too. Give it the same names.")
        return [_subject(str(name), data, (truth or {}).get(name), layout) for name, data in networks.items()]
    files, truths = _paths(networks), _paths(truth)
    if truths and len(truths) != len(files):
        raise UsageError(f"--truth names {len(truths)} files for {len(files)} networks. Give one for each, in order.")
    pairs = list(zip(files, truths, strict=True)) if truths else _paired(files)
    subjects: list[Subject] = []
    for file, known in pairs:
        name, taken = _stem(file), {each.name for each in subjects}
        name = next(each for each in [name, *(f"{name} ({n + 2})" for n in range(len(taken)))] if each not in taken)
        subjects.append(_subject(name, file, known, layout))
    return subjects


def _paths(given: Any) -> list[str]:
    paths = [] if given is None else given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(each, str | os.PathLike) for each in paths):
        raise UsageError('a study takes paths, or networks by name. Pass a graph as {"its name": graph}.')
    return [os.fsdecode(each) for each in paths]


def _paired(files: list[str]) -> list[tuple[str, Any]]:
    """Give each file of communities, known by .cmty in its name, to its namesake or else to the network before it."""
    truths: dict[int, str | None] = {n: None for n, file in enumerate(files) if not _community_file(file)}
    for place, file in enumerate(files):
        if match := _community_file(file):
            namesakes = [each for each in truths if _stem(files[each]) == match[1]]
            namesakes.sort(key=lambda each: os.path.dirname(files[each]) != os.path.dirname(file))
            owner = namesakes[0] if namesakes else place - 1
            if truths.get(owner, "none") is not None:
                raise UsageError(f"{file} holds communities, and no network is left for it. Put its edges before it.")
            truths[owner] = file
    return [(files[place], truth) for place, truth in truths.items()]


def _community_file(file: str) -> re.Match[str] | None:
    return _COMMUNITY_FILE.fullmatch(os.path.basename(file))


def _stem(file: str) -> str:
    return _EDGE_SUFFIX.sub("", network_name(file))


def _subject(name: str, data: Any, truth: Any, layout: str | None = None) -> Subject:
    if isinstance(data, Planted):
        data, truth = data.graph, data.communities if truth is None else truth
    graph = read_graph(data)
    return Subject(name, graph.edges, None if truth is None else true_communities(truth, graph, layout))


def _files_in(folder: Path) -> dict[str, Path]:
    """Return the files of a folder and of its `networks` folder, by their names without suffixes, in lower case."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Check --data or CASCADE_GRAPHDB_DATA.")
    paths = [path for each in (folder / "networks", folder) for path in sorted(each.glob("*")) if path.is_file()]
    return {network_name(path).lower(): path for path in paths}
