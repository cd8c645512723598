"""Values of the user's under the names of an analysis's marks, which we must not overwrite."""

import numpy as np

from ...errors import ConflictError
from ...model.graph import AnyArray
from ..catalog import AnalysisRecord
from ..read.communities import Stored
from ..read.snapshot import FOREIGN, Snapshot
from . import removal


def foreign_marks(snapshot: Snapshot, analysis: AnalysisRecord) -> AnyArray:
    """Flag the links that hold, under one of an analysis's names, a value that it can't have written."""
    marks = snapshot.links.marks[analysis.name]
    foreign = (marks.iteration == FOREIGN) | (marks.iteration > removal.last_marked(analysis))
    foreign |= (marks.community == FOREIGN) | (marks.community > analysis.highest_id)
    for link, ids in marks.shared.items():
        if len(ids) < 2 or not all(type(id) is int and 0 < id <= analysis.highest_id for id in ids):
            foreign[link] = True
    return foreign


def refuse_foreign_marks(snapshot: Snapshot, analysis: AnalysisRecord, old: Stored) -> None:
    """Stop if a relationship has come with a value of the user's under one of our names."""
    marks = snapshot.links.marks[analysis.name]
    foreign, lone = foreign_marks(snapshot, analysis), (marks.iteration != 0) != (marks.community != 0)
    foreign[lone] |= ~np.isin(marks.community[lone], old.findings.ids)
    if count := int(np.count_nonzero(foreign)):
        raise ConflictError(
            f"{count:,} relationships of network {analysis.network!r} have an {analysis.marks.iteration} or "
            f"{analysis.marks.community} that analysis {analysis.name!r} did not write. Nothing was changed. "
            "Rename that property on them, or `run --restart`, which picks free names."
        )
