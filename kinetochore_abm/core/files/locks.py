"""Locks that keep two processes from writing the same thing.

The system's own lock is used where there is one, since it ends with its process. Some network file
systems have none, and there a lease stands in for it.
"""

import contextlib
import errno
import multiprocessing
import os
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.leases import LockHeldError, lease
from kinetochore_abm.core.files.output import refused_if_unwritable

_LONGEST_WAIT_SECONDS = 600.0
_RETRY_SECONDS = 0.05


@contextlib.contextmanager
def sole_writer(output: Path) -> Iterator[None]:
    """Hold a lock on an output, or refuse it if another process does."""
    with contextlib.ExitStack() as stack:
        try:
            with refused_if_unwritable(output):
                stack.enter_context(_lock(output.with_name(f".{output.name}.lock")))
        except LockHeldError as held:
            raise InputError(
                f"Another process is writing {output}. Wait, or give another name. {held}".strip()
            ) from None
        yield


@contextlib.contextmanager
def waiting_lock(path: Path) -> Iterator[None]:
    """Hold the lock file `path`, after waiting for a limited time until no other process does."""
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    with contextlib.ExitStack() as stack:
        while True:
            try:
                stack.enter_context(_lock(path))
                break
            except LockHeldError as held:
                if time.monotonic() > deadline:
                    raise RunError(
                        f"Another process has held the lock {path} for {_LONGEST_WAIT_SECONDS:g} "
                        f"s. Let it finish or end it, and try again. {held}".strip()
                    ) from None
                time.sleep(_RETRY_SECONDS)
        yield


class _NoLocksError(Exception):
    """The file system has no locks."""


@contextlib.contextmanager
def _lock(path: Path) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(_system_lock(path))
        except _NoLocksError as reason:
            stack.enter_context(lease(path.with_name(f"{path.name}.lease")))
            if multiprocessing.parent_process() is None:  # Workers would each repeat it.
                warnings.warn(
                    f"The file system of {path.absolute().parent} has no locks ({reason}). A "
                    "marker file is used instead, which keeps out a second writer less surely.",
                    stacklevel=1,
                )
        yield


if sys.platform == "win32":

    @contextlib.contextmanager
    def _system_lock(path: Path) -> Iterator[None]:
        import filelock

        lock = filelock.FileLock(path)
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            raise LockHeldError from None
        try:
            yield
        finally:
            lock.release()
            with contextlib.suppress(OSError):
                path.unlink()

else:
    import fcntl

    # Not filelock: without flock it raises, or takes a lock that outlives a job killed on another
    # host, depending on its version.
    @contextlib.contextmanager
    def _system_lock(path: Path) -> Iterator[None]:
        path.parent.mkdir(parents=True, exist_ok=True)
        while True:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            with os.fdopen(descriptor, "rb"):
                try:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except OSError as error:
                    if error.errno in (errno.EAGAIN, errno.EACCES):
                        raise LockHeldError from None
                    if _is_at(path, descriptor):
                        _remove(path)
                        raise _NoLocksError(error.strerror) from None
                    continue
                # The last holder may have removed the file since we opened it.
                if _is_at(path, descriptor):
                    try:
                        yield
                    finally:
                        _remove(path)
                    return

    def _is_at(path: Path, descriptor: int) -> bool:
        try:
            return os.path.samestat(path.stat(), os.fstat(descriptor))
        except OSError as error:
            if error.errno in (errno.ENOENT, errno.ESTALE):
                return False
            raise

    def _remove(path: Path) -> None:
        with contextlib.suppress(OSError):
            path.unlink()
