"""Parts by what they play, notes that are none, bends and ghost notes."""

import math
import random

import mido
import pytest

from midi2score.midi import read
from midi2score.model.performance import Effect
from midi2score.options import Options
from midi2score.options.parsing import make_options
from midi2score.parts import find_parts, other_parts
from tests.music import Event, Note, control, line, program
from tests.parts.finding import BASS, TUNE, found, moved, named, names, on, parts, tracks

FLUTE, VIOLIN, GUITAR, BASS_GUITAR = 73, 40, 27, 33
KICK, SNARE, HAT = 36, 38, 42
PATTERN = {KICK: (0, 2, 2.5), SNARE: (1, 3), HAT: [n / 2 for n in range(8)]}
OPEN_STRINGS = 64, 59, 55, 50, 45, 40


def hits(*drums, key=None):
    return [
        Note(4 * bar + beat, 0.25, key or drum)
        for drum in drums
        for bar in range(4)
        for beat in PATTERN[drum]
    ]


BEAT = hits(KICK, SNARE, HAT)


def pitches(notes):
    return [note.pitch for note in notes]


@pytest.mark.parametrize(
    ("name", "sound", "notes"),
    [
        ("", None, BEAT),
        ("EZdrummer", None, hits(KICK, SNARE)),
        ("Beat 1", 0, hits(KICK, SNARE)),
        ("Schlagzeug", 25, BEAT),
    ],
)
def test_drums_are_known_on_any_channel(name, sound, notes):
    data = tracks(on(1, line(TUNE), FLUTE), named(name) + on(0, notes, sound))
    (_, kit), [warning] = found(data)
    assert kit.instrument.drums and len(kit.notes) == len(notes)
    assert "--track-option 3:drums=no" in warning
    assert not parts(data, track_options={3: {"drums": False}})[1].instrument.drums


@pytest.mark.parametrize(
    ("name", "sound", "music"),
    [
        ("", None, "D2:1/2 F#2 C2 D2 E2 F#2 " * 8),
        ("", 0, "B1+F#2 Eb2+Bb2 Eb2+Eb3 C#2+G#2 " * 8),
        ("Bass groove", None, "C2:1/2 D2 " * 16),
        ("Steel Drums", None, BASS),
        ("Drums", 48, TUNE),
        ("Tom", None, TUNE),
    ],
)
def test_a_low_line_or_a_stray_name_makes_no_drums(name, sound, music):
    [part], warnings = found(tracks(named(name) + on(0, line(music), sound)))
    assert not part.instrument.drums and not warnings


@pytest.mark.parametrize("key", [None, 60])
def test_a_track_for_each_drum_is_one_kit(key):
    each = {"Kick": KICK, "Snare 2": SNARE, "HiHats": HAT}
    [kit], warnings = found(tracks(*(named(n) + on(0, hits(d, key=key)) for n, d in each.items())))
    assert sorted(kit.notes.pitch.tolist()) == sorted(pitches(BEAT))
    assert kit.instrument.drums and len(warnings) == 3


@pytest.mark.parametrize(("name", "sound"), [("Trumpet", 56), ("Flute", None), ("", FLUTE)])
def test_a_tune_on_channel_ten_is_pitched(name, sound):
    data = tracks(named(name) + on(9, line(TUNE), sound))
    [part] = parts(data)
    assert not part.instrument.drums and part.instrument.program == (sound or FLUTE)
    assert parts(data, track_options={2: {"drums": True}})[0].instrument.drums


@pytest.mark.parametrize(
    ("name", "sound", "notes"),
    [("Piano", 0, BEAT), ("Bass", 33, hits(KICK)), ("", 5, line("C4:1/2 C#4 D4 D#4 E4 " * 8))],
)
def test_drums_on_channel_ten_stay_drums_whatever_their_name(name, sound, notes):
    assert parts(tracks(named(name) + on(9, notes, sound)))[0].instrument.drums


def test_a_channel_for_each_string_is_one_guitar_that_keeps_its_strings():
    shape = 3, 3, 4, 5, 5, 3
    strings = [
        on(n, [Note(3 * bar + n / 2, 0.5, OPEN_STRINGS[n] + shape[n]) for bar in range(4)], GUITAR)
        for n in range(6)
    ]
    for data in (
        tracks([event for own in strings for event in own]),
        tracks(*(named("Gtr") + own for own in strings)),
    ):
        [guitar] = parts(data)
        assert guitar.notes.string.tolist() == [1, 2, 3, 4, 5, 6] * 4


def test_two_guitars_in_one_track_stay_two():
    assert len(parts(tracks(on(0, line(TUNE), GUITAR) + on(1, line("E3:2 " * 18), GUITAR)))) == 2


def test_a_quartet_of_guitars_is_not_one_guitars_strings():
    voices = "E5 G5 C6 G5", "C4 E4 G4 E4", "G4 C4 E4 C5", "E3 G3 E3 G3"
    quartet = [event for n, voice in enumerate(voices) for event in on(n, line(voice), GUITAR)]
    assert len(parts(tracks(quartet))) == 4


@pytest.mark.parametrize(("key", "kept"), [(1, False), (21, True)])
def test_a_held_note_below_any_keyboard_is_no_music(key, kept):
    [piano] = parts(tracks(on(0, [Note(0, 4, key), *line(TUNE, start=4)], 0)))
    assert (key in piano.notes.pitch) == kept


def test_a_track_of_keyswitches_is_no_part():
    switches = named("Keyswitches") + on(0, line("C1:8 D1 C#1"))
    assert names(tracks(on(0, line(TUNE), VIOLIN), switches)) == ["Violin"]
    assert len(parts(tracks(switches))[0].notes) == 3


def test_instruments_that_hop_between_channels_are_a_part_each():
    channels = [[], [], []]
    for start, (sound, music) in enumerate([(FLUTE, TUNE), (BASS_GUITAR, BASS)]):
        for note in line(music):
            channels[(start + note.onset // 4) % 3] += [program(note.onset, sound), note]
    flute, bass = parts(tracks(*(on(n, own) for n, own in enumerate(channels))))
    assert flute.notes.pitch.tolist() == pitches(line(TUNE))
    assert bass.notes.pitch.tolist() == pitches(line(BASS))


def test_players_who_change_instruments_together_keep_their_parts():
    duet = [on(n, [*moved(line(TUNE), -3 * n), program(12, 68)], FLUTE) for n in range(2)]
    assert names(tracks(*duet)) == ["Flute 1", "Flute 2", "Oboe 1", "Oboe 2"]


def transcribed(notes):
    rng = random.Random(0)
    return [n._replace(onset=1.13 * n.onset + 0.3 + rng.gauss(0, 0.02), velocity=80) for n in notes]


def overtones(notes):
    return [Note(n.onset + 0.05, 0.2, n.pitch + 12 + 7 * (i % 2), 30) for i, n in enumerate(notes)]


SUNG = transcribed(line(TUNE))


@pytest.mark.parametrize(
    ("kind", "sound", "music", "extra"),
    [
        ("keyswitches", VIOLIN, line(TUNE), [Note(8 * n, 0.1, 24 + n) for n in range(4)]),
        ("keyswitches", VIOLIN, line(TUNE), [Note(8 * n, 8, 24 + n) for n in range(4)]),
        ("keyswitches", None, line(TUNE), [Note(8 * n, 0.1, 24 + n) for n in range(4)]),
        ("keyswitches", BASS_GUITAR, line(BASS), [Note(8 * n, 0.1, 96) for n in range(4)]),
        ("overtones", 4, SUNG, overtones(SUNG[::4])),
        ("unisons", FLUTE, line(TUNE), [n._replace(length=0) for n in line(TUNE)[::5]]),
    ],
)
def test_what_is_no_note_is_counted_and_can_be_kept(kind, sound, music, extra):
    data = tracks(on(0, [*extra, *music], sound))
    [part], [warning] = found(data)
    assert part.notes.pitch.tolist() == pitches(music)
    assert warning.startswith(f"left out {len(extra)} ") and f"--keep {kind}" in warning
    [part], warnings = find_parts(read(data), Options(keep=frozenset([kind])))
    assert (len(part.notes), warnings) == (len(music) + len(extra), ())


@pytest.mark.parametrize(
    ("sound", "notes"),
    [
        (0, line(TUNE) + line("C1:4 G1 " * 4)),  # a piano's deep bass
        (VIOLIN, line(TUNE) + line(BASS, gate=0.5)),  # a bass line on the same sound
        (FLUTE, line(TUNE) + [Note(8 * n, 0.1, 103) for n in range(4)]),
        (0, line(TUNE) + overtones(line(TUNE))),  # on the grid, so somebody wrote them
        (0, SUNG + [n._replace(pitch=n.pitch + 12, velocity=30) for n in SUNG[::4]]),
        (0, SUNG + moved(overtones(SUNG[::4]), 3)),
        (FLUTE, [*line(TUNE), Note(0, 0, 79)]),
    ],
)
def test_real_notes_that_resemble_them_are_kept(sound, notes):
    assert len(parts(tracks(on(0, notes, sound)))[0].notes) == len(notes)


def wheel(onset, semitones, reach=2):
    return Event(
        onset, mido.Message("pitchwheel", pitch=min(8191, round(8192 * semitones / reach)))
    )


def glide(start, end, low, high, reach=2):
    return [
        wheel(start + (end - start) * n / 16, low + (high - low) * n / 16, reach) for n in range(17)
    ]


OCTAVE_RANGE = [control(0, 101, 0), control(0, 100, 0), control(0, 6, 12)]


def bent(sound, events, length=4):
    [part] = parts(tracks(on(0, [*events, Note(0, length, 60)], sound)))
    notes = part.notes
    assert len(set(notes.id.tolist())) == len(notes)
    columns = notes.onset_quarters, notes.pitch, notes.bend, notes.effects
    return list(zip(*(column.tolist() for column in columns), strict=True))


@pytest.mark.parametrize("sound", [FLUTE, GUITAR])
def test_a_melody_played_by_the_wheel_becomes_notes(sound):
    steps = {0: 0, 1: 2, 1.25: 4, 1.5: -5, 3: 12}
    events = OCTAVE_RANGE + [wheel(onset, step, 12) for onset, step in steps.items()]
    assert bent(sound, events) == [(onset, 60 + step, 0, 0) for onset, step in steps.items()]


def test_a_note_that_is_glided_to_begins_on_the_beat():
    assert bent(FLUTE, glide(2, 2.3, 0, 2)) == [(0, 60, 0, 0), (2, 62, 0, 0)]
    assert bent(FLUTE, glide(1.7, 2, 0, 2)) == [(0, 60, 0, 0), (2, 62, 0, 0)]


@pytest.mark.parametrize(
    ("events", "written"),
    [
        (glide(0, 0.2, 0, 2), [(0, 60, 2, 0)]),
        (glide(1, 1.5, 0, 1), [(0, 60, 1, 0)]),
        (glide(1, 1.5, 0, 2) + glide(1.5, 2, 2, 0), [(0, 60, 2, Effect.BEND_RELEASE)]),
        ([wheel(0, 2), *glide(2, 2.4, 2, 0)], [(0, 60, 2, Effect.PREBEND | Effect.BEND_RELEASE)]),
        (glide(0, 0.2, -2, 0), [(0, 60, 0, Effect.SCOOP)]),
        (glide(3.6, 4, 0, -2), [(0, 60, 0, Effect.FALL)]),
        (OCTAVE_RANGE + glide(1.6, 2, 0, 7, 12), [(0, 60, 0, Effect.SLIDE), (2, 67, 0, 0)]),
    ],
)
def test_a_guitar_gets_signs(events, written):
    assert bent(GUITAR, events) == written


@pytest.mark.parametrize("sound", [FLUTE, GUITAR])
@pytest.mark.parametrize(("centre", "depth"), [(0, 0.4), (0, 1), (0.5, 0.5)])
def test_vibrato_gets_no_sign(sound, centre, depth):
    waves = [wheel(n / 48, centre - depth * math.cos(n * math.tau / 18)) for n in range(192)]
    assert bent(sound, waves) == [(0, 60, 0, 0)]


def test_a_scoop_is_not_a_note_of_its_own():
    assert bent(FLUTE, glide(0, 0.25, -2, 0)) == [(0, 60, 0, 0)]


def ghosts(channel, sound, key, velocities):
    notes = [Note(n / 4, 0.2, key, velocity) for n, velocity in enumerate(velocities)]
    [part] = parts(tracks(on(channel, notes, sound)))
    return part.notes.velocity[part.notes.effects & Effect.GHOST > 0].tolist()


def test_ghost_notes_lie_between_accents():
    funk = [100, 30, 90, 95] * 4
    assert ghosts(9, 0, SNARE, funk) == ghosts(0, BASS_GUITAR, 40, funk) == [30] * 4
    assert ghosts(9, 0, HAT, funk) == ghosts(0, FLUTE, 72, funk) == []
    assert ghosts(9, 0, SNARE, range(20, 120, 6)) == ghosts(9, 0, SNARE, [30] * 16) == []


def test_the_tracks_that_are_not_chosen_are_offered_as_context():
    performance = read(tracks(on(0, line(TUNE), FLUTE), on(1, line(BASS), BASS_GUITAR)))
    [bass] = other_parts(performance, make_options(tracks="2"))
    assert bass.tracks == {3}
    assert other_parts(performance, make_options()) == ()


def test_a_part_has_the_pedals_and_curves_of_its_own_channel():
    played = [control(0, 67, 127), control(0, 11, 40), control(4, 67, 0), *line(TUNE)]
    flute, piano = parts(tracks(on(0, played, 0), on(1, line(TUNE)[:8], FLUTE)))
    assert ([press[:2] for press in piano.soft_pedal], list(piano.curves)) == ([(0, 2)], [11])
    assert (flute.soft_pedal, flute.curves) == ((), {})
