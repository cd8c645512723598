"""Only ORDER BY promises an order of rows, so a list that is read by position must follow one."""

import re

import pytest

from cascade_graphdb.model.statements import FOLDER, statements

FILES = [str(path.relative_to(FOLDER).with_suffix("")) for path in sorted((FOLDER / "engine").rglob("*.cypher"))]
CLAUSE = re.compile(r"^\s*(?=(?:UNWIND|MATCH|WITH|RETURN|CREATE|SET|FOREACH|DELETE|CALL)\b)", re.MULTILINE)
# Beside a column that says which row it is, or as a set, a list needs no order.
NEEDS_NONE = re.compile(r"collect\((i|handle|DISTINCT .*)\)|\) AS handles\b")


def unordered(text):
    """Return the clauses that collect unwound rows in the order in which they happen to come."""
    clauses = CLAUSE.split(text)
    return [
        clause
        for place, clause in enumerate(clauses)
        if "collect(" in clause
        and any(each.startswith("UNWIND") for each in clauses[:place])
        and not NEEDS_NONE.search(clause)
        and "ORDER BY i" not in clauses[place - 1]
    ]


@pytest.mark.parametrize("file", FILES)
def test_no_statement_relies_on_the_order_of_unwound_rows(file):
    assert {name: found for name, text in statements(file).items() if (found := unordered(text))} == {}


def test_the_check_sees_such_a_statement():
    start = "UNWIND range(0, 9) AS i\nMATCH (n) WHERE elementId(n) = $nodes[i]\n"
    assert unordered(f"{start}WITH collect(n) AS nodes") == ["WITH collect(n) AS nodes"]
    assert unordered(f"{start}WITH n ORDER BY i\nWITH collect(n) AS nodes") == []
