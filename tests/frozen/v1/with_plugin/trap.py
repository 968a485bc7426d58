import attrs

from kinetochore_abm import hookimpl


@attrs.frozen
class Trap:
    @hookimpl
    def kinetochore_force(self, position):
        return -2.0 * position
