"""A lock for file systems that have none: a marker file that its holder keeps rewriting.

A marker that stays the same for long enough was left by a process that has ended. It is watched
rather than dated, since the clocks of a cluster's hosts may differ.
"""

import contextlib
import itertools
import logging
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

_log = logging.getLogger(__name__)
_RENEWAL_SECONDS = 1.0
_EXPIRY_SECONDS = 30.0


class LockHeldError(Exception):
    """Another process has the lock. The message, if there is one, is advice."""


@contextlib.contextmanager
def lease(path: Path) -> Iterator[None]:
    """Hold the marker `path`, or raise LockHeldError if its holder is alive."""
    owner = f"{_host()}\n{os.getpid()}\n{uuid.uuid4().hex}\n".encode()
    _take(path, owner)
    released = threading.Event()
    renewer = threading.Thread(target=_renew, args=(path, owner, released), daemon=True)
    renewer.start()
    try:
        yield
    finally:
        released.set()
        renewer.join()
        with contextlib.suppress(OSError):
            if path.read_bytes().startswith(owner):
                path.unlink()


def _take(path: Path, owner: bytes) -> None:
    was_abandoned = False
    while True:
        try:
            with path.open("xb") as file:
                file.write(owner)
        except FileExistsError:
            with contextlib.suppress(FileNotFoundError):  # It has just been released.
                _wait_until_abandoned(path)
                was_abandoned = True
                path.unlink()
            continue
        if was_abandoned:  # Another process may have found so too, and removed our marker.
            time.sleep(_RENEWAL_SECONDS)
        with contextlib.suppress(FileNotFoundError):
            if path.read_bytes() == owner:
                return


def _wait_until_abandoned(path: Path) -> None:
    if path.is_symlink():
        return
    marker = path.read_bytes()
    host, pid, *_ = [*marker.decode(errors="replace").split("\n"), ""]
    is_local = host == _host() and pid.isdecimal()
    if is_local and not _is_running(int(pid)):
        return
    for count in range(round(_EXPIRY_SECONDS / _RENEWAL_SECONDS)):
        if count == 3:
            _log.warning("Waiting up to %g s for the lock %s to expire.", _EXPIRY_SECONDS, path)
        time.sleep(_RENEWAL_SECONDS)
        if path.read_bytes() != marker:
            raise LockHeldError
    if is_local and _is_running(int(pid)):
        raise LockHeldError(f"Process {pid} may be suspended. If it is no writer, delete {path}.")


def _renew(path: Path, owner: bytes, released: threading.Event) -> None:
    for count in itertools.count():
        if released.wait(_RENEWAL_SECONDS):
            return
        # Opened anew each time, because NFS shows other hosts a change only once it is closed.
        with contextlib.suppress(OSError), path.open("rb+") as file:
            if file.read(len(owner)) != owner:
                _log.warning("Another process has taken the lock %s. End one of the two.", path)
                return
            file.write(b"%d\n" % count)


def _host() -> str:
    """What a process number is unique within. Containers may share their host's name."""
    try:
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return socket.gethostname()


def _is_running(pid: int) -> bool:
    """POSIX only: on Windows, which always has locks, this signal would not be harmless."""
    try:
        os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True
