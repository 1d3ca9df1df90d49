"""Numbers as the report prints them. Each is first cut to twelve digits, so that last bits never show."""

import math
from decimal import Decimal

from relplan.figures.digits import GAP, in_threes
from relplan.figures.language import in_use
from relplan.figures.sentences import in_force, say
from relplan.measures.result_model import KindName, rounded
from relplan.readers.quantities import EXACT, HOURS_PER_YEAR

NOT_AVAILABLE = "–"

_BEFORE_UNIT = "\u00a0"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_NINES = 1e-11
_TIME_UNITS = ((1 / 3600, 3_600_000, "ms"), (1 / 60, 3600, "s"), (1, 60, "min"), (HOURS_PER_YEAR, 1, "h"))


def number(value: float | None, digits: int = 3) -> str:
    """At least so many significant digits: 0.0123, 4.5, 12 345, 1.23 × 10⁻⁷."""
    if value is None:
        return NOT_AVAILABLE
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    short = rounded(float(value), max(digits, 12))
    if short < 0:
        return "−" + number(-short, digits)
    if short and not 1e-4 <= short < 1e9:
        mantissa, exponent = f"{short:.{digits - 1}e}".split("e")
        return f"{in_threes(_trimmed(mantissa))}{GAP}×{GAP}{power_of_ten(int(exponent))}"
    decimals = max(digits - 1 - math.floor(math.log10(short)), 0) if short else 0
    return in_threes(_trimmed(f"{short:.{decimals}f}"))


def estimate(value: float | None, digits: int = 3) -> str:
    """No more than so many significant digits: 12 300."""
    if value is None or math.isinf(value):
        return number(value)
    return number(float(f"{rounded(float(value), max(digits, 12)):.{digits - 1}e}"), digits)


def times(factor: float, digits: int = 3) -> str:
    """The bare number in English. Other languages put a word after it, whose form goes by the number."""
    amount = estimate(factor, digits)
    if amount.replace(GAP, "").isdecimal():
        return say("units.whole_times", count=amount)
    return say("units.part_times", amount=amount)


def fixed(value: float, decimals: int) -> str:
    """The same decimals all down a column."""
    text = f"{round(rounded(value), decimals) + 0.0:,.{decimals}f}"
    return text.replace(",", GAP).replace("-", "−").replace(".", in_use().decimal_mark)


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def count(amount: int) -> str:
    return in_threes(str(amount))


def percent(value: float | None, complement: float | None = None, digits: int = 3) -> str:
    """A probability, never rounded to 100%: all its nines, and so many digits of what is left."""
    if value is None:
        return NOT_AVAILABLE
    rest = rounded(1 - value if complement is None else complement, max(digits, 12))
    if value < 0.9 or rest <= 0:
        return f"{number(100 * value, digits)}%"
    if rest < _MOST_NINES:
        return f"1{GAP}−{GAP}{number(rest, digits)}"
    shown = EXACT.subtract(100, Decimal(f"{rest:.{digits - 1}e}").scaleb(2))
    return f"{in_threes(_trimmed(f'{shown:f}'))}%"


def probability(value: float | None, digits: int = 3) -> str:
    """As a plain fraction, and never rounded to 1."""
    if value is None or not 0.9 < value < 1:
        return number(value, digits)
    return number(value, min(digits - 2 - math.floor(math.log10(rounded(1 - value, 3))), 15))


def share(value: float | None) -> str:
    """A part of a whole, as in a ranking: 37.5%."""
    if value is not None and 0 < value < 0.0005:
        return f"<{GAP}{in_threes('0.1')}%"
    if value is not None and 0.9995 <= rounded(value) < 1:
        return f">{GAP}{in_threes('99.9')}%"
    return NOT_AVAILABLE if value is None else f"{in_threes(_trimmed(f'{rounded(100 * value):.1f}'))}%"


def duration(hours: float | None, digits: int = 3) -> str:
    """In the unit that a person would choose."""
    if hours is None or math.isinf(hours):
        return number(hours)
    hours = rounded(hours, max(digits, 12))
    if hours == 0:
        return with_unit("0", say("units.time.h"))
    if hours in (HOURS_PER_YEAR, HOURS_PER_YEAR / 12):
        return with_unit("1", say("units.year") if hours == HOURS_PER_YEAR else say("units.month"))
    for below, factor, unit in _TIME_UNITS:
        if abs(hours) < rounded(below, max(digits, 12)):
            # Whole hours were typed, or are a sum of what was.
            shown = number if unit == "h" and hours == round(hours) else estimate
            return with_unit(shown(hours * factor, digits), say(f"units.time.{unit}"))
    years = estimate(hours / HOURS_PER_YEAR, digits)
    return with_unit(years, say("units.year")) if years == "1" else _years(years)


def in_hours(hours: float, digits: int = 3) -> str:
    """An estimate that stays in hours, however long it is."""
    return with_unit(estimate(hours, digits), say("units.time.h"))


def in_unit_of(low: float, high: float, hours: float) -> str:
    """A time in the one unit that suits a range: that of its low end, unless the high one is far above."""
    size = rounded(max(low, high / 20))
    _, factor, unit = next((it for it in _TIME_UNITS if size < it[0]), _TIME_UNITS[-1])
    return with_unit(estimate(hours * factor, 3), say(f"units.time.{unit}"))


def _years(amount: str) -> str:
    """Some languages have a form of the word for each kind of number."""
    if "units.years" in in_force().reworded:
        return with_unit(amount, say("units.years"))
    is_whole = amount.replace(GAP, "").isdecimal()
    said = say("units.whole_years", count=amount) if is_whole else say("units.part_years", amount=amount)
    return said.replace(" ", _BEFORE_UNIT)


def downtime(hours_per_year: float | None, digits: int = 3) -> str:
    if hours_per_year is not None and rounded(hours_per_year) >= HOURS_PER_YEAR:
        return say("units.all_year")
    return NOT_AVAILABLE if hours_per_year is None else a_year(duration(hours_per_year, digits))


def rate(per_hour: float | None, digits: int = 3) -> str:
    return NOT_AVAILABLE if per_hour is None else a_year(estimate(per_hour * HOURS_PER_YEAR, digits))


def a_year(text: str) -> str:
    return say("units.a_year", amount=text)


def length(kilometres: float) -> str:
    return with_unit(number(kilometres), say("units.km"))


def currency_name(currency: str | None) -> str:
    return currency or say("units.cost_units")


def amount(value: float | Decimal | None) -> str:
    """Money without its currency, for a column whose heading has it. Cents show where there are any."""
    if value is None or not 0.1 <= abs(float(value)) < 1e15:
        return number(None if value is None else float(value))
    size = rounded(abs(float(value)), 14)
    # Fractions of a cent come from a length, which is not known that well.
    cents = 0 if size >= 1000 and round(size, 2) != size else 2
    text = in_threes(f"{size:.{cents}f}".removesuffix(".00"))
    return f"−{text}" if value < 0 else text


def money(value: float | Decimal | None, currency: str | None) -> str:
    unit = say("units.cost_unit") if value == 1 and not currency else currency_name(currency)
    return NOT_AVAILABLE if value is None else with_unit(amount(value), unit)


def estimated_money(value: float | None, currency: str | None, digits: int = 3) -> str:
    """For an expected cost, which is not known as a price is."""
    return NOT_AVAILABLE if value is None else with_unit(estimate(value, digits), currency_name(currency))


def in_currency(heading: str, currency: str | None) -> str:
    return f"{heading} ({currency_name(currency)})"


def with_unit(text: str, unit: str) -> str:
    return f"{text}{_BEFORE_UNIT}{unit}"


def of_kind(
    value: float | None,
    kind: KindName,
    currency: str | None,
    complement: float | None = None,
    digits: int = 3,
) -> str:
    match kind:
        case "probability":
            return (
                number(value, digits)
                if value is not None and value < 1e-5
                else percent(value, complement, digits)
            )
        case "time":
            return duration(value, digits)
        case "downtime":
            return downtime(value, digits)
        case "rate":
            return rate(value, digits)
        case "money":
            return money(value, currency)
        case "money flow":
            return NOT_AVAILABLE if value is None else say("units.an_hour", amount=money(value, currency))
        case "number":
            return number(value, digits)


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def time_unit(hours: float) -> tuple[float, str]:
    """For an axis that runs up to this time: the factor from hours, and the unit."""
    if hours > 3 * HOURS_PER_YEAR:
        return 1 / HOURS_PER_YEAR, say("units.years")
    if hours > 2:
        return 1.0, say("units.time.h")
    return (60.0, say("units.time.min")) if hours > 1 / 30 else (3600.0, say("units.time.s"))
