"""How long a short run keeps its user waiting, beside another release in the same run.

    python benchmarks/waiting.py OTHER_PYTHON

OTHER_PYTHON is the interpreter of an environment in which the other release is installed.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from speed import FILE_PLUGIN

ROUNDS = 5
SCENARIO = """
extends = "ptk1"
run.duration = "60 s"
plugins.mine.use = "switching.py:Switching"
"""
# What is timed, in this order, and a number of the law for each.
STAGES = {"empty cache": "2.3", "warm": "2.3", "after an edit of the plugin": "2.4"}


def waits(python: str) -> list[float]:
    """The seconds that each stage takes."""
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"KINETOCHORE_ABM_CACHE": str(Path(folder, "cache"))}
        Path(folder, "mine.toml").write_text(SCENARIO)
        for force in STAGES.values():
            Path(folder, "switching.py").write_text(FILE_PLUGIN.replace("2.3", force))
            line = [python, "-m", "kinetochore_abm", "run", "mine.toml", "--overwrite"]
            start = time.perf_counter()
            subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True)
            seconds.append(time.perf_counter() - start)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other_python")
    other = str(Path(parser.parse_args().other_python).absolute())
    rounds = [(waits(sys.executable), waits(other)) for _ in range(ROUNDS)]
    print("| stage | this release, s | the other, s | median ratio |\n" + "|---" * 4 + "|")
    for n, stage in enumerate(STAGES):
        ours, theirs = (statistics.median(pair[k][n] for pair in rounds) for k in range(2))
        ratio = statistics.median(pair[0][n] / pair[1][n] for pair in rounds)
        print(f"| {stage} | {ours:.1f} | {theirs:.1f} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
