"""The real-time speller, and its example."""

import io
import runpy
from pathlib import Path

import mido
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from midi2score.errors import InputError, OptionError
from midi2score.spelling import RealTimeSpeller, spell
from tests.music import midi

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "spell_in_real_time.py"
TWENTIETHS = st.integers(0, 120).map(lambda count: count / 20)
OPTIONS = [{}, {"method": "sliding", "ws": 2}, {"method": "cumulative"}, {"chunk": 0.2, "wr": 6}]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(TWENTIETHS, st.integers(55, 70), TWENTIETHS), min_size=1, max_size=25),
    st.sampled_from(OPTIONS),
)
def test_it_agrees_with_the_whole_piece_form(notes, options):
    onsets, pitches, durations = zip(*sorted(notes), strict=True)
    events = [(onset, False, pitch) for onset, pitch, _ in notes]
    events += [(onset + duration, True, pitch) for onset, pitch, duration in notes]
    speller, named = RealTimeSpeller(**options), []
    for time, release, pitch in sorted(events):
        named += (speller.note_off if release else speller.note_on)(pitch, time)
        due = sum(onset <= time - speller.delay for onset in onsets)
        assert len(named) >= due
    whole = spell(pitches, onsets, durations, speller="chew-chen", speller_options=options)
    assert named + speller.finish() == list(zip(onsets, whole, strict=True))


def test_a_note_is_named_once_when_its_chunk_ends():
    speller = RealTimeSpeller(chunk=0.25)
    assert speller.delay == 0.25
    assert speller.note_off(50, 0) == speller.note_on(62, 0) == speller.advance(0.249) == []
    assert [(note.onset, str(note.name)) for note in speller.advance(0.25)] == [(0, "D4")]
    assert speller.advance(3) == speller.finish() == speller.advance(9e8) == []


def test_what_cannot_work_is_refused():
    speller = RealTimeSpeller()
    speller.note_on(60, 2)
    with pytest.raises(InputError, match="went back"):
        speller.note_on(62, 1)
    with pytest.raises(InputError, match="MIDI numbers"):
        speller.note_on(200, 3)
    with pytest.raises(InputError, match="seconds"):
        speller.advance(float("nan"))
    with pytest.raises(OptionError, match="real time"):
        RealTimeSpeller(notes="starting")
    assert [str(note.name) for note in speller.finish()] == ["C4"]


def run_example(*arguments):
    return CliRunner().invoke(runpy.run_path(str(EXAMPLE))["main"], arguments)


def test_the_example_plays_a_file_back(tmp_path):
    path = tmp_path / "tune.mid"
    path.write_bytes(midi("A4:1 G#4 A4 C#5", tempo=120))
    printed = run_example(str(path), "--speed", "50").output
    assert printed.split() == "0.000 A4 0.500 G#4 1.000 A4 1.500 C#5".split()  # noqa: SIM905
    path.write_bytes(b"not MIDI")
    assert run_example(str(path)).output.startswith(f"Error: {path}: ")


def test_the_example_listens_to_a_port(monkeypatch):
    class Port(mido.ports.BaseInput):
        def _receive(self, block=True):
            self._messages.extend(m for m in mido.MidiFile(file=tune) if not m.is_meta)
            self._messages.append(mido.Message("note_on", channel=9, note=36))
            self.close()

    tune = io.BytesIO(midi("D4+F#4+A4"))
    monkeypatch.setattr(mido, "open_input", Port)
    assert run_example("--port", "mock").output.split()[1::2] == ["D4", "F#4", "A4"]
