import os
import time

from kinetochore_abm.core.files.cache import prune


def test_kernels_go_when_they_are_old_or_too_many_and_nothing_else_does(tmp_path):
    def make(name, days):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (0, time.time() - days * 86400))

    for name, days in {"kernel_old": 61, "kernel_kept": 59, "notes": 900}.items():
        make(name, days)
    prune(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"kernel_kept", "notes"}
    for number in range(200):
        make(f"kernel_{number}", 1)
    prune(tmp_path)
    assert not (tmp_path / "kernel_kept").exists()
    assert len(list(tmp_path.glob("kernel_*"))) == 200
