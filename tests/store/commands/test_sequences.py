"""Random sequences of commands, cut off between transactions and repeated, always end equal to a run in memory."""

import itertools
import random
from contextlib import suppress

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

import cascade_graphdb as cg
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.driver import batches
from cascade_graphdb.store.driver.connection import Connection
from tests.data import clustered
from tests.database.support import SERVER, assert_up_to_ids, held

CRASHES = st.lists(st.integers(0, 12), max_size=2)
SEEDS = st.integers(0, 10**6)
_names = itertools.count()


class Crash(BaseException):
    pass


class Commands(RuleBasedStateMachine):
    """The model is the set of edges and, for each analysis, its resolutions, its pause and the ids it has shown."""

    def __init__(self, db, cypher, patch):
        super().__init__()
        self.db, self.cypher, self.patch = db, cypher, patch
        self.name = f"sequence-{next(_names)}"

    def attempt(self, crashes, command):
        """Run a command once for each crash, which comes after that many transactions, and then to its end."""
        transact = Connection.transact
        for allowed in crashes:
            count = itertools.count()

            def crashing(*arguments, count=count, allowed=allowed, **options):
                if next(count) >= allowed:
                    raise Crash
                return transact(*arguments, **options)

            with self.patch.context() as patch, suppress(Crash):
                patch.setattr(Connection, "transact", crashing)
                return command()
        return command()

    def expect(self, detector, resolutions, limit, *, fresh=False):
        expected = cg.cascade(self.graph, detector, resolutions=resolutions, iterations=limit) if limit != 0 else None
        self.models[detector] = held(expected.summary) if expected else [], expected.status if expected else "paused"
        if expected:
            assert_up_to_ids(self.cypher, self.name, expected, significance=fresh)
        result = self.network.result(detector)
        assert expected or (result.communities.empty and result.edges["assigned_iter"].isna().all())
        return result

    @initialize(seed=SEEDS, crashes=CRASHES, rows=st.sampled_from([40, 10_000]))
    def load(self, seed, crashes, rows):
        self.patch.setattr(batches, "BATCH_ROWS", rows)
        self.graph, self.models = clustered(seed, 45), {}
        self.network = self.attempt(crashes, lambda: self.db.load(self.graph, self.name))

    @rule(
        detector=st.sampled_from(["lca", "cpa", "gce", "cpa:1,lca"]),
        limit=st.none() | st.integers(1, 3),
        crashes=CRASHES,
    )
    def run(self, detector, limit, crashes):
        resolutions, status = self.models.get(detector, ([], "new"))
        self.attempt(crashes, lambda: self.network.run(detector, iterations=limit))
        limit = None if limit is None or status == "complete" else max(limit, len(resolutions))
        self.expect(detector, resolutions, limit, fresh=status == "new")

    @precondition(lambda self: self.models)
    @rule(seed=SEEDS, in_cypher=st.booleans(), retune=st.booleans(), large=st.booleans(), crashes=CRASHES)
    def change_and_update(self, seed, in_cypher, retune, large, crashes):
        rng = random.Random(seed)
        remove = rng.sample(sorted(self.graph.edges), min(rng.choice([1, 3, 25]), len(self.graph.edges) // 2))
        add = [*itertools.combinations(rng.sample(range(55), rng.randint(2, 6)), 2), tuple(rng.sample(range(55), 2))]
        self.graph.remove_edges_from(remove)
        self.graph.add_edges_from(add)
        files = {"add": add, "remove": remove}
        if in_cypher:
            ends = "(a:CascadeNode {network: $n, id: e[0]})", "(b:CascadeNode {network: $n, id: e[1]})"
            self.cypher("UNWIND $edges AS e MATCH {}-[r:LINK]-{} DELETE r".format(*ends), n=self.name, edges=remove)
            self.cypher(
                "UNWIND $edges AS e MERGE {} MERGE {} CREATE (a)-[:LINK]->(b)".format(*ends), n=self.name, edges=add
            )
            files = {}
        self.patch.setattr(update, "ONE_TRANSACTION_ROWS", 0 if large else 50_000)
        before = {detector: self.network.result(detector) for detector in self.models}
        self.attempt(crashes, lambda: self.network.update(**files, retune=retune))
        for detector, (resolutions, status) in list(self.models.items()):
            limit = None if status == "complete" else len(resolutions)
            after = self.expect(detector, [] if retune else resolutions, limit, fresh=retune)
            old, new = _ids_by_members(before[detector]), _ids_by_members(after)
            assert all(old[members] & new[members] for members in old.keys() & new.keys())

    @precondition(lambda self: any(resolutions for resolutions, _ in self.models.values()))
    @rule(seed=SEEDS, crashes=CRASHES)
    def rewind(self, seed, crashes):
        rng = random.Random(seed)
        detector = rng.choice([detector for detector, (resolutions, _) in self.models.items() if resolutions])
        resolutions, _ = self.models[detector]
        to = rng.randrange(len(resolutions))
        self.attempt(crashes, lambda: self.network.rewind(to, analysis=detector))
        self.expect(detector, resolutions[:to], to)

    @precondition(lambda self: len(self.models) > 1)
    @rule(seed=SEEDS, crashes=CRASHES)
    def drop_an_analysis(self, seed, crashes):
        detector = random.Random(seed).choice(list(self.models))
        mark = self.network.show(detector).edge_property
        self.attempt(crashes, lambda: self.network.drop(detector))
        del self.models[detector]
        assert self.cypher("MATCH (n {network: $n})-[r]->() RETURN count(r[$m])", n=self.name, m=mark) == [[0]]
        assert (
            self.cypher("MATCH (c:CascadeCommunity {network: $n, analysis: $a}) RETURN c", n=self.name, a=detector)
            == []
        )

    @precondition(lambda self: len(self.models) > 2)
    @rule(seed=SEEDS, crashes=CRASHES)
    def drop_and_load(self, seed, crashes):
        self.attempt(crashes, lambda: self.db.drop(self.name))
        assert self.cypher("MATCH (n) WHERE $n IN [n.network, n.name] RETURN n", n=self.name) == []
        self.load(seed, crashes, batches.BATCH_ROWS)


def _ids_by_members(result):
    ids = {}
    for community, nodes in result.memberships.groupby("community")["node"]:
        ids.setdefault(frozenset(nodes), set()).add(community)
    return ids


@pytest.mark.slow
@pytest.mark.every_server
def test_any_sequence_ends_as_in_memory(empty, monkeypatch):
    examples = 25 if SERVER == "5" else 3
    profile = settings(max_examples=examples, stateful_step_count=14, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Commands(empty.db, empty.cypher, monkeypatch), settings=profile)
