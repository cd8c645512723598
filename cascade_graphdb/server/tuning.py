"""How the server is tuned: its memory, the JVM's flags and neo4j.conf."""

import sys
from collections.abc import Mapping

from cascade_graphdb.server.memory import GIB, MIB, format_size, machine_memory

HOST = "127.0.0.1"

JVM_FLAGS = (
    "-XX:+UseParallelGC",
    *(["-XX:+UseTransparentHugePages"] if sys.platform == "linux" else []),  # no other system's Java knows the flag
    # Less inlining halves the time that the JIT compiler takes from a fresh server's first large run.
    "-XX:FreqInlineSize=100",
    "-XX:InlineSmallCode=1000",
    "-XX:MaxInlineLevel=9",
    "-XX:+ExitOnOutOfMemoryError",  # the next command then starts a sound server
    "-XX:-UsePerfData",
    "-XX:+UnlockExperimentalVMOptions",
    "-XX:+TrustFinalNonStaticFields",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",  # the jars were just checked against their checksums
    "-Djava.awt.headless=true",
    "-Djava.net.preferIPv4Stack=true",
    "-Djdk.nio.maxCachedBufferSize=1024",
    "-Dio.netty.tryReflectionSetAccessible=true",
    "-Dlog4j2.disable.jmx=true",
    "-Dstdout.encoding=UTF-8",
    "-Dstderr.encoding=UTF-8",
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
)

# The user's settings override these.
DEFAULTS = {
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.size": "32m",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "db.checkpoint": "volume",  # logs are pruned at checkpoints, which would otherwise come every 15 minutes
    "db.checkpoint.interval.volume": "128m",
    "internal.cypher.use_parameter_size": "false",  # or a statement is planned anew for each length of its lists
    "server.directories.import": "import",
}
# Without these, a stop idles for 10 s.
DEFAULTS_BY_LINE = {
    "5": {"internal.dbms.bolt.netty_server_shutdown_quiet_period": "0"},
    "2026": {"internal.dbms.bolt.netty_server_shutdown_quiet_period_duration": "0s"},
}

# These keep the server private, and can't be overridden.
FIXED = {
    "server.default_listen_address": HOST,
    "server.default_advertised_address": HOST,
    "server.bolt.enabled": "true",
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "server.bolt.telemetry.enabled": "false",
}
FIXED_BY_LINE = {
    "5": {},
    "2026": {"server.fleet_discovery.enabled": "false", "dbms.fleet_manager.enabled": "false"},
}


def default_heap() -> str:
    return _share_of_memory(1 / 4, 512 * MIB, 8 * GIB)


def default_page_cache() -> str:
    return _share_of_memory(1 / 5, 128 * MIB, 8 * GIB)


def jvm_flags(heap: int) -> list[str]:
    """Return the flags for a heap of at most `heap` bytes. Memory is taken only as it is used."""
    return [f"-Xms{format_size(min(heap, GIB))}", f"-Xmx{format_size(heap)}", *JVM_FLAGS]


def neo4j_conf(line: str, port: int, page_cache: str, settings: Mapping[str, str]) -> str:
    entries = {
        **DEFAULTS,
        **DEFAULTS_BY_LINE[line],
        **settings,
        **FIXED,
        **FIXED_BY_LINE[line],
        "server.bolt.listen_address": f"{HOST}:{port}",
        "server.bolt.advertised_address": f"{HOST}:{port}",
        "server.memory.pagecache.size": page_cache,
    }
    header = "# Rewritten at every start. Change it with `cascade-graphdb server start --set KEY=VALUE`.\n"
    return header + "".join(f"{key}={_escape(value)}\n" for key, value in entries.items())


def _share_of_memory(share: float, least: int, most: int) -> str:
    step = 128 * MIB
    return format_size(min(max(int(machine_memory() * share) // step * step, least), most))


def _escape(value: str) -> str:
    """Write a value as Java reads a properties file, whatever encoding it assumes."""
    data = value.encode("utf-16-be", "surrogatepass")
    units = (int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2))
    return "".join(chr(unit) if 32 <= unit < 127 and chr(unit) != "\\" else f"\\u{unit:04x}" for unit in units)
