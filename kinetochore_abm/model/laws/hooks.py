"""The whole plugin interface.

A plugin is an attrs class whose methods, marked `@hookimpl`, are laws. A law takes only the
arguments that it needs, among them its plugin's variables, and depends on nothing but them and its
own fields. What the base laws and the plugins return is summed, in scenario order. `base` is what
the base law gives, and `linker_force` is the summed tension of a side's linkers.

Units are µm, s and pN. Each side has its own frame: 0 at the equator, positive anti-poleward (AP),
its pole at -pole_distance. `extension` is tip minus kinetochore, so it is negative under tension.
`radius` is the chromosome's distance from the spindle's axis, and `elongation` is by how much
`pole_distance` has grown since the start. A `wrong` tip comes from the pole that its kinetochore
does not face, and its laws work in that pole's frame. `side` and the counts are its kinetochore's.
"""

from typing import NamedTuple, Protocol

import pluggy

PROJECT = "kinetochore_abm"
ENTRY_POINT_GROUP = "kinetochore_abm.plugins"

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


class Hooks(Protocol):
    """Every hook, with the arguments on offer."""

    @_hookspec
    def kinetochore_force(
        self,
        position: float,
        separation: float,
        velocity: float,
        separation_velocity: float,
        side: int,
        time: float,
        attached_count: int,
        growing_count: int,
        wrong_count: int,
        radius: float,
        pole_distance: float,
        elongation: float,
    ) -> float:
        """Force on a kinetochore, AP positive, beside that of its linkers.

        Called for each side (0 left, 1 right) in every step. `separation` needs two sides.
        """

    @_hookspec
    def tip_velocity(
        self,
        growing: bool,
        attached: bool,
        wrong: bool,
        tension: float,
        extension: float,
        length: float,
        side: int,
        time: float,
        attached_count: int,
        growing_count: int,
        wrong_count: int,
        linker_force: float,
        separation: float,
        radius: float,
        pole_distance: float,
        elongation: float,
        base: float,
    ) -> float:
        """Velocity of a microtubule's tip, AP positive.

        Called for every tip, attached or not, in every step. `length` needs poles.
        """

    @_hookspec
    def switch_rate(
        self,
        growing: bool,
        attached: bool,
        wrong: bool,
        tension: float,
        extension: float,
        length: float,
        side: int,
        time: float,
        attached_count: int,
        growing_count: int,
        wrong_count: int,
        linker_force: float,
        separation: float,
        radius: float,
        pole_distance: float,
        elongation: float,
        base: float,
    ) -> float:
        """Catastrophe rate if the tip is growing, else rescue rate. The sum may not be negative.

        Called for every tip, attached or not, in every step. `length` needs poles.
        """

    @_hookspec
    def linker_tension(
        self,
        growing: bool,
        attached: bool,
        wrong: bool,
        extension: float,
        length: float,
        side: int,
        time: float,
        attached_count: int,
        growing_count: int,
        wrong_count: int,
        linker_force: float,
        separation: float,
        radius: float,
        pole_distance: float,
        elongation: float,
        base: float,
    ) -> float:
        """Tension on an attached tip. The kinetochore feels the opposite force.

        Called for every attached tip in every step.
        """

    @_hookspec
    def bond_rate(
        self,
        growing: bool,
        attached: bool,
        wrong: bool,
        tension: float,
        extension: float,
        length: float,
        side: int,
        time: float,
        attached_count: int,
        growing_count: int,
        wrong_count: int,
        linker_force: float,
        separation: float,
        radius: float,
        pole_distance: float,
        elongation: float,
        base: float,
    ) -> float:
        """Detachment rate if attached, else attachment rate. The sum may not be negative.

        Called for every tip in every step. Needs detachable linkers.
        """

    @_hookspec
    def neighbour_force(
        self, offset: float, offset_velocity: float, distance: float, time: float
    ) -> float:
        """Lab-frame force on a chromosome from one other. Its sisters share it equally.

        `offset` is the other's centre less its own, and `distance` is theirs within the plate.
        Called for all others, or for those within the plugin's `neighbour_range` in µm if it has
        such a field. Needs `spindle.chromosomes`.
        """

    @_hookspec
    def pole_force(
        self, spindle_length: float, spindle_length_velocity: float, time: float
    ) -> float:
        """Outward force on each pole, beside its microtubules' pull. Needs `poles.friction`."""

    @_hookspec
    def tips_stop_at_kinetochore(self) -> bool:
        """Whether the kinetochore is a wall for the tips. This hook makes a plugin the boundary.

        Called when a run starts and when a parameter changes.
        """

    @_hookspec
    def contact_catastrophe_rate(self, free_rate: float) -> float:
        """Catastrophe rate of a tip that waits at the kinetochore; `math.inf` means at once.

        Called on the boundary alone, with the tip's summed catastrophe rate. A boundary without it
        leaves that rate as it is. A tip is at the kinetochore within the boundary's
        `contact_range` in µm, if it has such a field.
        """


class HookArgument(NamedTuple):
    """An argument's type wherever a law is called, and the range that a law is tried over."""

    kind: type
    meaning: str
    low: float
    high: float


HIDEABLE_ARGUMENTS = {
    "growing_count": HookArgument(int, "a whole number", 0, 40),
    "wrong_count": HookArgument(int, "a whole number", 0, 40),
    "wrong": HookArgument(bool, "True or False", 0, 1),
    "radius": HookArgument(float, "a number of µm", 0, 5),
    "pole_distance": HookArgument(float, "a number of µm", 1, 8),
    "elongation": HookArgument(float, "a number of µm", -0.5, 3),
    "offset": HookArgument(float, "a number of µm", -3, 4),
    "offset_velocity": HookArgument(float, "a number of µm/s", -0.1, 0.2),
    "distance": HookArgument(float, "a number of µm", 0.5, 5),
    "spindle_length": HookArgument(float, "a number of µm", 2, 16),
    "spindle_length_velocity": HookArgument(float, "a number of µm/s", -0.02, 0.05),
}
"""A plugin may give a variable one of these names. Its laws then read the variable."""
ARGUMENTS = HIDEABLE_ARGUMENTS | {
    "position": HookArgument(float, "a number of µm", -4, 4),
    "separation": HookArgument(float, "a number of µm", -0.5, 4),
    "centre": HookArgument(float, "a number of µm", -4, 4),
    "velocity": HookArgument(float, "a number of µm/s", -0.2, 0.1),
    "separation_velocity": HookArgument(float, "a number of µm/s", -0.2, 0.4),
    "side": HookArgument(int, "0 or 1, for the left and the right", 0, 1),
    "time": HookArgument(float, "a number of seconds", 0, 3600),
    "growing": HookArgument(bool, "True or False", 0, 1),
    "attached": HookArgument(bool, "True or False", 0, 1),
    "tension": HookArgument(float, "a number of pN", -8, 12),
    "extension": HookArgument(float, "a number of µm", -0.5, 0.3),
    "length": HookArgument(float, "a number of µm", 0, 12),
    "attached_count": HookArgument(int, "a whole number", 0, 40),
    "linker_force": HookArgument(float, "a number of pN", -20, 100),
    "base": HookArgument(float, "a number", -0.3, 1),
    "free_rate": HookArgument(float, "a number of events a second", 0, 0.1),
}
HOOK_ARGUMENTS: dict[str, tuple[str, ...]] = {
    name: hook.__code__.co_varnames[1 : hook.__code__.co_argcount]
    for name, hook in vars(Hooks).items()
    if hasattr(hook, f"{PROJECT}_spec")
}
PASSED = {
    "kinetochore_force": ("position", "separation", "side", "time"),
    "tip_velocity": ("growing", "attached", "tension", "length", "time"),
    "switch_rate": ("growing", "attached", "tension", "length", "time"),
    "linker_tension": ("extension", "time"),
    "bond_rate": ("growing", "attached", "tension", "extension", "time"),
    "contact_catastrophe_rate": ("free_rate",),
    "neighbour_force": HOOK_ARGUMENTS["neighbour_force"],
    "pole_force": HOOK_ARGUMENTS["pole_force"],
}
"""The summed hooks, with the arguments that their sums take."""
CELL_HOOKS = ("neighbour_force", "pole_force")
"""Their laws belong to the cell, and are the same for all its chromosomes."""
CELL_ARGUMENTS = ("radius", "pole_distance", "elongation")
"""Where a chromosome is in its cell. Between fixed poles they never change."""
HOOK_SCOPES = dict.fromkeys(
    ("tip_velocity", "switch_rate", "linker_tension", "bond_rate"), "microtubule"
) | {"kinetochore_force": "kinetochore"}
"""The narrowest scope of the variables that each hook may read. Other hooks read none."""
RULE_ARGUMENTS = {
    "microtubule": tuple(name for name in HOOK_ARGUMENTS["tip_velocity"] if name != "base"),
    "kinetochore": (*HOOK_ARGUMENTS["kinetochore_force"], "linker_force"),
    "pair": ("centre", "separation", "time", *CELL_ARGUMENTS),
}
"""What is on offer to the drift, the noise and the jumps of a variable of each scope."""
DRAWS = ("normal", "uniform")
START_ARGUMENTS = (*DRAWS, "side")


def is_law(member: object) -> bool:
    """Whether a method is marked `@hookimpl`."""
    return isinstance(getattr(member, f"{PROJECT}_impl", None), dict)
