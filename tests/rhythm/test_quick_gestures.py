"""Flams, late hits, glissandi and rakes in sequenced files, and a hi-hat's pedal."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from midi2score import pipeline
from midi2score.api import check_options
from midi2score.model.signatures import QUARTER
from midi2score.voices.band import with_plain_onsets, without_third_voices
from tests import rules
from tests.engraving.making import bars_for, part
from tests.music import Note, control, line, midi

KICK, SNARE, CLOSED, OPEN = 36, 38, 42, 46
WHITE = [key for key in range(60, 85) if key % 12 not in (1, 3, 6, 8, 10)]
TUNE = line("C5:1 E5 G5 E5 | " * 4, start=8)


def written(*tracks, format="musicxml", options=None, **settings):
    given = check_options(options or {})
    music = pipeline.run(midi(*tracks, tempo=120, **settings), given).transcription
    [data] = pipeline.render(music, given, format)
    if format == "musicxml":
        rules.check(data)
    return data


def kit(*extras):
    beat = [Note(Fraction(n, 2), 0.05, CLOSED) for n in range(32)]
    beat += [Note(2 * n, 0.05, KICK) for n in range(8)]
    return written([*beat, *extras], programs=[0], channels=[9])


def snares(musicxml):
    return [(float(a.onset), float(a.value)) for a in rules.attacks(musicxml) if a.pitch == SNARE]


@pytest.mark.parametrize(
    "strokes", [(-1 / 16, 0), (0, 1 / 16), (-1 / 12, 0), (-1 / 6, -1 / 12, 0)], ids=str
)
def test_strokes_just_before_another_are_its_grace_notes(strokes):
    musicxml = kit(*(Note(5 + at, 0.02, SNARE) for at in strokes))
    assert snares(musicxml) == [(5, 0)] * (len(strokes) - 1) + [(5, 0.5)]


def test_real_32nds_stay():
    musicxml = kit(*(Note(4.75 + n / 8, 0.05, SNARE) for n in range(3)))
    assert [onset for onset, value in snares(musicxml) if value] == [4.75, 4.875, 5]


def test_slightly_late_hits_are_on_their_beats():
    musicxml = kit(*(Note(beat + 1 / 16, 0.05, SNARE) for beat in (1, 3, 5, 7)))
    assert snares(musicxml) == [(beat, 0.5) for beat in (1, 3, 5, 7)]


def test_a_second_drum_track_that_lags_makes_no_flams():
    beat = [Note(n, 0.05, (KICK, SNARE)[n % 2]) for n in range(16)]
    late = [note._replace(onset=note.onset + 0.05) for note in beat[::2] + beat[1::4]]
    assert snares(written(beat, late, programs=[0, 0], channels=[9, 9])) == [
        (n, 1) for n in range(1, 16, 2)
    ]


def test_a_hi_hat_is_opened_by_its_pedal():
    hits = [Note(Fraction(n, 2), 0.05, OPEN) for n in range(16)]
    pedal = [control(Fraction(n, 2), 4, 0 if n % 4 == 3 else 127) for n in range(16)]
    musicxml = written([*pedal, *hits], programs=[0], channels=[9])
    assert [attack.pitch for attack in rules.attacks(musicxml)] == [CLOSED] * 3 + [OPEN] + (
        [CLOSED] * 3 + [OPEN]
    ) * 3
    assert b"<dynamics" not in musicxml


def sweep(keys, start, step):
    *run, goal = (Note(start + n * step, step, key) for n, key in enumerate(keys))
    return [*line("C4:4"), *run, goal._replace(length=8 - goal.onset), *TUNE]


@pytest.mark.parametrize("keys", [WHITE, WHITE[::-1]])
def test_a_sweep_over_the_white_keys_is_two_notes_and_a_line(keys):
    notes = sweep(keys, 5, Fraction(1, 14))
    musicxml = written(notes)
    assert rules.attacks(musicxml)[1:3] == [(5, keys[0], 1), (6, keys[-1], 2)]
    assert rules.read(musicxml).root.xpath("//glissando/@type") == ["start", "stop"]
    assert rb"\glissando" in written(notes, format="ly")
    assert len(rules.attacks(written(notes, options={"ornaments": "notes"}))) == len(notes)


def test_a_played_sweep_has_both_its_ends():
    musicxml = written(sweep(WHITE, 5, Fraction(1, 14)), options={"timing": "free"})
    assert rules.read(musicxml).root.xpath("//glissando/@type") == ["start", "stop"]


@pytest.mark.parametrize("start", [4.8, 4.87, 4.93, 5.04])
def test_a_sweep_that_ends_off_the_beat_is_written_between_eighths(start):
    run = [Note(start + 0.07 * n, 0.07, key) for n, key in enumerate(WHITE)]
    first, last = rules.attacks(written([*line("C4:4"), *run, *TUNE]))[1:3]
    assert (first.onset, first.pitch, last.pitch) == (5, WHITE[0], WHITE[-1])
    assert last.onset in (5.5, 6) and last.value >= 0.5


def test_a_glissando_stands_for_brushed_keys_but_not_for_a_chord():
    brushed = [Note(5.23, 0.02, 69), Note(5.72, 0.15, 72)]
    chord = [Note(5.5, 0.15, key) for key in (65, 67, 69)]
    attacks = rules.attacks(written(sweep(WHITE, 5, Fraction(1, 14)) + brushed + chord))
    assert [a.pitch for a in attacks if 5 <= a.onset < 8] == [60, 65, 67, 69, 84]


@pytest.mark.parametrize("lags", [(0.0625, 0.0625, 0.073), (0, 0, 0.073)], ids=str)
def test_a_short_chord_stays_whole_though_one_note_is_late(lags):
    notes = [Note(n / 2, 0.19, key) for n in range(32) for key in (57, 60, 65) if n != 13]
    notes += [Note(6.5 + lag, 0.195 - lag, k) for lag, k in zip(lags, (60, 65, 57), strict=True)]
    notes = [n._replace(length=0.15) if 6.5 < n.onset < 7 and lags[0] else n for n in notes]
    assert {attack.onset % 0.5 for attack in rules.attacks(written(notes))} == {0}


def test_a_scale_in_32nds_is_written_out():
    notes = sweep(WHITE, Fraction(17, 4), Fraction(1, 8))
    assert len(rules.attacks(written(notes))) == len(notes)


def test_a_rake_into_a_long_note_is_grace_notes():
    rake = [Note(4 - (4 - n) / 16, 0.05, key) for n, key in enumerate((52, 59, 64, 67))]
    attacks = rules.attacks(written([*line("E4:3"), *rake, Note(4, 4, 71), *TUNE], programs=[28]))
    assert [(a.onset, a.value) for a in attacks[1:6]] == [(4, 0)] * 4 + [(4, 4)]


def test_a_bands_parts_have_two_voices_and_no_tiny_rests():
    pad = line("C6:1/2 B5 A5 G5 " * 4) + line("E5:4/3 D5 C5 " * 2) + line("C4:4 D4")
    bass = [Note(Fraction(n, 4), Fraction(1, 8), 36) for n in range(32)]
    tracks, programs = (pad, bass, "C6:4 D6"), [50, 33, 73]
    root = rules.read(written(*tracks, programs=programs)).root
    assert len(set(root.xpath("//voice/text()"))) == 2
    assert not root.xpath("//note[type='32nd']")
    root = rules.read(written(*tracks, programs=programs, options={"max_voices": 4})).root
    assert len(set(root.xpath("//voice/text()"))) == 3


def test_a_players_lone_note_between_sixteenths_moves_but_a_run_stays():
    notes = part("C5:9/8 D5:7/8 E5:1/8 F5 G5:7/4").notes
    played = notes.onset - QUARTER / 50
    plain = with_plain_onsets(notes, played, bars_for(4 * QUARTER))
    assert (plain.onset / QUARTER).tolist() == [0, 1, 2, 2.125, 2.25]
    assert (plain.value / QUARTER).tolist() == [1, 1, 0.125, 0.125, 1.75]


def test_a_note_tied_into_a_bar_is_no_third_voice_on_the_other_staff():
    notes = replace(
        part("G3:5 C5:1 E5:2").notes,
        staff=np.array([1, 0, 0]),
        voice=np.array([0, 0, 1]),
        crossed=np.array([True, False, False]),
    )
    bars = bars_for(8 * QUARTER)
    assert not without_third_voices(notes, bars).crossed.any()
    assert without_third_voices(replace(notes, voice=np.zeros(3, int)), bars).crossed[0]
