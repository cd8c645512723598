import base64
import json
import re
import zlib
from dataclasses import replace

import networkx as nx
import numpy as np

import cascade_graphdb as cg

ODD_NAMES = ["<script>alert(1)</script>", "</script>", "<!--", "$x$", "<img src=x onerror=alert(1)>", "{{id}} $& 'é\""]


def one_clique_at_a_time(graph):
    return [max(sorted(map(sorted, nx.find_cliques(graph))), key=len)]


def thirty_iterations():
    return cg.cascade(nx.les_miserables_graph(), one_clique_at_a_time, iterations=30)


def nothing_found():
    return cg.cascade([(1, 2), (2, 3)], "cpa")


def as_stored(result, network, analysis="lca"):
    """Return the result as if it came from a database."""
    summary = replace(result.summary, network=network, analysis=analysis, edge_property="assigned_iter")
    return cg.Result(summary, lambda: result.findings)


def with_names(result, names):
    """Return the result as if users had named these communities."""
    return cg.Result(result.summary, lambda: replace(result.findings, names=names))


def unpacked(text):
    """Return what `packing.pack` wrote, as one dictionary."""
    line, _, rest = zlib.decompress(base64.b64decode(text)).partition(b"\n")
    head = json.loads(line)
    for name, length in head["lengths"].items():
        planes, rest = np.frombuffer(rest[: 4 * length], np.uint8).reshape(4, length), rest[4 * length :]
        head[name] = planes.T.copy().view("<i4").ravel().tolist()
    return head


def code_for(html, community):
    """Return the code that a page gives for a community."""
    settings = re.search(r'<script id="settings"[^>]*>(.*?)</script>', html, re.DOTALL)[1]
    return str(community).join(json.loads(settings)["code"])


def two_scales():
    """Four groups of four K8. The cliques of a group are well linked, and the groups hardly."""
    graph = nx.disjoint_union_all([nx.complete_graph(8)] * 16)
    pairs = [(a, b) for a in range(16) for b in range(a) if a // 4 == b // 4]
    graph.add_edges_from((8 * a + place, 8 * b + (place + a) % 8) for a, b in pairs for place in range(8))
    graph.add_edges_from((32 * group, (32 * group + 41) % 128) for group in range(4))
    return graph
