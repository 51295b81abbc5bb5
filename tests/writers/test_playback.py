"""MuseScore's playback of our score has the input's pitches and programs."""

import io
import json
import os
import shutil
import subprocess
from collections import Counter, defaultdict
from itertools import accumulate

import mido
import numpy as np
import pytest
from lxml import etree

import midi2score
from midi2score.writers import to_musicxml
from tests import rules
from tests.arranging.test_form import END, INTRO, A, B
from tests.engraving.making import engraved
from tests.marks.making import slope
from tests.music import midi
from tests.writers import sample

pytestmark = pytest.mark.skipif(not shutil.which("mscore3"), reason="needs MuseScore 3")

TUNES = ("G4 A4 B4 D5", "A4 G4 E4 G4", "D4 E4 G4 B4", "B4 D5 A4 F#4", "E4 D4 A4 C5")
MANY = (11, 21, 22, 25, 40, 41, 53, 56, 60, 64, 65, 68, 69, 71, 73, 74, 75)
INPUTS = {
    "transposing": midi(*TUNES, "E2 G2 A2 E2", programs=[71, 65, 60, 56, 69, 43]),
    "octaves": midi("C7 E7 G7 C8", "D6 F6 A6 D7", "E6 G6 B6 E7", programs=[9, 13, 72]),
    "pizzicato": midi(*TUNES[:2], programs=[45, 59], names=["Violin", "Trumpet"]),
    "brushes": midi("C2+F#2 D2+F#2+G#3 D#2 E2", programs=[40], channels=[9]),
    "piano": midi("C7:1 E7 G7 E7 C7 E7 C5 E5", "C2:2 G2 C3 C2"),
}
NOT_OURS = (
    "element already exists",  # for two drums at once, also in a file that MuseScore has written
    "unknown arpeggio type none",  # and this for its own plain rolled chord
    "everything.musicxml' is not a valid",  # `swing` is newer than the schema that it checks with
    *("MIDI collision", " - Note;", " ... "),  # it merges the notes of tablature with their twins
    *("QStandardPaths", "convert <", "\tto <", "... success"),
)


def heard(file):
    """How often each pitch is struck, with each program."""
    struck, ports = Counter(), defaultdict(dict)
    for track in file.tracks:
        programs = ports[next((m.port for m in track if m.type == "midi_port"), 0)]
        for message in track:
            if message.type == "program_change":
                programs[message.channel] = message.program
            elif message.type == "note_on" and message.velocity:
                struck[message.note, programs[message.channel], message.channel == 9] += 1
    return struck


def many_parts():
    """More than one port holds. Each track has its own port, as a sequencer would give it."""
    tunes = [
        f"{TUNES[n % 5]} r:{n + 1} {TUNES[n // 5]}".replace(" r", ":1 r") for n in range(len(MANY))
    ]
    file = mido.MidiFile(file=io.BytesIO(midi(*tunes, programs=MANY, channels=[0] * len(MANY))))
    for port, track in enumerate(file.tracks[1:]):
        track.insert(0, mido.MetaMessage("midi_port", port=port))
    file.save(file=(saved := io.BytesIO()))
    return saved.getvalue()


INPUTS["many"] = many_parts()

# The top staff holds long notes or rests, so that most changes of tempo fall between its notes.
LONG_NOTES, BEATS = "C5:4 D5 E5 r:8 F5:4 G5 E5 D5 C5 r:4 C5", "C3:1 E3 G3 E3 "
HELD = f"{BEATS * 2} C3:4 {BEATS * 2} G3:2 r:2 {BEATS * 2} C3:4"
TIMED = {
    "rit": (LONG_NOTES, BEATS * 12, {0: 100, **slope(12, 20, 100, 60), 20: 100}),
    "accel": (LONG_NOTES, BEATS * 12, {0: 80, **slope(8, 28, 80, 140)}),
    "closing": (LONG_NOTES, BEATS * 12, {0: 120, 16: 80, 24: 120, **slope(40, 48, 120, 70)}),
    "fermata": ("C5:4 " * 5 + "D5:2 r C5:4 C5 C5", HELD, {0: 90, 8: 45, 12: 90, 22: 30, 24: 90}),
}
TIMED_INPUTS = {
    name: midi(*lines, tempo=tempo, programs=[73, 42]) for name, (*lines, tempo) in TIMED.items()
}
FORMS = {
    name: midi(tune, programs=[73])
    for name, tune in {
        "capo": A + B + A,
        "segno": INTRO + A + B + A,
        "coda": INTRO + A + A + B + A + END + END,
        "endings": INTRO + A + END + A + B + INTRO + A + B + "C5:1 D5 E5 F5 " * 3,
    }.items()
}


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    """MuseScore's MIDI for each input and sample, and its log. It is slow to start."""
    folder = tmp_path_factory.mktemp("playback")
    for name, source in (INPUTS | TIMED_INPUTS).items():
        midi2score.convert(source, folder / f"{name}.musicxml")
    for name, source in FORMS.items():
        midi2score.convert(source, folder / f"{name}.musicxml", preset="band", parts=False)
    for music in sample.SAMPLES:
        (folder / f"{music.__name__}.musicxml").write_bytes(to_musicxml(engraved(music())))
    for score in (sample.players_part, sample.high_voices):
        (folder / f"{score.__name__}.musicxml").write_bytes(to_musicxml(score()))
    scores = sorted(folder.glob("*.musicxml"))
    jobs = [{"in": str(path), "out": str(path.with_suffix(".mid"))} for path in scores]
    for name in ("swelling", "riff", "players_part", "nocturne"):  # as MuseScore has read them
        jobs.append({"in": str(folder / f"{name}.musicxml"), "out": str(folder / f"{name}.mscx")})
    (folder / "jobs.json").write_text(json.dumps(jobs))
    settings = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = ["mscore3", "-j", folder / "jobs.json"]
    log = subprocess.run(command, env=settings, capture_output=True, text=True, check=True).stderr
    files = {path.stem: mido.MidiFile(path.with_suffix(".mid")) for path in scores}
    return files | {"log": log, "folder": folder}


@pytest.mark.parametrize("name", INPUTS)
def test_it_plays_the_pitches_and_programs_of_the_input(played, name):
    assert heard(played[name]) == heard(mido.MidiFile(file=io.BytesIO(INPUTS[name])))


@pytest.mark.parametrize("music", [sample.high_voices, sample.players_part])
def test_it_plays_each_note_once_and_on_time(played, music):
    file, struck = played[music.__name__], []
    for track in file.tracks:
        ticks = accumulate(message.time for message in track)
        pairs = zip(ticks, track, strict=True)
        struck += [(m.note, t) for t, m in pairs if m.type == "note_on" and m.velocity]
    written = rules.attacks(to_musicxml(music()))
    assert sorted(struck) == sorted((n.pitch, n.onset * file.ticks_per_beat) for n in written)


@pytest.mark.parametrize("name", FORMS)
def test_it_follows_the_jumps(played, name):
    def pitches(file):
        return [message.note for message in file if message.type == "note_on" and message.velocity]

    assert b">D." in (played["folder"] / f"{name}.musicxml").read_bytes()
    assert pitches(played[name]) == pitches(mido.MidiFile(file=io.BytesIO(FORMS[name])))


def test_it_plays_the_repeat_with_its_endings(played):
    notes = [m.note for m in played["song"] if m.type == "note_on" and m.velocity]
    assert notes == [72, 74, 76, 74, *(72, 69, 71, 72), 67, *(72, 69, 71, 72), 72, 76]


def test_it_slows_down_where_no_figure_is_printed(played):
    tempos = [mido.tempo2bpm(m.tempo) for m in played["nocturne"] if m.type == "set_tempo"]
    assert tempos[:3] == pytest.approx([120, 100.5, 120], abs=0.01)


def strikes(file):
    """The seconds at which notes begin."""
    timed = zip(accumulate(message.time for message in file), file, strict=True)
    return sorted({round(at, 3) for at, m in timed if m.type == "note_on" and m.velocity})


@pytest.mark.parametrize(
    ("name", "marks"),
    [
        ("rit", ["rit.", "a tempo"]),
        ("accel", ["accel."]),
        ("closing", ["rit."]),
        ("fermata", ["<fermata"]),
    ],
)
def test_it_plays_changes_of_tempo_and_fermatas_as_long_as_the_input(played, name, marks):
    assert all(mark in (played["folder"] / f"{name}.musicxml").read_text() for mark in marks)
    meant = strikes(mido.MidiFile(file=io.BytesIO(TIMED_INPUTS[name])))
    assert np.diff(strikes(played[name])) == pytest.approx(np.diff(meant), rel=0.04)


def test_it_plays_every_press_of_the_pedal(played):
    assert sum(m.is_cc(64) and m.value > 0 for m in played["pedalled"]) == 8


def test_it_logs_no_fault_of_ours(played):
    lines = played["log"].splitlines()
    assert [line for line in lines if not any(words in line for words in NOT_OURS)] == []


def opened(played, name):
    return etree.parse(played["folder"] / f"{name}.mscx")


def test_it_keeps_a_swell_within_a_held_note(played):
    assert len(opened(played, "swelling").findall(".//HairPin")) == 2


def test_it_heads_a_part_with_the_title_and_the_player(played):
    assert opened(played, "players_part").xpath("//VBox/Text/text/text()") == ["Flute", "Duo"]


def test_it_shows_tablature_under_a_bracket_and_without_stems(played):
    score = opened(played, "riff")
    chords = score.xpath("Score/Staff[@id='2']//Chord")
    assert [chord.findtext("noStem") for chord in chords] == ["1"] * 8
    assert score.xpath("//Part/Staff/bracket[@span='2']/@type") == ["0"]
