"""Every constant of refinement that was chosen by its effect on results. `docs/auto.md` says on which networks."""

HOME = 2.0
"""What a node in no community costs, in nats. Without it the least connected are left out, and camps fall apart."""
MEMBER = 0.75
"""What each member takes off its community's price in the first iteration, so that a node between two is in both."""
GRADED = 5.0
"""A graded community costs as much as so many more members. A clique would otherwise swallow the leaves around it."""
TOLL = 0.2
"""The share that a community repays of what any set of nodes gains from a low background. Without it, hubs that have
little to do with each other make one. With much more, camps fall apart."""
LEAST_BACKGROUND = 0.15
"""Chance is taken to place at least this share of the edges. Below that, a tree's branches would be significant."""
HOSTED = 0.7
"""The share of its naming that a group within a community pays. Its edges have raised the degrees that it must beat."""
SHRINKAGE = 20.0
"""A member of an earlier community counts as having so many average edges there, beside its own. With fewer, a hidden
group is explained by the degrees that it causes. With more, a community's best connected members pass for one."""
STRAY_WEIGHTS = 0.05
"""The share of a community's weights that may be like any others, so that one light edge does not undo a heavy ring."""
MOST = 0.75
"""The share of a group that counts as most of it, in proposals and in leaving it for a later iteration."""
LARGER = 2.0
"""A community overshadows those that it has so many times the members of."""
WHOLE = 0.8
"""No community has more than this share of the nodes. It would say nothing, and hide those within it."""
EXPECTED = 0.2
"""An edge that is less surprising than this, in nats, is as good as explained, and is in no seed."""
