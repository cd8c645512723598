"""Networks derived from shared nodes, against plain Python and against the same rows read as a table."""

import numpy as np
import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.errors import UsageError
from tests.data import BOWTIE

ROWS = np.random.default_rng(3).integers(0, [24, 16], (70, 2)).tolist()


@pytest.fixture(scope="module")
def attach(db, cypher):
    cypher(
        "UNWIND range(0, size($rows) - 1) AS i MERGE (a:`Via user` {id: $rows[i][0]}) "
        "MERGE (d:`Via phone` {name: $rows[i][1]}) CREATE (a)-[:`LOGGED IN` {row: i}]->(d)",
        rows=ROWS,
    )
    return lambda name, **options: db.attach(name, "Via user", "LOGGED IN", "id", via="Via phone", **options)


@pytest.mark.parametrize("limits", [{}, {"min_shared": 2, "max_via_degree": 6}])
def test_project_on_a_file_gives_the_network_of_via(cypher, name, attach, tmp_path, limits):
    pd.DataFrame(ROWS, columns=["user", "phone"]).to_csv(file := tmp_path / "logins.csv", index=False)
    graph = cg.read_graph(file, project="user", **limits)
    network = attach(name, **limits)
    links = cypher(
        "MATCH (a)-[r:CASCADE_LINK {network: $name}]-(b) WHERE a.id < b.id RETURN a.id, b.id, r.weight", name=name
    )
    assert links
    assert sorted(links) == graph.to_pandas().to_numpy().tolist()
    assert network.info()["nodes"] == graph.node_count


def test_the_shared_nodes_of_a_community_come_by_their_weight_inside_it(name, attach):
    network = attach(name, where="n.id > 1", edge_where="r.row >= 5", max_via_degree=5)
    memberships = network.run("auto").memberships
    members = set(memberships["node"][memberships["community"] == 1])
    expected = []
    for phone in range(16):
        users = {user for user, used in ROWS[5:] if used == phone and user > 1}
        if (inside := len(users & members)) > 1 and len(users) <= 5:
            expected.append([phone, "Via phone", inside, len(users), inside * (inside - 1) / 2 / (len(users) - 1)])
    found = network.query("held-together-by", community=1, limit=99).drop(columns="element_id")
    assert len(expected) > 1
    assert found.to_numpy().tolist() == sorted(expected, key=lambda row: (-row[4], -row[2], row[0]))


def test_a_shared_node_goes_by_its_name_property(cypher, name, attach):
    cypher("MATCH (d:`Via phone`) SET d.serial = 'serial-' + d.name")
    network = attach(name, name_property="Via phone.serial")
    network.run("auto")
    assert set(network.query("held-together-by", community=1)["name"].str[:7]) == {"serial-"}


def test_a_network_without_via_is_refused(db, name):
    network = db.load(BOWTIE, name)
    network.run()
    with pytest.raises(UsageError, match=r"attached with --via.*community-edges"):
        network.query("held-together-by", community=1)
