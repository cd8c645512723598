"""Just enough of the Bolt protocol to learn whether a server runs queries, without importing the driver."""

import re
import socket
from typing import BinaryIO

from cascade_graphdb.server.tuning import HOST

UNAUTHORIZED = "Neo.ClientError.Security.Unauthorized"

_HANDSHAKE = bytes.fromhex("6060b017 00010405") + bytes(12)  # Bolt 5.4 or 5.3
_HELLO, _GOODBYE, _RUN, _DISCARD, _LOGON, _SUCCESS = 0x01, 0x02, 0x10, 0x2F, 0x6A, 0x70
_AGENT = "cascade-graphdb"

_Value = str | int | dict[str, "_Value"]


def obstacle(port: int, user: str, password: str) -> str | None:
    """Log in and query the default database. Return None if that works, else Neo4j's error code or what went wrong."""
    requests = (
        _message(_HELLO, {"user_agent": _AGENT, "bolt_agent": {"product": _AGENT}}),
        _message(_LOGON, {"scheme": "basic", "principal": user, "credentials": password}),
        _message(_RUN, "RETURN 1", {}, {}),
        _message(_DISCARD, {"n": -1}),
    )
    try:
        with socket.create_connection((HOST, port), timeout=30) as connection, connection.makefile("rb") as stream:
            connection.sendall(_HANDSHAKE)
            if _read(stream, 4)[3] != 5:
                return "no Bolt 5"
            for request in requests:
                connection.sendall(request)
                reply = _read_message(stream)
                if reply[1:2] != bytes([_SUCCESS]):
                    code = re.search(rb"Neo\.\w+\.\w+\.[A-Za-z]+", reply)
                    return code[0].decode() if code else "a refusal"
            connection.sendall(_message(_GOODBYE))
    except OSError:
        return "no answer"
    return None


def _message(tag: int, *fields: _Value) -> bytes:
    body = bytes([0xB0 + len(fields), tag]) + b"".join(map(_pack, fields))
    return len(body).to_bytes(2) + body + bytes(2)


def _pack(value: _Value) -> bytes:
    if isinstance(value, int):
        return b"\xc8" + value.to_bytes(1, signed=True)
    if isinstance(value, str):
        return b"\xd1" + len(value.encode()).to_bytes(2) + value.encode()
    return bytes([0xA0 + len(value)]) + b"".join(_pack(key) + _pack(item) for key, item in value.items())


def _read(stream: BinaryIO, count: int) -> bytes:
    data = stream.read(count)
    if len(data) < count:
        raise ConnectionResetError
    return data


def _read_message(stream: BinaryIO) -> bytes:
    message = b""
    while (size := int.from_bytes(_read(stream, 2))) or not message:  # an empty chunk alone is a keep-alive
        message += _read(stream, size)
    return message
