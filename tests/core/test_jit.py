"""The kernels' cache, on file systems that lack something."""

import errno
import gc
import os
import subprocess
import sys

import pytest
from numba import TypingError

from threshreg._core import jit, locks

PROGRAM = """
import numpy as np
from threshreg._core.groups import Groups
print(Groups(np.array([0, 0])).sum_partners(np.ones((1, 2))))
"""


def test_without_a_home_the_code_is_compiled_once_and_says_so(tmp_path):
    (tmp_path / "file").touch()
    changes = {"HOME": str(tmp_path / "file/home"), "TMPDIR": str(tmp_path)}
    changes |= {"XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", PROGRAM]
    first, second = (
        subprocess.run(command, env=os.environ | changes, capture_output=True, text=True)
        for _ in range(2)
    )
    assert first.stdout == second.stdout == "[[1. 3.]]\n"
    assert "compiling" in first.stderr and second.stderr == ""


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_lock_works_where_the_file_system_has_none(tmp_path, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    left_over = tmp_path / "compile.marker"
    left_over.touch()
    os.utime(left_over, (0, 0))
    with locks.exclusive(tmp_path / "compile.lock"), locks.exclusive(tmp_path / "compile.lock"):
        assert any(lock.is_locked for lock in locks._locks(tmp_path / "compile.lock"))
    assert not any(lock.is_locked for lock in locks._locks(tmp_path / "compile.lock"))


@pytest.mark.parametrize("running", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(running, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_cache_folder", lambda _: tmp_path)
    broken = jit.kernel(lambda: object())
    try:
        (gc.enable if running else gc.disable)()
        with pytest.raises(TypingError):
            broken()
        assert gc.isenabled() == running
    finally:
        gc.enable()
