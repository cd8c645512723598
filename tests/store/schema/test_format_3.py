"""An older store reads as if every community had level 0, and its first write stores that beside the user's own."""

import pytest

from cascade_graphdb.store.schema import format_3
from tests.database.support import everything, restore

from .test_format_2 import STATE, assert_only_added

FIRST = "MATCH (c:CascadeCommunity {network: 'club', id: 1}) WHERE c.analysis IN ['auto', 'cpa']"
FIGURES = """MATCH (c:CascadeCommunity {network: 'club', analysis: $a})
RETURN c.id, c.significant, c.evidence, c.level ORDER BY c.id"""


@pytest.mark.parametrize(("format", "analysis"), [(1, "cpa"), (2, "auto")])
def test_the_first_write_stores_what_readers_worked_out(cleared, format, analysis):
    restore(cleared.cypher, format)
    before, read = everything(cleared.cypher), cleared.db.network("club").result(analysis).communities
    assert everything(cleared.cypher) == before
    assert (read["level"].tolist(), read["parent"].count()) == ([0] * len(read), 0)
    assert read["significant"].equals(read["evidence"] > 0)
    cleared.db.load([(1, 2)], name="other")
    assert cleared.cypher(STATE) == [[3, None]]
    assert (
        cleared.cypher(FIGURES, a=analysis) == read[["community", "significant", "evidence", "level"]].values.tolist()
    )
    assert_only_added(without_formats(before), everything(cleared.cypher))


def without_formats(stored):
    return [
        [[*row[:2], {key: value for key, value in row[2].items() if key != "format"}] for row in rows]
        for rows in stored
    ]


@pytest.mark.parametrize("cut_off", [False, True])
def test_the_users_own_level_and_evidence_stay_until_they_remove_them(cleared, monkeypatch, cut_off):
    restore(cleared.cypher, 2)
    cleared.cypher(f"{FIRST} SET c.level = -1, c.evidence = 'a letter'")
    club = cleared.db.network("club")
    assert club.result("auto").communities["level"][0] == club.overview("auto").within == 0
    if cut_off:
        with monkeypatch.context() as patch:
            patch.setattr(format_3, "_fill", lambda *_: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                club.update()
        assert cleared.cypher(STATE) == [[3, 2]]
    club.update(add=[(99, node, 5) for node in (32, 33, 23)])
    assert cleared.cypher(f"{FIRST} RETURN c.level, c.evidence") == [[-1, "a letter"]]
    assert club.result("auto").communities["level"][0] == 0

    cleared.cypher(f"{FIRST} REMOVE c.level, c.evidence")
    club.update()
    assert cleared.cypher(f"{FIRST} RETURN c.level, c.evidence > 0, c.cascade_user_properties") == [[0, True, None]]
