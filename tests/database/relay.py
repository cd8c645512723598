"""A relay on loopback in front of the test server, through which a test can spoil the line."""

import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace
from urllib.parse import urlsplit

COMMIT = b"\x00\x02\xb0\x12\x00\x00"
HANDSHAKE = b"\x60\x60\xb0\x17"


@contextmanager
def relay(address, alter, answer=bytes):
    """Yield an address that leads to the server.

    `alter(data)` sees what the client sends, and returns what to pass on and whether to cut the client off then.
    `answer(data)` returns what to pass on of what the server sends. Each connection calls `alter` on its own thread.
    """
    listener = socket.create_server(("127.0.0.1", 0))

    def downstream(server, client):
        with suppress(OSError), server:
            while data := server.recv(1 << 16):
                client.sendall(answer(data))

    def upstream(client):
        server = socket.create_connection(("127.0.0.1", urlsplit(address.uri).port))
        threading.Thread(target=downstream, args=(server, client), daemon=True).start()
        with suppress(OSError), client:
            while data := client.recv(1 << 16):
                data, cut = alter(data)
                if cut:
                    client.shutdown(socket.SHUT_RDWR)
                server.sendall(data)
                if cut and data:
                    return
            server.shutdown(socket.SHUT_WR)

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=upstream, args=(listener.accept()[0],), daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    try:
        yield replace(address, uri=f"bolt://127.0.0.1:{listener.getsockname()[1]}")
    finally:
        with suppress(OSError):
            listener.shutdown(socket.SHUT_RDWR)
        listener.close()
