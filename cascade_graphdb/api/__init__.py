"""A database and its networks. Each command of the command line is one call here."""

from .connecting import connect
from .database import Database
from .edge_changes import read_changes
from .network import Network

__all__ = ["Database", "Network", "connect", "read_changes"]
