"""From a unit as it is typed to its names and their powers."""

import functools
import re
import unicodedata

from kinetochore_abm.core.errors import InputError

_LONGEST_UNIT = 100
_SUPERSCRIPTS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_LOOKALIKES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | {"⁄": "/", "∕": "/", "μ": "u"})
_REWRITES = (
    (re.compile(r"\b(?:k(?:_?[bB]|_\{B\})?[ *·⋅]?|K_?[bB])T(?![^\W\d])"), "kT"),
    # Symbols run together. pint would take the s of "pNs" for a plural, and "Nm" for a yarn count.
    (re.compile(r"\b([fpnumk]?N)(s|sec|min|[nucm]?m)(?![^\W\d])"), r"\1 \2"),
    (re.compile(r"\b([num]m)(s|sec|min)(?=\^?\(?-\d)"), r"\1 \2"),
)
_FACTOR = re.compile(
    r" ?(?P<operator>[/*·⋅∙×.]|per\b|-(?=[^\W\d]))? ?(?:(?P<name>[^\W\d]+|%)|(?P<bracket>\())"
)
_POWER = re.compile(r"\^?(?:\(([-+]?\d)\)|\{([-+]?\d)\}|([-+]?\d))")
_LEADING_ONE = re.compile(r" ?1 ?(?=/|$)")


def normalise(text: str) -> str:
    """A text with plain signs, powers and spaces in place of typeset ones."""
    text = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)
    text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).replace("**", "^")
    return " ".join(text.replace("\u200b", "").split())


@functools.cache
def unit_powers(unit: str) -> dict[str, int]:
    """Split "pN s/um" or "pN/(um/s)" into {"pN": 1, "s": 1, "um": -1}."""
    if len(unit) <= _LONGEST_UNIT:
        text = normalise(unit)
        for pattern, replacement in _REWRITES:
            text = pattern.sub(replacement, text)
        powers, rest = _product(text)
        if not rest:
            return powers
    raise InputError(f"'{unit[:_LONGEST_UNIT]}' is not a unit.")


def _product(text: str) -> tuple[dict[str, int], str]:
    """The factors that a text begins with, and the rest of it. A slash divides by one factor."""
    powers: dict[str, int] = {}
    if one := _LEADING_ONE.match(text):
        text = text[one.end() :]
    while factor := _FACTOR.match(text):
        if factor["operator"] == "-" and not powers:  # A hyphen joins names, as in "pN-nm".
            break
        rest = text[factor.end() :]
        if factor["bracket"]:
            inner, rest = _product(rest)
            if not (inner and rest.lstrip().startswith(")")):
                break
            rest = rest.lstrip()[1:]
        else:
            inner = {factor["name"].replace("%", "percent"): 1}
        exponent = -1 if factor["operator"] in ("/", "per") else 1
        if written := _POWER.match(rest):
            exponent *= int(written[1] or written[2] or written[3])
            rest = rest[written.end() :]
        for name, power in inner.items():
            powers[name] = powers.get(name, 0) + exponent * power
        text = rest
    return powers, text
