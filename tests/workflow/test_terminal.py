"""What a quiet run shows of Snakemake's events. tests/end_to_end/test_failures.py has real runs."""

import logging
import signal

from nucmech.workflow.terminal import Terminal


def shown(events, status, folder, printed=(), received=None):
    terminal = Terminal(folder)
    lines = [line for event in events for line in terminal.take_event(event)]
    lines += [line for text in printed for line in terminal.take_printed(text)]
    return [*lines, *terminal.close(status, received)]


def message(text, level=logging.ERROR):
    return {"kind": "message", "level": level, "text": text}


def failed(*logs, report=None, scheduler_id=None):
    facts = {"logs": logs, "report": report, "scheduler_id": scheduler_id}
    return {"kind": "job failed", "job": 1, "rule": "read_map", **facts}


def test_a_run_of_any_size_stays_short_and_ends_with_where_to_look(tmp_path):
    (tmp_path / "results/a").mkdir(parents=True)
    (tmp_path / "results/a/index.html").touch()
    events = [
        {"kind": "results", "folder": "results/a"},
        {"kind": "started"},
        {"kind": "planned", "total": 5000},
    ]
    for step in range(1, 5001):
        events += [
            {"kind": "job started", "job": step, "rule": "predict"},
            message(f"nucmech WARNING: {step % 100}", logging.WARNING),
            {"kind": "job finished", "job": step},
            {"kind": "progress", "done": step, "total": 5000},
        ]
    found = shown(events, 0, tmp_path)
    assert len(found) < 75 and "5000 of 5000 steps done  (predict)" in found[-4]
    assert found[-3].startswith("60 more warnings") and found[-1].endswith("a/index.html")


def test_a_failure_shows_its_cause_and_its_log_whatever_that_is_called(tmp_path):
    log = tmp_path / "x.log, y.1.log"
    log.write_text("nucmech INFO: fine\nnucmech ERROR: map.bed, line 2: bad\n")
    found = shown([message("RuleException"), failed(log.name)], 1, tmp_path)
    assert found[:2] == [
        f"The step read_map failed. Its log is {log}",
        "nucmech ERROR: map.bed, line 2: bad",
    ]
    assert len(found) == 3 and "--full-output" in found[2]


def test_a_job_that_logged_no_error_gets_what_is_known_and_no_guess(tmp_path):
    (tmp_path / "slurm.log").write_text("CANCELLED DUE TO TIME LIMIT\n")
    event = failed("none.log", "slurm.log", report="status is: 'TIMEOUT'", scheduler_id="77")
    found = "\n".join(shown([event], 1, tmp_path))
    assert all(fact in found for fact in ("job 77", "TIMEOUT", "TIME LIMIT"))
    assert "memory" not in found and "none.log" not in found


def test_a_failure_that_a_retry_mended_does_not_hide_a_later_cause(tmp_path):
    again = {"kind": "job started", "job": 1, "rule": "read_map"}
    found = shown([failed("a.log"), again, message("No job status")], 1, tmp_path)
    assert found[:2] == ["The step read_map failed, and is tried again.", "No job status"]


def test_snakemakes_own_errors_are_never_hidden(tmp_path):
    events = [message("Building DAG", logging.INFO), message("Missing input: map.bed")]
    assert shown(events, 1, tmp_path)[0] == "Missing input: map.bed"
    assert shown([], 2, tmp_path, printed=["no such option"])[0] == "no such option"


def test_signals_are_named(tmp_path):
    assert "SIGKILL" in shown([], -signal.SIGKILL, tmp_path)[0]
    assert "SIGTERM" in shown([failed("a.log")], 1, tmp_path, received=signal.SIGTERM)[0]


def test_progress_goes_on_when_the_depth_adds_steps(tmp_path):
    events = [{"kind": "started"}, {"kind": "planned", "total": 10}]
    for done, total in [(8, 10), (9, 100), (20, 100)]:
        events.append({"kind": "progress", "done": done, "total": total})
    found = shown(events, 0, tmp_path)
    assert found[2].endswith("100 steps in all.") and "20 of 100 steps done" in found[3]
