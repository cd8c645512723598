"""Work on a dask.distributed cluster. Dask is imported only once a scheduler is asked for."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from ..errors import UsageError
from ..formats.extras import require

if TYPE_CHECKING:
    from .session import Cluster


@contextmanager
def open_cluster(scheduler: Any) -> Iterator["Cluster | None"]:
    """Check and yield the cluster behind a Dask client, an address or "local". Close only what was opened here.

    None stays None, and a cluster that this function yielded is passed on as it is.
    """
    if scheduler is None:
        yield None
        return
    require("distributed", "dask", "--scheduler", UsageError)
    from .connecting import checked, connect
    from .local import local_scheduler
    from .session import Cluster

    if isinstance(scheduler, Cluster):
        yield scheduler
        return
    with ExitStack() as stack:
        if isinstance(scheduler, str):
            address = stack.enter_context(local_scheduler()) if scheduler == "local" else scheduler
            scheduler = connect(address)
            stack.callback(scheduler.close)
        yield stack.enter_context(Cluster(scheduler, checked(scheduler)))
