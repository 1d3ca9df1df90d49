"""Questions about a structure as written. No recursion: nesting may be thousands deep."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from relplan.engine.structure.tree import AtLeast, FaultTree, Network, Parallel, Reserved, Series, Structure

Group = Series | Parallel | AtLeast | Network | FaultTree


def parts_of(group: Group) -> tuple[Structure, ...]:
    if isinstance(group, Network):
        elements = (*group.nodes, *(link.via for link in group.links))
        return tuple(element for element in elements if element is not None)
    return group.events if isinstance(group, FaultTree) else group.parts


def with_parts(group: Series | Parallel | AtLeast | FaultTree, parts: Iterable[Structure]) -> Structure:
    if isinstance(group, FaultTree):
        return replace(group, events=tuple(parts))
    return replace(group, parts=tuple(parts))


def parts_first(structure: Structure) -> Iterator[Structure]:
    """Every part from left to right, each group after its parts. A group used twice comes once."""
    entered: set[int] = set()
    stack = [(structure, iter((structure,)))]
    while True:
        for part in stack[-1][1]:
            if isinstance(part, int):
                yield part
            elif id(part) not in entered:
                entered.add(id(part))
                stack.append((part, iter(parts_of(part))))
                break
        else:
            group, _ = stack.pop()
            if not stack:
                return
            yield group


def blocks_in(structure: Structure) -> tuple[int, ...]:
    """The distinct blocks, in the order in which they first appear."""
    if isinstance(structure, int):
        return (structure,)
    return tuple(dict.fromkeys(part for part in parts_first(structure) if isinstance(part, int)))


def uses_of_blocks(structure: Structure) -> Counter[int]:
    """How often each block is named."""
    return Counter(part for part in parts_first(structure) if isinstance(part, int))


def series_blocks(structure: Structure, *, through_reserves: bool = False) -> tuple[int, ...] | None:
    """The distinct blocks if every group needs all of its parts, else None.

    A network is never one, nor is a reserve unless `through_reserves`.
    """
    for part in parts_first(structure):
        if isinstance(part, Network) or (isinstance(part, Reserved) and not through_reserves):
            return None
        if isinstance(part, FaultTree):
            if not part.normal_form.is_series:
                return None
            continue
        if isinstance(part, int | Series):
            continue
        needed = part.needed if isinstance(part, AtLeast) else 1
        one_block_repeated = all(isinstance(inner, int) and inner == part.parts[0] for inner in part.parts)
        if needed != len(part.parts) and not (one_block_repeated and 0 < needed <= len(part.parts)):
            return None
    return blocks_in(structure)


def fewest_needed(structure: Structure, sizes: Sequence[int]) -> int | None:
    """The least sum of the sizes of blocks that keep it working. None where a plain count cannot tell."""
    if series_blocks(structure, through_reserves=True) is not None:
        return sum(sizes[it] for it in blocks_in(structure))
    if max(uses_of_blocks(structure).values(), default=0) > 1:
        return None
    found: dict[int, int] = {}
    for group in (it for it in parts_first(structure) if not isinstance(it, int)):
        if isinstance(group, Network | FaultTree):
            return None
        least = sorted(sizes[it] if isinstance(it, int) else found[id(it)] for it in group.parts)
        needed = group.needed if isinstance(group, AtLeast) else 1 if isinstance(group, Parallel) else None
        found[id(group)] = sum(least[:needed])
    return found[id(structure)]


def fault_trees_in(structure: Structure) -> list[FaultTree]:
    return [part for part in parts_first(structure) if isinstance(part, FaultTree)]


def is_coherent(structure: Structure) -> bool:
    """Whether a failure can never help. False if a fault tree has an event under `xor` or a `not`.

    A `not` counts for nothing if another undoes it, or if house events settle it.
    """
    return all(tree.normal_form.is_coherent for tree in fault_trees_in(structure))


def renumbered(structure: Structure, numbers: Mapping[int, int]) -> Structure:
    """With each block's new number in place of its old."""
    done: dict[int, Structure] = {}

    def new(part: Structure) -> Structure:
        return numbers[part] if isinstance(part, int) else done[id(part)]

    for part in parts_first(structure):
        if isinstance(part, Network):
            nodes = tuple(None if node is None else new(node) for node in part.nodes)
            links = tuple(it if it.via is None else replace(it, via=new(it.via)) for it in part.links)
            done[id(part)] = replace(part, nodes=nodes, links=links)
        elif not isinstance(part, int):
            done[id(part)] = with_parts(part, map(new, parts_of(part)))
    return new(structure)
