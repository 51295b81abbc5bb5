import errno
import os
import stat
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from midi2score import cli, pipeline
from tests.cli.running import TUNE, apart, here
from tests.music import midi


def test_the_score_goes_beside_the_input_with_a_summary():
    status, lines = here("in.mid")
    assert status == 0
    assert lines == [
        "in.musicxml: 1 part, 4 bars, G major, 3/4, quarter = 96; "
        "sequenced timing, on the file's grid"
    ]
    assert b"<score-partwise" in Path("in.musicxml").read_bytes()


def test_the_summary_marks_a_guess():
    Path("in.mid").write_bytes(midi("D4:1 E4 F#4 G4 A4 B4 C#5 D5 A4 F#4 D4:2"))
    assert "D major (guessed)" in here("in.mid").lines[0]
    assert "D major," in here("in.mid", "--key", "D").lines[0]


def test_quiet_leaves_only_warnings():
    assert here("in.mid", "--quiet") == (0, [])
    Path("in.mid").write_bytes(TUNE[:-6])
    status, lines = here("in.mid", "--quiet")
    assert status == 0
    assert lines and all(line.startswith("in.mid: warning: ") for line in lines)


def test_the_suffix_chooses_the_format():
    for name in ("a.XML", "a.mxl", "a.ly"):
        assert here("in.mid", "-o", name).status == 0
    assert b"<score-partwise" in Path("a.XML").read_bytes()
    assert zipfile.is_zipfile("a.mxl")
    assert "\\version" in Path("a.ly").read_text()


def test_a_folder_as_target_takes_the_score():
    os.mkdir("scores")
    assert here("in.mid", "-o", "scores", "--format", "ly").status == 0
    assert os.listdir("scores") == ["in.ly"]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["gone.mid", "-o", "out.ly"], 1, "gone.mid: "),
        (["gone.mid"], 1, "gone.mid: no such file"),
        (["empty.mid", "-o", "out.ly"], 1, "empty.mid: "),
        (["text.mid", "-o", "out.ly"], 1, "text.mid: "),
        (["in.mid", "-o", "out.ly", "--key", "H"], 2, "--key 'H': give a key"),
        (["in.mid", "-o", "out.ly", "--speller", "best"], 2, "ps1303"),
        (["in.mid", "-o", "out.ly", "--speller-option", "colour=red"], 2, "colour"),
        (["in.mid", "-o", "out.ly", "--kee", "C"], 2, "--key"),
        ([".", "--track-option", "2:instrument=xyzzy"], 2, "unknown instrument"),
        (["in.mid", "-o", "out.ly", "--jobs", "0"], 2, "--jobs"),
        (["in.mid", "-o", "out.ly", "--format", "pdf"], 2, "ends in .ly"),
        (["in.mid", "-o", "out.doc"], 2, ".musicxml"),
        (["in.mid", "-o", ""], 2, "empty"),
        (["in.mid", "out.ly"], 2, "put -o before it"),
        (["spel", "in.mid"], 2, "did you mean 'spell'"),
        (["in.mid", "-o", "no/out.ly"], 1, "no/out.ly: cannot be written"),
        (["in.mid", "-o", "in.mid/out.ly"], 1, "in.mid/out.ly: cannot be written"),
        (["in.mid", "-o", "x" * 300 + ".ly"], 1, "cannot be written"),
        (["in.mid", "-o", "in.mid", "--format", "ly"], 1, "it is the input"),
        (["in.mid", "-o", "link.ly"], 1, "it is the input"),
        (["two\nlines.mid"], 1, "lines.mid"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(folder, arguments, status, cause):
    Path("empty.mid").touch()
    Path("text.mid").write_text("This is no music.")
    Path("out.ly").write_text("earlier")
    os.symlink("in.mid", "link.ly")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    finished = here(*arguments)
    assert finished.status == status
    assert len(finished.lines) == 1
    assert cause in finished.lines[0]
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_fault_of_ours_is_one_line_too(monkeypatch):
    monkeypatch.setattr(pipeline, "run", lambda *_: [][0])
    status, lines = here("in.mid")
    assert status == 1
    assert len(lines) == 1
    assert "in.mid: internal error (IndexError" in lines[0]
    monkeypatch.setenv("MIDI2SCORE_DEBUG", "1")
    assert "Traceback" in here("in.mid").lines[0]


@pytest.mark.parametrize("mishap", [KeyboardInterrupt(), OSError(errno.ENOSPC, "Disk full")])
def test_a_write_cut_short_leaves_the_earlier_score(monkeypatch, mishap):
    def fail(*_):
        raise mishap

    Path("in.musicxml").write_text("earlier")
    monkeypatch.setattr(Path, "replace", fail)
    status, lines = here("in.mid")
    assert (status, len(lines)) == (130 if isinstance(mishap, KeyboardInterrupt) else 1, 1)
    assert Path("in.musicxml").read_text() == "earlier"
    assert sorted(os.listdir()) == ["in.mid", "in.musicxml"]


def test_a_link_is_written_through_and_permissions_stay():
    Path("real.ly").touch(0o600)
    os.symlink("real.ly", "link.ly")
    assert here("in.mid", "-o", "link.ly").status == 0
    assert os.path.islink("link.ly")
    assert "\\version" in Path("real.ly").read_text()
    assert stat.S_IMODE(os.stat("real.ly").st_mode) == 0o600


def test_a_pipe_as_target_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert here("in.mid", "-o", "pipe", "--format", "ly").status == 0
    assert b"\\version" in os.read(reader, 10_000)
    os.close(reader)
    assert Path("pipe").is_fifo()


def test_standard_input_and_output_give_the_same_bytes_as_files():
    finished = apart("-", "-o", "-", "--title", "in", input=TUNE)
    here("in.mid")
    assert finished.stdout == Path("in.musicxml").read_bytes()
    assert finished.stderr.startswith(b"standard input: 1 part")


def test_a_closed_pipe_ends_the_run_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    finished = apart("in.mid", "-o", "-", "--format", "ly", stdout=writer)
    os.close(writer)
    assert (finished.returncode, finished.stderr) == (141, b"")


def test_help_loads_no_heavy_library():
    finished = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "midi2score", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.split("|")[-1].strip() for line in finished.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numpy", "music21", "mido", "lxml", "verovio"}
    assert "--time-signature" in finished.stdout


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_each_command_has_help(capsys, name):
    assert here(name, "-h") == (0, [])
    assert capsys.readouterr().out.startswith(f"Usage: midi2score {name}")
