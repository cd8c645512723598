"""The stored format: its version, constraints and migrations."""

from ...compat import forwarding

__getattr__ = forwarding(__name__, "store.schema.version")
