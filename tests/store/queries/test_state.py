"""No reader shows an unfinished, stale or half-dropped analysis as though it were the answer."""

import json
import shlex

import networkx as nx
import pandas as pd
import pytest

from cascade_graphdb import UsageError
from cascade_graphdb.store import catalog
from cascade_graphdb.store.queries.recipes import recipes
from cascade_graphdb.store.write import apply, removal
from tests.data import BOWTIE, LES_MISERABLES
from tests.database.support import create_graph, error_line, everything, restore

pytestmark = pytest.mark.same_name


def interrupt(*_, **__):
    raise KeyboardInterrupt


def assert_every_reader_says(cli, name, folder, *words):
    for command in (
        ["show", name],
        ["list"],
        ["export", name, "-o", folder / "out.csv"],
        ["report", name, "-o", folder / "out.html"],
        ["query", "iterations", "--network", name],
        ["query", "--cypher", f"MATCH (c:CascadeCommunity {{network: '{name}'}}) RETURN count(c)"],
        ["score", name],
    ):
        outcome = cli(*command, "--json")
        [line] = [line for line in outcome.stderr.splitlines() if repr(name) in line]
        assert all(word in line for word in words), command
        assert json.loads(outcome.stdout) == [] or words[0] in outcome.stdout, command
    assert words[0] in (folder / "out.html").read_text("utf-8")


def test_ctrl_c_in_the_first_iteration(db, cli, name, tmp_path, monkeypatch):
    network = db.load(BOWTIE, name=name)
    with monkeypatch.context() as patch:
        patch.setattr(apply.AnalysisWriter, "mark", interrupt)
        with pytest.raises(KeyboardInterrupt):
            network.run()
    assert_every_reader_says(cli, name, tmp_path, "unfinished", "`run`")
    assert "unfinished" in network.result().warnings[0]
    assert network.run().warnings == network.show().warnings == ()


@pytest.mark.parametrize("kind", ["loaded", "attached", "derived"])
def test_edges_that_changed_since_the_run(db, cypher, cli, name, tmp_path, kind):
    label, type = (f"CascadeNode {{network: '{name}'}}", "LINK") if kind == "loaded" else (name, name)
    change = f"MATCH (a:{label}), (b:{label}) WHERE a.id = 'a' AND b.id = 'e' CREATE (a)-[:{type}]->(b)"
    if kind == "loaded":
        network = db.load(BOWTIE, name=name)
    elif kind == "attached":
        create_graph(cypher, name, BOWTIE, name)
        network = db.attach(name, name, name, "id")
    else:
        create_graph(cypher, name, BOWTIE, name)
        cypher(f"MATCH (a:{name})-[r]->(b) CREATE (a)-[:{name}]->(:Via{name})<-[:{name}]-(b) DELETE r")
        network = db.attach(name, name, name, "id", via=f"Via{name}")
        change = change.replace("(b)", f"(:Via{name})<-[:{name}]-(b)")
    network.run()
    assert repr(name) not in cli("list").stderr
    cypher(change)
    assert_every_reader_says(cli, name, tmp_path, "out of date", "`update`")
    network.update()
    assert network.show().warnings == network.result().warnings == ()


def test_a_large_network_is_judged_by_the_servers_totals(db, cypher, name, monkeypatch):
    monkeypatch.setattr(catalog, "_LARGE", 0)
    create_graph(cypher, name, [*BOWTIE, ("b", "a")], name)
    network = db.attach(name, name, name, "id")
    network.run()
    assert network.show().warnings == ()
    cypher(f"MATCH (a:{name} {{id: 'a'}}), (b:{name} {{id: 'b'}}) CREATE (a)-[:Other{name}]->(b)")
    assert network.show().warnings == ()
    cypher(f"MATCH (a:{name} {{id: 'a'}}), (b:{name} {{id: 'e'}}) CREATE (a)-[:{name}]->(b)")
    assert "out of date" in network.show().warnings[0]


@pytest.mark.parametrize("analysis", [None, "lca"])
def test_a_drop_that_was_cut_off(db, cli, name, monkeypatch, analysis):
    db.load(BOWTIE, name=name).run()
    with monkeypatch.context() as patch:
        patch.setattr(removal, "delete_communities", interrupt)
        with pytest.raises(KeyboardInterrupt):
            db.network(name).drop(analysis)
    assert [row["status"] for row in json.loads(cli("list", "--json").stdout) if row["network"] == name] == ["dropping"]
    assert "is being dropped" in error_line(cli("export", name, "-o", "-", status=1))
    cli("drop", name, "--yes")


@pytest.mark.parametrize("command", [["update"], ["export", "-o", "-"]])
def test_a_node_without_its_id_is_named(db, cypher, cli, name, command):
    create_graph(cypher, name, BOWTIE, name)
    db.attach(name, name, name, "id").run()
    [[handle]] = cypher(f"MATCH (n:{name} {{id: 'a'}}) REMOVE n.id RETURN elementId(n)")
    line = error_line(cli(command[0], name, *command[1:], status=1))
    assert f"'{name}' nodes" in line
    assert handle in line
    db.drop(name)


def test_what_run_suggests_on_an_attached_network_returns_rows(db, cypher, cli, name):
    create_graph(cypher, name, list(nx.les_miserables_graph().edges), name)
    db.attach(name, name, name, "id")
    steps = [shlex.split(line) for line in cli("run", name).stdout.splitlines() if "cascade-graphdb query" in line]
    assert len(steps) >= 2
    assert all(json.loads(cli(*step[1:], "--json").stdout) for step in steps)


def test_one_more_edge_is_no_reason_to_retune(db, name):
    network = db.load(BOWTIE, name=name)
    network.run()
    assert not network.update(add=[("a", "d")]).analyses["lca"].retune_advised


def test_run_and_show_give_the_answer_before_the_iterations(db, cli, name):
    ran = cli("run", LES_MISERABLES, "--network", name, "--detector", "auto").stdout
    result = db.network(name).result()
    table, covered = result.communities, result.memberships["node"].nunique()
    assert ran.startswith(f"{len(table)} communities cover {covered} of 77 nodes")
    assert ran.index(table.loc[table["size"].idxmax(), "caption"]) < ran.index("resolution")
    assert ran.startswith(cli("show", name).stdout)


def test_every_listing_of_communities_takes_significant():
    without = {name for name, recipe in recipes().items() if "significant" not in recipe.parameters}
    without -= {"lineage", "node-path"}  # History does not record a verdict.
    assert without == {"community-members", "community-edges", "held-together-by", "iterations", "unassigned-edges"}


def test_a_hostile_caption_stays_text(db, cypher, cli, name, tmp_path):
    names = ["=1+1", "<b>[red]\"x'", "two\nlines\x1b[2J"]
    graph = nx.complete_graph(3)
    nx.set_node_attributes(graph, dict(enumerate(names)), "name")
    db.load(graph, name=name).run("auto")
    caption = ", ".join(names)
    assert cypher("MATCH (c:CascadeCommunity {network: $n}) RETURN c.caption", n=name) == [[caption]]
    for command in ["show", name], ["query", "largest", "--network", name]:
        shown = cli(*command).stdout
        assert "<b>[red]\"x', two\\nlines\\x1b[2J" in shown
        assert "\x1b" not in shown
    for suffix in "csv", "xlsx":
        cli("export", name, "--table", "communities", "-o", tmp_path / f"out.{suffix}")
    assert pd.read_csv(tmp_path / "out.csv")["caption"].tolist() == [f"'{caption}"]
    assert pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")["caption"][0].startswith("=1+1, <b>")


@pytest.mark.parametrize(
    ("format", "network", "analysis"), [(1, "club", "cpa"), (2, "club", "auto"), (2, "casts", "auto")]
)
@pytest.mark.slow
def test_an_older_store_answers_every_query_and_the_users_values_are_not_taken_for_ours(
    cleared, format, network, analysis
):
    restore(cleared.cypher, format)
    cleared.cypher("MATCH (c:CascadeCommunity {id: 1})<-[m:IN_COMMUNITY]-() SET m.importance = 0.5, c.level = 7")
    stored, before = cleared.db.network(network), everything(cleared.cypher)
    result = stored.result(analysis)
    nodes = result.memberships["node"].unique().tolist()
    known = {"community": 1, "other_community": 2, "node": nodes[0], "other_node": nodes[1], "other_analysis": analysis}

    def assert_ours():
        for community in 1, 2:
            wanted = result.memberships.query("community == @community").set_index("node")["importance"].to_dict()
            members = stored.query("community-members", analysis=analysis, community=community)
            core = stored.query("community-core", analysis=analysis, community=community, limit=99)
            assert dict(members[["node", "importance"]].to_numpy()) == pytest.approx(wanted)
            assert core["importance"].tolist() == pytest.approx(sorted(wanted.values(), reverse=True))
        assert stored.query("largest", analysis=analysis, level=0, limit=99)["level"].tolist() == [0] * len(
            result.communities
        )
        with pytest.raises(UsageError, match="no level 7"):
            stored.query("largest", analysis=analysis, level=7)

    for query, recipe in recipes().items():
        if (format, network) != (2, "club") and (network == "casts" or query != "held-together-by"):
            stored.query(query, analysis=analysis, **{key: known[key] for key in known.keys() & recipe.parameters})
    assert_ours()
    assert everything(cleared.cypher) == before
    cleared.db.load([(1, 2)], name="other")
    assert_ours()


def test_a_store_of_format_1_gives_the_same_answers_before_it_is_raised(cleared):
    restore(cleared.cypher, 1)
    club, before = cleared.db.network("club"), everything(cleared.cypher)
    asked = {"largest": {}, "node-home": {"node": 0}, "community-rim": {"community": 1}}

    def answers():
        frames = [club.query(query, analysis="cpa", **given) for query, given in asked.items()]
        return club.overview("cpa"), [frame.drop(columns="evidence", errors="ignore").to_json() for frame in frames]

    worked_out = answers()
    assert club.query("largest", analysis="cpa")["evidence"].isna().all()
    assert everything(cleared.cypher) == before
    cleared.db.load([(1, 2)], name="other")
    assert answers() == worked_out
    assert all(each.caption for each in worked_out[0].largest)
    largest = club.query("largest", analysis="cpa")
    assert largest["evidence"].notna().all()
    assert (largest["evidence"] > 0).tolist() == largest["significant"].tolist()
