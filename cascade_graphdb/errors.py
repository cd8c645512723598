"""The errors that this package raises on purpose. Each message is one line: what happened, where, and the way on."""


class CascadeError(Exception):
    """Base of every error below."""


class UsageError(CascadeError, ValueError):
    """An argument or flag that can't be right."""


class InputError(CascadeError, ValueError):
    """A file, table or graph that can't be read, or can be read in more than one way."""


class OutputError(CascadeError):
    """A result that can't be written where or how it was asked for."""


class ServerError(CascadeError):
    """The local Neo4j can't be fetched, started or stopped."""


class DatabaseError(CascadeError):
    """Neo4j can't be reached, or refused what we sent."""


class NotFoundError(CascadeError, LookupError):
    """No such network, analysis, label or query."""


class ConflictError(CascadeError):
    """The request is at odds with what is stored."""


class NetworkChangedError(ConflictError):
    """The network's edges are not those that the analysis describes."""


class BusyError(ConflictError):
    """Another writer holds the lease, or has taken it over."""


class DetectorError(CascadeError):
    """A detector failed. The iterations before it are whole."""


class BudgetError(DetectorError):
    """A detector can't finish within its stated budget."""
