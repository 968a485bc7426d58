"""Small whole cells."""

from kinetochore_abm import load_scenario

# Laid over `fission_yeast`, it has all that a cell can have, within 20 s.
SMALL_CELL = {
    "run.duration": "20 s",
    "run.warmup": "0 s",
    "run.sample_interval": "1 s",
    "run.replicas": 2,
    "run.record_tips": True,
    "spindle.microtubules": [3, 2],
    "spindle.plate_radius": "1.5 um",
    "plugins.neighbour_springs.stiffness": "30 pN/um",
    "spread.microtubule.growth_velocity.cv": 0.2,
    "spread.spindle.pole_distance.sd": "50 nm",
    "radial.linker.stiffness.edge": 0.5,
    "events.anaphase.at": "10 s",
    "events.anaphase.over": "2 s",
    "events.anaphase.jitter": "2 s",
}


def plain_python(name, duration, changes):
    """A scenario with two microtubules a side, which needs no compiling."""
    run = {"run.duration": f"{duration} s", "run.warmup": "0 s", "run.engine": "agents"}
    return load_scenario(name, run | {"spindle.microtubules": 2} | changes)
