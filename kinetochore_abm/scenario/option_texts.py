"""Changes and ranges as they are typed in one line: KEY=VALUE and KEY=LOW:HIGH."""

import re
from collections.abc import Iterable
from typing import Any

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.toml import TooDeepError, load_toml

_BARE_NUMBER = re.compile(r"[-+−]?[\d.,]+(?:[eE][-+]?\d+)?")


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The changes that texts such as KEY=VALUE ask for. A value is TOML, or else a bare text."""
    changes: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(
                f'{argument("changes")} {setting}: write KEY=VALUE, as in "run.duration=2 h".'
            )
        label = f"{argument('changes')} {key[:100]}"
        is_bare_text = key in ("title", "credit") and text[:1] not in "\"'"
        changes[key] = text if is_bare_text else _setting_value(text, label)
    return changes


def _setting_value(text: str, label: str) -> Any:
    try:
        (value,) = load_toml(f"value = {text}", label).values()
    except TooDeepError:
        raise
    except ValueError:
        return text
    return value


def parse_range(text: str, flag: str) -> tuple[str, str, str]:
    """The three parts of an option's KEY=LOW:HIGH. A unit after HIGH alone holds for both."""
    key, _, bounds = (part.strip() for part in text.partition("="))
    ends = [end.strip().strip("\"'") for end in bounds.split(":")]
    if not key or len(ends) != 2 or not all(ends):
        example = f'{flag} "linker.stiffness=5 pN/um:50 pN/um"'
        raise InputError(f"{flag} takes KEY=LOW:HIGH, as in {example}, not '{text}'.")
    low, high = ends
    if _BARE_NUMBER.fullmatch(low) and (number := _BARE_NUMBER.match(high)):
        low += high[number.end() :]
    return key, low, high
