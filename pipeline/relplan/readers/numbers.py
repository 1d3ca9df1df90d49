"""Numbers as people type them, read in decimal so that no digit is lost."""

import re
import unicodedata
from decimal import Decimal

from relplan.readers.hints import quoted

COULD_BE_THOUSANDS = re.compile(r"(?:^[€$£]?|per |/ ?)[1-9]\d{0,2}\.\d{3}(?![\deE]|[.,]\d)")
"""In much of Europe 10.000 is ten thousand."""

_PLAIN = re.compile(r"([0-9]{1,40}(?:\.[0-9]{1,40})?)(?: (/?[A-Za-z]{1,10})|(%))?")
# Most scenarios need none of these, so they are compiled when used.
_LEADING_NUMBER = (
    r"(?P<sign>[-+]?)\s*(?P<digits>[.,]?[0-9](?:[0-9]|[.,'’_](?=[0-9])| (?=[0-9])(?!1 ?/))*\.?)"
    r"(?:(?:[eE]|\s*[x×*·]\s*10\s*(?:\^|\*\*|(?=-)))(?P<exponent>[-+]?[0-9]{1,3})(?![0-9]))?"
)
_GROUPED = r"[0-9]{1,3}(?:([ '’_,])[0-9]{3})(?:\1[0-9]{3})*"
_DOTTED_THOUSANDS = r"[1-9][0-9]{0,2}(?:(?:\.[0-9]{3})+,[0-9]+|(?:\.[0-9]{3}){2,})"
_DATE = r"\d{4}-\d\d-\d\d"
_SUPERSCRIPT = "[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_LONGEST = 200


def plain_signs(text: str) -> str:
    """Unicode's own folding would make 106 of 10⁶."""
    return unicodedata.normalize("NFKC", re.sub(_SUPERSCRIPT, r"^\g<0>", text)).replace("−", "-")


def split_number(text: str) -> tuple[Decimal, str]:
    """The number that the text starts with, and the rest. Raises ValueError with the cause."""
    if plain := _PLAIN.fullmatch(text):
        return Decimal(plain[1]), plain[2] or plain[3] or ""
    tidy = re.sub(r"^10 ?\^", "1*10^", plain_signs(text).strip())
    if not tidy:
        raise ValueError("The value is empty. Fill it in, or leave the key out.")
    if re.match(_DATE, tidy):
        raise ValueError(
            f"{quoted(text)} is a date, not a number. In a spreadsheet, check the cell's format."
        )
    match = re.match(_LEADING_NUMBER, tidy) if len(tidy) <= _LONGEST else None
    if match is None:
        raise ValueError(f"{quoted(text)} is not a number.")
    rest = tidy[match.end() :].strip()
    digits = _plain_digits(match["digits"], text, is_percentage=rest.startswith("%"))
    return Decimal(f"{match['sign']}{digits}e{match['exponent'] or 0}"), rest


def _plain_digits(digits: str, text: str, is_percentage: bool) -> str:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits) and not is_percentage:
        raise ValueError(
            f"{quoted(text)} could mean {digits.replace(',', '')} or {digits.replace(',', '.')}. "
            "Write the one that you mean."
        )
    if re.fullmatch(_DOTTED_THOUSANDS, digits):
        return digits.replace(".", "").replace(",", ".")
    mark = "," if digits.count(",") == 1 and "." not in digits else "."
    whole, _, fraction = digits.partition(mark)
    whole_is_sound = not whole or whole.isdigit() or (re.fullmatch(_GROUPED, whole) and whole[0] != "0")
    if not whole_is_sound or not re.fullmatch(r"[0-9]*|(?:[0-9]{3} )+[0-9]{1,3}", fraction):
        raise ValueError(
            f"The marks in {quoted(text)} do not make one number. "
            "Write thousands with a space or with nothing, as in 1 234.5."
        )
    return f"{re.sub(r'[^0-9]', '', whole) or 0}.{fraction.replace(' ', '')}"


def read_number(text: str) -> Decimal:
    number, rest = split_number(text)
    if rest:
        raise ValueError(f"{quoted(text)} is not a plain number. Write it without {quoted(rest)}.")
    return number


def rounding_of(text: str, zeros_count: bool = False) -> float:
    """The share by which a figure may be out for its last digit.

    Of 250 000, three digits are taken to count, or with `zeros_count` all six.
    """
    number = split_number(text)[0]
    if not number:
        return 0.0
    written, last = int(number.as_tuple().exponent), int(number.normalize().as_tuple().exponent)
    place = written if written < 0 or zeros_count else max(written, min(last, number.adjusted() - 2))
    return float(Decimal("0.5").scaleb(place) / abs(number))


def plain_text(number: Decimal) -> str:
    """The number with no exponent and no idle zeros."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
