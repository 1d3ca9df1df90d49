"""Blocks, components and result keys in the report's words."""

from collections.abc import Iterator

from relplan.figures import formats
from relplan.figures.sentences import has_sentence, say
from relplan.figures.typed import typed
from relplan.scenario.block import BlockSettings
from relplan.scenario.component import Component, FailureMode, Law


def risk_name(measure: str | None) -> str:
    """What gets less as the measure gets better."""
    return say(f"risks.{measure or 'availability'}")


def label(key: str) -> str:
    """A result key's name in the report."""
    first, _, rest = key.partition(".")
    name, _, last = rest.rpartition(".")
    if first == "resources" and rest:
        return say("labels.resource_total", resource=rest)
    if first == "blocks" and ".states." in rest:
        block, _, state = rest.partition(".states.")
        return say("labels.of_block", label=say("state_models.share_of", state=state), block=block)
    if first == "blocks" and name and not name.endswith(".downtime_shares"):
        return say("labels.of_block", label=label(last), block=name)
    if first in ("services", "alternatives") and name and has_sentence(f"labels.key.{last}"):
        return say("labels.of_block", label=label(last), block=name)
    if first == "base" and has_sentence(f"labels.key.{rest}"):
        return say("labels.of_base", label=label(rest))
    if first in ("teams", "stores") and name and has_sentence(f"labels.key.{last}"):
        return say("labels.of_block", label=label(last), block=name.replace(".", "/"))
    if has_sentence(f"labels.statistic.{rest}"):
        return say("labels.with_subkey", label=label(first), subkey=say(f"labels.statistic.{rest}"))
    if rest:
        return say("labels.with_subkey", label=label(first), subkey=rest.replace("_", " "))
    return (
        say(f"labels.key.{key}") if has_sentence(f"labels.key.{key}") else key.replace("_", " ").capitalize()
    )


def units_text(block: BlockSettings) -> str:
    """2+1 × psu"""
    if block.states:
        return say("state_models.units", count=len(block.states))
    if block.units is not None:
        mixed = " + ".join(f"{count} × {name}" for name, count in block.units.items() if count)
        return say("blocks.mixed_units", units=mixed, count=block.needed)
    counts = f"{block.needed}+{block.spares}" if block.spares else str(block.needed)
    if isinstance(block.component, str):
        return f"{counts} × {block.component}"
    return say("blocks.unnamed_units", arrangement=counts, count=block.size)


def settings_text(block: BlockSettings) -> list[str]:
    """Each setting that is not at its default, in a few words."""
    coverage = block.coverage
    said = [
        block.copies > 1 and say("blocks.copies", count=block.copies),
        block.length is not None and formats.length(block.length),
        block.standby_mode == "cold" and say("blocks.cold_standby"),
        block.standby_mode == "warm" and say("blocks.warm_standby", load=formats.number(block.waiting_load)),
        block.revertive and say("blocks.revertive"),
        block.crews and say("blocks.crews", count=block.crews),
        block.team is not None and say("logistics.setting.team", team=block.team),
        block.store is not None and say("logistics.setting.store", store=block.store),
        *_planned_texts(block),
        block.switchover and say("blocks.switchover", time=formats.duration(block.switchover)),
        block.replacement_time and say("blocks.replacement", time=formats.duration(block.replacement_time)),
        coverage is not None and say("blocks.coverage", chance=formats.percent(*coverage)),
        block.time_reserve and say("blocks.time_reserve", time=formats.duration(block.time_reserve)),
        block.common_cause and say("blocks.common_cause", share=formats.percent(block.common_cause)),
        block.stops_when_down and say("blocks.stops_when_down"),
        block.capacity is not None
        and say("blocks.capacity", amount=formats.number(float(block.capacity), 9)),
    ]
    return [text for text in said if isinstance(text, str)]


def _planned_texts(block: BlockSettings) -> Iterator[str]:
    if test := block.proof_test:
        how = "staggered" if test.staggered else "together"
        yield say(f"planned.setting.proof_test.{how}", interval=as_typed(test.interval))
        if test.offset:
            yield say("planned.setting.offset", offset=as_typed(test.offset))
    if work := block.maintenance:
        yield say(
            "planned.setting.maintenance" if work.window is None else "planned.setting.maintenance_in_window",
            duration=as_typed(work.duration),
            interval=as_typed(work.interval),
            window=work.window,
        )
    if overhaul := block.overhaul:
        yield say(
            "planned.setting.overhaul_with_duration" if overhaul.duration else "planned.setting.overhaul",
            age=as_typed(overhaul.age),
            duration=as_typed(overhaul.duration),
        )


def block_text(block: BlockSettings) -> str:
    """Its units and its settings."""
    return ", ".join([units_text(block), *settings_text(block)])


def as_typed(quantity: float) -> str:
    """Inputs are shown as the scenario has them. One that an analysis set is a time."""
    text: str | None = getattr(quantity, "text", None)
    if text:
        return typed(text).replace(" ", "\u00a0", 1)
    return formats.in_hours(quantity)


def failure_text(component: Component) -> str:
    """How it fails, as the scenario has it."""
    if component.modes:
        return "; ".join(
            say("planned.of_mode", mode=name, figure=", ".join(_life_texts(mode)))
            for name, mode in component.modes.items()
        )
    said = _life_texts(component)
    if (chance := component.fixed_reliability) is not None:
        said.append(say("blocks.fixed_reliability", chance=formats.percent(*chance, digits=10)))
    if (chance := component.fixed_availability) is not None:
        said.append(say("blocks.fixed_availability", chance=formats.percent(*chance, digits=10)))
    return ", ".join(said) or formats.NOT_AVAILABLE


def _life_texts(it: Component | FailureMode) -> list[str]:
    said = [
        it.mtbf is not None and say("blocks.mtbf", time=as_typed(it.mtbf)),
        it.failure_rate is not None
        and (typed(getattr(it.failure_rate, "text", None) or "") or formats.rate(it.failure_rate, 6)),
        it.life and law_text(it.life),
        isinstance(it, FailureMode) and it.transient and say("planned.kind.transient"),
        it.hidden and say("planned.kind.hidden"),
    ]
    return [text for text in said if isinstance(text, str)]


def repair_text(component: Component) -> str:
    if component.mean_down_time:
        return say("blocks.mean_down_time", time=as_typed(component.mean_down_time))
    own = _repair_text(component)
    by_mode = {name: _repair_text(mode) or own for name, mode in (component.modes or {}).items()}
    if len(set(by_mode.values())) > 1:
        return "; ".join(
            say("planned.of_mode", mode=name, figure=text or formats.NOT_AVAILABLE)
            for name, text in by_mode.items()
        )
    return next(iter(by_mode.values()), own) or formats.NOT_AVAILABLE


def _repair_text(it: Component | FailureMode) -> str:
    if it.mttr is not None:
        return say("blocks.mttr", time=as_typed(it.mttr))
    return law_text(it.repair) if it.repair else ""


def law_text(law: Law) -> str:
    parameters = {
        "mean": law.mean and as_typed(law.mean),
        "scale": law.scale and as_typed(law.scale),
        "shape": law.shape and formats.number(law.shape, 6),
        "sigma": law.sigma and formats.number(law.sigma, 6),
    }
    stated = [say(f"blocks.parameter.{key}", value=value) for key, value in parameters.items() if value]
    return ", ".join([say(f"blocks.law.{law.distribution}"), *stated])
