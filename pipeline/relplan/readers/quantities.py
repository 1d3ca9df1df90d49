"""Times, rates, lengths, probabilities and money, from text to hours, kilometres and exact amounts."""

import re
import unicodedata
from contextlib import suppress
from datetime import timedelta
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from pydantic import TypeAdapter, ValidationError

from relplan.engine.probability import Probability
from relplan.readers.hints import quoted
from relplan.readers.numbers import plain_text, read_number, split_number

HOURS_PER_YEAR = 8760
EXACT = Context(prec=1200)
"""Wide enough for the complement of any probability that can be typed, and for any sum of money."""


def _spellings(sizes: dict[str, Fraction | int]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in sizes.items() for name in names.split()}


_HOURS = _spellings(
    {
        "us µs μs": Fraction(1, 3_600_000_000),
        "ns": Fraction(1, 3_600_000_000_000),
        "ms msec msecs millisecond milliseconds мс": Fraction(1, 3_600_000),
        "s sec secs second seconds с сек": Fraction(1, 3600),
        "min mins minute minutes мин минут хв хвилин": Fraction(1, 60),
        "h hr hrs hour hours std ч час часа часов година години годин": 1,
        "d day days сут суток день дня дней дні днів доба діб": 24,
        "w wk wks week weeks": 168,
        "mo mon mth mths month months мес міс": 730,
        "y yr yrs a year years annum года лет рік роки років": HOURS_PER_YEAR,
    }
)
_KILOMETRES = _spellings(
    {
        "m metre metres meter meters м": Fraction(1, 1000),
        "km kms kilometre kilometres kilometer kilometers км": 1,
        "mi mile miles": Fraction(1_609_344, 1_000_000),
    }
)
_NAMED_RATES = _spellings({"fit fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)})
_AMBIGUOUS_TIMES = {"m": "minutes or months", "год": "hours (Ukrainian) or years (Russian)"}
_MULTIPLES = {"thousand": 10**3, "million": 10**6, "billion": 10**9}
_CURRENCY_SIGNS = {
    "€": {"eur"},
    "£": {"gbp"},
    "$": {"usd", "cad", "aud", "nzd", "sgd", "hkd"},
    "₴": {"uah"},
    "грн": {"uah"},
    "₽": {"rub"},
    "руб": {"rub"},
    "us$": {"usd"},
    "¥": {"jpy", "cny"},
    "₹": {"inr"},
    "zł": {"pln"},
    "kč": {"czk"},
    "kr": {"sek", "nok", "dkk", "isk"},
}
_CURRENCY_CODES = {code.upper() for codes in _CURRENCY_SIGNS.values() for code in codes}
_CURRENCY_CODES |= {"CHF", "HUF", "RON", "BGN", "BRL", "MXN", "ZAR", "KRW", "ILS", "AED", "KZT"}
_PER = re.compile(r"(?P<before>.*?)\s*(?:1\s*/|/|\bper\b|\ban?\s|\bв\s)\s*(?P<period>.+)")
_INVERSE = re.compile(r"(?P<before>)(?P<period>\w+)\s*\^?-1")
_CLOCK_SPAN = re.compile(
    r"\+?(?:(\d{1,9})(?: days?,? \+?|[ .+]))?(\d{1,9}):([0-5]?\d):([0-5]?\d(?:\.\d{1,9})?)"
)
"""As Python, pandas, Oracle, Splunk and .NET write a span: days, if any, and h:mm:ss."""
_WHOLE_HOURS = re.compile("[0-9]{1,15} h")
_SMALLEST, _LARGEST = Decimal("1e-30"), Decimal("1e30")
_SMALLEST_PROBABILITY = Decimal("1e-300")


def usual_spelling(word: str) -> str | None:
    """Of a unit of time or length: "hrs" gives "h"."""
    for units in (_HOURS, _KILOMETRES):
        if size := units.get(word.casefold()):
            return next(name for name, other in units.items() if other == size)
    return None


def is_unit(word: str) -> bool:
    return word not in ("us", "ns") and any(word in units for units in (_HOURS, _KILOMETRES, _NAMED_RATES))


@lru_cache(maxsize=256)
def is_unit_of_quantity(text: str) -> bool:
    """Whether a number with this after it is a time, a rate, a length or a percentage."""
    for read in read_time, read_rate, read_length, read_probability:
        with suppress(ValueError):
            read(f"1 {text}")
            return bool(text)
    return False


def is_currency(text: str) -> bool:
    """A sign or a code, by itself or for a period, as in "€/year"."""
    mark = currency_in(text)
    return (
        mark.casefold().rstrip(".") in _CURRENCY_SIGNS
        or mark.upper() in _CURRENCY_CODES
        or any(unicodedata.category(it) == "Sc" for it in mark)
    )


def currency_in(text: str) -> str:
    return re.split(r"\s*(?:/|\bper\b)", text.strip())[0]


def read_time(text: str) -> float:
    """Hours. Parts add up, as in 1 h 30 min."""
    if _WHOLE_HOURS.fullmatch(text):
        return float(text[:-2])
    if clock := _CLOCK_SPAN.fullmatch(text):
        days, hours, minutes, seconds = (Fraction(part or 0) for part in clock.groups())
        return float(24 * days + hours + minutes / 60 + seconds / 3600)
    if text[:1] == "P" and text[-1] in "YMWDHS":
        return _iso_span(text)
    if ":" in text and re.fullmatch(r"\d+:\d\d(:\d\d)?( *\w+)?", text):
        raise ValueError(f'{quoted(text)} needs a unit for each part, as in "1 h 30 min".')
    number, unit = _with_unit(text, "h", "min")
    if unit == "h":
        return float(number)
    multiple, _, rest = unit.partition(" ")
    if multiple in _MULTIPLES:
        return float(Fraction(number) * _MULTIPLES[multiple] * _hours_in(rest, text))
    if more := re.fullmatch(r"([^\W\d]+)\.?,?\s*(?:and )?(\d.*)", unit):
        # Beside hours or seconds, m can only be minutes.
        first = "min" if more[1] == "m" and re.search(r"\d ?s", more[2]) else more[1]
        hours = _hours_in(first, text)
        return float(Fraction(number) * hours) + read_time(
            re.sub(r"(?<=[\d ])m$", "min", more[2]) if hours <= 24 else more[2]
        )
    return _times(number, _hours_in(unit, text))


def _times(number: Decimal, size: Fraction) -> float:
    """Rounded once, as a product of fractions is, but without the time to reduce them."""
    above, below = number.as_integer_ratio()
    return above * size.numerator / (below * size.denominator)


def _iso_span(text: str) -> float:
    """ISO 8601, as in PT1H30M."""
    if re.match(r"P[^T]*[YM]", text):
        raise ValueError(
            f'{quoted(text)} counts months or years, whose length varies. Write it in days, or as in "6 '
            'months".'
        )
    try:
        return TypeAdapter(timedelta).validate_python(text).total_seconds() / 3600
    except ValidationError:
        raise ValueError(
            f"{quoted(text)} is not a time. In ISO 8601, an hour and a half is PT1H30M."
        ) from None


def read_rate(text: str) -> float:
    """Events an hour."""
    number, unit = _with_unit(text, "/h", "/year", "FIT")
    if unit == "/h":  # A long table of rates spends most of its time on the fractions below.
        return float(number) + 0.0
    if unit in _NAMED_RATES:
        return _times(number, _NAMED_RATES[unit])
    counted, hours = _split_period(unit, text)
    if counted not in ("", "%", "f", "failure", "failures", "faults", "cuts"):
        raise ValueError(f'{quoted(text)} is not a rate. Write it as in "0.5 /year" or "4000 FIT".')
    return float(Fraction(number) / hours / (100 if counted == "%" else 1))


def read_length(text: str) -> float:
    """Kilometres."""
    number, unit = _with_unit(text, "km", "m")
    if unit not in _KILOMETRES:
        raise ValueError(f"{quoted(text)} is not a length. The units are m, km and mi.")
    return _times(number, _KILOMETRES[unit])


def read_probability(text: str) -> Probability:
    number, unit = split_number(text)
    if unit.casefold() in ("%", "percent", "per cent"):
        number = number.scaleb(-2, EXACT)
    elif unit:
        raise ValueError(f'{quoted(text)} is not a probability. Write it as "0.9996" or "99.96%".')
    if not 0 <= number <= 1:
        advice = f' For a percentage write "{plain_text(number)}%".' if 1 < number <= 100 and not unit else ""
        raise ValueError(f"{quoted(text)} is not between 0 and 1 (0% and 100%).{advice}")
    if 0 < number < _SMALLEST_PROBABILITY:
        raise ValueError(f"{quoted(text)} is below the limit of {_SMALLEST_PROBABILITY:g}.")
    return Probability(abs(float(number)), float(EXACT.subtract(1, number)))


def read_amount(text: str) -> Decimal:
    return _in_range(read_number(text), text)


def read_money(text: str, currency: str | None) -> Decimal:
    number, mark = split_number(_sign_after_number(text))
    _check_currency(mark, text, currency)
    return _in_range(number, text)


def read_money_flow(text: str, currency: str | None) -> float:
    """Money an hour."""
    number, unit = _with_unit(_sign_after_number(text), "/h", "/year")
    mark, hours = _split_period(unit, text)
    _check_currency(mark, text, currency)
    return float(Fraction(number) / hours)


def _with_unit(text: str, *usual_units: str) -> tuple[Decimal, str]:
    number, unit = split_number(text)
    if not unit:
        forms = " or ".join(f'"{text.strip()} {usual}"' for usual in usual_units)
        raise ValueError(f"{quoted(text)} has no unit. Write it as {forms}.")
    return _in_range(number, text), unit.casefold().rstrip(".").removesuffix("(s)").replace("p.a", "/year")


def _in_range(number: Decimal, text: str) -> Decimal:
    if number < 0:
        raise ValueError(f"{quoted(text)} is negative.")
    if number and not _SMALLEST <= number <= _LARGEST:
        raise ValueError(f"{quoted(text)} is outside the limits of {_SMALLEST:g} to {_LARGEST:g}.")
    return number.copy_abs()


def _hours_in(unit: str, text: str) -> Fraction:
    if unit in _AMBIGUOUS_TIMES:
        raise ValueError(
            f"The unit in {quoted(text)} could be {_AMBIGUOUS_TIMES[unit]}. Spell it in English."
        )
    if unit not in _HOURS:
        raise ValueError(
            f"{quoted(unit)} in {quoted(text)} is not a unit of time. "
            "The units are ms, s, min, h, d, week, month and year."
        )
    return _HOURS[unit]


def _split_period(unit: str, text: str) -> tuple[str, Fraction]:
    """What is counted, and in how many hours: "eur per 1000 h" gives ("eur", 1000)."""
    match = _PER.fullmatch(unit) or _INVERSE.fullmatch(unit)
    if match is None:
        raise ValueError(f'{quoted(text)} needs a period, as in "/h", "/year" or "per month".')
    multiple, _, period = match["period"].rpartition(" ")
    if multiple in _MULTIPLES:
        return match["before"], _MULTIPLES[multiple] * _hours_in(period, text)
    count, period = split_number(match["period"]) if match["period"][0].isdigit() else (1, match["period"])
    if not count:
        raise ValueError(f"The period in {quoted(text)} is zero.")
    return match["before"], Fraction(_in_range(Decimal(count), text)) * _hours_in(period, text)


def _sign_after_number(text: str) -> str:
    return (
        text if text[:1].isdigit() else re.sub(r"^\s*([€$£₴₽]|[A-Z]{3}(?= ))\s*(\d[\d.,' ]*)", r"\2 \1", text)
    )


def is_the_currency(mark: str, currency: str | None) -> bool:
    mark, stated = mark.casefold().rstrip("."), (currency or "").casefold()
    return (
        mark == stated or stated in _CURRENCY_SIGNS.get(mark, ()) or mark in _CURRENCY_SIGNS.get(stated, ())
    )


def _check_currency(mark: str, text: str, currency: str | None) -> None:
    if (mark := mark.casefold().rstrip(".")) and not is_the_currency(mark, currency):
        advice = f"The scenario's currency is {currency}" if currency else "The scenario states no currency"
        raise ValueError(
            f"{quoted(mark)} in {quoted(text)} is not the scenario's currency. {advice}, and nothing is "
            "converted: write the plain amount, or set currency at the top."
        )
