import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.driver.credentials import Credentials, find_credentials
from tests.data import ROOT

AURA = (
    "# Wait 60 seconds before connecting\r\nNEO4J_URI=neo4j+s://01234567.example\r\nNEO4J_USERNAME=01234567\r\n"
    "NEO4J_PASSWORD=pä$${HOME}w#rd\r\nNEO4J_DATABASE=01234567\r\nAURA_INSTANCENAME=My instance\r\n"
)
EXPECTED = Credentials("neo4j+s://01234567.example", ("01234567", "pä$${HOME}w#rd"), "01234567")


@pytest.fixture
def env_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / ".env"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda text: text.replace("\r\n", "\r"),
        lambda text: text.replace("=", " = ").replace("\r\n", " \n\n"),
        lambda text: text.replace("NEO4J_", "export neo4j_"),
        lambda text: "My credentials\n" + text,
    ],
)
def test_a_credentials_file_however_it_was_saved(env_file, encoding, change):
    env_file.write_bytes(change(AURA).encode(encoding))
    assert find_credentials() == EXPECTED


def test_no_database_means_the_home_database(env_file):
    env_file.write_text(AURA.replace("NEO4J_DATABASE=01234567", ""), "utf-8")
    assert find_credentials().database is None


def test_arguments_come_before_the_environment_and_that_before_the_file(env_file, monkeypatch):
    env_file.write_text(AURA, "utf-8")
    monkeypatch.setenv("NEO4J_USER", "me")
    monkeypatch.setenv("NEO4J_DATABASE", "theirs")
    assert find_credentials(database="mine") == Credentials(EXPECTED.uri, ("me", EXPECTED.auth[1]), "mine")
    assert "rd" not in repr(find_credentials())


@pytest.mark.parametrize("line", ["NEO4J_URI: bolt://host", "NEO4J_URI bolt://host", 'NEO4J_PASSWORD="secret'])
def test_a_broken_line_is_no_reason_to_use_the_local_server(env_file, line):
    env_file.write_text(f"# note\n\n{line}\n")
    with pytest.raises(cg.InputError, match=r"\.env, line 3") as caught:
        find_credentials()
    assert "secret" not in str(caught.value)


def test_a_named_file_must_exist_and_name_a_server(env_file):
    with pytest.raises(cg.InputError, match="--env-file"):
        find_credentials(env_file="absent.env")
    env_file.write_text("OTHER=1\n")
    with pytest.raises(cg.InputError, match="sets no NEO4J_URI"):
        find_credentials(env_file=env_file)


def login(name, uri=None):
    values = {"NEO4J_URI": uri, "NEO4J_USERNAME": name, "NEO4J_PASSWORD": f"{name}-secret", "NEO4J_DATABASE": name}
    return {variable: value for variable, value in values.items() if value}


A, B = "bolt://a.example", "bolt://b.example"


@pytest.mark.parametrize(
    ("uri", "environment", "file", "named", "address", "whose"),
    [
        (None, login("shell", A), login("file", B), True, B, "file"),
        (None, login("shell", A), login("file", B), False, A, "shell"),
        (None, login("shell", A), {"NEO4J_URI": B}, True, B, None),
        (None, {"NEO4J_URI": A}, login("file", B), False, A, None),
        (None, {"NEO4J_URI": A}, login("file", A), False, A, "file"),
        (None, {"NEO4J_URI": A}, login("file"), False, A, "file"),
        (None, login("shell"), login("file", B), False, B, "shell"),
        (None, login("shell"), login("file", B), True, B, "file"),
        (A, login("shell"), {}, False, A, "shell"),
        (A, login("shell", B), {}, False, A, None),
        (A, login("shell", B), login("file", A), False, A, "file"),
        (A, {}, login("file", B), True, A, None),
        (A, login("shell", "neo4j://A.example:7687"), {}, False, A, "shell"),
        (A, login("shell", A + ":7688"), {}, False, A, None),
        (A, login("shell", "no address"), {}, False, A, None),
        ("bolt://localhost", {}, login("file", "bolt://127.0.0.1:7687"), False, "bolt://localhost", "file"),
    ],
)
def test_a_login_never_goes_to_another_server(
    env_file, monkeypatch, caplog, uri, environment, file, named, address, whose
):
    env_file.write_text("".join(f"{variable}={value}\n" for variable, value in file.items()))
    for variable, value in environment.items():
        monkeypatch.setenv(variable, value)
    found = find_credentials(uri, env_file=env_file if named else None)
    assert found == Credentials(address, whose and (whose, f"{whose}-secret"), whose)
    assert ("NEO4J_PASSWORD" in caplog.text) == (whose is None)
    assert "secret" not in caplog.text


def test_the_template_quotes_its_password_so_that_compose_leaves_it_alone(env_file):
    template = (ROOT / ".env.example").read_text("utf-8")
    env_file.write_text(template.replace("NEO4J_PASSWORD=''", "NEO4J_PASSWORD='pa$word ${HOME} #$$'"), "utf-8")
    assert find_credentials().auth == ("neo4j", "pa$word ${HOME} #$$")
