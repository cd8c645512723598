"""Which nodes and relationships make up a network, as the slots and parameters of the engine's statements."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

from ..model.statements import Slot, quote, statement

DERIVED_TYPE = "CASCADE_LINK"


@dataclass(frozen=True)
class Scope:
    """A network's part of the database. A loaded network is our own copy; an attached one is the user's."""

    network: str
    kind: str = "loaded"
    labels: tuple[str, ...] = ("CascadeNode",)
    types: tuple[str, ...] = ("LINK",)
    """Those of the relationships that carry the marks. In a derived network that is `DERIVED_TYPE` alone."""
    id_properties: tuple[str, ...] = ("id",)
    """One for each label. An empty one stands for the element id."""
    combine: str = "max"
    """How parallel relationships make up the weight of their edge."""
    weight_property: str = "weight"
    name_properties: tuple[str, ...] = ()
    """`L.P` for each of the labels, `via` included, whose nodes are shown by another property than `name`."""
    where: str | None = None
    edge_where: str | None = None
    edges_query: str | None = None
    """These three are the user's Cypher. Only `read.selection` may put them into a statement."""
    via: tuple[str, ...] = ()
    via_types: tuple[str, ...] = ()
    """The types of the user's relationships with the `via` nodes."""
    min_shared: int | None = None
    max_via_degree: int | None = None
    every_type: bool = False
    """No type was named. Then `types` is not stored, and holds all but ours that the database has at the moment."""

    @property
    def derived(self) -> bool:
        return self.types == (DERIVED_TYPE,)

    @property
    def named_types(self) -> tuple[str, ...]:
        return () if self.every_type else self.types

    @property
    def filtered(self) -> bool:
        """Whether a relationship of the user's can be left out though it has the right type and ends."""
        return not self.derived and (self.where is not None or self.edge_where is not None)

    @property
    def link_combine(self) -> str:
        """How the stored relationships are combined. Derived links were combined before they were written."""
        return "max" if self.derived else self.combine

    @property
    def choices(self) -> dict[str, Any]:
        """The optional fields that differ from their defaults."""
        return {name: getattr(self, name) for name in OPTIONAL if getattr(self, name) != getattr(Scope, name)}

    @property
    def type_pattern(self) -> str:
        """What follows the colon in a pattern for the network's relationships. It may need `$network`."""
        if self.every_type:
            return statement("scope.every_type")
        return statement("attached/derived.own") if self.derived else "|".join(map(quote, self.types))

    @property
    def loaded(self) -> bool:
        return self.kind == "loaded"

    @property
    def keyed(self) -> bool:
        """Whether every node has a name that outlasts its element id."""
        return all(self.id_properties)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"network": self.network, "types": list(self.types)}

    def statement(self, name: str, **slots: Slot) -> str:
        """Return an engine statement for this network."""
        labels, types = "|".join(map(quote, self.labels)), self.type_pattern
        nodes = statement(f"scope.{self.kind}_nodes", labels=labels)
        shared = {"community_key": statement("write.community_key"), "own_parent": statement("remove.own_parent")}
        return statement(name, nodes=nodes, labels=labels, types=types, key=self.key, **shared, **slots)

    def key(self, node: str) -> str:
        """Return the expression that names `node`. Under several labels it is the label's place and the value."""
        if self.loaded:
            return statement("scope.loaded_key", node=node)
        branch = "scope.one_label" if len(self.labels) == 1 else "scope.one_of_labels"
        branches = [
            statement(branch, node=node, label=quote(label), place=str(place), value=self.only(label).value(node))
            for place, label in enumerate(self.labels)
        ]
        return statement("scope.attached_key", branches=" ".join(branches))

    def only(self, label: str) -> Scope:
        """Return the part of the network under one of its labels."""
        return replace(self, labels=(label,), id_properties=(self.id_properties[self.labels.index(label)],))

    def value(self, node: str) -> str:
        """Return the expression for the id of `node`, in a scope of one label."""
        (name,) = self.id_properties
        if name:
            return statement("scope.by_property", node=node, property=quote(name))
        return statement("scope.by_element_id", node=node)


OPTIONAL = tuple(each.name for each in fields(Scope)[5:])
"""The fields that are stored only where they differ from their defaults."""
