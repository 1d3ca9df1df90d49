"""Quantities and dates as they were typed, but with the report's decimal mark, units and order."""

import re

from relplan.figures import formats
from relplan.figures.language import in_use
from relplan.figures.sentences import has_sentence, say
from relplan.readers.numbers import split_number
from relplan.readers.quantities import HOURS_PER_YEAR, read_rate, usual_spelling

_NUMBER_FIRST = re.compile(r"[-+€$£₴]? ?\d")
_TOKEN = re.compile(
    r"(?P<number>\d[\d.,]*(?:[eE][-+]?\d+)?)|(?P<per>/\s*|\bper\s+|\ban?\s+)?(?P<word>[^\W\d]+)"
)
_NOT_A_QUANTITY = re.compile(r"[^\w\s.,'/%+€$£₴^-]|_")
_DATE = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)(?:-(?P<day>\d\d))?(?P<time>(?: \d\d:\d\d.*)?)")
_DAY_AND_TIME = re.compile(r"(?P<month>\d\d)-(?P<day>\d\d) (?P<time>\d\d:\d\d)")


def typed(text: str) -> str:
    """ "1.5 h" gives "1,5 год". Any text that is no quantity or date stays as it is."""
    if in_use().is_english or not _NUMBER_FIRST.match(text):
        return text
    if _DATE.fullmatch(text):
        return date(text)
    words = [found["word"] for found in _TOKEN.finditer(text) if found["word"]]
    is_quantity = all(it.isupper() or it == "per" or usual_spelling(it) for it in words)
    return _TOKEN.sub(_token, text) if is_quantity and not _NOT_A_QUANTITY.search(text) else text


def rate_as_typed(per_hour: float, example: str) -> str:
    """In the unit of the example, such as FIT. For a year, if that is its unit or it is no rate."""
    try:
        unit = split_number(example)[1]
        size = read_rate(f"1 {unit}")
    except ValueError:
        return formats.rate(per_hour)
    if size == 1 / HOURS_PER_YEAR:
        return formats.rate(per_hour)
    return formats.with_unit(formats.estimate(per_hour / size), typed(f"1 {unit}").removeprefix("1 "))


def date(text: str) -> str:
    """A day or a month in ISO form, with any time after it, as the report's language writes it."""
    found = _DATE.fullmatch(text) or _DAY_AND_TIME.fullmatch(text)
    if found is None or in_use().is_english:
        return text
    if found.re is _DAY_AND_TIME:
        return say("units.day_and_time", **found.groupdict())
    year, month, day = found["year"], found["month"], found["day"]
    shown = (
        say("units.date", year=year, month=month, day=day)
        if day
        else say("units.month_of_year", year=year, month=month)
    )
    return shown + found["time"]


def _token(found: re.Match[str]) -> str:
    if number := found["number"]:
        is_plain = number.count(".") == 1 and "," not in number
        return number.replace(".", in_use().decimal_mark) if is_plain else number
    if found["word"] == "per":
        return "/"
    unit = usual_spelling(found["word"])
    if found["per"] and has_sentence(name := f"units.typed.per_{unit}"):
        return say(name)
    shown = say(name) if has_sentence(name := f"units.typed.{unit}") else found["word"]
    return f"/{shown}" if found["per"] else shown
