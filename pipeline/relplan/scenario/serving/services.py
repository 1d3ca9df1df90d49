"""Finds the services that a scenario names in its design."""

import math
from collections.abc import Sequence

from relplan.engine.structure.tree import Structure
from relplan.engine.structure.walk import is_coherent
from relplan.errors import InputError
from relplan.readers.hints import did_you_mean, quoted
from relplan.readers.located import Locator
from relplan.scenario.cautions import failure_can_help
from relplan.scenario.networks.network import NamedNetwork, networks_in, with_terminals
from relplan.scenario.serving.settings import MAX_SERVICES, ServiceSettings
from relplan.scenario.serving.stated import StatedServices
from relplan.scenario.structure import Group


def own_systems(options: ServiceSettings, place: Locator) -> list[tuple[str | Group, Locator]]:
    """Of the services that have one, to assemble beside the system."""
    return [
        (it.system, place.below("services", name, "system"))
        for name, it in options.services.items()
        if it.system is not None
    ]


def find_services(
    options: ServiceSettings, system: Structure, assembled: Sequence[Structure], place: Locator
) -> StatedServices:
    """`assembled` has the structures of `own_systems`. Raises InputError."""
    written = [name for name, it in options.services.items() if it.system is not None]
    structures = dict(zip(written, assembled, strict=True))
    if not is_coherent(system):
        raise _refusal(place, failure_can_help("services"))
    for name in (name for name, it in structures.items() if not is_coherent(it)):
        raise _refusal(place, failure_can_help("services"), "services", name, "system")
    network = (
        _network(system, options, place) if options.sources or len(written) < len(options.services) else None
    )
    routed: dict[str, tuple[tuple[int, ...], int]] = {}
    sources: list[str] = []
    if network and options.sources and options.to:
        sources = _nodes(network, options.sources, "from", place)
        is_all = [it.casefold() for it in options.to] == ["all"] and options.to[0] not in network.names.names
        targets = (
            [it for it in network.node_names if it not in sources]
            if is_all
            else _nodes(network, options.to, "to", place)
        )
        if not targets or len(targets) > MAX_SERVICES:
            cause = (
                f"This is past the limit of {MAX_SERVICES:,} services."
                if targets
                else "Every node is under from."
            )
            raise _refusal(place, cause, "to")
        numbers = tuple(network.names.names[it] for it in sources)
        routed = {name: (numbers, network.names.names[name]) for name in targets}
    nodes = tuple(routed)
    for name, service in options.services.items():
        if name in nodes:
            raise _refusal(
                place,
                f"The node {quoted(name)} is a service already. Give this one another name.",
                "services",
                name,
            )
        if service.terminals is not None:
            try:
                structure, changed = with_terminals(system, service.terminals)
            except ValueError as error:
                raise _refusal(place, str(error), "services", name, "terminals") from None
            if len(changed.terminals) == 2:
                routed[name] = changed.terminals[:1], changed.terminals[1]
            else:
                structures[name] = structure
    weights = _weights(options, network, nodes, place)
    return StatedServices(routed, structures, weights, nodes, tuple(sources))


def _network(system: Structure, options: ServiceSettings, place: Locator) -> NamedNetwork:
    networks = networks_in(system)
    if len(networks) != 1:
        cause = (
            f"This needs a system with one network, and it has {len(networks)}. Give each service a system."
        )
        raise _refusal(place, cause, "from" if options.sources else "services")
    return networks[0]


def _nodes(network: NamedNetwork, written: Sequence[str], key: str, place: Locator) -> list[str]:
    found: dict[str, None] = {}
    for index, name in enumerate(written):
        try:
            if (node := network.names.find(name)) in found:
                raise ValueError(f"{quoted(name)} is listed twice.")
        except ValueError as error:
            raise _refusal(place, str(error), key, index) from None
        found[node] = None
    return list(found)


def _weights(
    options: ServiceSettings, network: NamedNetwork | None, nodes: Sequence[str], place: Locator
) -> dict[str, float]:
    in_file = network.weights if network else {}
    weights = {name: in_file.get(name, 1.0) for name in nodes} | dict.fromkeys(options.services, 1.0)
    for name, weight in options.weights.items():
        if name not in weights:
            raise _refusal(
                place, f"There is no service {quoted(name)}.{did_you_mean(name, weights)}", "weights", name
            )
        weights[name] = float(weight)
    if not 0 < sum(weights.values()) < math.inf:
        raise _refusal(place, "The weights must add up to a number above zero.", "weights")
    return weights


def _refusal(place: Locator, cause: str, *keys: str | int) -> InputError:
    return InputError([place.problem(cause, *keys)])
