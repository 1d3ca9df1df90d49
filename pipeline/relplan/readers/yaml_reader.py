"""YAML to mappings, lists and text.

Every scalar stays text, since YAML's own guesses are traps (`no`, `010`, `1:30`); the models read it.
The data is built from parser events, so nesting and aliases are capped before they cost anything.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import Any

import yaml

from relplan.errors import InputError, Problem
from relplan.readers import limits
from relplan.readers.hints import quoted
from relplan.readers.located import DoubtfulText, LocatedList, LocatedMapping, Position
from relplan.readers.numbers import COULD_BE_THOUSANDS

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"~", "null", "Null", "NULL"}
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")}
_ENDS_IN_NUMBER = re.compile(r"[-+€$£]?[\d .]*\d")
_MERGE_KEY = "<<"
_VALUE = attrgetter("value")
_TOO_MANY_VALUES = f"With every alias expanded, the file is past the limit of {limits.YAML_VALUES:,} values."
_TOO_MANY_ENTRIES = f"This is past the limit of {limits.BLOCKS:,} entries. Use copies for identical blocks."


@dataclass(slots=True)
class _Built:
    """A finished mapping or list, or an alias. A scalar stays the parser's event, which reads alike."""

    value: Any
    start_mark: Any
    size: int
    height: int
    style = "built"
    """A scalar has none unless it is quoted."""


_Item = Any
"""A `_Built` or a scalar's event."""


@dataclass(slots=True)
class _Open:
    start: Any
    items: list[_Item]
    most_items: int
    values_before: int
    height: int = 1


def read_yaml(text: str, file: str, problems: list[Problem]) -> Any:
    """Faults that leave the rest readable go to `problems`; the others raise InputError."""
    _refuse_the_plainly_too_large(text, file)
    try:
        return _Builder(file, problems).build(text)
    except yaml.YAMLError as error:
        raise InputError([*problems, _syntax_problem(error, text, file)]) from None


def _refuse_the_plainly_too_large(text: str, file: str) -> None:
    """The parser would take seconds to reach a limit that a count of marks shows at once."""
    if len(text) < limits.BLOCKS:
        return
    if max(text.count(",") + text.count(": "), 2 * text.count(": "), text.count("- ")) > limits.YAML_VALUES:
        raise InputError([Problem(f"The file is past the limit of {limits.YAML_VALUES:,} values.", file, 1)])
    if text.count("\n") <= limits.BLOCKS:
        return
    for section in re.finditer(r"^\w+: *\n( +).*(?:\n(?!\w).*)*+", text, re.MULTILINE):
        if len(re.findall(f"\n{section[1]}[^ #\n]", section[0])) > limits.BLOCKS:
            raise InputError([Problem(_TOO_MANY_ENTRIES, file, text.count("\n", 0, section.start()) + 1)])


class _Builder:
    def __init__(self, file: str, problems: list[Problem]) -> None:
        self.file = file
        self.problems = problems
        self.open = [_Open(None, [], limits.BLOCKS, 0)]
        self.anchors: dict[str, _Item] = {}

    def build(self, text: str) -> Any:
        parent, values = self.open[0], 0
        for event in iter(_LOADER(text).get_event, None):
            item: _Item = event
            if (kind := type(event)) is yaml.ScalarEvent:
                if "." in item.value and COULD_BE_THOUSANDS.search(item.value):
                    item.value = self._doubtful(item)
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                self._check_depth(1, event)
                most = limits.BLOCKS * (2 if kind is yaml.MappingStartEvent else 1)
                self.open.append(parent := _Open(event, [], most, values))
                continue
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                event, item, parent = parent.start, self._close(values), self.open[-1]
            elif kind is yaml.AliasEvent:
                event, item = None, self._alias(event)
                values += item.size - 1
            else:
                continue
            if (values := values + 1) > limits.YAML_VALUES:
                raise self._stop(_TOO_MANY_VALUES, item)
            parent.items.append(item)
            if len(parent.items) > parent.most_items:
                raise self._stop(_TOO_MANY_ENTRIES, item)
            if event and (event.anchor or event.tag):
                self._note_anchor_and_tag(item, event)
        documents = [item for item in self.open[0].items if item.value != ""]
        if len(documents) > 1:
            raise self._stop("A second YAML document starts here. Keep one in a file.", documents[1])
        return documents[0].value if documents else ""

    def _note_anchor_and_tag(self, item: _Item, event: Any) -> None:
        if event.anchor:
            self.anchors[event.anchor] = item
        if event.tag and event.tag not in _PLAIN_TAGS:
            self._report(f"The YAML tag {quoted(event.tag)} has no meaning here.", item)

    def _alias(self, event: Any) -> _Built:
        if event.anchor not in self.anchors:
            raise self._stop(f"The alias *{event.anchor} has no finished anchor above it.", event)
        target = self.anchors[event.anchor]
        size, height = (target.size, target.height) if isinstance(target, _Built) else (1, 0)
        self._check_depth(height, event)
        return self._built(target.value, event, size, height)

    def _close(self, values: int) -> _Built:
        closing = self.open.pop()
        items, in_brackets = closing.items, closing.start.flow_style
        value: LocatedMapping | LocatedList
        if isinstance(closing.start, yaml.MappingStartEvent):
            value = self._mapping(self._without_split_keys(items) if in_brackets else items)
        else:
            if in_brackets:
                self._mark_split_numbers(items)
            value = LocatedList()
            value.extend([item.value for item in items])
            value.positions = list(map(_position, items))
        return self._built(value, closing.start, values - closing.values_before + 1, closing.height)

    def _built(self, value: Any, event: Any, size: int, height: int) -> _Built:
        if self.open[-1].height <= height:
            self.open[-1].height = height + 1
        return _Built(value, event.start_mark, size, height)

    def _mapping(self, items: list[_Item]) -> LocatedMapping:
        mapping, merges, in_turn = LocatedMapping(), [], iter(items)
        for key in in_turn:
            name, item = key.value, next(in_turn)
            if not isinstance(name, str):
                self._report("A key must be plain text.", key)
            elif name == _MERGE_KEY and not key.style:
                merges.append(item)
            elif name in mapping:
                first = mapping.key_position(name)[0]
                self._report(f"The key {quoted(name)} is repeated; it is on line {first} too.", key)
            else:
                mapping[name] = "" if not item.style and item.value in _NULLS else item.value
                named, given = key.start_mark, item.start_mark
                mapping.places[name] = named.line + 1, named.column + 1, given.line + 1, given.column + 1
        for merge in merges:
            self._merge(merge, mapping)
        return mapping

    def _merge(self, merge: _Item, mapping: LocatedMapping) -> None:
        for source in merge.value if isinstance(merge.value, list) else [merge.value]:
            if not isinstance(source, LocatedMapping):
                self._report("<< merges mappings only, as in <<: *defaults.", merge)
                continue
            for key, value in source.items():
                if key not in mapping:
                    mapping[key], mapping.places[key] = value, source.places[key]

    def _without_split_keys(self, items: list[_Item]) -> list[_Item]:
        """YAML reads {cost: 1,500} as a cost of 1 and a key 500."""
        if "" not in map(_VALUE, items):
            return items
        kept = items[:2]
        for index in range(2, len(items), 2):
            before = items[index - 1] if items[index - 1].value != "" else items[index - 2]
            if items[index + 1].value == "" and _comma_splits(before, items[index]):
                self._report_split(before, items[index])
            else:
                kept += items[index : index + 2]
        return kept

    def _mark_split_numbers(self, items: list[_Item]) -> None:
        splits = [(left, right) for left, right in pairwise(items) if _comma_splits(left, right)]
        whole = bool(splits) and all(isinstance(item.value, str) and item.value.isdigit() for item in items)
        for left, right in splits:
            if not whole or re.fullmatch(r"0\d\d", right.value):
                self._report_split(left, right)
                continue
            written = f"{left.value},{right.value}"
            for item in (left, right):
                item.value = self._doubtful(item)
                item.value.split_from = written

    def _report_split(self, left: _Item, right: _Item) -> None:
        self._report(split_number_message(f"{left.value},{right.value}"), left)

    def _check_depth(self, height: int, item: _Item) -> None:
        if len(self.open) - 1 + height > limits.NESTING:
            raise self._stop(f"The nesting is past the limit of {limits.NESTING} levels.", item)

    def _doubtful(self, item: _Item) -> DoubtfulText:
        doubtful = DoubtfulText(item.value)
        doubtful.place = self._problem("", item)
        return doubtful

    def _problem(self, message: str, item: _Item) -> Problem:
        steps = []
        for parent in self.open[1:]:
            if not isinstance(parent.start, yaml.MappingStartEvent):
                steps.append(str(len(parent.items)))
            elif len(parent.items) % 2 and isinstance(parent.items[-1].value, str):
                steps.append(parent.items[-1].value)
        return Problem(message, self.file, *_position(item), key=".".join(steps[:12]))

    def _report(self, message: str, item: _Item) -> None:
        self.problems.append(self._problem(message, item))

    def _stop(self, message: str, item: _Item) -> InputError:
        return InputError([*self.problems, self._problem(message, item)])


def split_number_message(written: str) -> str:
    return (
        f"Inside brackets or braces YAML splits {quoted(written)} at the comma. Write one number with a dot "
        "and no thousands mark, or put a space after the comma if these are two values."
    )


def _comma_splits(left: _Item, right: _Item) -> bool:
    return bool(
        not (left.style or right.style)
        and right.start_mark.index == left.end_mark.index + 1
        and right.value[:1].isdigit()
        and _ENDS_IN_NUMBER.fullmatch(left.value)
    )


def _position(item: _Item) -> Position:
    mark = item.start_mark
    return mark.line + 1, mark.column + 1


def _syntax_problem(error: yaml.YAMLError, text: str, file: str) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        stray = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, stray.start()) + 1 if stray else None
        return Problem("The file holds a control character; is it a text file?", file, line)
    mark, cause = error.problem_mark, error.problem or "it cannot be read"
    lines = text.split("\n")
    if re.match(r" *\t", lines[min(mark.line, len(lines) - 1)]):
        message = "This line is indented with a tab. YAML takes spaces only."
    elif "mapping values are not allowed" in cause:
        message = "A colon is out of place. Check the indentation, or put text with a colon in quotes."
    else:
        began = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        message = f"This is not valid YAML: {cause}{began}. Check the indentation, brackets and quotes."
    return Problem(message, file, mark.line + 1, mark.column + 1)
