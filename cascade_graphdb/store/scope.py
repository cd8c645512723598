"""Which nodes and relationships make up a network, as the slots and parameters of the engine's statements."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..model.statements import Slot, quote, statement


@dataclass(frozen=True)
class Scope:
    """A network's part of the database. A loaded network is our own copy; an attached one is the user's."""

    network: str
    kind: str = "loaded"
    labels: tuple[str, ...] = ("CascadeNode",)
    types: tuple[str, ...] = ("LINK",)
    id_properties: tuple[str, ...] = ("id",)
    """One for each label. An empty one stands for the element id."""
    combine: str = "max"
    """How parallel relationships make up the weight of their edge."""

    @property
    def weight_property(self) -> str:
        return "weight"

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
        labels, types = ("|".join(map(quote, names)) for names in (self.labels, self.types))
        nodes = statement(f"scope.{self.kind}_nodes", labels=labels)
        community_key = statement("write.community_key")
        return statement(
            name, nodes=nodes, labels=labels, types=types, key=self.key, community_key=community_key, **slots
        )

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
