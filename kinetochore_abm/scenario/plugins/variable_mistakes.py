"""Mistakes in how a plugin declares its variables, and in the arguments that its laws name."""

import collections
from collections.abc import Iterator

import attrs

from kinetochore_abm.core.errors import suggest
from kinetochore_abm.core.units import working_unit_problem
from kinetochore_abm.model.laws.hooks import (
    ARGUMENTS,
    DRAWS,
    HIDEABLE_ARGUMENTS,
    HOOK_ARGUMENTS,
    RULE_ARGUMENTS,
    START_ARGUMENTS,
)
from kinetochore_abm.model.laws.variables import (
    SCOPES,
    TIP_EVENTS,
    Rule,
    Variable,
    rules_of,
    variables_of,
)

_RESERVED = {*ARGUMENTS, *HOOK_ARGUMENTS, *START_ARGUMENTS, "self"} - set(HIDEABLE_ARGUMENTS)


def variable_mistakes(cls: type) -> Iterator[str]:
    variables, rules = variables_of(cls), rules_of(cls)
    for field in attrs.fields(cls):
        if isinstance(field.default, Variable):
            yield (
                f"the variable '{field.name}' has an annotation, which makes it a field. Remove "
                "that."
            )
    for variable in variables:
        name, own = variable.name, [rule for rule in rules if rule.variable is variable]
        if name in _RESERVED:
            yield f"the variable '{name}' has the name of a hook or of an argument. Rename it."
        if problem := working_unit_problem(variable.unit):
            yield f"the variable '{name}': {problem}"
        roles = collections.Counter(rule.role for rule in own if rule.role != "jump")
        for role, count in roles.items():
            if count > 1:
                yield f"the variable '{name}' has {count} methods for its {role}. Write one."
        if "start" not in roles and not variable.low <= variable.initial <= variable.high:
            yield (
                f"the variable '{name}' starts at {variable.initial:g}, outside its bounds. Give "
                "it `initial`."
            )
    if len(set(variables)) < len(variables):
        yield "one variable has two names. Call variable() for each."
    fields = [field.default for field in attrs.fields(cls)]
    for rule in rules:
        if not any(rule.variable is known for known in (*variables, *fields)):
            yield (
                f"{rule.method} moves a variable that the class does not have. Declare it in the "
                "class, under a name that no method or field has."
            )


def offered_to(rule: Rule) -> tuple[tuple[str, ...], str | None]:
    """The arguments on offer to a rule, and the narrowest scope of variable that it may read."""
    per = rule.variable.per
    if rule.role == "start":
        return tuple(name for name in START_ARGUMENTS if name != "side" or per != "pair"), None
    return (*RULE_ARGUMENTS[per], *(DRAWS if rule.role in TIP_EVENTS else ())), per


def argument_mistake(
    cls: type, argument: str, offered: tuple[str, ...], scope: str | None
) -> str | None:
    """Why a law of this scope cannot take this argument, if it cannot."""
    scopes = () if scope is None else SCOPES[list(map(str, SCOPES)).index(scope) :]
    variables = {variable.name: variable.per for variable in variables_of(cls)}
    readable = [name for name, per in variables.items() if per in scopes]
    if argument in (readable if argument in variables else offered):
        return None
    if argument in variables:
        reach = f"only those for each {' or '.join(scopes)}" if scopes else "no variable"
        return (
            f"reads '{argument}', which is a variable for each {variables[argument]}. It can read "
            f"{reach}."
        )
    hint = (
        f"Read the field as self.{argument}."
        if argument in attrs.fields_dict(cls)
        else suggest(argument, [*offered, *readable])
    )
    return f"has no argument '{argument}' on offer. {hint}"
