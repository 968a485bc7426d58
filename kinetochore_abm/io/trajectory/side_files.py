"""Files that operating systems, file servers and sync tools put beside ours."""

import contextlib
import re
import shutil
from pathlib import Path

_SIDE_FILE = re.compile(
    r"""
    \._.* | \.DS_Store | \.AppleDouble | \.localized | __MACOSX | Icon\r     # macOS
    | (eh)?Thumbs(_vista)?\.db(:encryptable)? | desktop\.ini | .*[:\uf03a]Zone\.Identifier
    | \.directory | \.Trash(es|-\d+)? | \.hidden                            # desktops
    | \.nfs.* | \.fuse_hidden.* | \.smbdelete.* | cifs[0-9a-f]{4}           # deleted while open
    | @eaDir | .*@Syno(EAStream|Resource) | \.@__.* | \.streams             # Synology and QNAP
    | \.dropbox.* | .*[:\uf03a]com\.(dropbox|apple)\..* | \.syncthing\..* | ~syncthing~.*
    | ~\$.* | \.~lock\..* | \.run\.json\.sw[a-p] | \.ipynb_checkpoints      # editors
    """,
    re.VERBOSE | re.IGNORECASE,
)


def is_side_file(path: Path) -> bool:
    return _SIDE_FILE.fullmatch(path.name) is not None


def remove_if_vacant(folder: Path) -> None:
    """Delete a folder that holds only side files. One that is in use may keep it in place."""
    with contextlib.suppress(OSError):
        paths = list(folder.iterdir())
        if not all(map(is_side_file, paths)):
            return
        for path in paths:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                with contextlib.suppress(OSError):
                    path.unlink()
        folder.rmdir()
