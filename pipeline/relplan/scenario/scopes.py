"""The top of a scenario, or an instance of a subsystem: which blocks it has, and what a name means there."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from relplan.errors import Problem
from relplan.readers.fault_trees.draft import NamedTree
from relplan.readers.located import Locator
from relplan.scenario.block import Block
from relplan.scenario.networks.network import NetworkElements
from relplan.scenario.structure import Group


@dataclass(eq=False)
class Scope:
    system: str | Group | None
    written: dict[str, Block]
    """Its blocks, with the changes from outside laid over them."""
    locator: Locator
    """Where its blocks and system are written."""
    name: str = ""
    subsystem: str = ""
    outer: "Scope | None" = None
    changes: Mapping[str, "InstanceChange"] = field(default_factory=dict)
    referenced: dict[str, Problem | Locator] = field(default_factory=dict)
    """The names that its structure uses, each with its first place."""
    networks: dict[int, NetworkElements] = field(default_factory=dict)
    trees: dict[int, tuple[NamedTree, list[str | Group]]] = field(default_factory=dict)
    """Each fault tree, with what its events stand for."""
    own: dict[str, Block] = field(default_factory=dict)
    """The blocks that its networks make for their links and nodes, and its tree files for their events."""
    event_files: dict[str, str] = field(default_factory=dict)
    """The file that each such event comes from."""
    members: "dict[str, Member]" = field(default_factory=dict)
    """A block by its full name, or the instances that stand under a name."""
    instances: "dict[str, Scope]" = field(default_factory=dict)
    """By the name of each, such as zones#2."""
    shared: set[str] = field(default_factory=set)
    """The members that an instance inside it uses."""

    def full_name(self, name: str) -> str:
        return f"{self.name}/{name}" if self.outer else name

    def block(self, name: str) -> Block:
        return self.own[name] if name in self.own else self.written[name]

    def enclosing(self) -> "Iterator[Scope]":
        """Itself first, and the top last."""
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.outer

    def with_inner(self) -> "Iterator[Scope]":
        yield self
        for instance in self.instances.values():
            yield from instance.with_inner()

    def find(self, name: str) -> "Member | None":
        if name in self.members:
            return self.members[name]
        for scope in self.enclosing():
            if (found := scope._within(name)) is not None:
                if scope is not self:
                    scope.shared.add(name)
                return found
        return None

    def in_series(self) -> list[str]:
        """The members that make up a scope without a system."""
        return [name for name in self.members if name not in self.shared]

    def names(self) -> list[str]:
        """All that `find` would find, for a hint."""
        return [name for scope in self.enclosing() for name in scope._paths()]

    def _paths(self) -> Iterator[str]:
        yield from self.members
        for name, instance in self.instances.items():
            yield from (f"{name}/{path}" for path in instance._paths())

    def _within(self, name: str) -> "Member | None":
        if name in self.members:
            return self.members[name]
        if name in self.instances:
            return Quorum((self.instances[name],), 1, 1)
        return next(
            (self.instances[head]._within(rest) for head, rest in splits(name) if head in self.instances),
            None,
        )


@dataclass(frozen=True)
class Quorum:
    """Of each `size` instances in turn, `needed` must work."""

    instances: tuple[Scope, ...]
    needed: int
    size: int


@dataclass(frozen=True)
class InstanceChange:
    settings: Block
    place: Locator


Member = str | Quorum


def splits(path: str) -> Iterator[tuple[str, str]]:
    """Each way to part it at a slash, since a node's own name may hold one."""
    return ((path[:at], path[at + 1 :]) for at, sign in enumerate(path) if sign == "/")
