import pytest

from cascade_graphdb import UsageError
from cascade_graphdb.store.read.confinement import confined

TYPES = ["B", "CASCADE_LINK", "A", "IN_COMMUNITY"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(a)--(b)<--(c)", "(a)-[:`A`|`B`]-(b)<-[:`A`|`B`]-(c)"),
        ("(a)-->{1,2}(b)", "(a)-[:`A`|`B`]->{1,2}(b)"),
        ("(a)-/* ) */-(b);", "(a)- [:`A`|`B`]-(b)"),
        ("(a)\u2014\u2014(b)", "(a)\u2014[:`A`|`B`]\u2014(b)"),
        ("(a)-[`r:`*2 {k: [1]}]-(b)", "(a)-[`r:`:`A`|`B` *2 {k: [1]}]-(b)"),
        ("(a)-[WHERE (a)--()]-(b)", "(a)-[:`A`|`B` WHERE (a)-[:`A`|`B`]-()]-(b)"),
        ("(a)-[r:!A]-(b)", "(a)-[r: (!A)&(`A`|`B`) ]-(b)"),
    ],
)
def test_open_patterns_are_held_to_the_users_types(text, expected):
    assert confined("--edges", text, TYPES) == expected


@pytest.mark.parametrize(
    "text", ["(a)-[:CASCADE_LINK]-(b)", "n.k = '(a)--(b); // $x \\' )'", "n.`a)``` = 1", "(n.a) - [1][0] - (2)"]
)
def test_other_text_stays(text):
    assert confined("--where", text, TYPES) == text


@pytest.mark.parametrize(
    "text",
    ["", "// x", "a) OR (b", "(a", "(a]", "'a", "`a", "a /*", "a; b", "\\u0029", "$nodes", "apoc.`cypher`.run('')"],
)
def test_what_could_reach_out_is_refused(text):
    with pytest.raises(UsageError, match="--where"):
        confined("--where", text, TYPES)
