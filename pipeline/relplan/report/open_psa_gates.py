"""A structure as the gates of an Open-PSA model, in the plain forms that every tool reads."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from itertools import chain, count
from typing import NamedTuple

from relplan.engine.basis import LimitError
from relplan.engine.structure import (
    AtLeast,
    CompiledStructure,
    FaultTree,
    Link,
    Network,
    Series,
    Structure,
    logic_of,
)
from relplan.engine.structure.decision_diagrams.diagram import ROOT, Diagram
from relplan.engine.structure.fault_logic import Caption
from relplan.engine.structure.walk import parts_first, parts_of
from relplan.scenario.design import Instance

MAX_NETWORK_GATES = 100_000
_MOST_SPLIT = 6

_NOT_PORTABLE = re.compile("[^A-Za-z0-9_À-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωА-яЁёЄєІіЇїҐґ-]+|(?<=-)-|^-|-$")


class Event(NamedTuple):
    """`kind` is the tag by which a formula names it."""

    kind: str
    name: str


class Formula(NamedTuple):
    connective: str
    """Empty for a gate that only passes its one input on."""
    inputs: tuple[Event, ...]
    least: int = 0
    label: str = ""


class Identifiers:
    """Some tools know no letter case, so names differ in more than that."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._numbers = count(1)

    def new(self, wanted: str) -> str:
        stem = _NOT_PORTABLE.sub("_", wanted)
        stem = f"_{stem}" if stem[:1].isdigit() else stem
        forms = chain([stem] if stem else [], (f"{stem or 'gate'}-{number}" for number in self._numbers))
        name = next(it for it in forms if it.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


class Gates:
    """Each `and` and `or` has two or more distinct inputs, and each `xor` two."""

    def __init__(self, identifiers: Identifiers) -> None:
        self.formulas: dict[Event, Formula] = {}
        self.houses: dict[Event, tuple[bool, str]] = {}
        """Each house event's value and label."""
        self._identifiers = identifiers
        self._unnamed: dict[Formula, Event] = {}
        self._network_nodes = 0

    def top_of(self, structure: Structure, events: Sequence[Event]) -> Event:
        """The gate that holds when it has failed. Raises LimitError."""
        found: dict[int, Event] = {}

        def event(part: Structure) -> Event:
            return events[part] if isinstance(part, int) else found[id(part)]

        for part in parts_first(structure):
            if isinstance(part, int):
                continue
            inputs = list(map(event, parts_of(part)))
            if isinstance(part, FaultTree):
                found[id(part)] = self._of_tree(part, inputs)
            elif isinstance(part, Network):
                found[id(part)] = self._of_network(part, inputs)
            else:
                needed = (
                    part.needed
                    if isinstance(part, AtLeast)
                    else len(inputs)
                    if isinstance(part, Series)
                    else 1
                )
                caption = Caption(part.name if isinstance(part, Instance) else "")
                found[id(part)] = self._vote(len(inputs) - needed + 1, inputs, caption)
        top = event(structure)
        is_named_gate = top.kind == "gate" and top not in self._unnamed.values()
        formula = self.formulas[top] if top.kind == "gate" else Formula("", (top,))
        return top if is_named_gate else self.named(formula, "system-fails")

    def named(self, formula: Formula, name: str) -> Event:
        return self._add(formula, Caption(name))

    def _add(self, formula: Formula, caption: Caption = Caption()) -> Event:  # noqa: B008 - a tuple
        if not any(caption):
            if not formula.connective:
                return formula.inputs[0]
            if formula in self._unnamed:
                return self._unnamed[formula]
        gate = Event("gate", self._identifiers.new(caption.name))
        self.formulas[gate] = formula._replace(label=caption.label)
        if not any(caption):
            self._unnamed[formula] = gate
        return gate

    def _house(self, is_true: bool, caption: Caption) -> Event:
        house = Event(
            "house-event", self._identifiers.new(caption.name or ("always" if is_true else "never"))
        )
        self.houses[house] = is_true, caption.label
        return house

    def _vote(self, least: int, inputs: Sequence[Event], caption: Caption = Caption()) -> Event:  # noqa: B008
        if not 0 < least <= len(inputs):
            return self._house(least <= 0, caption)
        repeated = [it for it, uses in Counter(inputs).items() if uses > 1]
        if least not in (1, len(inputs)) and 0 < len(repeated) <= _MOST_SPLIT:
            # SCRAM miscounts some votes with a repeated input, so the vote is split on it.
            rest = [it for it in inputs if it != repeated[0]]
            still = least - (len(inputs) - len(rest))
            ways = [self._vote(2, [repeated[0], self._vote(still, rest)]) if still > 0 else repeated[0]]
            return self._vote(1, [*ways, self._vote(least, rest)] if least <= len(rest) else ways, caption)
        if least not in (1, len(inputs)):
            return self._add(Formula("atleast", self._distinct(inputs), least), caption)
        once = tuple(dict.fromkeys(inputs))
        return self._add(Formula("" if len(once) == 1 else "or" if least == 1 else "and", once), caption)

    def _distinct(self, inputs: Sequence[Event]) -> tuple[Event, ...]:
        """An input that counts twice comes through a gate of its own the second time."""
        found: dict[Event, None] = {}
        for it in inputs:
            found[self._add(Formula("", (it,)), Caption(f"{it.name}-again")) if it in found else it] = None
        return tuple(found)

    def _of_tree(self, tree: FaultTree, events: list[Event]) -> Event:
        def xor(one: Event, other: Event) -> Event:
            return self._add(Formula("xor", self._distinct([one, other])))

        for number, (connective, numbers, least) in enumerate(tree.gates, start=len(events)):
            inputs, caption = [events[it] for it in numbers], tree.caption(number)
            if connective == "house":
                events.append(self._house(bool(least), caption))
            elif connective == "not":
                events.append(self._add(Formula("not", tuple(inputs)), caption))
            elif connective == "xor" and len(inputs) > 1:
                events.append(
                    self._add(Formula("xor", self._distinct([reduce(xor, inputs[:-1]), inputs[-1]])), caption)
                )
            else:
                events.append(
                    self._vote({"all": len(inputs), "at_least": least}.get(connective, 1), inputs, caption)
                )
        return events[-1]

    def _of_network(self, network: Network, elements: list[Event]) -> Event:
        """Its function of its nodes and links, which holds whatever blocks those share."""
        numbers = count()
        nodes = tuple(None if it is None else next(numbers) for it in network.nodes)
        links = tuple(Link(it.ends, None if it.via is None else next(numbers)) for it in network.links)
        logic = logic_of(Network(nodes, links, network.terminals), len(elements))
        if not isinstance(logic, CompiledStructure):
            raise _too_dense()
        for module in logic.modules:
            inputs = [elements[it] for it in module.inputs]
            if isinstance(module.logic, str):
                elements.append(self._vote(1 if module.logic == "series" else len(inputs), inputs))
            else:
                elements.append(self._of_diagram(module.logic, inputs))
        return elements[-1]

    def _of_diagram(self, diagram: Diagram, inputs: Sequence[Event]) -> Event:
        """A failure never helps, so a node fails if it would with its input working, or else through that."""
        self._network_nodes += sum(int((it.if_fails != it.if_works).sum()) for it in diagram)
        if 2 * self._network_nodes > MAX_NETWORK_GATES:
            raise _too_dense()
        below: list[Event | bool] = [True, False]

        def node(part: Event, if_failed: Event | bool, if_working: Event | bool) -> Event | bool:
            if if_failed == if_working:
                return if_working
            through = part if isinstance(if_failed, bool) else self._vote(2, [part, if_failed])
            return through if isinstance(if_working, bool) else self._vote(1, [through, if_working])

        for level, part in zip(reversed(diagram), reversed(inputs), strict=True):
            branches = zip(level.if_fails.tolist(), level.if_works.tolist(), strict=True)
            below = [node(part, below[fails], below[works]) for fails, works in branches]
        root = below[ROOT]
        return self._house(root, Caption()) if isinstance(root, bool) else root


def _too_dense() -> LimitError:
    return LimitError(
        f"The network is too densely meshed: its tree would pass the limit of {MAX_NETWORK_GATES:,} gates."
    )
