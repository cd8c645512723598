"""What captions, top members, strengths and primary flags add to a stored run.

The method: com-DBLP is loaded on one server, where a run warms the JVM. Runs with, without, without and with follow,
each dropped untimed. Without them, they are neither worked out, nor sent, nor written.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any
from unittest.mock import patch

import numpy as np

import cascade_graphdb as cg
from cascade_graphdb.measures.standing import Ties
from cascade_graphdb.store.driver.connection import Transaction
from cascade_graphdb.store.write import ledger

from .harness import DBLP, Figure, fresh_server, large_benchmark, network_file, once

_NAMES = "caption", "top_members", "strength", "primary"
_SETTING = re.compile(rf",?\s*({'|'.join(_NAMES)}): \$\1\[i\]")


@contextmanager
def without_standing() -> Iterator[None]:
    send = Transaction.run

    def run(self: Transaction, text: str, parameters: dict[str, Any]) -> Any:
        return send(self, _SETTING.sub("", text), {key: each for key, each in parameters.items() if key not in _NAMES})

    with (
        patch.object(Transaction, "run", run),
        patch.object(Ties, "strength", lambda self: np.zeros(len(self._members.items))),
        patch.object(Ties, "captions", lambda self: np.empty((2, len(self._members)), object)),
        patch.object(ledger, "primary_of", lambda members, *_: np.zeros(len(members.items), np.bool_)),
    ):
        yield


@large_benchmark
def the_cost_of_standing() -> Iterator[Figure]:
    with fresh_server() as server:
        address = server.start()
        with cg.connect(address.uri, auth=(address.user, address.password)) as db:
            network = db.load(network_file(DBLP))
            for detector in "lca", "auto":
                times = []
                for manner in nullcontext, nullcontext, without_standing, without_standing, nullcontext:
                    with manner():
                        times.append(once(lambda detector=detector: network.run(detector)))
                    network.drop(detector)
                whole, bare = (times[1] + times[4]) / 2, (times[2] + times[3]) / 2
                detail = f"{whole:.1f} s / {bare:.1f} s"
                yield Figure(f"com-DBLP, `{detector}` with them / without", whole / bare, detail, at_most=1.1)
