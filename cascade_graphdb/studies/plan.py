"""What a study is asked to do, and the cascades that several studies share."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from . import paper
from .inputs import Inputs, Subject
from .runner import Answer, Cell, run_cells


class Run(NamedTuple):
    """One detector's cascade on one network."""

    network: str
    detector: str
    ratios: list[float]
    """For CPA, the extensive ratios that give this cascade."""
    answer: Answer
    paper: dict[str, float]

    @property
    def iterations(self) -> list[dict[str, Any]]:
        return self.answer.get("iterations", [])

    @property
    def label(self) -> str:
        loosened = self.ratios and self.ratios[0] != paper.EXTENSIVE_RATIOS[0]
        return f"{self.network} (ratio {self.ratios[0]})" if loosened else self.network

    def head(self) -> dict[str, Any]:
        """Return the columns that say which run a row describes."""
        return {"network": self.network, "detector": self.detector, "ratio": "/".join(map(str, self.ratios)) or None}

    def row(self, **ours: Any) -> dict[str, Any]:
        """Return a row with these figures, each followed by the paper's."""
        row = self.head()
        for name, value in ours.items():
            row |= {name: value, f"paper_{name}": self.paper.get(name)}
        return row | {"note": self.answer.get("note") or (None if self.iterations else "no community")}


@dataclass(frozen=True)
class Plan:
    inputs: Inputs
    folder: Path
    """Where finished cells are kept."""
    full: bool
    repeats: int | None
    detector: str | None
    preset: str
    executor: Executor | None

    @property
    def timings(self) -> int:
        return self.repeats or (10 if self.full else 3)

    def run(self, cells: Sequence[Cell]) -> list[Answer]:
        return run_cells(cells, self.folder, self.executor)

    def cascades(
        self,
        subjects: Sequence[Subject],
        cell: Callable[[Subject, dict[str, Any]], Cell],
        detectors: Sequence[str] = ("cpa", "gce", "lca"),
    ) -> list[Run]:
        """Run a cell for each detector on each network.

        The paper chose CPA's extensive ratio by hand. Every network here gets all three of its choices, and those
        that give the same cascade share a run.
        """
        tasks = [
            (subject, detector, ratios)
            for detector in ([self.detector] if self.detector else detectors)
            for subject in subjects
            for ratios in ([[each] for each in paper.EXTENSIVE_RATIOS] if detector == "cpa" else [[]])
        ]
        cells = [
            cell(
                subject, {"detector": detector, "preset": self.preset, "extensive_ratio": ratios[0] if ratios else None}
            )
            for subject, detector, ratios in tasks
        ]
        runs: list[Run] = []
        for (subject, detector, ratios), answer in zip(tasks, self.run(cells), strict=True):
            run = Run(subject.name, detector, ratios, answer, {})
            if ratios and runs and _outcome(runs[-1]) == _outcome(run):
                run = runs.pop()
                run = run._replace(ratios=run.ratios + ratios)
            published = paper.published(subject.edges, detector, run.ratios) if self.preset == "paper" else {}
            runs.append(run._replace(paper=published))
        return runs


def _outcome(run: Run) -> tuple[Any, ...]:
    return run.network, run.detector, run.answer.get("iterations")
