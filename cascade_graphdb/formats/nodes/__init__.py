"""Readers of node names and attributes."""

from ...compat import forwarding

__getattr__ = forwarding(__name__, "formats.nodes.joining")
