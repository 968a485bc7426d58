"""The model as the paper states it: objects that hold the state, and the laws that move them."""

from kinetochore_abm.model.chromosome import Chromosome
from kinetochore_abm.model.coupled_spindle import CoupledSpindle
from kinetochore_abm.model.kinetochore import Kinetochore
from kinetochore_abm.model.laws.base_laws import LinkerLaws, MicrotubuleLaws
from kinetochore_abm.model.laws.summed_laws import Law, Laws
from kinetochore_abm.model.linker import Linker
from kinetochore_abm.model.microtubule import Microtubule
from kinetochore_abm.model.pole import Pole
from kinetochore_abm.model.spindle import Spindle

__all__ = [
    "Chromosome",
    "CoupledSpindle",
    "Kinetochore",
    "Law",
    "Laws",
    "Linker",
    "LinkerLaws",
    "Microtubule",
    "MicrotubuleLaws",
    "Pole",
    "Spindle",
]
