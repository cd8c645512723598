# %% [markdown]
# # From a CSV through Cypher to an update
#
# Run this with `python examples/tutorial.py`, or cell by cell in an editor that knows `# %%`. It uses the Neo4j that
# `NEO4J_URI` names, and else starts the local one. It stores one network, `tutorial`, and drops it at the end.

# %%
from pathlib import Path

import cascade_graphdb as cg

EDGES = next(path for path in (Path("examples/office.csv"), Path("office.csv")) if path.exists())

# %% [markdown]
# ## Load and cascade
#
# Each row of the file joins two people of a generated office who write to each other. The first iteration of `auto`
# finds the six teams. The second looks for what they leave unexplained: a shift within one, and two committees.

# %%
db = cg.connect()
network = db.load(EDGES, name="tutorial", replace=True)
result = network.run(detector="auto")
print(result.iterations[["iteration", "communities", "assigned_edges", "remaining_edges"]])

# %% [markdown]
# ## Ask in Cypher
#
# A membership is a relationship, so a question about communities is an ordinary pattern.

# %%
busiest = db.query(
    """
    MATCH (n:CascadeNode {network: $network})-[:IN_COMMUNITY]->(c)
    RETURN n.id AS person, count(c) AS communities, collect(DISTINCT c.iteration) AS iterations
    ORDER BY communities DESC, person LIMIT 5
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
# Five interns write to each other, and one of them to sales. `update` writes only the difference, and the communities
# that stay keep their ids.

# %%
newcomers = [f"intern-{number}" for number in range(1, 6)]
meetings = [(a, b) for a in newcomers for b in newcomers if a < b] + [("intern-1", "sales-01")]
changes = network.update(add=meetings).analyses["auto"]
print("born:", changes.born, "changed:", changes.changed, "dissolved:", changes.dissolved)
print(network.query("node-communities", node="intern-2"))

# %% [markdown]
# ## Look at it, and tidy up
#
# The report is one page that works offline. In a notebook, a result also shows as a table, and has `plot()`.

# %%
network.report("tutorial.html")
print("Open tutorial.html in a browser.")
network.drop()
db.close()
