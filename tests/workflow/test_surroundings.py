"""Machines that are not a laptop: no locks, nowhere to write, and a scheduler's answers."""

import errno
import os

import pytest

from nucmech import compiled
from nucmech.workflow import lock
from project import ROOT, run


def test_a_file_system_without_locks_is_noticed(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr(lock.fcntl, "flock", refuse)
    assert lock.lock(tmp_path) is False


def test_kernels_compile_where_no_cache_can_be_written():
    # numba refuses to cache a function with no file just as it refuses a read-only folder.
    names = {}
    exec("def double(x): return 2 * x", names)
    with pytest.raises(RuntimeError, match="cannot cache"):
        compiled.njit(cache=True)(names["double"])
    assert compiled.kernel()(names["double"])(2) == 4


@pytest.mark.parametrize(
    ("command", "answer", "status"),
    [
        ("qstat", "job_state = Q", "running"),
        ("qstat", "job_state = F\n Exit_status = 0", "success"),
        ("qstat", "job_state = F\n Exit_status = 271", "failed"),
        ("qstat", "job_state = F", "failed"),
        ("qstat", "qstat: Unknown Job Id 7.server", "success"),
        ("qstat", "qstat: cannot connect to server", "running"),
        ("bjobs", "PEND", "running"),
        ("bjobs", "EXIT", "failed"),
    ],
)
def test_the_status_command(tmp_path, command, answer, status):
    (tmp_path / command).write_text(f"#!/bin/sh\necho '{answer}'\n")
    (tmp_path / command).chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    assert (
        run([ROOT / "profiles/generic/status.sh", "7.server"], tmp_path, PATH=path) == f"{status}\n"
    )
