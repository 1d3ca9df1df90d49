"""The base of every model that is read from a scenario."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    ModelWrapValidatorHandler,
    SerializationInfo,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import CoreSchema, InitErrorDetails, PydanticCustomError

from relplan.readers.hints import did_you_mean, listed, quoted
from relplan.readers.located import format_key
from relplan.readers.reading import Reading
from relplan.scenario.inner_models import built_when_used

Fault = tuple[str, str]
"""The key at fault (empty for the whole mapping), and a sentence on what is wrong."""


class Options(BaseModel):
    """Frozen settings from a scenario. Keys match in any letter case, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    exclusive: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of keys of which at most one may be given."""

    def faults(self) -> Iterator[Fault]:
        """Override to check keys against each other, once each is valid in itself."""
        return iter(())

    @classmethod
    def displaced_by(cls, key: str, value: object) -> set[str]:
        """The keys that go when a change gives this one."""
        return {other for group in cls.exclusive if key in group for other in group} - {key}

    def as_written(self) -> dict[str, Any]:
        """The keys that were given, in a form that a scenario accepts."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        # A plugin's own models stay as pydantic makes them, for uses such as a discriminated union.
        is_inner = handler.field_name is not None and cls.__module__.startswith("relplan.")
        return built_when_used(cls) if is_inner else handler(source)

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if data == "":
            data = {}
        if not isinstance(data, dict):
            return handler(data)
        is_as_listed = _are_as_listed(cls, tuple(data))
        known, errors = (data, []) if is_as_listed else cls._known_keys(data, info.context)
        try:
            model = handler(known)
        except ValidationError as error:
            if not errors:
                raise
            errors += [_carried_over(details) for details in error.errors(include_url=False)]
        else:
            if not errors:
                errors = [_error("fault", key, message) for key, message in model.faults()]
            if not errors:
                return model
        raise ValidationError.from_exception_data(cls.__name__, errors)

    @classmethod
    def _known_keys(
        cls, data: dict[str, Any], context: object
    ) -> tuple[dict[str, Any], list[InitErrorDetails]]:
        keys, known, errors = keys_of(cls), {}, []
        for written, value in data.items():
            key = written if written in keys else format_key(written)
            if key in known:
                errors.append(_error("key_fault", written, f"The key {quoted(key)} is repeated."))
            elif key in keys:
                known[key] = value
            elif cls.model_config.get("extra") == "allow":
                known[written] = value
            else:
                suggest = context.suggestion if isinstance(context, Reading) else did_you_mean
                hint = " Put a space after the colon." if ":" in written else suggest(key, keys)
                errors.append(_error("key_fault", written, f"The key {quoted(written)} is unknown.{hint}"))
        for group in cls.exclusive:
            given = [key for key in group if known.get(key, "") != ""]
            if len(given) > 1:
                errors.append(_error("key_fault", given[-1], f"Give only one of {listed(given)}."))
        return known, errors


def name_or_settings(value: "str | Options", info: SerializationInfo) -> Any:
    if isinstance(value, str):
        return value
    return value.model_dump(mode="json", by_alias=True, exclude_unset=True, context=info.context)


@cache
def keys_of(model: type[BaseModel]) -> dict[str, None]:
    return dict.fromkeys(field.alias or name for name, field in model.model_fields.items())


@lru_cache(maxsize=1024)
def _are_as_listed(model: type[Options], written: tuple[str, ...]) -> bool:
    """Whether the keys are spelt as in the model and may stand together. Most blocks have the same few."""
    given = set(written)
    return given <= keys_of(model).keys() and all(len(given.intersection(it)) < 2 for it in model.exclusive)


def _error(kind: Any, key: str, message: str) -> InitErrorDetails:
    error = PydanticCustomError(kind, "{message}", {"message": message})
    return InitErrorDetails(type=error, loc=(key,) if key else (), input=None)


def _carried_over(details: Any) -> InitErrorDetails:
    context = {**details.get("ctx", {}), "original": details["msg"]}
    error = PydanticCustomError(details["type"], "{original}", context)
    return InitErrorDetails(type=error, loc=details["loc"], input=None)
