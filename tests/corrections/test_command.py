"""Corrections on the command line and as a keyword."""

from pathlib import Path

import pytest

import midi2score
from midi2score.cli import flags
from midi2score.cli.convert import command
from midi2score.options.flags import command_line
from midi2score.options.parsing import make_options
from tests.cli.running import TUNE, here
from tests.corrections.correcting import At, saved
from tests.music import midi

FILE = saved(TUNE, (At(1, "A4"), "remove"), (At(6, "F#5"), "name Gb"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.mid").write_bytes(TUNE)
    Path("c.txt").write_bytes(FILE)


def test_the_flag_and_the_keyword_give_the_same_bytes():
    status, lines = here("in.mid", "--corrections", "c.txt", "-q")
    assert (status, lines) == (0, ["in.mid: warning: left out 1 note that the corrections remove"])
    expected = Path("in.musicxml").read_bytes()
    assert expected.count(b"<pitch>") == 9 and b"<alter>-1</alter>" in expected
    for given in "c.txt", Path("c.txt"), FILE:
        midi2score.convert("in.mid", "out.musicxml", corrections=given)
        assert Path("out.musicxml").read_bytes() == expected


def test_a_worker_gets_the_corrections_and_a_change_of_them_is_not_up_to_date():
    for file, pitches in (FILE, 9), (saved(TUNE), 10):
        Path("c.txt").write_bytes(file)
        assert here("in.mid", "--corrections", "c.txt", "--timeout", 200).status == 0
        assert Path("in.musicxml").read_bytes().count(b"<pitch>") == pitches


@pytest.mark.parametrize(
    ("words", "status", "error"),
    [
        ("in.mid --corrections gone.txt", 2, "--corrections 'gone.txt': cannot be read"),
        ("in.mid --corrections .", 2, "--corrections '.': cannot be read"),
        ("in.mid --corrections in.mid", 2, "is a MIDI file, not a file of corrections"),
        ("other.mid --corrections c.txt", 2, "for another MIDI file"),
        ("in.mid other.mid --corrections c.txt", 2, "--corrections are for one MIDI file"),
        (". --corrections c.txt", 2, "--corrections are for one MIDI file"),
        ("in.mid c.txt", 2, "put --corrections before it"),
        ("in.mid --corrections c.txt -o c.txt --format ly", 1, "it holds corrections"),
        ("in.mid --bar-at 9", 2, "such as 9:3"),
        ("in.mid --bar-at 9:0", 2, "such as 9:3"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(words, status, error):
    Path("other.mid").write_bytes(midi("C4 D4"))
    finished = here(*words.split())
    assert finished.status == status and len(finished.lines) == 1 and error in finished.lines[0]
    assert {path.name for path in Path().iterdir()} == {"in.mid", "other.mid", "c.txt"}
    assert Path("c.txt").read_bytes() == FILE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("remark", ["", "# mine\r\n"])
def test_a_score_does_not_replace_corrections_that_were_edited(encoding, remark):
    Path("c.txt").write_bytes((remark + FILE.decode()).encode(encoding))
    with pytest.raises(midi2score.OutputError, match="it holds corrections"):
        midi2score.convert("in.mid", "c.txt", format="ly")


def test_the_keyword_refuses_what_is_no_file():
    with pytest.raises(midi2score.OptionError, match="give the path of a corrections file"):
        midi2score.transcribe("in.mid", corrections={"bar": 3})


@pytest.mark.parametrize(
    "keywords",
    [
        {"key": ["Bb", "9:F"], "transpose": "-m3", "title": "--a b", "composer": "", "tempo": 60},
        {"pedal": False, "lyrics": True, "tab": True, "repeats": False, "chords": True},
        {"lead_sheet": True, "chords": False, "swing": "on", "grid": None},
        {"track_options": ["2:grid=8", "ch10:keep=no"], "bar_at": ["9:3", "4:1.5"]},
    ],
)
def test_a_command_line_says_what_its_keywords_do(keywords):
    with command.make_context("midi2score", ["in.mid", *command_line(keywords)]) as context:
        assert flags.options_from(context.params) == make_options(**keywords)
