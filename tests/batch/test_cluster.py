"""A real Dask scheduler and two workers, all on the loopback."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.batch import trouble as cues
from tests.batch.collection import fill, scores, troubled, wait_for
from tests.cli.running import here
from tests.music import midi

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def start(trouble, folder):
    started = []

    def start(*arguments, **settings):
        command = [sys.executable, "-m", "tests.batch.loopback", *arguments]
        scratch = {"DASK_TEMPORARY_DIRECTORY": str(folder / "far")}
        started.append(subprocess.Popen(command, env=os.environ | scratch, **settings))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def test_every_file_is_converted_though_a_worker_is_killed(start):
    os.mkdir("far")  # where the workers run: the inputs' relative paths mean nothing there
    contact = Path("scheduler.json")
    scheduler = start("dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", contact)
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    assert address.startswith("tcp://127.0.0.1:")
    workers = [
        start("dask", "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1", cwd="far")
        for _ in range(2)
    ]
    fill("in", *(f"{number:02}.mid" for number in range(20)))
    fill("in", "10.mid", data=midi(cues.HANGS_ONCE))
    job = ("midi2score", "in", "-o", "out", "--speller", "trouble", "--scheduler", address)
    run = start(*job, stderr=subprocess.PIPE, text=True)
    _, busy = troubled(cues.HANGS_ONCE)
    next(worker for worker in workers if worker.pid == busy).kill()
    assert "20 converted" in run.communicate(timeout=180)[1]
    assert run.returncode == 0
    assert scores("out") == [f"{number:02}.musicxml" for number in range(20)]
    here("in/19.mid", "-o", "alone.musicxml", "--speller", "trouble")
    assert Path("out/19.musicxml").read_bytes() == Path("alone.musicxml").read_bytes()

    os.remove(f"{cues.HANGS_ONCE}.pids")
    run = start(*job, "--force", stderr=subprocess.PIPE, text=True)
    troubled(cues.HANGS_ONCE)
    scheduler.kill()
    errors = run.communicate(timeout=180)[1]
    assert run.returncode == 1
    assert "Traceback" not in errors
    assert errors.splitlines()[-1].startswith(f"midi2score: the cluster at {address} was lost")
