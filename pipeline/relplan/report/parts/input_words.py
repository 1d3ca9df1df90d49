"""Costs, settings and options in words, for the tables of inputs."""

import re
from collections.abc import Iterator, Sequence

from relplan.figures import formats
from relplan.figures.sentences import listed, say
from relplan.figures.vocabulary import as_typed, settings_text, units_text
from relplan.runner.outcomes import Results
from relplan.scenario.block import BlockOptions, BlockSettings, SpareRange

_MOST_VARIANTS = 8


def flow_text(flow: float, currency: str | None) -> str:
    """As typed, with the currency where that was left out."""
    unit = formats.currency_name(currency)
    return re.sub(
        r"^([\d.,'\s]*\d)\s*(?=/|per )", lambda found: f"{found[1]} {unit} ", as_typed(flow)
    ).replace(" /", "/")


def shared_options(results: Results) -> dict[str, BlockOptions]:
    stated = {name: getattr(it.options, "options", None) for name, it in results.scenario._analyses.items()}
    return {name: options for name, options in stated.items() if isinstance(options, BlockOptions)}


def settings_with_cost(block: BlockSettings, currency: str | None) -> list[str]:
    cost = formats.money(block.extra_cost, currency)
    plans = {key: getattr(block, key) for key in ("proof_test", "maintenance", "overhaul")}
    return [
        *settings_text(block),
        *(
            say(f"planned.cost.{key}", cost=formats.money(plan.cost, currency))
            for key, plan in plans.items()
            if plan and plan.cost
        ),
        *([say("inputs.blocks.extra_cost", cost=cost)] if block.extra_cost else []),
    ]


def options_text(options: BlockOptions, currency: str | None) -> Iterator[str]:
    if options.component:
        unnamed = say("inputs.options.unnamed_component")
        yield listed((ref if isinstance(ref, str) else unnamed for ref in options.component), last="or")
    if options.mix:
        yield say("inputs.options.mix")
    if options.spares:
        yield _spares(options.spares)
    if options.standby:
        modes = (say(f"inputs.options.standby_mode.{mode}") for mode in options.standby)
        yield say("inputs.options.standby", modes=listed(modes, last="or"))
    if options.crews:
        yield _crews(options.crews)
    for variant in (options.variants or ())[:_MOST_VARIANTS]:
        yield _variant(variant, currency)
    if len(options.variants or ()) > _MOST_VARIANTS:
        yield say("inputs.options.more_variants")


def _spares(spares: SpareRange) -> str:
    if spares.max is None:
        return say("inputs.options.spares_from", count=spares.min)
    if spares.min < spares.max:
        return say("inputs.options.spares_between", fewest=formats.count(spares.min), count=spares.max)
    return say("inputs.options.spares" if spares.min else "inputs.options.no_spares", count=spares.min)


def _crews(choices: Sequence[int | None]) -> str:
    """None stands for unlimited."""
    counts = [crews for crews in choices if crews]
    if not counts:
        return say("inputs.options.unlimited_crews")
    if None in choices:
        return say("inputs.options.crews_or_unlimited", numbers=", ".join(map(str, counts)))
    return say("inputs.options.crews", numbers=listed(counts, last="or"), count=counts[-1])


def _variant(variant: BlockSettings, currency: str | None) -> str:
    stated, said = variant.model_fields_set - {"description"}, []
    if stated & {"component", "units", "states"}:
        said.append(units_text(variant))
    elif "transitions" in stated:
        said.append(say("state_models.other_transitions"))
    else:
        said += [say("inputs.options.spares", count=variant.spares)] if variant.spares else []
        said += [say("inputs.options.needed", count=variant.needed)] if "needed" in stated else []
    if variant.standby == "hot" and "standby" in stated:
        said.append(say("inputs.options.hot_standby"))
    if said := [*said, *settings_with_cost(variant, currency)]:
        return ", ".join(said)
    # A variant that sets a key back to its default does not leave the block as it is.
    return say(
        "inputs.options.at_default" if stated else "inputs.options.unchanged", keys=listed(sorted(stated))
    )
