"""The limits that a container or a batch job sets through Linux's control groups."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def memory_limit() -> float:
    """In bytes, or infinite."""
    names = ("memory.max", "memory.limit_in_bytes")
    limits = [_numbers(group / name) for group in _groups("memory") for name in names]
    return min((limit[0] for limit in limits if limit), default=math.inf)


def cpu_limit() -> float:
    """In cores, or infinite."""
    shares = [
        _numbers(group / "cpu.max")
        or _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for group in _groups("cpu")
    ]
    return min((share[0] / share[1] for share in shares if len(share) == 2), default=math.inf)


def _groups(controller: str) -> Iterator[Path]:
    """This process's group and those above it, in versions 1 and 2. Each one's limit holds."""
    own = {}
    for line in _text(_PROCESS / "cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(_PROCESS / "mountinfo").splitlines():
        with contextlib.suppress(ValueError):  # An odd line, or a mount of other groups.
            mount, system = line.split(" - ", 1)
            root, folder = mount.split()[3:5]
            kind, *_, options = system.split()
            if kind in own and (kind == "cgroup2" or controller in options.split(",")):
                group = own[kind].relative_to(root)
                yield from (Path(folder, part) for part in (group, *group.parents))


def _numbers(path: Path) -> list[int]:
    """Nothing where there is no limit, which is written as max or -1."""
    words = _text(path).split()
    return [int(word) for word in words] if all(map(str.isdecimal, words)) else []


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", errors="surrogateescape")
    except OSError:
        return ""
