"""An evaluation's blocks in the report: their own figures, their importance, and what must fail together."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence, Set

from relplan import Design
from relplan.stages.evaluate.result import BlockMeasures, CutSet, Evaluation
from relplan.toolkit.figures import (
    BlockNames,
    Cell,
    Table,
    digits_of,
    formats,
    grouped,
    is_loose,
    marked,
    measure_text,
    risk_name,
    rows_to_show,
    say,
    table,
    unprotected,
)
from relplan.toolkit.measures import rounded

_NEGLIGIBLE = 0.001
"""A share of the risk that bears on no decision."""
_RANKED = 15
_NAMED = 300
_NAMED_BESIDE_INSTANCES = 12
_ROWS_BESIDE_INSTANCES = 20
WORTHS = ("birnbaum", "risk_achievement_worth", "risk_reduction_worth")
_BLOCK_COLUMNS = ("downtime_per_year", "availability", "mean_up_time", "reliability", "mttf")
_Ranking = list[tuple[str, BlockMeasures]]
_Row = tuple[list[str], list[str]]
"""Its blocks, and its cells."""


def ranked_blocks(result: Evaluation) -> _Ranking:
    """Equal blocks keep their order, whatever their last bits."""
    return sorted(result.blocks.items(), key=lambda entry: -rounded(entry[1].criticality or 0.0, 9))


def _rows(
    ranking: _Ranking, keys: Sequence[str], text: Callable[[BlockMeasures, str], str], words: BlockNames
) -> list[_Row]:
    blocks = dict(ranking)
    cells = {name: {key: text(block, key) for key in keys} for name, block in ranking}

    def cell(names: list[str], key: str) -> str:
        def size(name: str) -> float:
            # The failure side keeps its digits.
            lack = getattr(blocks[name], f"un{key}", None)
            return -lack if lack is not None else getattr(blocks[name], key) or 0.0

        return words.spread(names, size, lambda name: cells[name][key])

    rows = words.rows((name, tuple(row.values())) for name, row in cells.items())
    return [(names, [cell(names, key) for key in keys]) for names in rows]


def _weights(ranking: _Ranking, words: BlockNames) -> dict[str, float]:
    """A subsystem's block weighs what it does in all instances together."""
    sums: dict[object, float] = defaultdict(float)
    for name, block in ranking:
        sums[words.kind(name) or name] += block.criticality or 0.0
    return {name: rounded(sums[words.kind(name) or name], 9) for name, _ in ranking}


def blocks_table(ranking: _Ranking, asked: list[str], words: BlockNames) -> Table | None:
    least, whole = _NEGLIGIBLE * (ranking[0][1].criticality or 0.0), len(ranking)
    weights = _weights(ranking, words)
    wanted = {name for name in weights if any(key.startswith(f"blocks.{name}.") for key in asked)}
    ranking = [
        (name, block)
        for name, block in ranking
        if block.criticality is None or abs(weights[name]) >= rounded(least, 9) or name in wanted
    ]
    keys = [key for key in _BLOCK_COLUMNS if any(getattr(block, key) is not None for _, block in ranking)]
    ranked = ranking[0][1].criticality is not None

    def text(block: BlockMeasures, key: str) -> str:
        if key == "downtime_per_year":
            return marked(formats.duration(block.downtime_per_year, digits_of(block, key)), block, key)
        if key == "criticality":
            return marked(formats.share(block.criticality), block, key)
        return measure_text(block, key, None)

    found = _rows(ranking, [*keys, *["criticality"] * ranked], text, words)
    shown = _heaviest(found, ranking, words, _ROWS_BESIDE_INSTANCES, wanted) if words.has_instances else found
    rows = [[words.counted(names), *cells] for names, cells in shown]
    approximate = any(is_loose(block, key) for _, block in ranking for key in (*keys, "criticality"))
    head = [say(f"evaluate.blocks.column.{key}") for key in ("block", *keys, *["criticality"] * ranked)]
    notes = [say("bounds.legend")] * approximate
    if any(len(names) > 1 and any(map(words.kind, names)) for names, _ in shown):
        notes.append(say("instances.meaning_of_range"))
    if any(block.downtime_shares for _, block in ranking):
        notes.append(say("evaluate.blocks.without_group_reserve"))
    if rest := whole - sum(len(names) for names, _ in shown):
        name = "evaluate.blocks.left_out" if len(shown) == len(found) else "evaluate.blocks.others"
        notes.append(say(name, count=rest))
    caption, note = say("evaluate.blocks.caption"), " ".join(notes)
    return table(caption, head, rows, note=note, most_rows=rows_to_show(len(rows))) if keys else None


def _heaviest(
    rows: list[_Row], ranking: _Ranking, words: BlockNames, most: int, wanted: Set[str]
) -> list[_Row]:
    """So many rows and any with a `wanted` block, in the order that they have."""
    shares = {name: rounded(block.criticality or 0.0, 9) for name, block in ranking}
    kept = {names[0] for names, _ in sorted(rows, key=lambda row: -words.weight(shares, row[0]))[:most]}
    return [row for row in rows if row[0][0] in kept or not wanted.isdisjoint(row[0])]


def group_tables(groups: _Ranking, design: Design, words: BlockNames) -> list[Table]:
    """One for all the instances of a subsystem in which the group has the same figures."""

    def rows(name: str, group: BlockMeasures) -> Iterator[tuple[str, str, Cell]]:
        digits, prefix = digits_of(group, "downtime_per_year"), f"{words.instance(name)}/"
        for part, share in sorted(group.downtime_shares.items(), key=lambda entry: -rounded(entry[1], 9)):
            downtime = formats.duration(share * (group.downtime_per_year or 0.0), digits)
            yield (
                part.removeprefix(prefix) if words.kind(name) else part,
                marked(downtime, group, "downtime_per_year"),
                Cell(marked(formats.share(share), group, f"downtime_shares.{part}"), bar=share),
            )

    found = {name: list(rows(name, group)) for name, group in groups}
    alike = grouped(
        (name, (words.kind(name) or name, *((part, downtime, share.text) for part, downtime, share in cells)))
        for name, cells in found.items()
    )
    return [
        _group_table(words.listed(names), design.groups[names[0]].time_reserve, found[names[0]])
        for names, _ in alike[:_RANKED]
    ]


def _group_table(name: str, reserve: float, rows: Sequence[Sequence[str | Cell]]) -> Table:
    return table(
        say("evaluate.group.caption", group=name, reserve=formats.duration(reserve)),
        [say(f"evaluate.group.column.{column}") for column in ("part", "downtime", "share")],
        rows,
        note=say("evaluate.group.note"),
    )


def importance_table(ranking: _Ranking, words: BlockNames, is_signed: bool = False) -> Table:
    def text(block: BlockMeasures, key: str) -> str:
        shown = formats.probability if key == "birnbaum" else formats.estimate
        return marked(shown(getattr(block, key), digits_of(block, key)), block, key)

    rows = _rows(ranking, WORTHS, text, words)
    kept = _heaviest(rows, ranking, words, _RANKED, set())
    notes = [say("fault_tree.importance_note" if is_signed else "evaluate.importance.note")]
    if any(len(names) > 1 and any(map(words.kind, names)) for names, _ in kept):
        notes.append(say("instances.meaning_of_range"))
    return table(
        say(
            "evaluate.importance.caption"
            if len(rows) <= _RANKED
            else "evaluate.importance.caption_of_most_critical"
        ),
        [say(f"evaluate.importance.column.{column}") for column in ("block", *WORTHS)],
        ([words.counted(names), *cells] for names, cells in kept),
        note=" ".join(notes),
    )


def weak_points_text(result: Evaluation, design: Design, words: BlockNames) -> str:
    def named(blocks: list[str], most: int) -> str:
        return words.listed(blocks, _NAMED_BESIDE_INSTANCES if words.has_instances else most)

    bare = unprotected(result.single_points_of_failure, design)
    others = sorted(set(result.single_points_of_failure).difference(bare, design.groups))
    modelled = [name for name in others if design.blocks[name].states]
    others = [name for name in others if not design.blocks[name].states]
    reserved = [name for name in others if design.blocks[name].time_reserve]
    spared = [name for name in others if not design.blocks[name].time_reserve]
    reserved += [name for name in result.single_points_of_failure if name in design.groups]
    behind = unprotected(result.single_points_in_groups, design)
    backed = sorted(set(result.single_points_in_groups).difference(behind))
    if behind and not bare:
        said = []
    elif not bare:
        said = [
            say(
                "evaluate.weak_points.none_unprotected"
                if spared or reserved or modelled
                else "evaluate.weak_points.none"
            )
        ]
    elif len(bare) == len(design.blocks):
        said = [say("evaluate.weak_points.every_block")]
    else:
        said = [say("evaluate.weak_points.some", count=len(bare), blocks=named(bare, _NAMED))]
    if behind:
        said.append(say("evaluate.weak_points.behind_reserve", count=len(behind), blocks=named(behind, 40)))
    if backed:
        blocks = named(backed, 40)
        said.append(say("evaluate.weak_points.protected_behind_reserve", count=len(backed), blocks=blocks))
    if spared:
        said.append(say("evaluate.weak_points.with_spares", count=len(spared), blocks=named(spared, 40)))
    if modelled:
        said.append(say("evaluate.weak_points.state_models", count=len(modelled), blocks=named(modelled, 40)))
    if reserved:
        said.append(say("evaluate.weak_points.with_reserve", count=len(reserved), blocks=named(reserved, 40)))
    return " ".join(said)


def cut_sets_table(result: Evaluation, is_asked: bool, words: BlockNames) -> Table | None:
    """None if all that count are single blocks, which are named and ranked already."""
    whole = getattr(result, f"un{result.importance_by}", None)
    least = 0.0 if is_asked or not whole else _NEGLIGIBLE * whole
    cuts = [
        it
        for it in result.cut_sets or ()
        if it.probability is None or rounded(it.probability) >= rounded(least)
    ]
    if not cuts or (not is_asked and all(len(it.blocks) == 1 for it in cuts)):
        return None
    likeliest = cuts[0].probability

    def chance(cut: CutSet) -> str:
        return marked(formats.probability(cut.probability, digits_of(cut, "probability")), cut, "probability")

    def row(first: CutSet, *others: CutSet) -> list[str | Cell]:
        blocks = words.listed(first.blocks, most=12) or say("evaluate.cut_sets.empty")
        if others:
            blocks = say("evaluate.cut_sets.with_like_ones", blocks=blocks, count=len(others))
        return [blocks, Cell(chance(first), bar=(first.probability or 0) / likeliest if likeliest else None)]

    alike: dict[object, list[CutSet]] = {}
    for cut in cuts:
        kinds = frozenset(Counter(words.kind(name) or name for name in cut.blocks).items())
        alike.setdefault((kinds, chance(cut)), []).append(cut)
    rows = [row(*like) for like in alike.values()]
    is_cut = len(cuts) < len(result.cut_sets or ())
    some = "likeliest" if result.importance_by else "smallest"
    kind = "all" if result.cut_sets_complete and not is_cut else some
    notes = [
        say("evaluate.cut_sets.others_are_negligible", risk=risk_name(result.importance_by))
        if is_cut
        else "",
        result.notes.get("cut_sets"),
        ""
        if len(rows) == len(cuts)
        else say(
            "evaluate.cut_sets.like_ones" if result.cut_sets_complete else "evaluate.cut_sets.like_ones_found"
        ),
    ]
    return table(
        say(f"evaluate.cut_sets.caption.{kind}"),
        [say("evaluate.cut_sets.column.blocks"), say("evaluate.cut_sets.column.chance")],
        rows,
        note=" ".join(filter(None, notes)),
    )
