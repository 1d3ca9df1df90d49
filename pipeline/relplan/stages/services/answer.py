"""The sentences and key figures of the services stage on the first page."""

from functools import partial
from itertools import takewhile

from relplan import Design
from relplan.stages.services.levels import (
    availability_text,
    downtime_text,
    is_weighted,
    met_no_outage,
    never_works,
    worst_first,
)
from relplan.stages.services.limits import DowntimeLimits
from relplan.stages.services.result import ServiceLevels
from relplan.stages.services.shares import ranked_blocks, ranked_kinds, saving, share_text, shares_overlap
from relplan.toolkit.figures import (
    KeyFigure,
    digits_of,
    formats,
    is_loose,
    listed,
    marked,
    roughly,
    say,
    span,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR
from relplan.toolkit.measures import rounded

_WORST, _MEAN = "max_downtime_per_year", "mean_downtime_per_year"


def worst_text(result: ServiceLevels) -> str:
    services, total = result.services, formats.count(len(result.services))
    if dead := [name for name, it in services.items() if never_works(it)]:
        if len(services) == 1:
            return say("services.only_one_never_works", name=result.worst)
        return say("services.never_work", count=len(dead), total=total, names=listed(dead, most=4))
    if met_no_outage(result, _WORST):
        return say("services.down_at_most", downtime=formats.downtime(result.bounds[_WORST].high, 2))
    if not result.max_unavailability:
        return say("services.never_down")
    equal = _equally_worst(result)
    subject = (
        "only"
        if len(services) == 1
        else "one"
        if not equal[1:]
        else "all"
        if len(equal) == len(services)
        else "some"
    )
    said = say(
        f"services.worst.{subject}",
        names=listed(equal, most=3),
        count=len(services),
        downtime=_downtime(result, _WORST),
        availability=formats.percent(
            result.min_availability, result.max_unavailability, digits_of(result, _WORST)
        ),
    )
    if is_loose(result, _WORST) and subject in ("one", "some"):
        least = result.bounds[_WORST].low
        others = (it.bounds.get("downtime_per_year") for name, it in services.items() if name not in equal)
        if any(it and it.high > least for it in others):
            return " ".join([said, say("services.another_may_be_worst")])
    return said


def mean_text(result: ServiceLevels) -> str:
    """Nothing if the services are alike, since the worst then says it."""
    if len(_equally_worst(result)) == len(result.services):
        return ""
    if not result.mean_unavailability and not is_loose(result, _MEAN):
        return say("services.weighted_are_never_down")
    said = [
        say(
            "services.weighted_mean" if is_weighted(result) else "services.mean",
            downtime=_downtime(result, _MEAN),
            availability=formats.percent(
                result.mean_availability, result.mean_unavailability, digits_of(result, _MEAN)
            ),
        )
    ]
    if _counts_dead(result):
        said.append(say("services.mean_counts_dead"))
    elif not result.services[result.worst].weight:
        said.append(say("services.worst_has_no_weight", name=result.worst))
    return " ".join(said)


def limit_text(result: ServiceLevels, limits: DowntimeLimits) -> str:
    """For a single service the verdict says it all."""
    bound = len(result.services) if limits.of_all is not None else len(limits.own)
    if len(result.services) == 1 or not bound:
        return ""
    whose, limit = "own" if limits.own else "common", formats.downtime(limits.of_all)
    said = []
    if limits.missed:
        total = formats.count(bound)
        said.append(say(f"services.miss.{whose}", count=len(limits.missed), total=total, limit=limit))
    if limits.undecided:
        said.append(say(f"services.may_miss.{whose}", count=len(limits.undecided), limit=limit))
    return " ".join(said) or say(f"services.none_miss.{whose}", limit=limit)


def cost_text(result: ServiceLevels, design: Design) -> str:
    """Nothing while services that never work make up the downtime: they are the thing to mend."""
    blocks = ranked_blocks(result)
    if len(result.blocks) < 2 or not blocks or _counts_dead(result):
        return ""
    said, kinds = [], ranked_kinds(result, design)
    if len(kinds) > 1 and kinds[0].count > 1:
        equal = [it.name for it in kinds if rounded(it.share, 9) == rounded(kinds[0].share, 9)]
        share = roughly(share_text(kinds[0]), kinds[0], "share")
        said.append(
            say("services.costliest_kinds", kind=equal[0], share=share, count=len(equal))
            if equal[1:]
            else say("services.costliest_kind", kind=equal[0], share=share)
        )
        if shares_overlap(result):
            said.append(say("services.sums_overlap"))
    first = next(iter(blocks.values()))
    equal = list(takewhile(lambda name: saving(blocks[name], result) == saving(first, result), blocks))
    subject = "equal" if equal[1:] else "group" if equal[0] in design.groups else "block"
    share = roughly(share_text(first), first, "share")
    return " ".join([*said, say(f"services.costliest.{subject}", names=listed(equal, most=3), share=share)])


def key_figures(result: ServiceLevels, limits: DowntimeLimits) -> list[KeyFigure]:
    is_dead = never_works(result.services[result.worst])
    worst = say("units.all_year") if is_dead else formats.a_year(downtime_text(result, _WORST))
    available = availability_text(result, result.min_availability, "max_unavailability")
    if len(result.services) == 1:
        figures = [
            KeyFigure(say("labels.key.downtime_per_year"), worst),
            KeyFigure(say("labels.key.availability"), available),
        ]
        return [*figures, *_outages(result, say("services.key.outages"))]
    mean = availability_text(result, result.mean_availability, "mean_unavailability")
    figures = [
        KeyFigure(say("services.key.worst"), worst, say("services.key.available", availability=available)),
        KeyFigure(
            say("services.key.weighted_mean" if is_weighted(result) else "services.key.mean"),
            formats.a_year(downtime_text(result, _MEAN)) if result.mean_availability else worst,
            say("services.key.available", availability=mean),
        ),
        *_outages(result, say("services.key.mean_outages")),
    ]
    total = len(result.services)
    if limits.of_all is None:
        return [*figures, KeyFigure(say("services.key.services"), formats.count(total))]
    missed = say("services.key.so_many_of", count=len(limits.missed), total=formats.count(total))
    undecided = say("services.key.undecided", count=len(limits.undecided)) if limits.undecided else ""
    return [*figures, KeyFigure(say("services.key.over_limit"), missed, undecided)]


def _outages(result: ServiceLevels, label: str) -> list[KeyFigure]:
    key, frequency = "mean_failure_frequency", result.mean_failure_frequency
    if not frequency:
        return []
    count = formats.estimate(frequency * HOURS_PER_YEAR, digits_of(result, key))
    return [KeyFigure(label, marked(formats.a_year(count), result, key))]


def _equally_worst(result: ServiceLevels) -> list[str]:
    """To the digits that are printed, so that the sentence agrees with the table."""
    ranked = worst_first(result)
    worst = downtime_text(ranked[result.worst])
    return list(takewhile(lambda name: downtime_text(ranked[name]) == worst, ranked))


def _counts_dead(result: ServiceLevels) -> bool:
    return any(it.weight and never_works(it) for it in result.services.values())


def _downtime(result: ServiceLevels, key: str) -> str:
    digits = digits_of(result, key)
    text = formats.downtime(getattr(result, key), digits)
    if not is_loose(result, key):
        return text
    ends = span(result.bounds[key], partial(formats.duration, digits=digits))
    return say("services.figure_with_bounds", figure=roughly(text, result, key), bounds=ends)
