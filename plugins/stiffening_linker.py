"""A linker that is stiffer under load, as the paper's discussion proposes."""

import attrs

from kinetochore_abm import hookimpl, quantity


@attrs.frozen
class StiffeningLinker:
    """Adds stiffening × stretch² / 2 to the tension of a stretched linker.

    Its stiffness is then linker.stiffness + stiffening × stretch. Compression is as before.
    """

    stiffening: float = quantity("pN/um^2", at_least=0)

    @hookimpl
    def linker_tension(self, extension: float) -> float:
        stretch = max(-extension, 0.0)
        return 0.5 * self.stiffening * stretch * stretch
