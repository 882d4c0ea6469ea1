"""Machines that are not a laptop: no locks, nowhere to write, and a scheduler's answers."""

import errno
import os
import runpy
import sys
from collections import OrderedDict
from datetime import date
from functools import partial
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest
from numba import njit
from numba.core.caching import Cache, IndexDataCacheFile
from snakemake.common.configfile import load_configfile

from nucmech import compiled
from nucmech.errors import InputError
from nucmech.workflow import cluster, lock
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
        njit(cache=True)(names["double"])
    assert compiled.kernel()(names["double"])(2) == 4


KERNEL = "from nucmech.compiled import kernel\n@kernel()\ndef double(x): return 2 * x\n"


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Gives the same kernel afresh, as another process would meet it."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "kernels.py").write_text(KERNEL)
    return lambda: runpy.run_path(str(tmp_path / "kernels.py"))["double"]


def test_a_cached_kernel_is_not_compiled_again(new_kernel):
    assert new_kernel()(2) == 4
    again = new_kernel()
    assert again(2) == 4 and again.stats.cache_hits and not again.stats.cache_misses


@pytest.mark.parametrize("use", ["N", "other.N", "other.TABLE[0]", "other.get()", "default()"])
def test_a_cached_kernel_follows_what_it_takes_from_another_file(tmp_path, monkeypatch, use):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "other.py").write_text("@kernel()\ndef get(): return N")
    (tmp_path / "kernels.py").write_text(
        f"@kernel()\ndef default(n=N): return n\n@kernel()\ndef value(): return {use}"
    )
    for number, is_cached in [(1, False), (2, False), (2, True)]:
        names = {"kernel": compiled.kernel, "N": number, "TABLE": np.array([number])}
        other = ModuleType("other")
        vars(other).update(runpy.run_path(str(tmp_path / "other.py"), names))
        value = runpy.run_path(str(tmp_path / "kernels.py"), names | {"other": other})["value"]
        assert value() == number
        assert bool(value.stats.cache_hits) == is_cached


def test_a_kernel_is_compiled_again_when_the_options_change(new_kernel, monkeypatch):
    assert new_kernel()(2) == 4
    monkeypatch.setattr(compiled, "njit", partial(njit, fastmath={"contract", "nsz"}))
    again = new_kernel()
    assert again(2) == 4 and not again.stats.cache_hits


@pytest.mark.slow
def test_each_kind_of_processor_has_its_own_cache(tmp_path):
    (tmp_path / "kernels.py").write_text(f"{KERNEL}assert double(2) == 4")
    for processor in ({}, {"NUMBA_CPU_NAME": "generic"}):
        run([sys.executable, "kernels.py"], tmp_path, NUMBA_CACHE_DIR="cache", **processor)
    assert len(list(tmp_path.rglob("*.nbi"))) == len(list(tmp_path.rglob("*.1.nbc"))) == 2


def test_kernels_that_a_race_has_swapped_are_not_used(new_kernel, tmp_path):
    double = new_kernel()
    assert (double(2), double(0.25)) == (4, 0.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    again = new_kernel()
    assert again(0.25) == 0.5 and not again.stats.cache_hits


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_a_cache_that_was_cut_short_is_made_again(new_kernel, tmp_path, files):
    new_kernel()(2)
    (file,) = tmp_path.rglob(files)
    file.write_bytes(file.read_bytes()[:40])
    assert new_kernel()(2) == 4
    mended = new_kernel()
    assert mended(2) == 4 and mended.stats.cache_hits


def test_kernels_compile_when_the_caches_disk_is_full(new_kernel, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert new_kernel()(2) == 4


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (sys.modules["numba.core.caching"], "IndexDataCacheFile"),
        (Cache, "_index_key"),
        (Cache, "_load_overload"),
        (IndexDataCacheFile, "_load_index"),
    ],
)
def test_kernels_go_uncached_if_numba_drops_a_name(new_kernel, tmp_path, monkeypatch, owner, name):
    monkeypatch.delitem(sys.modules, "nucmech.compiled_cache", raising=False)
    monkeypatch.delattr(owner, name)
    assert new_kernel()(2) == 4 and not list(tmp_path.rglob("*.nbi"))


def test_a_setting_that_snakemake_has_renamed_is_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="config_args"):
        cluster._pass_config_as_file(SimpleNamespace(overwrite_config={}, configfiles=[]))
    with pytest.raises(InputError, match="cancel_cmd"):
        cluster._locate_profile_scripts(SimpleNamespace(status_cmd=None), tmp_path)


def test_submitted_jobs_get_the_same_config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = {"day": date(2024, 5, 1), "lanes": OrderedDict({2: "1e6", 1: 1e-6}), "é": [None]}
    settings = SimpleNamespace(overwrite_config=config, configfiles=[], config_args=["a=b"])
    cluster._pass_config_as_file(settings)
    assert load_configfile(*settings.configfiles) == config and not settings.config_args


def with_program(folder, name, script):
    """A PATH that has this shell script as a program."""
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return f"{folder}:{os.environ['PATH']}"


@pytest.mark.parametrize(
    "printed",
    [
        "123",
        "Job <123> is submitted to queue <normal.4h>.",
        "Job <123> is submitted to default queue <2nd>.",
    ],
)
def test_lsf_is_asked_about_the_right_job(tmp_path, printed):
    answer = 'if [ "$4" = 123 ]; then echo RUN; else echo "Job <$4> is not found"; fi'
    path = with_program(tmp_path, "bjobs", answer)
    assert run([ROOT / "profiles/generic/status.sh", printed], tmp_path, PATH=path) == "running\n"


def test_sge_is_asked_about_the_right_job(tmp_path):
    answer = '[ "$2" = 123 ] && echo "job_number: 123" || echo "Following jobs do not exist"'
    path = with_program(tmp_path, "qstat", answer)
    status = [ROOT / "profiles/generic/status.sh", 'Your job 123 ("a.4") has been submitted']
    assert run(status, tmp_path, PATH=path, SGE_ROOT="sge") == "running\n"


@pytest.mark.parametrize(
    ("program", "printed", "job"),
    [
        ("bkill", "Job <123> is submitted to queue <normal.4h>.", "123"),
        ("qdel", 'Your job 123 ("a.4") has been submitted', "123"),
        ("qdel", "123.server", "123.server"),
    ],
)
def test_the_right_jobs_are_cancelled(tmp_path, program, printed, job):
    path = with_program(tmp_path, program, 'echo "$@"')
    cancel = [ROOT / "profiles/generic/cancel.sh", printed, "7"]
    assert run(cancel, tmp_path, PATH=path) == f"{job} 7\n"


HELD = "job_state = H\n comment = job held, too many failed attempts to run"


@pytest.mark.parametrize(
    ("scheduler", "answer", "status", "reason"),
    [
        ("PBS", "job_state = Q", "running", ""),
        ("PBS", "job_state = H", "running", ""),
        ("PBS", HELD, "failed", "too many failed attempts"),
        ("PBS", "job_state = F\n Exit_status = 0", "success", ""),
        ("PBS", "job_state = F\n Exit_status = 271", "failed", "job 7: Exit_status = 271"),
        ("PBS", "job_state = F", "failed", ""),
        ("PBS", "qstat: Unknown Job Id 7.server", "success", ""),
        ("PBS", "qstat: cannot connect to server", "running", ""),
        ("PBS", "qstat: End of File", "running", ""),
        ("PBS", "qstat: Premature end of message", "running", ""),
        ("PBS", "qstat: not found", "failed", "qstat: not found"),
        ("SGE", "qstat: not found", "failed", "qstat: not found"),
        ("SGE", "error: failed receiving gdi request", "running", ""),
        ("SGE", "job_number: 7\nerror reason 1: no such folder", "failed", "no such folder"),
        ("LSF", "PEND", "running", ""),
        ("LSF", "SSUSP", "running", ""),
        ("LSF", "LSF is down. Please wait ...", "running", ""),
        ("LSF", "bjobs: illegal option -- o", "failed", "illegal option"),
        ("LSF", "", "failed", "no state"),
    ],
)
def test_the_status_command(tmp_path, scheduler, answer, status, reason):
    path = with_program(tmp_path, "bjobs" if scheduler == "LSF" else "qstat", f"echo '{answer}'")
    sge_root = "sge" if scheduler == "SGE" else ""
    printed = run([ROOT / "profiles/generic/status.sh", 7], tmp_path, PATH=path, SGE_ROOT=sge_root)
    *reasons, found = printed.splitlines()
    assert found == status
    assert reason in "".join(reasons) and bool(reasons) == bool(reason)


def test_lsf_is_asked_why_a_job_failed(tmp_path):
    answer = 'case $3 in *exit_reason*) echo "EXIT 140 TERM_RUNLIMIT" ;; *) echo EXIT ;; esac'
    path = with_program(tmp_path, "bjobs", answer)
    printed = run([ROOT / "profiles/generic/status.sh", 7], tmp_path, PATH=path)
    assert printed == "job 7: EXIT 140 TERM_RUNLIMIT\nfailed\n"
