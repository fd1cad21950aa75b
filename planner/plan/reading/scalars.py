"""Text into numbers, flags and dates. Each function raises a ValueError that says what to write instead."""

import datetime
import math
import re
import unicodedata
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_NUMBER = re.compile(_DECIMAL, re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,2}(?: \d{3})+", re.ASCII)
_LOOK_ALIKES = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "％": "%"}
    | dict(zip("０１２３４５６７８９．", "0123456789.", strict=True))
)
_UNSPOKEN = re.compile(r"[\s_\-‐‑–'’]+")
_MONTHS = "january february march april may june july august september october november december"
# Squares and products of numbers within these stay finite and above zero.
_LARGEST, _SMALLEST = 1e30, 1e-30
_TOO_LONG = 100
_EXACT_LARGEST, _EXACT_SMALLEST = Fraction(_LARGEST), Fraction(_SMALLEST)


@lru_cache(maxsize=1024)
def fold(word: str) -> str:
    """A keyword without its case, spaces, hyphens and underscores."""
    return _UNSPOKEN.sub("", unicodedata.normalize("NFKC", word)).casefold().replace("×", "x")


def _tidy(text: str) -> str:
    return text.strip() if text.isascii() else text.translate(_LOOK_ALIKES).strip().strip("“”‘’„")


def _decimal(text: str) -> Fraction:
    text = text.strip()
    if re.match(r"[+-]?0,\d", text):
        text = text.replace(",", ".", 1)
    if len(text) < _TOO_LONG and _NUMBER.fullmatch(text):
        return Fraction(text)
    if re.fullmatch(r"[+-]?\d+,\d+", text):
        thousands = f" or {text.replace(',', '')}" if re.search(r",\d{3}$", text) else ""
        raise ValueError(f"the comma is ambiguous. Write {text.replace(',', '.')}{thousands}.")
    if re.fullmatch(r"[+-]?\.?(nan|inf|infinity)", text, re.IGNORECASE):
        raise ValueError("this must be a finite number.")
    if re.match(_DECIMAL + r"[\s%(]*[^\W\d]", text):
        raise ValueError("this must be a number alone, with no words or unit after it.")
    raise ValueError("this must be a number, such as 0.25 or 12.")


def exact(text: str, *, percent: bool = False) -> Fraction:
    """`0.05`, `5e-2`, `0,05`, `1/20`, and with `percent` also `5%`."""
    text = _tidy(text)
    scale = 1
    if text.endswith("%"):
        if not percent:
            raise ValueError(
                "a % sign is not read here. Write the number alone; if it is measured in percent, say `unit: '%'`."
            )
        text, scale = text[:-1], 100
    numerator, slash, denominator = text.partition("/")
    divisor = _decimal(denominator) if slash else 1
    if divisor == 0:
        raise ValueError("this divides by zero.")
    value = _decimal(numerator) / (divisor * scale)
    if value and not _EXACT_SMALLEST <= abs(value) <= _EXACT_LARGEST:
        raise ValueError(f"this must be a finite number between {_SMALLEST:g} and {_LARGEST:g} in size, or 0.")
    return value


def number(text: str, *, percent: bool = False) -> float:
    plain = f"{text[:-1]}e-2" if percent and text.endswith("%") and len(text) <= _TOO_LONG else text
    if _NUMBER.fullmatch(plain) and _SMALLEST <= abs(value := float(plain)) <= _LARGEST:
        return value
    return float(exact(text, percent=percent))


def is_number(text: str) -> bool:
    try:
        number(text, percent=True)
    except ValueError:
        return False
    return True


def amount(text: str) -> float:
    """A count that may be fractional, such as a number of events: `1,250` is thousands."""
    text = _tidy(text)
    if _THOUSANDS.fullmatch(text):
        return number(re.sub("[, ]", "", text))
    if re.fullmatch(r"[1-9]\d{0,2}\.000", text):
        raise ValueError(f"{text} is ambiguous. Write {text[:-4]} or {text.replace('.', '')}.")
    return number(text)


def count(text: str) -> int:
    if text.isascii() and text.isdigit() and len(text) < 16:
        return int(text)
    text = _tidy(text)
    if "/" in text or "%" in text:
        raise ValueError("this must be a whole number. Sizes of several groups go in a list, such as [12, 12].")
    value = amount(text)
    if value != math.floor(value):
        thousands = f" If the point separates thousands, write {text.replace('.', '')}."
        raise ValueError("this must be a whole number." + (thousands if re.search(r"\.\d{3}$", text) else ""))
    return int(value)


def flag(text: str) -> bool:
    word = fold(text)
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise ValueError("this must be true or false.")
    return word in ("true", "yes", "on")


def date(text: str) -> datetime.date:
    text = _tidy(text)
    if iso := re.fullmatch(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?:[T ]00:00(?::00)?)?", text, re.ASCII):
        year, month, day = int(iso[1]), int(iso[3]), int(iso[4])
    elif local := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})", text, re.ASCII):
        return _only_day(*map(int, local.groups()))
    elif re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}", text):
        raise ValueError("dates in this form are ambiguous between countries. Write it as YYYY-MM-DD.")
    else:
        year, month, day = _spelt_date(text)
    try:
        return datetime.date(year, month, day)
    except ValueError:
        raise ValueError("there is no such date. Write a real date as YYYY-MM-DD.") from None


def _only_day(first: int, second: int, year: int) -> datetime.date:
    days = set()
    for month, day in ((first, second), (second, first)):
        with suppress(ValueError):
            days.add(datetime.date(year, month, day))
    if not days:
        raise ValueError("there is no such date, in either order. Write a real one, unambiguously, as YYYY-MM-DD.")
    if len(days) > 1:
        raise ValueError(
            f"this date is ambiguous between countries. Write it as YYYY-MM-DD: {min(days)} or {max(days)}."
        )
    return days.pop()


def _spelt_date(text: str) -> tuple[int, int, int]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text.casefold())
    words, numbers = re.findall(r"[^\W\d_]+", text), sorted(re.findall(r"[0-9]+", text), key=len)
    if len(words) == 1 and len(words[0]) >= 3 and [len(n) for n in numbers] in ([1, 4], [2, 4]):
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(words[0]):
                return int(numbers[1]), month, int(numbers[0])
    raise ValueError("this must be a date, such as 2027-01-15 or 15 January 2027.")
