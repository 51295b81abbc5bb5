import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.batch.collection import fill, scores
from tests.batch.conftest import quick_workers
from tests.cli.running import here
from tests.music import midi

__all__ = ["quick_workers"]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("convert in.mid", "leave 'convert' out"),
        ("in.mid info", "must come first"),
        ("in.mid --tracks 2 3", "write --tracks 2,3"),
        ("--tracks 2, 3 in.mid", "write --tracks 2,3"),
        ("in.mid --tuplets=3 5", "write --tuplets 3,5"),
        ("in.mid --key F# minor", 'write --key "F# minor"'),
        ("in.mid --title Little Air", 'write --title "Little Air"'),
        ("in.mid pdf", "pdf: no such file or folder"),
        ("in.mid --time 3/4", "did you mean --time-signature?"),
        ("in.mid --meter 3/4", "did you mean --time-signature?"),
        ("in.mid --metre=3/4", "did you mean --time-signature?"),
        ("in.mid --timeot 3", "did you mean --timeout"),
        ("in.mid --bpm 90", "did you mean --tempo?"),
        ("in.mid --no-slur", "did you mean --no-slurs?"),
        ("in.mid --speller ps13:kpre", "NAME=VALUE"),
        ("in.mid --speller ps13:colour=red", "colour"),
    ],
)
def test_a_slip_is_answered_before_anything_is_written(words, advice):
    status, (line,) = here(*words.split())
    assert status == 2
    assert advice in line
    assert os.listdir() == ["in.mid"]


def test_a_speller_takes_options_after_a_colon_in_every_command(capsys):
    def names(*words):
        assert here("spell", "in.mid", *words).status == 0
        return capsys.readouterr().out

    Path("in.mid").write_bytes(midi("C4 G4 C4 G#4 E4 B4 E4 B4 E4 B4 F#4 E4"))
    short = names("--speller", "ps13:kpre=3,kpost=1")
    assert short == names("--speller", "ps13:kpre=3", "--speller-option", "kpost=1")
    assert short != names("--speller", "ps13")
    assert here("in.mid", "--speller", "ps13:kpre=20").status == 0


@pytest.mark.usefixtures("quick_workers")
def test_patterns_are_expanded_on_windows_but_only_among_the_inputs(monkeypatch):
    fill("songs [live]", "a.mid", "b.mid", "c.kar")
    assert here("songs [live]/*.mid").status == 1
    with monkeypatch.context() as windows:
        windows.setattr("midi2score.cli.convert.sys", SimpleNamespace(platform="win32"))
        assert here("--swing", "songs [live]/*.mid", "-o", "out", "--title", "*").status == 0
    assert scores("out") == ["a.musicxml", "b.musicxml"]
    assert ">*<" in Path("out/a.musicxml").read_text()
