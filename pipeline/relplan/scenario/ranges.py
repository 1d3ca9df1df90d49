"""An input that is a range. It reads as its `value`, and carries its law for the stages that draw it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import (
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
)
from pydantic_core import CoreSchema, core_schema

from relplan.engine.probability import Floats, Probability
from relplan.engine.uncertainty.laws import InputLaw, ObservedRate, TwoPieceNormal, log_odds
from relplan.readers.hints import quoted
from relplan.readers.reading import Reading
from relplan.scenario import fields
from relplan.scenario.base import Fault, Options
from relplan.scenario.parameters import ValueKind

MAX_FACTOR = 1000
"""Of either end over the value; of the odds, for a probability."""


Factor = Annotated[fields.Number, Field(ge=1, le=MAX_FACTOR)]


class InputRange(Options):
    """An input that is not known for certain. Only uncertainty, and optimize with confidence, draw it."""

    exclusive = (("factor", "low"), ("factor", "high"))

    value: fields.Value
    """The median, and what every other stage uses."""
    factor: Factor | None = None
    """low is the value over this, and high the value times it. For a probability it applies to the odds."""
    low: fields.Value | None = None
    """One time in twenty the input lies below this."""
    high: fields.Value | None = None
    """One time in twenty it lies above this."""

    def faults(self) -> Iterator[Fault]:
        if self.factor is None and (self.low is None or self.high is None):
            yield (
                "",
                "A range needs a factor, or both low and high, as in {value: 4 h, low: 2 h, high: 12 h}.",
            )


@dataclass(frozen=True, eq=False)
class UncertainInput:
    """One draw. Two with the same `origin` are one, however many values rest on them."""

    kind: ValueKind
    law: InputLaw
    origin: object = field(default_factory=object)
    name: str = ""
    """Its path in the scenario, if left empty."""


class Uncertainty(NamedTuple):
    """What a value carries. `logs` gives its logarithm, or its log-odds, from the scores of `inputs`."""

    inputs: tuple[UncertainInput, ...]
    logs: Callable[..., Floats]
    written: Mapping[str, Any] | None = None
    """The range as a scenario takes it; None for a law that an analysis found."""


class _UncertainMoney(Decimal):
    pass


class _UncertainChance(Probability):
    pass


def uncertainty_of(value: object) -> Uncertainty | None:
    return getattr(value, "uncertainty", None)


def with_uncertainty(value: Any, uncertainty: Uncertainty) -> Any:
    """A copy of the value that carries it."""
    carrier: Any
    if isinstance(value, Decimal):
        carrier = _UncertainMoney(value)
    elif isinstance(value, Probability):
        carrier = _UncertainChance(*value)
    else:
        carrier = (fields.Quantity if type(value) is float else type(value))(value)
        vars(carrier).update(getattr(value, "__dict__", {}))
    carrier.uncertainty = uncertainty
    return carrier


def on_log_scale(value: Any, kind: ValueKind) -> float | None:
    """None for a value that is 0, or a probability that is 0 or 1."""
    if kind != "probability":
        return math.log(value) if 0 < float(value) < math.inf else None
    chance = value if isinstance(value, Probability) else Probability(value, 1 - value)
    return log_odds(chance) if min(chance) > 0 else None


def within_factor(value: Any, kind: ValueKind, factor: float) -> Uncertainty | None:
    if (middle := on_log_scale(value, kind)) is None:
        return None
    law = TwoPieceNormal(middle - math.log(factor), middle, middle + math.log(factor))
    return Uncertainty((UncertainInput(kind, law),), law)


def with_observed_rate(mtbf: float, failures: int, time: float, name: str) -> float:
    """The MTBF, carrying the law that so many failures in that time give the rate of this name."""
    law = ObservedRate(failures, time)
    carried: float = with_uncertainty(
        mtbf, Uncertainty((UncertainInput("rate", law, name=name),), lambda it: -law(it))
    )
    return carried


def with_fitted_law(
    figures: Mapping[str, float], draw: Callable[[Floats, Floats], tuple[Floats, Floats]], path: str
) -> dict[str, float]:
    """A law's mean and, after it, any shape, carrying the doubt of their fit.

    `draw` gives both from two independent scores: that of the shape, and that of the mean at that shape.
    """

    def log_mean(own: Floats, of_shape: Floats | None = None) -> Floats:
        return np.log(draw(np.zeros_like(own) if of_shape is None else of_shape, own)[0])

    def log_shape(own: Floats) -> Floats:
        return np.log(draw(own, np.zeros_like(own))[1])

    mean = UncertainInput("time", log_mean, name=f"{path}.mean")
    shape = [UncertainInput("count", log_shape, name=f"{path}.{key}") for key in list(figures)[1:]]
    carried = Uncertainty((mean, *shape), log_mean), Uncertainty(tuple(shape), log_shape)
    return {key: with_uncertainty(float(figures[key]), it) for key, it in zip(figures, carried, strict=False)}


@dataclass(frozen=True)
class MayBeRange:
    """Marks a type of value that a range may stand for."""

    kind: ValueKind

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        plain = handler(source)
        return core_schema.with_info_wrap_validator_function(
            self._read,
            plain,
            serialization=core_schema.wrap_serializer_function_ser_schema(
                _write, schema=plain, info_arg=True
            ),
        )

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> Any:
        # The handler would apply the plain value's own schema to a range too.
        generator = handler.generate_json_schema  # type: ignore[attr-defined]
        return {"anyOf": [handler(schema), generator.generate_inner(TypeAdapter(InputRange).core_schema)]}

    def _read(self, given: Any, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        parameters = reading.parameters if isinstance(reading := info.context, Reading) else {}
        if type(given) is str and given not in parameters:
            return handler(given)
        parameter = parameters.get(given) if isinstance(given, str) else None
        stated: Mapping[str, Any]
        if isinstance(given, dict):
            stated, name = given, ""
        elif parameter and parameter.range:
            stated, name = parameter.range, parameter.name
        else:
            return given if uncertainty_of(given) else handler(given)
        if isinstance(info.context, Reading):
            info.context.ranges += 1
        written = InputRange.model_validate(stated, context=info.context)
        texts = {key: text for key in ("value", "low", "high") if (text := getattr(written, key)) is not None}
        for text in texts.values():
            if text in parameters and parameters[text].range:
                raise ValueError(f"The parameter {quoted(text)} is a range, and cannot stand in another.")
        read = {
            key: handler(given if key == "value" else text) if name else handler(text, key)
            for key, text in texts.items()
        }
        law = self._law(read, texts, written.factor)
        as_written = {key: parameters[it].text if it in parameters else it for key, it in texts.items()}
        as_written |= {"factor": f"{written.factor:.15g}"} if written.factor else {}
        uncertainty = Uncertainty((UncertainInput(self.kind, law, stated, name),), law, as_written)
        return with_uncertainty(read["value"], uncertainty)

    def _law(self, read: Mapping[str, Any], texts: Mapping[str, str], factor: float | None) -> TwoPieceNormal:
        logs = {}
        for key, value in read.items():
            if (log := on_log_scale(value, self.kind)) is None:
                scope = "above 0 and below 1" if self.kind == "probability" else "above zero"
                raise ValueError(f"A range lies {scope}, and its {key} is {quoted(texts[key])}.")
            logs[key] = log
        middle, width = logs["value"], math.log(factor or 1)
        law = TwoPieceNormal(logs.get("low", middle - width), middle, logs.get("high", middle + width))
        for key, side, gap in (("low", "above", middle - law.low), ("high", "below", law.high - middle)):
            if gap < -1e-12:
                raise ValueError(
                    f"The range is out of order: {key}, {quoted(texts[key])}, is {side} "
                    f"its value, {quoted(texts['value'])}."
                )
            if gap > math.log(MAX_FACTOR) + 1e-9:
                raise ValueError(f"The range is past the limit of a factor of {MAX_FACTOR:,} on either side.")
        return law


def _write(value: Any, handler: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
    """A context may be a function of the uncertainty, which then says what to write."""
    uncertainty = uncertainty_of(value)
    if uncertainty is None or uncertainty.written is None:
        return handler(value)
    return info.context(uncertainty) if callable(info.context) else dict(uncertainty.written)


Time = Annotated[fields.Time, MayBeRange("time")]
PositiveTime = Annotated[fields.PositiveTime, MayBeRange("time")]
Rate = Annotated[fields.Rate, MayBeRange("rate")]
Length = Annotated[fields.Length, MayBeRange("length")]
PositiveLength = Annotated[fields.PositiveLength, MayBeRange("length")]
Chance = Annotated[fields.Chance, MayBeRange("probability")]
Share = Annotated[fields.Share, MayBeRange("probability")]
Money = Annotated[fields.Money, MayBeRange("money")]
MoneyFlow = Annotated[fields.MoneyFlow, MayBeRange("money flow")]
