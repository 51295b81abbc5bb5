import os
from pathlib import Path

import pytest

from midi2score.batch import job, workers


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def quick_workers(monkeypatch):
    """Convert in this process, to spare the time that workers take to start."""
    monkeypatch.setattr(workers.Workers, "run", lambda _, work: job.perform(work))
    monkeypatch.setattr("midi2score.batch.pool.cores", lambda: 1)


@pytest.fixture
def trouble(tmp_path, monkeypatch):
    """Install the speller of trouble.py, as a plug-in, for this process and its children."""
    site = tmp_path / "site"
    about = site / "trouble-1.0.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: trouble\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(
        "[midi2score.spellers]\ntrouble = tests.batch.trouble:Trouble\n"
    )
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv(
        "PYTHONPATH",
        os.pathsep.join([str(site), str(Path(__file__).parents[2])]),
        prepend=os.pathsep,
    )
    monkeypatch.setenv("TROUBLE_FOLDER", str(tmp_path))
    return site
