from pathlib import Path

import yaml

from cascade_graphdb.server.fetch.release import release_of

COMPOSE = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())
SERVICE = COMPOSE["services"]["neo4j"]


def test_the_container_gets_only_the_login_and_real_settings():
    environment = dict(SERVICE["environment"])
    assert "env_file" not in SERVICE
    assert environment.pop("NEO4J_AUTH").startswith("neo4j/${NEO4J_PASSWORD:?")
    assert all(name.startswith(("NEO4J_server_", "NEO4J_db_", "NEO4J_dbms_")) for name in environment)


def test_it_keeps_data_checks_health_and_stays_on_loopback():
    assert SERVICE["image"] == f"neo4j:{release_of('5').version}-community"
    assert SERVICE["volumes"] == [f"{name}:/data" for name in COMPOSE["volumes"]]
    assert "cypher-shell" in SERVICE["healthcheck"]["test"][1]
    assert {port.split(":")[0] for port in SERVICE["ports"]} == {"127.0.0.1"}
