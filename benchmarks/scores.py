"""The time that scoring and significance take, and how good the significant communities are."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.special import entr

import cascade_graphdb as cg
from cascade_graphdb.analysis.score_table import true_communities
from cascade_graphdb.measures.significance import Totals, assess
from tests.measures.shuffling import shuffled

from .harness import DATA, DBLP, Figure, MissingDataError, benchmark, best, network_file

VARIANTS = ["nmi_lfk", "nmi_max"]
# The scores are deterministic, so each floor lies just under what the significant communities reach, by each variant.
ON_PLANTED = [
    ("lca", {}, (0.706, 0.468)),
    ("gce", {}, (0.846, 0.696)),
    ("cpa", {}, (0.718, 0.503)),
    ("gce,lca", {}, (0.846, 0.696)),
    ("gce:1,lca", {}, (0.846, 0.699)),
    ("gce,cpa", {}, (0.846, 0.696)),
    ("cpa,lca", {}, (0.718, 0.511)),
    ("cpa,gce", {}, (0.721, 0.516)),
    ("lca:1,gce", {}, (0.709, 0.479)),
    ("gce", {"k": 3, "alpha": 0.9}, (0.861, 0.726)),
]
# On com-DBLP the floor is the first pass, but for the one score that stays below it.
BELOW_ONE_PASS = {("cpa", "nmi_lfk"): 0.222}


def planted_files() -> list[tuple[Path, Path]]:
    files = sorted((DATA / "planted").glob("*.edges.txt.gz"))
    if not files:
        raise MissingDataError("no planted network is under CASCADE_GRAPHDB_DATA")
    return [(path, path.with_name(path.name.replace(".edges.", ".cmty."))) for path in files]


def ceilings(result: cg.Result, truth: Path) -> tuple[float, float]:
    """Bound both variants of NMI over every subset of a result's communities, even one picked by knowing the truth."""
    count, ours = result.graph.node_count, result.findings.cover.members
    theirs = true_communities(truth, result.graph)
    terms = entr(np.arange(count + 1) / count)
    sizes, true_sizes = ours.sizes[:, None], theirs.sizes
    entropy, true_entropy = (terms + terms[::-1])[ours.sizes], (terms + terms[::-1])[true_sizes]
    shared = (ours.to_matrix(count) @ theirs.to_matrix(count).T).toarray()
    alike = terms[shared] + terms[count - sizes - true_sizes + shared]
    unlike = terms[sizes - shared] + terms[true_sizes - shared]
    information = np.where(alike > unlike, entropy[:, None] + true_entropy - alike - unlike, 0)
    explained, explaining = information.max(axis=1) / np.maximum(entropy, 1e-300), information / true_entropy

    # k communities explain no more of the truth than they do one by one, nor than the whole result does.
    order, gains = np.argsort(-explained), explaining.mean(axis=1)
    counts = np.arange(1, max(np.count_nonzero(explained), 1) + 1)
    one_by_one = [np.partition(explained / k + gains, -k)[-k:].sum() for k in counts]
    as_a_whole = np.cumsum(explained[order])[counts - 1] / counts + explaining.max(axis=0).mean()
    lfk = max(np.minimum(one_by_one, as_a_whole).max(), as_a_whole[-1]) / 2

    # For a given entropy, the best explained communities hold the most information, with the last taken in part.
    spent, held = np.cumsum(entropy[order]), np.cumsum((explained * entropy)[order])
    tried = np.append(spent[spent > true_entropy.sum()], true_entropy.sum())
    return lfk, ((np.interp(tried, spent, held) + information.max(axis=0).sum()) / 2 / tried).max()


@benchmark
def scoring_dblp() -> Iterator[Figure]:
    graph, truth = cg.read_graph(network_file(DBLP)), network_file("com-dblp.all.cmty")
    result = cg.cascade(graph)
    found = result.findings
    cascading = best(lambda: cg.cascade(graph).communities, repeats=3)
    scoring = best(lambda: result.score(truth), repeats=3)
    what = "com-DBLP, scoring every row / the cascade in memory, with its tables"
    yield Figure(what, scoring / cascading, f"{scoring:.2f} s / {cascading:.2f} s", at_most=4)
    yield Figure("seconds to score without a truth", best(result.score, repeats=1))
    judging = best(lambda: assess(graph, found.cover.members, found.iterations, Totals.of(graph)), repeats=3)
    detail = f"{judging:.2f} s for {len(found.ids):,} communities"
    yield Figure("significance / the cascade in memory, with its tables", judging / cascading, detail, at_most=0.9)


@benchmark
def significance_on_dblp() -> Iterator[Figure]:
    graph, truth = cg.read_graph(network_file(DBLP)), network_file("com-dblp.all.cmty")
    for detector in ("lca", "gce", "cpa"):
        table = cg.cascade(graph, detector).score(truth)
        for variant in VARIANTS:
            first, whole, significant = table[variant].iloc[[0, -2, -1]]
            detail = f"one pass {first:.4f}, whole {whole:.4f}"
            floor = BELOW_ONE_PASS.get((detector, variant), first)
            yield Figure(f"{detector}, significant, {variant}", significant, detail, at_least=floor)


@benchmark
def significance_on_planted() -> Iterator[Figure]:
    networks = [(cg.read_graph(edges), truth) for edges, truth in planted_files()]
    for detector, settings, floors in ON_PLANTED:
        name = " ".join([detector, *(f"--{flag} {value}" for flag, value in settings.items())])
        results = [(cg.cascade(graph, detector, **settings), truth) for graph, truth in networks]
        means = np.mean([result.score(truth)[VARIANTS].iloc[[0, -2, -1]] for result, truth in results], axis=0)
        bounds = np.mean([ceilings(*each) for each in results], axis=0)
        for place, floor in enumerate(floors):
            first, whole, significant = means[:, place]
            detail = f"one pass {first:.3f}, whole {whole:.3f}, no subset above {bounds[place]:.4f}"
            yield Figure(f"{name}, significant, mean {VARIANTS[place]}", significant, detail, at_least=floor)


@benchmark
def significance_on_shuffles() -> Iterator[Figure]:
    graphs = [shuffled(cg.read_graph(edges), seed) for seed, (edges, _) in enumerate(planted_files())]
    for detector in ("lca", "gce", "cpa"):
        share = max(cg.cascade(graph, detector).score()["coverage"].iloc[-1] for graph in graphs)
        yield Figure(f"{detector}, the highest share of nodes in a significant community", share, at_most=0.01)
