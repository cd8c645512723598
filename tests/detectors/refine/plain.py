"""The steps of refinement, as slow and as plain as their definitions.

A graph is a networkx one with weights. `homes` holds for each node the set of its communities.
"""

from collections import Counter
from itertools import combinations, permutations
from math import log, sqrt

from cascade_graphdb.detectors.refine import merges, moves, rims
from cascade_graphdb.detectors.refine.rows import MOST
from tests.detectors.structures.plain import WORD, scrambled


def degree(graph, node):
    return graph.degree(node, weight="weight")


def members(homes, community):
    return {node for node, own in enumerate(homes) if community in own}


def shares(graph, homes, community):
    """A node divides its degree evenly among its communities."""
    return [degree(graph, node) / len(homes[node]) for node in members(homes, community)]


def reach(graph, homes, community):
    return sum(degree(graph, node) for node in members(homes, community))


def chance(graph, homes, community):
    """The weight that the community is expected to add for each unit of its rate."""
    return sum(a * b for a, b in combinations(shares(graph, homes, community), 2)) / (2 * graph.size("weight"))


def parts(homes, rates, a, b):
    """What each community that two nodes share adds to the rate between them."""
    return {each: rates[each] / (len(homes[a]) * len(homes[b])) for each in homes[a] & homes[b]}


def explained(graph, homes, rates, background):
    sums, left = [[0.0, 0.0, 0.0] for _ in rates], 0.0
    for a, b, weight in graph.edges(data="weight"):
        added = parts(homes, rates, a, b)
        whole = background + sum(added.values())
        left += weight * background / whole
        for community, part in added.items():
            without = background + sum(value for other, value in added.items() if other != community)
            sums[community][0] += weight * part / whole
            sums[community][1] += weight * log(whole / without)
            sums[community][2] += weight
    return sums, left


def coincidences(graph, homes, count):
    into, outer, pairs, together = [0.0] * count, 0, 0, 0.0
    for node in graph:
        strangers = [homes[other] for other in graph[node] if not homes[node] & homes[other]]
        outer += len(strangers)
        for theirs in strangers:
            for community in theirs:
                into[community] += 1 / len(theirs)
        for first, second in permutations(strangers, 2):
            pairs += 1
            together += sum(1 / (len(first) * len(second)) for _ in first & second)
    return [*into, outer, pairs, together]


def sweep(graph, homes, model, awake, lanes):
    """In each lane the nodes choose in turn, and see nothing of the choices in another."""
    after = []
    for start, stop in lanes:
        seen = list(homes)
        for node in range(start, stop):
            if awake[node]:
                seen[node] = choice(graph, seen, model, node, sum(map(len, homes)))
        after += seen[start:stop]
    return after


def choice(graph, homes, model, node, memberships):
    """Add the best of the neighbours' communities to the fixed ones, again and again, and keep the best such set."""
    others = [set() if each == node else own for each, own in enumerate(homes)]
    volumes = [sum(shares(graph, others, community)) for community in range(len(model.lifts))]

    def jolt(key):
        if not len(model.noise):
            return 0.0
        return model.noise[scrambled(scrambled(model.salt << 32 | node) + key) * len(model.noise) // WORD]

    def score(chosen):
        """The log-likelihood of the node's edges, and the log of the prior."""
        total = model.priors[len(chosen)] - model.reluctance * degree(graph, node) * max(len(chosen) - 1, 0)
        for other, edge in graph[node].items():
            lifts = [model.lifts[each] / (len(chosen) * len(homes[other])) for each in chosen & homes[other]]
            total += edge["weight"] * log(1 + sum(lifts))
        for orders, each in enumerate(chosen, 1):
            total -= degree(graph, node) / len(chosen) * model.expectation * model.lifts[each] * volumes[each]
            total += log(orders * (len(members(others, each)) + 1e-9) / (memberships + 1))
        return total

    best = chosen = {each for each in homes[node] if each < model.fixed}
    top = score(best) + (0.0 if best else jolt(-1))
    offered = {each for other in graph[node] for each in homes[other] if each >= model.fixed}
    while offered - chosen and len(chosen) < MOST:
        if all(any(model.lifts[each] > 0 for each in chosen & homes[other]) for other in graph[node]):
            break
        total, pick = max(
            (score(chosen | {each}) + jolt(each * (MOST + 1) + len(chosen)), each) for each in offered - chosen
        )
        chosen = chosen | {pick}
        if total > top:
            top, best = total, chosen
        elif len(chosen) > len(best) + 1 or (len(chosen) > 1 and total < top - moves.HOPELESS):
            break
    return best


def ties(graph, homes, community, fixed):
    """How tied a community is to each that it may merge with, for that one's volume."""
    found = Counter()
    for node in members(homes, community):
        for other, edge in graph[node].items():
            for each in homes[other] - {community}:
                found[each] += edge["weight"] / (len(homes[node]) * len(homes[other]))
    own = reach(graph, homes, community)
    return {
        each: tie / sqrt(sum(shares(graph, homes, each)))
        for each, tie in found.items()
        if each >= fixed and max(own, reach(graph, homes, each)) <= merges.UNEQUAL * min(own, reach(graph, homes, each))
    }


def merged(graph, homes, rates, background, first, second):
    """Return the gain, the rate and the size of a union. What other communities add to an edge stays as it is."""
    joined = [{first if each == second else each for each in own} for own in homes]
    union, before = members(joined, first), 0.0
    edges = []
    for a, b, weight in graph.subgraph(union).edges(data="weight"):
        added = parts(homes, rates, a, b)
        rest = background + sum(part for each, part in added.items() if each not in (first, second))
        before += weight * log(background + sum(added.values()))
        edges.append((weight, rest, 1 / (len(joined[a]) * len(joined[b]))))
    before -= sum(rates[each] * chance(graph, homes, each) for each in (first, second))
    expected = max(chance(graph, joined, first), 1e-12)
    rate = sum(weight for weight, _, _ in edges) / expected
    for _ in range(merges.EM_STEPS):
        rate = sum(weight * rate * share / (rest + rate * share) for weight, rest, share in edges) / expected
    after = sum(weight * log(rest + rate * share) for weight, rest, share in edges) - rate * expected
    return after - before, rate, len(union)


def rimmed(graph, community, homeless):
    inner = graph.subgraph(community)
    mean = 2 * inner.size() / max(len(community), 1)
    close_knit = mean > 2 and mean > rims.CLOSE_KNIT * (len(community) - 1)
    volume, kept = sum(graph.degree(node) for node in community), []
    for node in sorted({other for member in community for other in graph[member]}):
        known = community & set(graph[node])
        tie = sum(graph[node][member]["weight"] for member in known)
        by_chance = graph.degree(node) * volume / (2 * graph.size())
        as_tied = len(known) >= max(2, mean, min(rims.LIFT * by_chance, len(community))) and tie * len(
            community
        ) >= 2 * inner.size("weight")
        adopted = node in homeless and tie >= degree(graph, node) / 2
        hangs_on = close_knit and len(known) == 1 and graph.degree(min(known)) < rims.HEART * mean
        if (node in community or as_tied or adopted) and not hangs_on:
            kept.append(node)
    return kept


def originals(pairs, communities, order, held, spared):
    """Return the communities that are no echoes, and the edges that are then held."""
    held, kept = set(held), set(spared)
    for community in order:
        inner = {edge for edge, ends in enumerate(pairs) if communities[community] >= set(ends)}
        if community in spared or (inner and len(inner - held) >= len(inner) / 2):
            kept.add(community)
            held |= inner
    return kept, held
