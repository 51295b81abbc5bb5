"""Real worker processes that hang or die, and real signals."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from tests.batch import trouble as cues
from tests.batch.collection import fill, scores, troubled, wait_for
from tests.cli.running import COMMAND, here
from tests.music import midi

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.usefixtures("trouble")

RUN = ("in", "-o", "out", "--speller", "trouble", "--jobs", "1")


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_hang_and_a_death_each_cost_one_file():
    fill("in", "a-hangs.mid", data=midi(cues.HANGS))
    fill("in", "b-dies.mid", data=midi(cues.DIES))
    fill("in", "c-unlucky.mid", data=midi(cues.DIES_ONCE))
    fill("in", "d.mid")
    status, lines = here(*RUN, "--timeout", "3")
    assert status == 1
    assert lines[:2] == [
        "in/a-hangs.mid: failed: timed out after 3 s (see --timeout)",
        "in/b-dies.mid: failed: its worker process died (killed)",
    ]
    assert scores("out") == ["c-unlucky.musicxml", "d.musicxml"]
    assert has_ended(troubled(cues.HANGS)[0])


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_whole_scores_and_no_worker_and_can_be_finished(request, stop):
    fill("in", "a.mid", "c.mid")
    fill("in", "b.mid", data=midi(cues.HANGS_ONCE))
    with subprocess.Popen(
        [*COMMAND, *RUN, "--report", "report.csv"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as under a terminal
    ) as run:
        try:
            worker, _ = troubled(cues.HANGS_ONCE)
            wait_for(Path("out/a.musicxml").exists)
        finally:
            os.killpg(run.pid, stop)
        errors = run.stderr.read()
    if stop == signal.SIGINT:
        assert run.returncode == 130
        assert "left for a rerun" in errors
        assert errors.splitlines()[1:] == ["midi2score: interrupted"]
    wait_for(lambda: has_ended(worker))
    assert scores("out") == ["a.musicxml"]
    assert Path("out/a.musicxml").read_text().rstrip().endswith("</score-partwise>")
    request.getfixturevalue("quick_workers")
    assert here(*RUN, "--report", "report.csv").status == 0
    assert scores("out") == ["a.musicxml", "b.musicxml", "c.musicxml"]
    assert [path.name for path in Path().glob("report*")] == ["report.csv"]


def test_a_library_that_loads_in_a_worker_finds_no_pipe_on_standard_input():
    """On Windows it would wait for the thread that reads the jobs."""
    fill("in", "a.mid", data=midi(cues.LOOKS_AT_INPUT))
    assert here(*RUN).status == 0
    assert Path("input").read_text() == "the null device"
