"""Where results that can be made again are kept between runs."""

import atexit
import contextlib
import functools
import os
import shutil
import tempfile
import time
from pathlib import Path

import platformdirs

CACHE_VARIABLE = "KINETOCHORE_ABM_CACHE"
_MOST_ENTRIES = 200
_LONGEST_UNUSED_SECONDS = 60 * 86400


def cache_folder(*parts: str) -> Path:
    """A folder in the user's cache, or a temporary one where that cannot be written."""
    root = os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_dir("kinetochore-abm")
    folder = Path(root, *parts).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    folder = _temporary_root().joinpath(*parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def prune(kernels: Path) -> None:
    """Delete the kernels that were not used for 60 days, and all but the 200 used last."""
    with contextlib.suppress(OSError):  # Another process may be pruning too.
        used = sorted(
            ((path.stat().st_mtime, path) for path in kernels.glob("kernel_*")), reverse=True
        )
        for rank, (when, path) in enumerate(used):
            if rank >= _MOST_ENTRIES or time.time() - when > _LONGEST_UNUSED_SECONDS:
                shutil.rmtree(path, ignore_errors=True)


@functools.cache
def _temporary_root() -> Path:
    root = Path(tempfile.mkdtemp(prefix="kinetochore-abm-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root
