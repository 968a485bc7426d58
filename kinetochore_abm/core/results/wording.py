"""Estimates and their names as text."""

from kinetochore_abm.core.results.estimate import Estimate, as_shown, pretty_unit


def brief(estimate: Estimate, with_unit: bool = False) -> str:
    """A value and its interval in few characters, in the unit that `shown_unit` gives."""
    estimate = as_shown(estimate)
    if estimate.value is None:
        return "none"
    text = f"{estimate.value:.4g} {pretty_unit(estimate.unit) if with_unit else ''}".rstrip()
    if estimate.low is None or estimate.high is None:
        return text
    return f"{text} ({estimate.low:.4g} to {estimate.high:.4g})"


def titled(name: str, unit: str) -> str:
    """A name with its unit, as in "separation (µm)". The unit "1" is left out."""
    return name if unit == "1" else f"{name} ({pretty_unit(unit)})"


def shortened(text: str, most: int) -> str:
    """With a part left out, since names tend to differ at their ends."""
    return text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 + 1 - most :]}"


def one_line(text: str) -> str:
    """Users' text with a space for each line break, or other character that cannot be printed."""
    return "".join(character if character.isprintable() else " " for character in text)
