"""Scores and statistics of covers, which are given as iterables of node sets or as results."""

from .api import average_f1, compare, nmi_lfk, nmi_max, omega, statistics

__all__ = ["average_f1", "compare", "nmi_lfk", "nmi_max", "omega", "statistics"]
