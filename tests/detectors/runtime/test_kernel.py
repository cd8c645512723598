import os
import subprocess
import sys

import numba
import pytest

from cascade_graphdb.detectors.runtime.kernel import kernel
from cascade_graphdb.errors import DetectorError

HEADER = "from cascade_graphdb.detectors.runtime.kernel import kernel\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "inner.py").write_text(HEADER + "@kernel\ndef inner():\n    return 1\n")
    (tmp_path / "outer.py").write_text(HEADER + "from inner import inner\n@kernel\ndef outer():\n    return inner()\n")
    return tmp_path


def call(folder, cache_home, code="import outer; print(outer.outer())"):
    """Return what a new process prints, and how many notices of compiling it gives."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    env |= {"XDG_CACHE_HOME": str(cache_home), "HOME": str(cache_home)}
    done = subprocess.run([sys.executable, "-Bc", code], cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr.count("Compiling")


@pytest.mark.slow
def test_code_is_kept_until_a_callee_in_another_file_changes(folder):
    (folder / "__pycache__").touch()  # Nothing can be kept beside the source, even by root.
    assert call(folder, folder / "cache") == ("1", 1)
    assert call(folder, folder / "cache") == ("1", 0)
    (folder / "inner.py").write_text(HEADER + "@kernel\ndef inner():\n    return 22\n")
    assert call(folder, folder / "cache") == ("22", 1)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_kept_code_that_cannot_be_read_is_compiled_again(folder, suffix):
    call(folder, folder / "cache")
    for file in (folder / "__pycache__").glob(f"*.{suffix}"):
        file.write_bytes(file.read_bytes()[:40])
    assert call(folder, folder / "cache") == ("1", 1)
    assert call(folder, folder / "cache") == ("1", 0)


def test_kernels_run_with_nowhere_to_keep_code(folder):
    (folder / "__pycache__").touch()
    assert call(folder, folder / "__pycache__") == ("1", 1)


def test_importing_compiles_nothing(folder):
    assert call(folder, folder / "cache", "import outer; print(outer.outer.signatures)") == ("[]", 0)


def test_running_without_the_compiler_is_refused(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    with pytest.raises(DetectorError, match="NUMBA_DISABLE_JIT"):
        kernel(lambda: 1)
