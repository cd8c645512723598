"""Making the user's Cypher fit to stand inside a statement of ours. This looks only at its text."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import UsageError
from ...model.statements import quote
from ..scope import DERIVED_TYPE

HIDDEN_TYPES = (DERIVED_TYPE, "IN_COMMUNITY")
"""Our relationships at the user's nodes."""

_OPAQUE = re.compile(
    r"""(?P<comment>//[^\n\r]*|/\*.*?\*/)|'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+"|(?:`[^`]*`)+|(?P<open>['"`]|/\*)""",
    re.DOTALL,
)
_ARROWS = str.maketrans(
    dict.fromkeys("\u00ad\u2010\u2011\u2012\u2013\u2014\u2015\ufe58\ufe63\uff0d", "-")
    | dict.fromkeys("\u27e8\u3008\ufe64\uff1c", "<")
    | dict.fromkeys("\u27e9\u3009\ufe65\uff1e", ">")
)
_AFTER_NODE = re.compile(r"\)\s*(?:<\s*)?-\s*")
_BEFORE_NODE = re.compile(r"\s*-\s*(?:>\s*)?(?:(?:[+*]|\{[\d\s,]*\})\s*)?\(")
_HEAD = re.compile(
    r"\s*(?:(?!(?:WHERE|IS)\b)(?:[^\W\d]\w*|`_*`))?\s*(?:(?::|IS\b)(?P<types>(?:(?!\bWHERE\b)[^*{\]])*))?", re.I
)


def confined(flag: str, text: str, types: Sequence[str]) -> str:
    """Return the text without comments, with each pattern that would match any type held to the user's `types`.

    Text that could reach past the brackets around it is refused.

    >>> confined("--where", "(n)-->() // any", ["KNOWS", "CASCADE_LINK"])
    '(n)-[:`KNOWS`]->()'
    """
    # Neo4j decodes these before it parses, so one could be a quote or a bracket.
    if re.search(r"\\u+[0-9a-f]{4}", text, re.I):
        raise UsageError(f"{flag} holds a \\u escape. Write the character itself.")
    if any(found["open"] for found in _OPAQUE.finditer(text)):
        raise UsageError(f"{flag} has a quote or a comment that does not end. Close it.")
    text = _OPAQUE.sub(lambda found: " " if found["comment"] else found[0], text).strip().removesuffix(";")
    bare = _OPAQUE.sub(lambda found: f"`{'_' * (len(found[0]) - 2)}`", text).translate(_ARROWS)
    if not bare.strip():
        raise UsageError(f"{flag} is empty. Give it some Cypher, or leave it out.")
    if ";" in bare:
        raise UsageError(f"{flag} holds more than one statement. Remove the semicolon.")
    if re.search(r"\$(?!\s*(?:(?:any|all)\s*)?\()", bare, re.I):
        raise UsageError(f"{flag} is stored, so it can't take a parameter. Write the value itself.")
    if "apoc.cypher." in re.sub(r"[\s`]", "", text).lower():
        raise UsageError(f"{flag} uses apoc.cypher, whose statements can't be checked. Write them out.")
    for start, end, new in sorted(_narrowings(text, bare, _closers(flag, bare), types), reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _closers(flag: str, bare: str) -> dict[int, int]:
    """Return where each bracket closes, by where it opens."""
    closers, waiting = {}, []
    for found in re.finditer(r"[][(){}]", bare):
        if found[0] in "([{":
            waiting.append(found.start())
        elif waiting and bare[waiting[-1]] + found[0] in ("()", "[]", "{}"):
            closers[waiting.pop()] = found.start()
        else:
            raise UsageError(f"{flag} closes a bracket that it did not open. Its brackets must pair up.")
    if waiting:
        raise UsageError(f"{flag} leaves a bracket open. Its brackets must pair up.")
    return closers


def _narrowings(text: str, bare: str, closers: dict[int, int], types: Sequence[str]) -> list[tuple[int, int, str]]:
    """Return the spans to replace. The types are listed, since a pattern of variable length allows no negation."""
    own = [quote(name) for name in sorted(types) if name not in HIDDEN_TYPES and "\\" not in name] or ["CASCADE_NONE"]
    changes = []
    for at in (found.end() for found in _AFTER_NODE.finditer(bare)):
        if _BEFORE_NODE.match(bare, at):
            changes.append((at, at, f"[:{'|'.join(own)}]"))
        elif bare.startswith("[", at) and _BEFORE_NODE.match(bare, closers[at] + 1):
            head = _HEAD.match(bare, at + 1)
            assert head is not None
            if head["types"] is None:
                changes.append((head.end(), head.end(), f":{'|'.join(own)} "))
            elif "!" in head["types"] or "%" in head["types"]:
                start, end = head.span("types")
                allowed = own + [name for name in HIDDEN_TYPES if name in text[start:end]]
                changes.append((start, end, f" ({text[start:end]})&({'|'.join(allowed)}) "))
    return changes
