"""Splits a structure into modules: parts that share no block with the rest, and so fail independently."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from relplan.engine.structure.decision_diagrams.diagram import Diagram
from relplan.engine.structure.gates import ALWAYS, Gate, Gates, Vote
from relplan.engine.structure.limits import MAX_DIAGRAM_NODES, Budget
from relplan.engine.structure.tree import AtLeast, FaultTree, Parallel, Series, Structure
from relplan.engine.structure.walk import fault_trees_in, parts_first

if TYPE_CHECKING:
    from relplan.engine.structure.decision_diagrams.builder import DiagramBuilder

Kind = Literal["series", "parallel"]


@dataclass(frozen=True)
class Module:
    """A function of independent inputs: blocks, or earlier modules numbered on from the block count."""

    logic: Kind | Diagram
    inputs: tuple[int, ...]


def split_into_modules(structure: Structure, block_count: int) -> list[Module]:
    """The modules, inputs first and the system last. A constant is a series or parallel of nothing."""
    table = Gates(block_count)
    root = _add_gates(structure, table, block_count)
    if root < 0:
        return [Module("series" if root == ALWAYS else "parallel", ())]
    if root < block_count:
        return [Module("series", (root,))]
    gates = _flattened(table.by_number, root)
    graph = _Graph(gates, _independent_gates(gates, root))
    graph.group_inseparable_inputs()
    builder = None
    found: list[tuple[int, Kind | Diagram, Sequence[int]]] = []
    pending = [root]
    while pending:
        number = pending.pop()
        kind = _kind(gates[number])
        if kind and (groups := graph.independent_groups(number, kind)):
            found.append((number, kind, groups))
        else:
            builder = builder or _builder_for(structure, graph)
            found.append((number, *builder.build(number)))
        pending.extend(part for part in found[-1][2] if part in gates)
    found.reverse()
    place = {number: block_count + position for position, (number, _, _) in enumerate(found)}
    return [Module(logic, tuple(place.get(part, part) for part in inputs)) for _, logic, inputs in found]


def _builder_for(structure: Structure, graph: "_Graph") -> "DiagramBuilder":
    """Series and parallel need none."""
    from relplan.engine.structure.decision_diagrams.builder import DiagramBuilder

    if not fault_trees_in(structure):
        return DiagramBuilder(graph.gates, graph.modules, Budget(MAX_DIAGRAM_NODES))
    from relplan.engine.structure.decision_diagrams.tree_builder import TreeDiagramBuilder

    return TreeDiagramBuilder(graph.gates, graph.modules, Budget(MAX_DIAGRAM_NODES))


def _add_gates(structure: Structure, gates: Gates, block_count: int) -> int:
    numbers: dict[int, int] = {}

    def gate_of(part: "Structure | None") -> int:
        return ALWAYS if part is None else part if isinstance(part, int) else numbers[id(part)]

    for part in parts_first(structure):
        if isinstance(part, int):
            if not 0 <= part < block_count:
                raise ValueError(f"block {part} is not one of the {block_count} blocks")
        elif isinstance(part, Series):
            numbers[id(part)] = gates.series(*map(gate_of, part.parts))
        elif isinstance(part, Parallel):
            numbers[id(part)] = gates.parallel(*map(gate_of, part.parts))
        elif isinstance(part, AtLeast):
            numbers[id(part)] = gates.at_least(part.needed, map(gate_of, part.parts))
        elif isinstance(part, FaultTree):
            # A gate here works when the tree's gate does not hold.
            numbers[id(part)] = part.normal_form.top_event(
                list(map(gate_of, part.events)),
                lambda count, inputs: gates.at_least(len(inputs) - count + 1, inputs),
                gates.negation,
            )
        else:
            from relplan.engine.structure.decomposition.reduction import Piece, reduce_network

            network = Piece([(*link.ends, gate_of(link.via)) for link in part.links], set(part.terminals))
            numbers[id(part)] = reduce_network(gates, [gate_of(node) for node in part.nodes], network)
    return gate_of(structure)


def _kind(gate: Gate | None) -> Kind | None:
    if not isinstance(gate, Vote):
        return None
    return "series" if gate.is_series else "parallel" if gate.is_parallel else None


def _group(kind: Kind, parts: Sequence[int]) -> Vote:
    return Vote(len(parts) if kind == "series" else 1, tuple(parts))


def _flattened(gates: dict[int, Gate], root: int) -> dict[int, Gate]:
    """The gates in use, a series within a series merged into it, and likewise for parallel."""
    uses = Counter([root])
    for number in sorted(gates, reverse=True):
        if number in uses:
            uses.update(gates[number].parts)
    flat: dict[int, Gate] = {}
    pending = [root]
    while pending:
        number = pending.pop()
        if number in flat or number not in gates:
            continue
        gate = gates[number]
        if kind := _kind(gate):
            parts: dict[int, None] = {}
            stack = list(reversed(gate.parts))
            while stack:
                part = stack.pop()
                if uses[part] == 1 and _kind(gates.get(part)) == kind:
                    stack.extend(reversed(gates[part].parts))
                else:
                    parts[part] = None
            gate = _group(kind, list(parts))
        flat[number] = gate
        pending.extend(gate.parts)
    return flat


def _independent_gates(gates: dict[int, Gate], root: int) -> set[int]:
    """Gates below which nothing is visited before they are entered or after they are left.

    This is the linear-time test of Dutuit and Rauzy.
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    stack = [(root, False)]
    date = 0
    while stack:
        number, expanded = stack.pop()
        last[number] = date = date + 1
        if expanded:
            left[number] = date
        elif first.setdefault(number, date) == date and number in gates:
            stack.append((number, True))
            stack.extend((part, False) for part in gates[number].parts)
    independent = set()
    for number, leaving in left.items():
        earliest = min(first[part] for part in gates[number].parts)
        latest = max(last[part] for part in gates[number].parts)
        if first[number] < earliest and latest < leaving:
            independent.add(number)
        first[number] = min(first[number], earliest)
        last[number] = max(last[number], latest)
    return independent


class _Graph:
    """Finds the modules that are only some of a series or parallel gate's parts, and gives them gates."""

    def __init__(self, gates: dict[int, Gate], modules: set[int]) -> None:
        self.gates = gates
        self.modules = modules
        self._last_number = max(gates)

    def group_inseparable_inputs(self) -> None:
        """Inputs that only ever occur together, always in series or always in parallel, become one."""
        users: dict[int, list[int]] = {}
        for number, gate in self.gates.items():
            for part in gate.parts:
                if self._is_input(part):
                    users.setdefault(part, []).append(number)
        together: dict[tuple[int, ...], list[int]] = {}
        for part, numbers in users.items():
            together.setdefault(tuple(numbers), []).append(part)
        kinds = {number: _kind(gate) for number, gate in self.gates.items()}
        replacement: dict[int, int] = {}
        for used_by, parts in together.items():
            kind = kinds[used_by[0]]
            splits_later = len(used_by) == 1 and used_by[0] in self.modules
            if kind and len(parts) > 1 and not splits_later and all(kinds[user] == kind for user in used_by):
                replacement.update(dict.fromkeys(parts, self._add_module(kind, parts)))
        for number, kind in kinds.items():
            if kind and replacement:
                renamed = dict.fromkeys(replacement.get(part, part) for part in self.gates[number].parts)
                self.gates[number] = _group(kind, list(renamed))

    def independent_groups(self, module: int, kind: Kind) -> Sequence[int]:
        """The module's parts as independent inputs; none if they all hang together."""
        parts = self.gates[module].parts
        if all(map(self._is_input, parts)):
            return parts
        touching: dict[int, list[int]] = {part: [] for part in parts}
        pending = list(parts)
        while pending:
            number = pending.pop()
            for part in () if self._is_input(number) else self.gates[number].parts:
                if part not in touching:
                    pending.append(part)
                touching.setdefault(part, []).append(number)
                touching[number].append(part)
        leader: dict[int, int] = {}
        groups: dict[int, list[int]] = {}
        for part in parts:
            pending = [part]
            while pending:
                number = pending.pop()
                if number not in leader:
                    leader[number] = part
                    pending.extend(touching[number])
            groups.setdefault(leader[part], []).append(part)
        if len(groups) == 1:
            return ()
        return [group[0] if len(group) == 1 else self._add_module(kind, group) for group in groups.values()]

    def _is_input(self, number: int) -> bool:
        return number in self.modules or number not in self.gates

    def _add_module(self, kind: Kind, parts: Sequence[int]) -> int:
        self._last_number += 1
        self.gates[self._last_number] = _group(kind, parts)
        self.modules.add(self._last_number)
        return self._last_number
