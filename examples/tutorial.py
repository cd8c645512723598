# %% [markdown]
# # From a CSV through Cypher to an update
#
# Run this with `python examples/tutorial.py`, or cell by cell in an editor that knows `# %%`. It uses the Neo4j that
# `NEO4J_URI` names, and else starts the local one. It stores one network, `tutorial`, and drops it at the end.

# %%
from pathlib import Path

import cascade_graphdb as cg

EDGES = next(path for path in (Path("examples/les-miserables.csv"), Path("les-miserables.csv")) if path.exists())

# %% [markdown]
# ## Load and cascade
#
# Each row of the file joins two characters of Les Misérables who appear in a chapter together. The first iteration of
# clique percolation finds the tightest groups. The later ones look only at the edges that are left.

# %%
db = cg.connect()
network = db.load(EDGES, name="tutorial", replace=True)
result = network.run(detector="cpa")
print(result.iterations[["iteration", "communities", "assigned_edges", "remaining_edges"]])

# %% [markdown]
# ## Ask in Cypher
#
# A membership is a relationship, so a question about communities is an ordinary pattern.

# %%
busiest = db.query(
    """
    MATCH (n:CascadeNode {network: $network})-[:IN_COMMUNITY]->(c)
    RETURN n.id AS character, count(c) AS communities, collect(DISTINCT c.iteration) AS iterations
    ORDER BY communities DESC, character LIMIT 5
    """,
    network="tutorial",
)
print(busiest)

# %% [markdown]
# The cookbook has the usual questions ready. Here is the first community that one pass missed, and what hid it.

# %%
hidden = result.communities.query("iteration > 1")["community"].iloc[0]
print(network.query("community-members", community=hidden))
print(network.query("shadowed-by", community=hidden))

# %% [markdown]
# ## The graph changes
#
# Five newcomers meet each other, and one of them meets Marius. `update` writes only the difference, and the communities
# that stay keep their ids.

# %%
newcomers = ["Reader", "Printer", "Critic", "Translator", "Binder"]
meetings = [(a, b) for a in newcomers for b in newcomers if a < b] + [("Reader", "Marius")]
changes = network.update(add=meetings).analyses["cpa"]
print("born:", changes.born, "changed:", changes.changed, "dissolved:", changes.dissolved)
print(network.query("node-communities", node="Critic"))

# %% [markdown]
# ## Look at it, and tidy up
#
# The report is one page that works offline. In a notebook, a result also shows as a table, and has `plot()`.

# %%
network.report("tutorial.html")
print("Open tutorial.html in a browser.")
network.drop()
db.close()
