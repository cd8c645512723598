import re
import subprocess
import sys
from pathlib import Path

import pytest

import cascade_graphdb as cg

CALLS = {
    "cg.cascade([], {}=0.5)": ("threshold", "treshold"),
    "cg.cascade([], {}=1)": ("skip_rows", "skiprows"),
    "cg.read_graph([], {}=',')": ("delimiter", "delimeter"),
    "cg.Graph.from_ends([], [], {}=None)": ("weights", "weight"),
    "cg.connect().load([], {}=True)": ("header", "heading"),
    "cg.connect().network('n').run({}=1.5)": ("alpha", "alfa"),
    "cg.connect().network('n').update({}=2)": ("sheet", "sheets"),
    "cg.connect().network('n').export('f', {}='edges')": ("table", "tabel"),
}


def test_an_unknown_reading_option_is_refused():
    with pytest.raises(TypeError, match="unexpected keyword argument 'delimeter'"):
        cg.read_graph([(1, 2)], delimeter=",")


@pytest.mark.slow
def test_mypy_catches_each_misspelt_keyword_and_no_other(tmp_path):
    lines = [call.format(keyword) for call, keywords in CALLS.items() for keyword in keywords]
    program = tmp_path / "program.py"
    program.write_text("\n".join(["import cascade_graphdb as cg", *lines]))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", program]
    printed = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True).stdout
    assert re.findall(r'Unexpected keyword argument "(\w+)"', printed) == [wrong for _, wrong in CALLS.values()]
    assert printed.count("error:") == len(CALLS), printed
