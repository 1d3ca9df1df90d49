"""Reads each network and fault tree, and gives each instance of a subsystem its own blocks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from relplan.errors import InputError, Problem
from relplan.readers import limits
from relplan.readers.hints import closest, listed, quoted
from relplan.readers.located import Locator
from relplan.readers.reading import Reading
from relplan.scenario.block import INSTANCE_KEYS, Block
from relplan.scenario.model import ScenarioSettings
from relplan.scenario.networks.cautions import network_cautions
from relplan.scenario.networks.graph import Graph, read_graph
from relplan.scenario.networks.network import NetworkBlocks, NetworkElements
from relplan.scenario.scopes import InstanceChange, Quorum, Scope, splits
from relplan.scenario.structure import Group, NetworkEntry

Graphs = dict[int, tuple[NetworkEntry, Graph]]
"""Networks that have been read, by their entry's identity."""


class Expansion:
    """Faults are recorded in the reading. One past which it cannot go on is raised."""

    def __init__(
        self, settings: ScenarioSettings, locator: Locator, reading: Reading, graphs: Graphs
    ) -> None:
        self._settings, self._locator, self._reading, self._graphs = settings, locator, reading, graphs
        self._size = 0
        self._sizes: dict[str, int] = {}
        self._per_length: dict[str, bool] = {}
        self.places: dict[str, Problem | Locator] = {}
        """Where each block that a network or a fault tree made comes from."""
        self.reserve_places: dict[int, Locator] = {}
        """Where each group with a time reserve is written, by its identity."""
        self.top = Scope(settings.system, dict(settings.blocks), locator)
        self._expand(self.top)

    def add(self, part: str | Group, locator: Locator) -> None:
        """A further structure at the top. It may name the blocks that the system's networks made."""
        earlier, known = set(self.top.networks), set(self.top.own)
        self._survey(part, locator, self.top)
        made = {name: it for name, it in self.top.own.items() if name not in known}
        made |= self._make_network_blocks(
            self.top, [it for key, it in self.top.networks.items() if key not in earlier]
        )
        self._add_members(self.top, {name: it for name, it in made.items() if name not in self.top.members})

    def _expand(self, scope: Scope) -> None:
        if scope.system is not None:
            self._survey(scope.system, scope.locator.below("system"), scope)
        self._make_network_blocks(scope, list(scope.networks.values()))
        written = {name: block for name, block in scope.written.items() if name not in scope.own}
        self._add_members(scope, written | scope.own)

    def _survey(self, part: str | Group, locator: Locator, scope: Scope) -> None:
        """Note the blocks that are named, and read each network."""
        if isinstance(part, str):
            scope.referenced.setdefault(part, locator)
            return
        for inner, path in parts_inside(part):
            self._survey(inner, locator.below(*path), scope)
        if part.fails_when or part.fault_tree:
            self._survey_tree(part, locator, scope)
        if part.time_reserve:
            self.reserve_places[id(part)] = locator
        elif part.name:
            self._warn(locator.problem("A group's name has no effect without a time_reserve.", "name"))
        names = [member for member in part.parallel or part.of or () if isinstance(member, str)]
        if len(set(names)) < len(names):
            advice = "A name used twice is one physical block, and adds no redundancy. Use spares for that."
            self._warn(locator.problem(advice))
        if part.network:
            place = locator.below("network")
            for risk in part.network.shared_risks:
                scope.referenced.setdefault(risk, place.below("shared_risks", risk))
            with self._reading.collecting():
                graph = self._graph(part.network, place)
                for link in graph.links:
                    if isinstance(link.via, str):
                        scope.referenced.setdefault(link.via, link.place)
                scope.networks[id(part)] = NetworkElements(part.network, place, graph)

    def _survey_tree(self, part: Group, locator: Locator, scope: Scope) -> None:
        from relplan.scenario.fault_trees.surveying import survey_tree

        events, places = survey_tree(part, locator, scope, self._reading, self._settings.mission_time)
        self.places |= {scope.full_name(name): place for name, place in places.items()}
        for event, place in events:
            self._survey(event, place, scope)

    def _graph(self, entry: NetworkEntry, place: Locator) -> Graph:
        if id(entry) not in self._graphs:
            self._graphs[id(entry)] = entry, read_graph(entry, place, self._reading)
        return self._graphs[id(entry)][1]

    def _make_network_blocks(self, scope: Scope, networks: list[NetworkElements]) -> dict[str, Block]:
        found: dict[str, Block] = {}
        for network in networks:
            made = NetworkBlocks(
                network.entry,
                network.graph,
                network.locator,
                self._reading,
                self._needs_length,
                scope.written,
                scope.referenced,
            )
            links, nodes = made.link_elements(), made.node_elements()
            from relplan.scenario.networks.shared_risks import with_shared_risks

            elements = with_shared_risks(
                network.entry.shared_risks,
                network.graph,
                [*links, *nodes],
                made.blocks,
                network.locator,
                self._reading,
            )
            network.links, network.nodes = elements[: len(links)], elements[len(links) :]
            cautions = list(network_cautions(network.graph, network.links, any(network.nodes)))
            shared = [name for name in made.blocks if name in scope.own]
            if differing := [quoted(name) for name in shared if scope.own[name] != made.blocks[name]]:
                cause = (
                    f"Another network has {listed(differing)} with other settings. Tell them apart with via."
                )
                self._reading.problems.append(network.locator.problem(cause))
            elif shared:
                cautions.append(f"Another network has {listed(shared)} too. Each is one physical block.")
            self._reading.warnings += map(network.locator.problem, cautions)
            scope.own |= made.blocks
            found |= made.blocks
            self.places |= {scope.full_name(name): place for name, place in made.places.items()}
        return found

    def _add_members(self, scope: Scope, blocks: Mapping[str, Block]) -> None:
        heads = self._instance_names(scope, blocks)
        changes: dict[str, dict[str, InstanceChange]] = defaultdict(dict)
        members = {}
        for name, block in blocks.items():
            head, rest = next((it for it in splits(name) if it[0] in heads), ("", "")) if heads else ("", "")
            if head and name not in scope.own:
                changes[head][rest] = InstanceChange(block, self._written_at(scope, name))
            else:
                members[name] = block
                if heads and name not in scope.own and name not in scope.changes:
                    self._warn_of_near_instance(scope, name, heads)
        for name, block in members.items():
            if block.subsystem is None:
                self._grow(1, scope, name)
                scope.members[name] = scope.full_name(name)
                continue
            numbered = _numbered(name, block)
            if taken := [it for it in numbered if it != name and it in members]:
                raise self._refusal(
                    scope, taken[0], f"This is also the name of an instance of {quoted(name)}."
                )
            instances = [
                self._instance(scope, it, name, _laid_over(changes[name], changes[it])) for it in numbered
            ]
            scope.instances |= zip(numbered, instances, strict=True)
            scope.members[name] = Quorum(tuple(instances), block.needed, block.size)

    def _warn_of_near_instance(self, scope: Scope, name: str, instances: set[str]) -> None:
        head, slash, rest = name.rpartition("/")
        if slash and (meant := closest(head, sorted(instances), cutoff=0.7)):
            cause = (
                f"There is no instance {quoted(head)}, so this is a block of its own. "
                f"Did you mean {quoted(f'{meant}/{rest}')}?"
            )
            self._warn(self._written_at(scope, name).problem(cause, at_key=True))

    def _instance_names(self, scope: Scope, blocks: Mapping[str, Block]) -> set[str]:
        """Those that a change may begin with: zones, and zones#2."""
        names: set[str] = set()
        for name in sorted((name for name, block in blocks.items() if block.subsystem), key=len):
            block = blocks[name]
            if name in scope.own or not any(head in names for head, _ in splits(name)):
                self._check_instance(scope, name, block)
                # A hopeless one is refused before any of it is written out.
                is_hopeless = self._blocks_in(block, 0) > 2 * limits.BLOCKS
                self._grow(
                    4 * limits.BLOCKS if is_hopeless else block.size * block.copies,
                    scope,
                    name,
                    is_instance=True,
                )
                names |= {name, *_numbered(name, block)}
        for name in blocks if names else ():
            head = name.partition("/")[0]
            if (
                "/" in name
                and head not in names
                and (stem := head.rpartition("#")[0]) in names
                and name not in scope.own
            ):
                count = len(_numbered(stem, blocks[stem]))
                raise self._refusal(
                    scope, name, f"There is no instance {quoted(head)}: {quoted(stem)} has {count}."
                )
        return names

    def _check_instance(self, scope: Scope, name: str, block: Block) -> None:
        if others := sorted(block.model_fields_set.difference(INSTANCE_KEYS)):
            cause = (
                f"An instance of a subsystem takes no {listed(others, last='or')}: "
                f"only {listed(INSTANCE_KEYS[1:])}. "
                "Give it in the subsystem, or to one block of this instance, as in "
                f"{quoted(f'{name}/BLOCK')}."
            )
            raise self._refusal(scope, name, cause, others[0])
        trail = [it.subsystem for it in scope.enclosing() if it.outer][::-1]
        if block.subsystem in trail:
            cycle = " -> ".join([*trail[trail.index(block.subsystem) :], block.subsystem])
            raise self._refusal(
                scope, name, f"The subsystem {quoted(block.subsystem)} holds itself: {cycle}."
            )
        if len(trail) >= limits.SUBSYSTEM_DEPTH:
            raise self._refusal(scope, name, f"Subsystems nest past the limit of {limits.SUBSYSTEM_DEPTH}.")
        if block.length is not None and not self._needs_length(block):
            cause = "The length has no effect, since no block of the subsystem lacks one."
            self._warn(replace(self._place(scope, name, "length"), message=cause))

    def _instance(self, outer: Scope, name: str, member: str, changes: Mapping[str, InstanceChange]) -> Scope:
        block = outer.block(member)
        assert block.subsystem is not None
        subsystem = self._settings.subsystems[block.subsystem]
        written = dict(subsystem.blocks)
        for inner, change in changes.items():
            given = change.settings
            if (
                inner in written
                and written[inner].units
                and "spares" in given.model_fields_set
                and not given.component
            ):
                raise InputError(
                    [
                        change.place.problem(
                            "This block mixes components. Change its units, not its spares.", "spares"
                        )
                    ]
                )
            written[inner] = (
                written[inner].with_settings(change.settings) if inner in written else change.settings
            )
        if block.length is not None:
            lacking = [inner for inner, it in written.items() if it.length is None and self._needs_length(it)]
            written |= {inner: written[inner].with_settings({"length": block.length}) for inner in lacking}
        place = self._locator.below("subsystems", block.subsystem)
        scope = Scope(
            subsystem.system, written, place, outer.full_name(name), block.subsystem, outer, changes
        )
        self._expand(scope)
        for inner, change in changes.items():
            if inner in scope.members and inner not in subsystem.blocks and inner not in scope.own:
                known = [it for it in scope.members if it in subsystem.blocks or it in scope.own]
                cause = f"The subsystem {quoted(block.subsystem)} has no block {quoted(inner)}."
                self._reading.problems.append(
                    change.place.problem(cause + self._reading.suggestion(inner, known), at_key=True)
                )
        return scope

    def _needs_length(self, block: Block) -> bool:
        if block.subsystem is None:
            return any(part.per for part in block.possible_components(self._settings.components))
        if block.subsystem not in self._per_length:
            self._per_length[block.subsystem] = False  # A cycle is refused elsewhere.
            inner = self._settings.subsystems[block.subsystem].blocks.values()
            self._per_length[block.subsystem] = any(
                it.length is None and self._needs_length(it) for it in inner
            )
        return self._per_length[block.subsystem]

    def _blocks_in(self, block: Block, depth: int) -> int:
        """As the subsystems are defined, without changes or networks."""
        if block.subsystem is None or depth > limits.SUBSYSTEM_DEPTH:
            return 1
        if block.subsystem not in self._sizes:
            self._sizes[block.subsystem] = 1  # A cycle is refused elsewhere.
            inner = self._settings.subsystems[block.subsystem].blocks.values()
            self._sizes[block.subsystem] = sum(self._blocks_in(it, depth + 1) for it in inner)
        return block.size * block.copies * self._sizes[block.subsystem]

    def _grow(self, count: int, scope: Scope, name: str, is_instance: bool = False) -> None:
        """An instance counts for half a block, so that nested empty ones end too."""
        self._size += count if is_instance else 2 * count
        if self._size > 3 * limits.BLOCKS and (scope.outer or is_instance):
            *_, outermost, top = scope, *scope.enclosing()
            name = outermost.name if scope.outer else name
            cause = (
                f"With its instances written out, the system is past the limit of {limits.BLOCKS:,} blocks."
            )
            raise self._refusal(top, name if name in top.written else name.rpartition("#")[0] or name, cause)

    def _written_at(self, scope: Scope, name: str) -> Locator:
        return scope.changes[name].place if name in scope.changes else scope.locator.below("blocks", name)

    def _place(self, scope: Scope, name: str, *keys: str) -> Problem:
        if name not in scope.written and isinstance(place := self.places.get(scope.full_name(name)), Problem):
            return place
        return self._written_at(scope, name).problem("", *keys)

    def _refusal(self, scope: Scope, name: str, cause: str, *keys: str) -> InputError:
        return InputError([replace(self._place(scope, name, *keys), message=cause)])

    def _warn(self, problem: Problem) -> None:
        self._reading.warnings.append(problem)


def _numbered(name: str, block: Block) -> list[str]:
    count = block.size * block.copies
    return [name] if count == 1 else [f"{name}#{number}" for number in range(1, count + 1)]


def _laid_over(
    for_all: dict[str, InstanceChange], for_one: dict[str, InstanceChange]
) -> dict[str, InstanceChange]:
    both = {
        name: replace(change, settings=for_all[name].settings.with_settings(change.settings))
        for name, change in for_one.items()
        if name in for_all
    }
    return for_all | for_one | both


def parts_inside(group: Group) -> Iterator[tuple[str | Group, tuple[str | int, ...]]]:
    """The structures written directly inside this one, each with the keys that lead to it."""
    for key in ("series", "parallel", "of"):
        for index, part in enumerate(getattr(group, key) or ()):
            yield part, (key, index)
    if group.network:
        for index, link in enumerate(group.network.links):
            if link.via is not None:
                yield link.via, ("network", "links", index, "via")
        yield from ((part, ("network", "nodes", node)) for node, part in group.network.nodes.items())
