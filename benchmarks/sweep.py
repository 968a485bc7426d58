"""Sweeps: two workers against one, and a thousand points on one compilation in flat memory.

Run it on a quiet machine with two cores or more. The status is 1 if a target is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

LEAST_SPEED_UP = 1.8
MOST_GROWTH = 1.1


def command(folder: Path, points: int, duration: str, workers: int) -> list[str]:
    values = f'{{ from = "5 pN/um", to = "50 pN/um", count = {points}, scale = "log" }}'
    return [
        *(sys.executable, "-m", "kinetochore_abm", "sweep", "ptk1", "-o", str(folder)),
        *("--set", f"sweep.linker.stiffness={values}", "--set", f"run.duration={duration}"),
        *("--workers", str(workers)),
    ]


def speed_up(root: Path, points: int) -> bool:
    """Whole commands, from their start to their last plot."""
    subprocess.run(command(root / "warm", 2, "1 min", 1), check=True, capture_output=True)
    seconds = []
    for workers in (1, 2):
        start = time.perf_counter()
        words = command(root / str(workers), points, "48 h", workers)
        subprocess.run(words, check=True, capture_output=True)
        seconds.append(time.perf_counter() - start)
    one, two = seconds
    same = (root / "1/summary.csv").read_bytes() == (root / "2/summary.csv").read_bytes()
    print(f"{points} points of 48 h: one worker {one:.1f} s, two workers {two:.1f} s")
    print(f"  speed-up {one / two:.2f} (target: at least {LEAST_SPEED_UP}); same table: {same}")
    return same and one / two >= LEAST_SPEED_UP


def many_points(root: Path, points: int) -> bool:
    """From an empty cache, with trajectories, which would fill memory if anything kept them."""
    folder, log = root / "many", root / "log"
    words = [*command(folder, points, "1 h", 2), "--trajectories"]
    environment = os.environ | {"KINETOCHORE_ABM_CACHE": str(root / "cache")}
    memory: list[tuple[int, int]] = []
    start = time.perf_counter()
    with log.open("w") as file:
        process = psutil.Popen(words, env=environment, stdout=file, stderr=file)
        while process.poll() is None:
            try:
                used = sum(p.memory_info().rss for p in (process, *process.children(True)))
                memory.append((len(list(folder.glob("trajectories/point-*.h5"))), used))
            except psutil.NoSuchProcess:
                pass
            time.sleep(0.1)
    if process.returncode:
        sys.exit(log.read_text())
    compilations = log.read_text().count("Compiling the engine")
    early, late = (
        max(used for done, used in memory if first * points <= done < last * points)
        for first, last in ((0.1, 0.3), (0.8, 1))
    )
    print(f"{points} points of 1 h with trajectories: {time.perf_counter() - start:.1f} s")
    print(f"  compilations: {compilations} (target: 1)")
    print(f"  memory of all processes: {early / 1e6:.0f} MB early, {late / 1e6:.0f} MB late")
    print(f"  growth {late / early:.3f} (target: at most {MOST_GROWTH})")
    return compilations == 1 and late / early <= MOST_GROWTH


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", type=int, default=150, help="points in the timed sweep")
    parser.add_argument("--many", type=int, default=1000, help="points in the sweep for memory")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as root:
        met = [speed_up(Path(root), options.long), many_points(Path(root), options.many)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
