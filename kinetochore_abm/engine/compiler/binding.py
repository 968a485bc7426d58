"""What both compiled engines do around their kernel: binding it to the laws, and naming a fault."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import attrs

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.engine.compiler.kernel_cache import kernel_for
from kinetochore_abm.model import Kinetochore, Linker, Microtubule, Spindle


class BoundKernel:
    """A method's `advance`, compiled with a spindle's laws. Call it with its other arguments."""

    def __init__(self, advance: Callable[..., Any]) -> None:
        self._advance = advance
        self._bound: list[object] = []
        self._kernel: Callable[..., Any]

    def bind(self, spindle: Spindle, example: Callable[[], Sequence[Any]]) -> bool:
        """Follow the spindle's laws, and say whether they have changed since an earlier call."""
        _refuse_overridden_methods(spindle)
        # A plugin that is not frozen can change within the same `Laws`.
        owners: list[Any] = list(spindle.laws.tables().values())
        fields = [getattr(o, field.name, None) for o in owners for field in attrs.fields(type(o))]
        current, before = [spindle.laws, *fields], self._bound
        if len(current) == len(before) and all(map(operator.is_, current, before)):
            return False
        self._kernel, self._bound = kernel_for(spindle.laws, self._advance, example()), current
        return bool(before)

    def __call__(self, *arguments: Any) -> Any:
        return self._kernel(*arguments)


def retake_in_python(spindle: Spindle, error: Exception, step: float) -> NoReturn:
    """numba reports an error without a place. So take that step again, and let Python raise it."""
    if isinstance(error, RunError):
        raise error
    time = spindle.time
    try:
        for _ in range(8):
            spindle._fastest_variable(spindle.laws)
            spindle.step(step / 8)
    finally:
        spindle.time = time
    raise RunError(f'a law raised {error!r}. Set run.engine = "agents" to see which, and where.')


def _refuse_overridden_methods(spindle: Spindle) -> None:
    tips = [tip for kinetochore in spindle.kinetochores for tip in kinetochore.microtubules]
    classes: dict[type, set[type]] = {
        Spindle: {type(spindle)},
        Kinetochore: set(map(type, spindle.kinetochores)),
        Microtubule: set(map(type, tips)),
        Linker: {type(tip.linker) for tip in tips},
    }
    for base, found in classes.items():
        methods = [name for name in vars(base) if not name.startswith("__")]
        for cls in found - {base}:
            for name in methods:
                if callable(vars(base)[name]) and getattr(cls, name) is not getattr(base, name):
                    raise InputError(
                        f"{cls.__name__} overrides {base.__name__}.{name}, which the compiled "
                        'engine never calls. Set run.engine = "agents", or write a plugin.'
                    )
