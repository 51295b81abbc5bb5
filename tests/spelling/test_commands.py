"""`midi2score spell`, `midi2score spellers`, conversion with each speller, and plug-ins."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import midi2score
from midi2score.cli import run
from midi2score.spelling.registry import BUILT_IN
from tests.music import midi

PLUGIN = Path(__file__).resolve().parents[2] / "examples" / "speller-plugin"
FAULTY = """
from midi2score.spelling import Spelling

class Wrong:
    def spell(self, notes):
        return notes.pitch * 0

class Unsure:
    def spell(self, notes):
        return Spelling(notes.pitch * 7 % 12, notes.pitch / 100)

class Sulky(Wrong):
    def __init__(self):
        raise RuntimeError("no\\nlicence")

ready, number = Unsure(), 3
"""
ENTRY_POINTS = """[midi2score.spellers]
absent = no_such_module:Speller
wrong = faulty_spellers:Wrong
sulky = faulty_spellers:Sulky
unsure = faulty_spellers:ready
number = faulty_spellers:number
ps13 = faulty_spellers:Wrong
"""


@pytest.fixture
def tune(tmp_path):
    path = tmp_path / "tune.mid"
    path.write_bytes(midi("D4:1 F#4 A4 C#5", tempo=120))
    return str(path)


@pytest.fixture
def plugins(tmp_path, monkeypatch):
    (tmp_path / "faulty_spellers.py").write_text(FAULTY)
    record = tmp_path / "faulty-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1\n")
    (record / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)


def test_spell_prints_a_row_for_each_note(tune, capsys, monkeypatch):
    expected = "time,midi,name\n0.000,62,D4\n0.500,66,F#4\n1.000,69,A4\n1.500,73,C#5\n"
    assert run(["spell", tune]) == 0
    assert capsys.readouterr().out == expected
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(tune).read_bytes())))
    assert run(["spell", "-", "--speller", "compactness", "--speller-option", "n=4"]) == 0
    assert capsys.readouterr().out == expected
    assert run(["spell", tune, "--speller", "key-chromatic", "--key", "Eb"]) == 0
    assert "66,Gb4" in capsys.readouterr().out


def test_spell_leaves_out_drums(tmp_path, capsys):
    path = tmp_path / "band.mid"
    path.write_bytes(midi(*["C4"] * 9, "F#2", programs=[0] * 10))
    assert run(["spell", str(path)]) == 0
    assert capsys.readouterr().out.split()[1:] == ["0.000,60,C4"] * 9


@pytest.mark.parametrize("content", [None, b"", b"not MIDI"])
def test_spell_refuses_a_bad_file_in_one_line(tmp_path, capsys, content):
    path = tmp_path / "bad.mid"
    if content is not None:
        path.write_bytes(content)
    assert run(["spell", str(path)]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), err.count("bad.mid")) == ("", 1, 1)


@pytest.mark.parametrize("speller", BUILT_IN)
@pytest.mark.parametrize("text", ["C#4", "B4:1 Bb4 D4 Eb4 G4 F#4 G#4 E4 F4 C4 C#4 A4"])
def test_every_speller_converts(speller, text):
    score = midi2score.transcribe(midi(text), speller=speller)
    assert len({pitch.pitchClass for pitch in score.pitches}) == len(text.split())
    assert all(abs(pitch.alter) <= 2 for pitch in score.pitches)


def test_the_example_plugin_installs_and_is_used(tmp_path, tune, monkeypatch, capsys):
    source, target = shutil.copytree(PLUGIN, tmp_path / "source"), tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation"]
    subprocess.run([*install, "--target", target, source], check=True, capture_output=True)
    monkeypatch.syspath_prepend(target)
    assert run(["spellers"]) == 0
    listing = "fixed\n  Always uses the same twelve names.\n  flattest=-3: a whole number\n"
    assert listing in capsys.readouterr().out
    assert run(["spell", tune, "--speller", "fixed", "--speller-option", "flattest=-6"]) == 0
    assert "66,Gb4" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("speller", "cause"),
    [
        ("absent", "cannot be loaded: ModuleNotFoundError"),
        ("wrong", "not a name of that pitch"),
        ("sulky", "RuntimeError: no licence"),
        ("number", "no method spell"),
    ],
)
def test_a_faulty_plugin_gets_one_line_and_no_output(plugins, tune, capsys, speller, cause):
    assert run([tune, "--speller", speller]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert f"speller {speller}" in line
    assert cause in line
    assert not Path(tune).with_suffix(".musicxml").exists()


def test_faulty_plugins_break_nothing_else(plugins, tune, tmp_path, capsys):
    assert run(["spellers"]) == 0
    out, err = capsys.readouterr()
    assert {"ps1303 (the default)", "temperley", "unsure"} <= set(out.splitlines())
    assert "absent" in err
    assert run(["spell", tune, "--speller", "ps13"]) == 0  # a built-in name cannot be taken over

    piece = tmp_path / "piece.opnd-m"
    piece.write_text('((0 "Dn4" 500 1))')
    capsys.readouterr()
    assert run(["evaluate", str(piece), "--csv"]) == 0
    out, err = capsys.readouterr()
    assert [row.split(",")[0] for row in out.split()[1:]] == [*BUILT_IN, "unsure"]
    assert len(err.splitlines()) == 4
    assert run(["evaluate", str(piece), "--speller", "wrong", "--speller", "ps13"]) == 1
    assert "ps13" in capsys.readouterr().out


def test_spell_prints_a_confidence_when_there_is_one(plugins, tune, capsys):
    assert run(["spell", tune, "--speller", "unsure"]) == 0
    assert capsys.readouterr().out.startswith("time,midi,name,confidence\n0.000,62,D4,0.6200\n")
