import networkx as nx

import cascade_graphdb as cg
from cascade_graphdb.analysis.advice import advice

LOGINS = [("ann", "ip1"), ("bob", "ip1"), ("cy", "ip1"), ("dee", "ip2"), ("ed", "ip2"), ("fay", "ip3")]


def test_finding_nothing_in_a_two_mode_graph_is_explained(cli, name, tmp_path):
    (file := tmp_path / "logins.csv").write_text("".join(f"{account},{address}\n" for account, address in LOGINS))
    shown = " ".join(cli("run", file, "--network", name, "--detector", "lca").stdout.split())
    assert all(words in shown for words in ("No community", "no triangle", "two-mode", "--detector auto", "--project"))
    assert "give its path" in cli("run", name, "--project", 1, status=1).stderr
    assert "6 nodes, 4 edges" in cli("run", file, "--network", name, "--project", 1, "--replace").stdout


def test_an_odd_cycle_is_not_called_two_mode():
    hint = advice(cg.cascade(nx.cycle_graph(5), "cpa"))
    assert hint.endswith("such as a triangle. Try --detector auto.")
    assert "two-mode" not in hint


def test_so_are_many_nodes_in_no_community():
    hint = advice(cg.cascade(nx.lollipop_graph(5, 30), "cpa"))
    assert hint.startswith("30 of the 35 nodes are in no community: most edges are not part of")


def test_a_community_of_most_nodes_is_pointed_out():
    orders = [(customer, "bread") for customer in range(30)]
    hint = advice(cg.cascade(orders, "auto", project=1))
    assert "30 of the 30 nodes" in hint
    assert "--min-shared" in hint
    assert "--detector" not in hint


def test_a_telling_result_needs_no_advice():
    assert advice(cg.cascade(nx.ring_of_cliques(5, 5), "auto")) is None


def test_it_is_explained_in_python_too(caplog):
    cg.cascade(LOGINS, "lca")
    assert "two-mode" in caplog.text
