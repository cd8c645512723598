"""The API page is current, and the docstrings behind it are whole. pytest runs their examples as doctests."""

import inspect
import re

import pytest

from scripts.api_page import PAGE, arguments, is_function, page, sections, summary

PUBLIC = {f"{title}.{name}": member for title, _, listed in sections() for name, member in listed.items()}


def parts_of(docstring):
    _, *parts = re.split(r"^(\w[\w ]*)\n-+\n", docstring, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def test_the_page_is_current():
    assert PAGE.read_text("utf-8") == page(), "run `make docs`"


def test_everything_public_has_a_summary():
    assert [name for name, member in PUBLIC.items() if not summary(member)] == []


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if is_function(member)])
def test_a_function_documents_its_arguments_its_result_and_an_example(name):
    function = PUBLIC[name]
    parts = parts_of(inspect.getdoc(function))
    headings = re.findall(r"^\S[^:\n]*", parts.get("Parameters", ""), re.MULTILINE)
    assert {each.name for each in arguments(function)} <= set(re.findall(r"\w+", " ".join(headings)))
    assert "Returns" in parts or inspect.signature(function).return_annotation in (None, "None")
    assert ">>> " in parts.get("Examples", "")
