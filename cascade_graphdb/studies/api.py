"""One door to the paper's experiments."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from .. import progress
from ..cluster import open_cluster
from ..detectors.choosing import chosen_settings
from ..detectors.registry import DETECTORS, EXAMPLE_LIST
from ..errors import OutputError, UsageError
from ..formats import write_table
from ..formats.export.targets import export_target, whole_file
from ..model.options import check_count
from .catalogue import STUDIES
from .inputs import Inputs
from .plan import Plan

_OPTIONAL = ("paper_", "ratio", "note")
_COUNTS = ("iterations", "paper_iterations", "communities", "pairs")


@dataclass(frozen=True, eq=False)
class Outcome:
    """A study's main table, and the files that it wrote: that table, any with more detail, and the figures."""

    title: str
    table: pd.DataFrame
    files: list[str]


def study(
    name: str,
    networks: Any = (),
    *,
    output: str | os.PathLike[str],
    truth: Any = None,
    truth_layout: str | None = None,
    data: str | os.PathLike[str] | None = None,
    full: bool = False,
    repeats: int | None = None,
    detector: str | None = None,
    preset: str = "paper",
    executor: Executor | None = None,
    scheduler: Any = None,
) -> dict[str, Outcome]:
    """Repeat one of the paper's experiments in memory, and write its tables and figures.

    Parameters
    ----------
    name : str
        "edges", "times", "sizes", "neighbours", "structure", "iterations", "truth", "sweep" or "all".
    networks : paths or mapping, optional
        Files, or a mapping from names to anything that `read_graph` takes or `generate` gives. By default the
        paper's, from `data`.
    output : str or path
        The folder to write into. Finished cells are kept there, so the same call goes on after an interruption.
    truth : paths or mapping, optional
        The known communities of `networks`, in the same form.
    truth_layout : {"communities", "named", "nodes", "pairs", "labels"}, optional
        How their files are laid out, where that is in doubt.
    data : str or path, optional
        The folder of the paper's networks. By default CASCADE_GRAPHDB_DATA. With neither, networkx's bundled graphs
        and generated ones stand in.
    full : bool, default False
        Run the paper's whole grid, with 10 repeats.
    repeats : int, optional
        Timings of each cascade (3 by default), and networks at each point of the sweep (1).
    detector : str, optional
        Only this built-in detector, or list of them. By default those that the paper used.
    preset : {"paper", "default"}, default "paper"
        The published procedure, or ours.
    executor : concurrent.futures.Executor, optional
        Runs the cells side by side.
    scheduler : str or dask.distributed.Client, optional
        A Dask cluster to run them, in place of `executor`: a client, an address, or "local".

    Returns
    -------
    dict of Outcome
        Each study's `title`, main `table` and written `files`, by its name.

    References
    ----------
    Young, Hébert-Dufresne, Allard and Dubé, PLoS ONE 10(10): e0140133 (2015).

    Examples
    --------
    >>> import networkx as nx
    >>> done = study("structure", {"club": nx.karate_club_graph()}, output="results", detector="lca")
    >>> done["structure"].table["network"].tolist()
    ['club']
    """
    if name not in ("all", *STUDIES):
        raise UsageError(f"there is no study {name!r}. Use all, or one of {', '.join(STUDIES)}.")
    check_count("repeats", repeats)
    if executor is not None and scheduler is not None:
        raise UsageError("`executor` and `scheduler` both say where the cells run. Pass only one.")
    settings = chosen_settings({"detector": _built_in(detector), "preset": preset})
    inputs = Inputs(networks, truth, data, truth_layout)
    if name == "sweep" and inputs.given:
        raise UsageError("the sweep generates its own networks. Leave the files out, or use the study truth.")
    names = list(STUDIES) if name == "all" else [name]
    if "truth" in names and inputs.given and all(each.truth is None for each in inputs.given):
        advice = "Add each network's .cmty file, or pass --truth."
        if name == "truth":
            raise UsageError(f"the study truth needs known communities. {advice}")
        progress.notice(f"The study truth is left out, since it needs known communities. {advice}")
        names.remove("truth")
    with open_cluster(scheduler) as cluster:
        folder, executor = _prepared(output), cluster or executor
        plan = Plan(inputs, folder / "cells", full, repeats, detector and settings.detector, settings.preset, executor)
        return {each: _conduct(each, plan, folder) for each in names}


def _built_in(detector: Any) -> str | None:
    """Refuse the user's own code, by whose content a finished cell can't be keyed."""
    stages = detector.split(",") if isinstance(detector, str) else [""]
    if detector is not None and any(
        each.strip().lower().rstrip("0123456789").removesuffix(":") not in DETECTORS for each in stages
    ):
        raise UsageError(
            f"a study can't use the detector {detector!r}. Use {', '.join(DETECTORS)} or a list such as {EXAMPLE_LIST}."
        )
    return detector


def _prepared(output: str | os.PathLike[str]) -> Path:
    if os.fsdecode(output) in ("", "-"):
        raise UsageError("a study writes several files. Give -o the name of a folder.")
    folder = Path(output).expanduser()
    try:
        (folder / "cells").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError | NotADirectoryError) else error.strerror
        raise OutputError(f"the folder {folder} can't be made: {cause}. Choose another with -o.") from error
    export_target(folder / "table.csv")
    return folder


def _conduct(name: str, plan: Plan, folder: Path) -> Outcome:
    from .drawing import png

    progress.info(f"{name}: {STUDIES[name]}")
    report = import_module(f".experiments.{name}", __package__).conduct(plan)
    tables, files = {name: _table(report.rows)}, []
    tables |= {f"{name}-{part}": _table(rows) for part, rows in report.details.items() if rows}
    for stem, table in tables.items():
        files.append(str(folder / f"{stem}.csv"))
        write_table(table, files[-1])
    for part, figure in report.figures.items():
        files.append(str(folder / (f"{name}-{part}.png" if part else f"{name}.png")))
        with whole_file(files[-1]) as file:
            file.write(png(figure))
    return Outcome(STUDIES[name], tables[name], files)


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Make a table without the optional columns that no row fills, and with the notes last."""
    table = pd.DataFrame(rows).round(6)
    kept = [name for name in table if not name.startswith(_OPTIONAL) or table[name].notna().any()]
    table = table[sorted(kept, key=lambda name: name == "note")]
    return table.astype({name: "Int64" for name in _COUNTS if name in table})
