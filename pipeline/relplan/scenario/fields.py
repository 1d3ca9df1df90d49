"""The types of a scenario's values: each reads text, writes it back, and describes itself to the schema."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
)

from relplan.engine.probability import Probability
from relplan.readers import limits, quantities
from relplan.readers.hints import did_you_mean, quoted
from relplan.readers.located import DoubtfulText, format_key
from relplan.readers.numbers import plain_text, read_number, split_number
from relplan.readers.reading import Reading
from relplan.readers.yaml_reader import split_number_message
from relplan.scenario.parameters import WHERE_RANGES_STAND, ValueKind, taking_parameters

T = TypeVar("T")

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FOR_ONE_PERIOD = r"[\d.]+ ?(?:%? ?/|%? ?per |an? )\D+"
_LONGEST_NAME = 200
_LONGEST_TEXT = 20_000
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Quantity(float):
    """A number in relplan's own unit that remembers how it was typed."""

    text: str


def as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _scalar(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, dict | list | tuple):
        if isinstance(value, dict) and "value" in map(format_key, value):
            raise ValueError(f"This takes one value, not a range. {WHERE_RANGES_STAND}")
        raise ValueError("This takes one value, not a list or a mapping.")
    return str(value)


def _real(value: Any, info: ValidationInfo, may_be_thousands: bool = True) -> str:
    """The text of a real number, once its marks are checked."""
    if isinstance(value, DoubtfulText):
        if value.split_from:
            raise ValueError(split_number_message(value.split_from))
        if may_be_thousands and isinstance(info.context, Reading) and not value.endswith("%"):
            message = f"In {quoted(value)} the dot is read as the decimal mark. For thousands, leave it out."
            info.context.warnings.append(replace(value.place, message=message))
    return _scalar(value)


def _rate(value: Any, info: ValidationInfo) -> float:
    """Nothing fails thousands of times a year, but it may have thousands of FIT."""
    is_for_one_period = isinstance(value, DoubtfulText) and re.fullmatch(_FOR_ONE_PERIOD, value)
    quantity = Quantity(quantities.read_rate(_real(value, info, may_be_thousands=not is_for_one_period)))
    quantity.text = str(value).strip()
    return quantity


def _currency(info: ValidationInfo) -> str | None:
    return info.context.currency if isinstance(info.context, Reading) else None


def _reader(kind: ValueKind, read: Callable[[Any, ValidationInfo], Any]) -> PlainValidator:
    return PlainValidator(taking_parameters(kind, read))


def _quantity(kind: ValueKind, read: Callable[[str, ValidationInfo], float]) -> PlainValidator:
    def validate(value: Any, info: ValidationInfo) -> float:
        quantity = Quantity(read(_real(value, info), info))
        quantity.text = str(value).strip()
        return quantity

    return _reader(kind, validate)


def _written_in(unit: str) -> PlainSerializer:
    return PlainSerializer(lambda value: getattr(value, "text", None) or f"{value:.15g} {unit}")


def _schema(name: str, *types: str, **more: Any) -> WithJsonSchema:
    return WithJsonSchema({"type": list(types) if len(types) > 1 else types[0], "format": name, **more})


def _with_unit(name: str) -> WithJsonSchema:
    """A number with its unit, or a parameter's name."""
    return _schema(name, "string", pattern=r"[0-9].*[^0-9., ]|^[^-+0-9., ]")


def _positive(value: float) -> float:
    if value <= 0:
        raise ValueError("This must be above zero.")
    return value


def _probability_text(probability: Probability) -> str:
    if probability.value < 0.5:
        return repr(probability.value)
    return plain_text(quantities.EXACT.subtract(1, Decimal(repr(probability.complement))))


def _count(value: Any) -> int:
    if isinstance(value, str) and len(value) < 30 and value.isascii() and value.isdigit():
        return int(value)
    number = read_number(_scalar(value))
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.000", value):
        raise ValueError(
            f"{quoted(value)} could mean {value[:-4]} or {value[:-4]}000. Write the one that you mean."
        )
    if number != number.to_integral_value() or not 0 <= number < 10**30:
        raise ValueError(f"{quoted(value)} is not a whole number, zero or more.")
    return int(number)


def _flag(value: Any) -> bool:
    if _scalar(value).casefold() not in _TRUTH:
        raise ValueError(f"{quoted(value)} is neither true nor false.")
    return _TRUTH[_scalar(value).casefold()]


def _text(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if len(value) > _LONGEST_TEXT:
        raise ValueError(f"This text is past the limit of {_LONGEST_TEXT:,} characters.")
    return _CONTROL_CHARACTERS.sub("\ufffd", value).strip()


def read_name(value: Any) -> str:
    name = str(_scalar(value))
    if not name.strip():
        raise ValueError("The name is empty.")
    if len(name) > _LONGEST_NAME:
        raise ValueError(f"The name is past the limit of {_LONGEST_NAME} characters.")
    if _CONTROL_CHARACTERS.search(name) or "\n" in name or "\t" in name:
        raise ValueError(f"The name {name!r} holds a line break or a control character.")
    return name


def _defined(kind: str) -> Callable[[Any, ValidationInfo], str]:
    def check(value: Any, info: ValidationInfo) -> str:
        name, reading = read_name(value), info.context
        known = getattr(reading, f"{kind}_names", None)
        if isinstance(reading, Reading) and known is not None and name not in known:
            if kind == "block" and name in (reading.component_names or ()):
                advice = f" It is a component. Add a block for it, as in {name}: {{component: {name}}}."
            else:
                advice = reading.suggestion(name, known)
            raise ValueError(f"There is no {kind} {quoted(name)}.{advice}")
        return name

    return check


def keyword(*words: str) -> BeforeValidator:
    """For a Literal of these words: any letter case matches, and a near miss gets a hint."""

    def match(value: Any) -> str:
        word = format_key(_scalar(value))
        if word not in words:
            raise ValueError(f"{quoted(value)} is not known here.{did_you_mean(word, words)}")
        return word

    return BeforeValidator(match)


class Percentage(float):
    """A share that was written in per cent, and so cannot have been meant as one."""


def _share(value: Any, info: ValidationInfo) -> float:
    text = _real(value, info, may_be_thousands=False)
    share = quantities.read_probability(text).value
    return Percentage(share) if split_number(text)[1] else share


def _share_text(share: float) -> Any:
    """A large one keeps its sign, so that it draws no warning when it is read again."""
    return (
        f"{plain_text(Decimal(repr(share)).scaleb(2))}%"
        if isinstance(share, Percentage) and share >= 0.5
        else float(share)
    )


read_block_name = _defined("block")
read_component_name = _defined("component")
read_subsystem_name = _defined("subsystem")
_NAME_SCHEMA = _schema("name", "string", "number", "boolean")

Time = Annotated[
    float,
    _quantity("time", lambda text, _: quantities.read_time(text)),
    _written_in("h"),
    _with_unit("timespan"),
]
"""Hours, zero or more."""
PositiveTime = Annotated[Time, AfterValidator(_positive), _with_unit("timespan")]
Rate = Annotated[float, _reader("rate", _rate), _written_in("/h"), _with_unit("rate")]
"""Events an hour."""
Length = Annotated[
    float,
    _quantity("length", lambda text, _: quantities.read_length(text)),
    _written_in("km"),
    _with_unit("length"),
]
"""Kilometres."""
PositiveLength = Annotated[Length, AfterValidator(_positive), _with_unit("length")]
MoneyFlow = Annotated[
    float,
    _quantity("money flow", lambda text, info: quantities.read_money_flow(text, _currency(info))),
    _written_in("/h"),
    _with_unit("money flow"),
]
"""Money an hour."""
Money = Annotated[
    Decimal,
    _reader("money", lambda value, info: quantities.read_money(_real(value, info), _currency(info))),
    PlainSerializer(plain_text),
    _schema("money", "number", "string"),
]
Amount = Annotated[
    Decimal,
    _reader("number", lambda value, info: quantities.read_amount(_real(value, info))),
    PlainSerializer(plain_text),
    _schema("number", "number", "string"),
]
"""An exact amount of a resource, zero or more."""
Chance = Annotated[
    Probability,
    _reader(
        "probability",
        lambda value, info: quantities.read_probability(_real(value, info, may_be_thousands=False)),
    ),
    PlainSerializer(_probability_text),
    _schema("probability", "number", "string", minimum=0, maximum=1),
]
"""A probability with its complement."""
Share = Annotated[
    float,
    _reader("probability", _share),
    PlainSerializer(_share_text),
    _schema("probability", "number", "string", minimum=0, maximum=1),
]
"""A fraction from 0 to 1, or a percentage."""
Number = Annotated[
    float,
    Field(allow_inf_nan=False),
    BeforeValidator(taking_parameters("number", lambda value, _: float(read_number(_scalar(value))))),
    _schema("number", "number", "string"),
]
Count = Annotated[
    int,
    BeforeValidator(taking_parameters("count", lambda value, _: _count(value))),
    _schema("whole number", "integer", "string", minimum=0),
]
PositiveCount = Annotated[Count, Field(ge=1), _schema("whole number", "integer", "string", minimum=1)]
Value = Annotated[str, PlainValidator(_scalar), _schema("quantity", "string", "number")]
"""A number or a quantity as it is written, for an input whose kind is not known yet."""
Flag = Annotated[bool, BeforeValidator(_flag)]
Text = Annotated[str, BeforeValidator(_text), _schema("text", "string", "number", "boolean", "null")]
Name = Annotated[str, PlainValidator(read_name), _NAME_SCHEMA]
BlockName = Annotated[str, PlainValidator(read_block_name), _NAME_SCHEMA]
"""The name of a block under `blocks`."""
ComponentName = Annotated[str, PlainValidator(read_component_name), _NAME_SCHEMA]
SubsystemName = Annotated[str, PlainValidator(read_subsystem_name), _NAME_SCHEMA]
Named = Annotated[dict[Name, T], BeforeValidator(lambda value: {} if value == "" else value)]
"""A mapping from the user's own names."""
Listed = Annotated[tuple[T, ...], BeforeValidator(as_list)]
"""A list; one value may stand for a list of one."""


def _headings(columns: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    by_key = {format_key(key): headings for key, headings in columns.items()}
    named = [heading for headings in columns.values() for heading in headings]
    if len(by_key) < len(columns) or len(set(named)) < len(named):
        raise ValueError("A key or a heading is there twice. Each column is read as one thing.")
    if several := [key for key, headings in by_key.items() if len(headings) != 1 and key != "ignore"]:
        raise ValueError(f"{quoted(several[0])} takes one heading. Only ignore takes a list.")
    return by_key


Columns = Annotated[Named[Listed[Name]], Field(max_length=limits.TABLE_COLUMNS), AfterValidator(_headings)]
"""A table's own heading for each key, and under `ignore` those to leave out."""
