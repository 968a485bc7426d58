"""Locks that keep two processes from writing the same thing.

Each is a lease: a marker file that its holder touches every second. The system's own locks will
not do, since some cluster file systems grant one to every node. A lease is free at once if its
holder has ended on this machine, and otherwise after 30 s without a touch. A new container counts
as another machine.

The lease of the output NAME is the hidden file .NAME.lease beside it. A holder that is suspended
for 30 s can lose it to another machine. When it wakes, it stops with an error and leaves the files
to the one that took over.
"""

import contextlib
import logging
import socket
from collections.abc import Iterator
from pathlib import Path

import filelock
import psutil

from kinetochore_abm.core.errors import InputError, RunError

_log = logging.getLogger(__name__)
_RENEWAL_SECONDS = 1.0
_EXPIRY_SECONDS = 30.0
_LONGEST_WAIT_SECONDS = 600.0
# The outputs that this process is writing.
_outputs: dict[Path, filelock.SoftFileLease] = {}


@contextlib.contextmanager
def sole_writer(output: Path) -> Iterator[None]:
    """Hold the lease on an output, or refuse it if another process does."""
    lease = _lease(output.with_name(f".{output.name}.lease"))
    try:
        _take(lease)
    except filelock.Timeout:
        raise InputError(
            f"Another process is writing {output}. Wait, or give another name. If you are sure "
            f"that none is, delete {lease.lock_file}."
        ) from None
    except OSError as error:
        raise InputError(f"{output} cannot be written: {error.strerror}.") from None
    _outputs[output] = lease
    try:
        yield
    except Exception:
        stop_if_displaced()  # Then the error came of the other writer's work, and would mislead.
        raise
    finally:
        del _outputs[output]
        lease.release()


def stop_if_displaced() -> None:
    """Call before each change to the disk: a writer that was suspended may have lost its lease."""
    for output, lease in _outputs.copy().items():
        owner = lease.owner
        if owner is None or owner.token != lease.token:
            raise RunError(
                f"This process has lost its lock on {output}, so it stops and changes nothing "
                "more. Another process may have taken over while this one was suspended."
            )


@contextlib.contextmanager
def waiting_lock(path: Path) -> Iterator[None]:
    """Hold the lease `path` in the cache, after waiting for a limited time until it is free."""
    lease = _lease(path)
    try:
        lease.acquire(timeout=_LONGEST_WAIT_SECONDS)
    except filelock.Timeout:
        raise RunError(
            f"Another process has held the lock {path} for {_LONGEST_WAIT_SECONDS:g} s. Let it "
            "finish or end it, and try again. If there is none, delete that file."
        ) from None
    except OSError:
        pass  # The disk is full, so nothing will be saved that needs a lock.
    try:
        yield
    finally:
        lease.release()


def _lease(path: Path) -> filelock.SoftFileLease:
    return filelock.SoftFileLease(
        path.absolute(),
        lease_duration=_EXPIRY_SECONDS,
        heartbeat_interval=_RENEWAL_SECONDS,
        thread_local=False,
    )


def _take(lease: filelock.SoftFileLease) -> None:
    """Wait for a silent holder's lease to expire, but give up at any sign of life."""
    marker = Path(lease.lock_file)
    touches = set()

    def is_renewed() -> bool:
        with contextlib.suppress(FileNotFoundError):
            touches.add(marker.stat().st_mtime_ns)
        return len(touches) > 1

    try:
        lease.acquire(timeout=3 * _RENEWAL_SECONDS, cancel_check=is_renewed)
    except filelock.Timeout:
        if is_renewed() or _is_suspended_here(lease):
            raise
        _log.warning("Waiting up to %g s for the lock %s to expire.", _EXPIRY_SECONDS, marker)
        lease.acquire(timeout=_EXPIRY_SECONDS + _RENEWAL_SECONDS, cancel_check=is_renewed)


def _is_suspended_here(lease: filelock.SoftFileLease) -> bool:
    """Whether the holder is on this machine and only stopped, as by Ctrl-Z."""
    owner = lease.owner
    if owner is None or not owner.hostname.startswith(socket.gethostname()):
        return False
    try:
        return bool(psutil.Process(owner.pid).status() == psutil.STATUS_STOPPED)
    except psutil.Error:
        return False
