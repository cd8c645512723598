"""The weight of an edge that is given several times."""

from itertools import permutations

import networkx as nx
import pandas as pd
import pytest

from cascade_graphdb.errors import UsageError
from cascade_graphdb.formats import read_graph

ROWS = [(1, 2, 1.5), (2, 1, 2.0), (2, 3, 4.0), (1, 2, 0.5), (3, 3, 9.0)]
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "weight"])
MULTI = nx.MultiGraph([(a, b, {"weight": weight}) for a, b, weight in ROWS])
LINES = "".join(f"{a} {b} {weight}\n" for a, b, weight in ROWS)
WRITERS = {
    "csv": lambda path: FRAME.to_csv(path, index=False),
    "parquet": FRAME.to_parquet,
    "xlsx": lambda path: FRAME.to_excel(path, index=False),
    "graphml": lambda path: nx.write_graphml(MULTI, path),
    "gexf": lambda path: nx.write_gexf(MULTI, path),
    "gml": lambda path: nx.write_gml(MULTI, path),
    "net": lambda path: path.write_text(f"*Vertices 3\n*Arcs\n{LINES}"),
    "mtx": lambda path: path.write_text(f"%%MatrixMarket matrix coordinate real general\n3 3 5\n{LINES}"),
    "json": lambda path: path.write_text(f'{{"links": {FRAME.to_json(orient="records")}}}'),
}
OBJECTS = {"rows": ROWS, "frame": FRAME, "multigraph": MULTI}


@pytest.mark.parametrize("kind", [*WRITERS, *OBJECTS])
def test_every_input_combines(tmp_path, kind):
    data = OBJECTS.get(kind, tmp_path / f"edges.{kind}")
    if kind in WRITERS:
        WRITERS[kind](data)
    found = [read_graph(data, combine=how).weights.tolist() for how in (None, "max", "sum", "count")]
    assert found == [[2, 4], [2, 4], [4, 4], [3, 1]]


def test_a_sum_skips_gaps_and_does_not_depend_on_the_order():
    rows = [(1, 2, 0.1), (2, 1, 0.2), (1, 2, 0.3), (1, 2, None)]
    assert {read_graph(order, combine="sum").weights[0] for order in permutations(rows)} == {0.1 + 0.2 + 0.3}


@pytest.mark.parametrize(
    ("content", "combine", "notice"),
    [
        ("a,b / a,b / b,c", None, "1 of 3 rows repeat an edge, which counts once. --combine count"),
        ("a,b,1 / b,a,2", None, "1 of 2 rows repeat an edge, which keeps its largest weight. --combine sum"),
        ("a,b / a,b / b,c", "max", None),
        ("a,b / " + " / ".join(f"a,{end}" for end in "bcdefghij"), None, None),
        ("a,b,1 / b,a,1 / b,c,2 / c,b,2", None, None),
        ("a,b,1 / b,a,1 / b,c,2 / c,b,2", "sum", "Every edge is given in both directions"),
        ("a,b / b,c", "sum", "There are no weights"),
    ],
)
def test_notices(read, said, content, combine, notice):
    read(content, combine=combine, header=False)
    assert [text[: len(notice or "")] for text in said.notices] == ([notice] if notice else [])


def test_what_can_not_be_combined_is_refused():
    with pytest.raises(UsageError, match="must be max, sum or count, not 'mean'"):
        read_graph(ROWS, combine="mean")
    with pytest.raises(UsageError, match="each edge once already"):
        read_graph(read_graph(ROWS), combine="count")
