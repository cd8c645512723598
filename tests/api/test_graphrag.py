import json
import shutil
import uuid
from datetime import date
from itertools import combinations

import networkx as nx
import pandas as pd
import pyarrow.parquet as pq
import pytest

import cascade_graphdb as cg
from cascade_graphdb.formats import extras
from tests.data import LES_MISERABLES, reference
from tests.database.support import error_line

NOVEL = [(a, b, 1.0 + (len(a) + len(b)) % 3) for a, b in cg.read_graph(LES_MISERABLES).to_networkx().edges]
CLIQUE = [(a, b, 2.0) for a, b in combinations(["007", "7", "1843", "NA", "Zoë"], 2)]


def write_index(folder, edges, without=()):
    """Write the two tables with new ids, as GraphRAG does whenever it indexes."""
    folder.mkdir(parents=True, exist_ok=True)
    links = pd.DataFrame(edges, columns=["source", "target", "weight"])
    links["text_unit_ids"] = [[f"on {a}", f"on {b}"] for a, b, _ in edges]
    entities = pd.DataFrame({"title": sorted({*links["source"], *links["target"], "Hermit"} - {*without})})
    for name, table in [("entities", entities), ("relationships", links)]:
        table.assign(id=[str(uuid.uuid4()) for _ in table.index], description="").to_parquet(folder / f"{name}.parquet")
    return folder


def read(folder, name="communities"):
    return pd.read_parquet(folder / f"{name}.parquet")


def checked(folder, max_size=10):
    """Hold the table to all that GraphRAG expects. Return each community's UUID, titles and weighted edges."""
    table, entities, links = read(folder), read(folder, "entities"), read(folder, "relationships")
    assert list(table) == [
        *("id", "human_readable_id", "community", "level", "parent", "children", "title"),
        *("entity_ids", "relationship_ids", "text_unit_ids", "period", "size"),
    ]
    assert set(table.select_dtypes("int64")) == {"human_readable_id", "community", "level", "parent", "size"}
    assert all(table[column].is_unique for column in ("id", "community", "title"))
    titles, rows = entities.set_index("id")["title"], {row.community: row for row in table.itertuples()}
    contents, in_leaves = {}, set()
    for number, row in rows.items():
        assert (str(uuid.UUID(row.id)), row.human_readable_id) == (row.id, number)
        assert date.fromisoformat(row.period)
        assert row.level == (0 if row.parent == -1 else rows[row.parent].level + 1)
        assert list(row.children) == table["community"][table["parent"] == number].tolist()
        members = set(titles[row.entity_ids])
        assert row.size == len(members) == len(row.entity_ids) > 0
        inside = links[links["source"].isin(members) & links["target"].isin(members)]
        assert list(row.relationship_ids) == sorted(inside["id"])
        assert list(row.text_unit_ids) == sorted({unit for units in inside["text_unit_ids"] for unit in units})
        if len(row.children):
            assert {id for child in row.children for id in rows[child].entity_ids} == set(row.entity_ids)
        else:
            assert row.size <= max_size
            in_leaves |= members
        contents[number] = row.id, members, set(inside[["source", "target", "weight"]].itertuples(index=False))
    assert in_leaves == {*links["source"], *links["target"]} & set(titles)
    return contents


def assert_changes(changes, before, after):
    both = before.keys() & after.keys()
    assert changes.born == sorted(after.keys() - both)
    assert changes.dissolved == sorted(before.keys() - both)
    assert changes.changed == sorted(number for number in both if before[number] != after[number])
    assert changes.unchanged == len(after) - len(changes.need_summary)
    assert all(before[number][0] == after[number][0] for number in both)


@pytest.fixture
def folder(tmp_path):
    return write_index(tmp_path / "novel" / "output", NOVEL)


@pytest.fixture(autouse=True)
def _drop_networks(request):
    """Take away what a test with a database stores."""
    if not {"db", "cli"} & set(request.fixturenames):
        yield
        return
    db, cypher = request.getfixturevalue("db"), request.getfixturevalue("cypher")
    names = "MATCH (n:CascadeNetwork) RETURN n.name"
    before = cypher(names)
    yield
    for [name] in (each for each in cypher(names) if each not in before):
        db.drop(name)


def test_the_table_is_the_stored_analysis_and_a_second_call_changes_nothing(db, folder):
    first = db.graphrag(folder)
    contents, written = checked(folder), first.output.read_bytes()
    assert (first.need_summary, first.backup) == (sorted(contents), None)
    members = db.network(first.network).result().memberships.set_index(["community", "node"])["importance"]
    titles = read(folder, "entities").set_index("id")["title"]
    for row in read(folder).itertuples():
        assert len(members[row.community]) == row.size
        assert members[row.community][titles[row.entity_ids]].is_monotonic_decreasing
    again = db.graphrag(folder)
    assert (again.need_summary, again.dissolved, again.output.read_bytes()) == ([], [], written)

    write_index(folder, NOVEL[::-1])
    assert db.graphrag(folder).need_summary == []
    assert checked(folder) == contents


@pytest.mark.slow
def test_relationships_come_go_and_change_weight(db, folder):
    first = db.graphrag(folder)
    heavier = [(a, b, weight + ({a, b} == {"Enjolras", "Courfeyrac"})) for a, b, weight in NOVEL]
    fewer = [edge for edge in heavier if "Napoleon" not in edge]
    for edges in heavier, heavier + CLIQUE, [*fewer, *CLIQUE, ("7", "Cosette", 1.0)], fewer:
        before = checked(folder)
        changes = db.graphrag(write_index(folder, edges))
        assert_changes(changes, before, after := checked(folder))
        assert 0 < len(changes.need_summary + changes.dissolved) < len(after) / 2
        stored = db.network(first.network).result().edges[["source", "target", "weight"]]
        assert {(frozenset(pair), w) for *pair, w in stored.to_numpy()} == {(frozenset(pair), w) for *pair, w in edges}


def test_a_new_description_needs_a_new_summary(db, folder):
    db.graphrag(folder)
    entities = read(folder, "entities")
    entities.loc[entities["title"] == "Javert", "description"] = "An inspector."
    entities.to_parquet(folder / "entities.parquet")
    assert db.graphrag(folder).changed == sorted(n for n, each in checked(folder).items() if "Javert" in each[1])


def test_another_cap_keeps_the_communities_that_it_does_not_touch(db, folder):
    db.graphrag(folder)
    for max_size in 5, 30:
        before, top = checked(folder), read(folder).query("level == 0")["id"].tolist()
        changes = db.graphrag(folder, max_size)
        assert_changes(changes, before, checked(folder, max_size))
        assert read(folder).query("level == 0")["id"].tolist() == top
        assert db.graphrag(folder, max_size).need_summary == []
    assert read(folder).query("children.str.len() == 0")["size"].max() > 10


def test_a_call_that_fails_to_write_leaves_the_table_and_loses_no_change(db, folder, monkeypatch):
    def full(table, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    written, before = db.graphrag(folder).output.read_bytes(), checked(folder)
    write_index(folder, NOVEL + CLIQUE)
    with monkeypatch.context() as patch:
        patch.setattr(pq, "write_table", full)
        with pytest.raises(cg.OutputError, match="No space left"):
            db.graphrag(folder)
    assert ((folder / "communities.parquet").read_bytes(), len(list(folder.iterdir()))) == (written, 3)
    changes = db.graphrag(folder)
    assert_changes(changes, before, checked(folder))
    assert changes.born


def test_every_table_that_is_not_ours_is_kept_once(db, folder):
    table, theirs = folder / "communities.parquet", pd.DataFrame({"community": [0]}).to_parquet()
    for content, number in (theirs, 1), (b"broken", 2), (theirs, 1):
        table.write_bytes(content)
        changes = db.graphrag(folder)
        assert (changes.backup.name, changes.unchanged) == (f"communities.backup-{number}.parquet", 0)
    assert db.graphrag(folder).backup is None
    assert [path.read_bytes() for path in sorted(folder.glob("*backup*"))] == [theirs, b"broken"]


def test_each_folder_has_its_own_network_and_keeps_it_when_moved(db, folder, tmp_path):
    first = db.graphrag(folder)
    copy = shutil.copytree(folder, tmp_path / "other" / "novel" / "output")
    assert db.graphrag(write_index(copy, CLIQUE)).network != first.network
    assert checked(copy)
    moved = db.graphrag(folder.rename(tmp_path / "moved"))
    assert (moved.network, moved.need_summary) == (first.network, [])


def test_a_name_is_remembered_and_another_graph_is_left_alone(db, folder, name):
    other = db.load([("a", "b")], f"{name}-other")
    with pytest.raises(cg.ConflictError, match="--network"):
        db.graphrag(folder, network=other.name)
    assert other.info()["edges"] == 1
    db.graphrag(folder, network=name)
    assert db.graphrag(write_index(folder, NOVEL + CLIQUE)).network == name


def test_it_goes_on_after_a_rewind_or_a_drop(db, folder):
    network = db.network(db.graphrag(folder).network)
    for undo in lambda: network.rewind(0), lambda: network.drop("graphrag"), network.drop:
        undo()
        assert db.graphrag(folder).need_summary == []


def test_odd_rows_get_notices(cli, folder):
    odd = [("Valjean", "Ghost", 1.0), ("Shy", "Ghost", 1.0), ("Shade", "Spectre", 1.0), ("Valjean", "Valjean", 1.0)]
    odd += [("Javert", "Valjean", 9.0), ("Valjean", "Javert", 2.0), ("X", "Y", 0.0), ("Y", "Z", None), ("Z", "X", -1.0)]
    notices = cli("graphrag", write_index(folder, NOVEL + odd, without=["Ghost", "Shade", "Spectre"])).stderr
    assert "lacks 3 of the entities that relationships name, such as 'Ghost'" in notices
    assert "3 of the weights" in notices
    assert checked(folder)


def test_the_command_lists_what_needs_a_summary(cli, folder):
    assert "All are new" in cli("graphrag", folder).stdout
    assert "None needs a new summary" in cli("graphrag", folder).stdout
    *_, last = cli("graphrag", write_index(folder, NOVEL + CLIQUE)).stdout.splitlines()
    assert last.split()[1:] == ["0", "5", "born", "007,", "1843,", "7"]
    printed = json.loads(cli("graphrag", write_index(folder, NOVEL), "--json").stdout)
    assert (printed["dissolved"], printed["need_summary"]) == ([int(last.split()[0])], [])
    assert printed["communities"] == printed["unchanged"] == len(read(folder))


@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.star_graph(30), nx.complete_graph(15)], ids=len)
def test_graphs_without_structure(db, folder, graph):
    db.graphrag(write_index(folder, [(f"n{a}", f"n{b}", 1.0) for a, b in graph.edges]))
    assert checked(folder)


def test_the_christmas_carol(cli, tmp_path):
    for name in "entities", "relationships":
        shutil.copyfile(reference(f"graphs/christmas_carol_{name}.parquet"), tmp_path / f"{name}.parquet")
    assert "lacks 32 of the entities" in cli("graphrag", tmp_path).stderr
    assert checked(tmp_path)
    scrooge = read(tmp_path, "entities").set_index("title")["id"]["SCROOGE"]
    his = read(tmp_path).explode("entity_ids").query("entity_ids == @scrooge")
    assert read(tmp_path).loc[his["size"].idxmax(), "entity_ids"][0] == scrooge
    assert json.loads(cli("graphrag", tmp_path, "--json").stdout)["need_summary"] == []


def changed(name, change):
    return lambda folder: change(read(folder, name)).to_parquet(folder / f"{name}.parquet")


FAULTS = {
    "is not a folder": shutil.rmtree,
    "has no entities.parquet": lambda folder: (folder / "entities.parquet").unlink(),
    "has no relationships.parquet": lambda folder: (folder / "relationships.parquet").unlink(),
    "can't be read": lambda folder: (folder / "entities.parquet").write_text("id,title"),
    "it is a folder": lambda folder: (folder / "communities.parquet").mkdir(),
    "has no column 'title'": changed("entities", lambda table: table.drop(columns="title")),
    "row 1: 'target' is empty": changed("relationships", lambda table: table.assign(target=None)),
    "does not hold lists": changed("relationships", lambda table: table.assign(text_unit_ids="a")),
    "links no two entities": changed("relationships", lambda table: table.head(0)),
    "no relationship names an entity": changed("entities", lambda table: table.head(0)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_folder_is_named(cli, folder, fault):
    FAULTS[fault](folder)
    assert fault in error_line(cli("graphrag", folder, status=1))


def test_other_errors_say_what_would_do(cli, folder, monkeypatch):
    assert f"Give {folder}." in error_line(cli("graphrag", folder.parent, status=1))
    assert "at least 2" in error_line(cli("graphrag", folder, "--max-size", 1, status=2))
    monkeypatch.setattr(extras, "find_spec", lambda module: None)
    assert "needs the extra 'parquet'" in error_line(cli("graphrag", folder, status=1))
