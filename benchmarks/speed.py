"""The product beside the published algorithm, in one run on one core.

    python benchmarks/speed.py

The product is timed as whole commands that write 1 s samples, less a command that only starts up.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import baseline

from kinetochore_abm import load_scenario, open_trajectory
from kinetochore_abm.scenario import parse_settings

REPEATS = 3
# The two largest run equally long: their tips start in step, which costs more the more there are.
CASES = {
    "ptk1": ("ptk1", 35, 2e6),
    "pef": ("pef", 25, 3e6),
    "minimal, M = 5": ("minimal", 5, 2e6),
    "minimal, M = 100": ("minimal", 100, 1e6),
    "minimal, M = 1,000": ("minimal", 1000, 1e5),
    "minimal, M = 10,000": ("minimal", 10_000, 1e5),
}
ACTIVE = (
    *("plugins.active_force.sd=4 pN", "plugins.active_force.correlation_time=10 s"),
    "plugins.waiting_boundary.contact_range=8 nm",
)
DASHPOT = ("plugins.cohesin_friction.friction=20 pN s/um",)
AURORA = tuple(f"plugins.aurora_b.{x}" for x in ("force=3 pN", "relaxation_time=10 s", "boost=1"))
# The base rescue and catastrophe law again, as a user would write it.
FILE_PLUGIN = """
import math
import attrs
from kinetochore_abm import hookimpl, quantity

@attrs.frozen
class Switching:
    catastrophe: float = quantity("1/s", default="0.0019 /s")
    rescue: float = quantity("1/s", default="0.012 /s")

    @hookimpl
    def switch_rate(self, growing, tension):
        if growing:
            return self.catastrophe * math.exp(-tension / 2.3)
        return self.rescue * math.exp(tension / 6.4)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def command(*arguments: str, repeats: int = REPEATS) -> Cost:
    """The least wall time of a command, and its peak memory."""
    costs = []
    for _ in range(repeats):
        start = time.perf_counter()
        line = [sys.executable, "-m", "kinetochore_abm", *arguments]
        with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise RuntimeError(f"This failed: {line}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        costs.append(Cost(time.perf_counter() - start, peak / 1e6))
    return min(costs)


def run(name: str, duration: float, *settings: str, repeats: int = REPEATS) -> Cost:
    changes = [f"--set={setting}" for setting in (f"run.duration={duration} s", *settings)]
    return command("run", name, "-o", "run.h5", "--overwrite", *changes, repeats=repeats)


def per_second(name: str, duration: float, *settings: str) -> Cost:
    """Wall time for each simulated second, start-up excluded."""
    start_up, whole = run(name, 1, *settings), run(name, duration, *settings)
    return Cost((whole.seconds - start_up.seconds) / duration, whole.megabytes)


def baseline_per_second(name: str, *settings: str) -> float:
    scenario = load_scenario(name, parse_settings(settings))
    step, tips = baseline.stable_step(scenario), 2 * scenario.spindle.microtubules
    steps = int(8e7 / tips)
    baseline.library()
    start = time.perf_counter()
    baseline.run(scenario, 1, steps, step, seed=1)
    return (time.perf_counter() - start) / (steps * step)


def in_turns(name: str, duration: float, *settings: str) -> tuple[Cost, float]:
    """Our cost and the baseline's, from the round with the median ratio.

    A shared machine's speed drifts, so each of our runs is set against the two beside it.
    """
    start_up = run(name, 1, *settings).seconds
    before, rounds = baseline_per_second(name, *settings), []
    for _ in range(REPEATS):
        whole, after = (
            run(name, duration, *settings, repeats=1),
            baseline_per_second(name, *settings),
        )
        rounds.append(
            (Cost((whole.seconds - start_up) / duration, whole.megabytes), (before + after) / 2)
        )
        before = after
    return sorted(rounds, key=lambda pair: pair[1] / pair[0].seconds)[REPEATS // 2]


def report() -> None:
    print(f"first run, with its compile: {run('ptk1', 60, repeats=1).seconds:.1f} s")
    print(f"short run, warm: {run('ptk1', 60).seconds:.2f} s")
    print(f"--help: {command('--help').seconds:.2f} s\n")
    print("| scenario | step (s) | µs per s | baseline, µs per s | ratio | peak MB |")
    print("|---" * 6 + "|")
    for label, (name, count, duration) in CASES.items():
        setting = f"spindle.microtubules={count}"
        ours, theirs = in_turns(name, duration, setting)
        print(
            f"| {label} | {open_trajectory('run.h5').time_step:.2f} | {1e6 * ours.seconds:.3g} | "
            f"{1e6 * theirs:,.0f} | {theirs / ours.seconds:,.0f} | {ours.megabytes:.0f} |",
            flush=True,
        )

    short, long = (per_second("ptk1", duration) for duration in (5e5, 5e6))
    print(
        f"\nptk1, 5e6 s against 5e5 s: {long.seconds / short.seconds:.2f} times the time for each "
        f"second, {long.megabytes / short.megabytes:.2f} times the peak memory"
    )
    Path("switching.py").write_text(FILE_PLUGIN)
    zeroed = ("microtubule.catastrophe_rate=0 /s", "microtubule.rescue_rate=0 /s")
    plugin = per_second("ptk1", 2e6, *zeroed, "plugins.mine.use=switching.py:Switching")
    ratio = plugin.seconds / per_second("ptk1", 2e6).seconds
    print(f"ptk1 with its switch rates in a plugin file: {ratio:.2f} times the time")
    report_stateful()


def report_stateful() -> None:
    plain = per_second("ptk1", 1e6).seconds
    for name, settings in {
        "active_force": ACTIVE,
        "aurora_b": AURORA,
        "a dashpot": DASHPOT,
    }.items():
        ratio = per_second("ptk1", 1e6, *settings).seconds / plain
        print(f"ptk1 with {name}: {ratio:.2f} times the time")
    short, long = (run("ptk1", duration, *AURORA, repeats=1) for duration in (5e5, 5e6))
    print(
        f"with aurora_b, ten times as long: {long.megabytes / short.megabytes:.2f} times the memory"
    )


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    folder = tempfile.mkdtemp()
    os.environ["KINETOCHORE_ABM_CACHE"] = str(Path(folder, "cache"))
    os.chdir(folder)
    try:
        report()
    finally:
        shutil.rmtree(folder)


if __name__ == "__main__":
    main()
