"""Hands, voices and values of small pieces, through the whole pipeline."""

import random
from fractions import Fraction

import numpy as np
import pytest

from midi2score import pipeline
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Doubt
from midi2score.options.parsing import make_options
from midi2score.voices import deciding
from tests import music
from tests.music import control, line, midi

TUNE = "E5:2 G5:1 E5 | D5:3/2 C5:1/2 D5:2 | C5:1 E5 A5 G5 | F5:1 D5 C5:2 | " * 2
BROKEN_CHORDS = (
    "C3:1/2 G3 C4 E4 C4 G3 C4 G3 | G2 D3 G3 B3 G3 D3 G3 D3 | "
    "A2 E3 A3 C4 A3 E3 A3 E3 | F2 C3 F3 A3 C3 G3 C4 G3 | "
) * 2
PEDAL = [control(4 * bar + at, 64, value) for bar in range(8) for at, value in ((0.2, 127), (4, 0))]


def voiced(data, **options):
    (part,) = pipeline.run(data, make_options(**options)).transcription.parts
    return part.notes


def written(notes, rows=slice(None)):
    columns = (column[rows].tolist() for column in (notes.onset, notes.value, notes.pitch))
    return sorted(
        (Fraction(onset, QUARTER), Fraction(value, QUARTER), pitch)
        for onset, value, pitch in zip(*columns, strict=True)
    )


def meant(words):
    return sorted(note[:3] for note in line(words))


@pytest.mark.parametrize("gate", [1, 0.95, 0.8])
def test_an_accompaniment_that_rises_past_middle_c_stays_in_the_left_hand(gate):
    notes = voiced(midi(line(TUNE, gate=gate) + line(BROKEN_CHORDS, gate=gate)))
    assert written(notes, notes.printed_staff == 0) == meant(TUNE)
    assert written(notes, notes.printed_staff == 1) == meant(BROKEN_CHORDS)
    assert not notes.voice.any()


def test_broken_chords_that_overlap_are_even_notes_in_one_voice():
    notes = voiced(midi(line(TUNE, gate=0.95) + line(BROKEN_CHORDS, gate=1.6) + PEDAL))
    assert written(notes, notes.staff == 1) == meant(BROKEN_CHORDS)
    assert not notes.voice.any()


def test_broken_chords_that_ring_to_the_change_of_pedal_are_even_notes_in_one_voice():
    chance, left = random.Random(1), line(BROKEN_CHORDS)

    def ringing(note):
        again = [n.onset for n in left if n.pitch == note.pitch and n.onset > note.onset]
        end = min([*again, note.onset // 4 * 4 + 4]) - chance.uniform(0.02, 0.15)
        return note._replace(length=end - note.onset)

    tune = [n._replace(length=n.length * chance.uniform(0.8, 1)) for n in line(TUNE)]
    notes = voiced(midi([*tune, *map(ringing, left), *PEDAL]))
    assert written(notes, notes.staff == 1) == meant(BROKEN_CHORDS)
    assert not notes.voice[notes.staff == 1].any()


def test_a_sung_line_gets_no_dots_or_short_rests_from_its_gaps():
    words = "E4:1/2 G4 A4 G4 E4:1 D4:1/2 C4 | D4 E4 D4 C4 A3:1 C4 | E4:1/2 E4 D4 C4 D4:1 G4 | " * 3
    chance = random.Random(2)
    sung = [n._replace(length=n.length * chance.uniform(0.4, 0.9)) for n in line(words)]
    notes = voiced(midi(sung, names=["Vocal"], programs=[53]))
    assert written(notes)[:-1] == meant(words)[:-1]
    assert not (notes.signs & Sign.STACCATO).any()


def test_a_held_note_under_a_moving_one_has_a_voice_of_its_own():
    upper, inner = "E5:1 F5 G5 E5 | D5 E5 F5 D5 | C5:4", "G4:4 | B4:2 G4 | E4:4"
    notes = voiced(midi(line(upper) + line(inner), "C3:4 | G2 | C3"))
    moving = notes.onset < 8 * QUARTER
    assert written(notes, moving & (notes.staff == 0) & (notes.voice == 0)) == meant(upper)[:-1]
    assert written(notes, moving & (notes.staff == 0) & (notes.voice == 1)) == meant(inner)[:-1]


def test_three_lines_in_one_hand_keep_their_values():
    lines = ["C5:4", "E4:2 F4", "r:1/2 G4:1 A4 G4 A4:1/2"]
    notes = voiced(midi([note for words in lines for note in line(words)], "C3:4"))
    assert written(notes, notes.staff == 0) == sorted(n for words in lines for n in meant(words))
    assert len(set(notes.voice[notes.staff == 0].tolist())) == 3


def test_a_chord_that_is_held_for_many_bars_keeps_its_length():
    assert written(voiced(midi("C4+E4:120", metre="1/16"), barlines="file")) == meant("C4+E4:120")


def test_a_note_that_is_held_under_several_bars_of_a_line_keeps_its_length():
    upper = "E5:1 F5 G5 E5 | D5 E5 F5 D5 | " * 3
    notes = voiced(midi(line(upper) + line("G4:22"), "C3:4 " * 6))
    assert written(notes, notes.staff == 0) == sorted(meant(upper) + meant("G4:22"))


def test_evident_bars_are_written_without_the_network(monkeypatch):
    monkeypatch.setattr(deciding, "Beliefs", None)
    left = "C3+G3:2 r | G2:4 | A2:2 E3 | F2:1 G2 C3:2 | " * 2
    notes = voiced(midi(line(TUNE, gate=0.9), line(left, gate=0.9)))
    assert written(notes) == sorted(meant(TUNE) + meant(left))


def test_short_rests_that_the_pedal_covers_are_left_out_of_a_pop_accompaniment():
    chance, words = random.Random(4), "C3:1/2 G3:3/2 C3:1/2 G3:3/2 | " * 8
    left = [n._replace(length=chance.uniform(0.3, 0.7)) for n in line(words)]
    tune = [n._replace(length=n.length * chance.uniform(0.6, 1)) for n in line(TUNE)]
    notes = voiced(midi([*tune, *left, *PEDAL]))
    assert written(notes, notes.staff == 1) == meant(words)


def test_one_voice_cuts_the_held_note_and_loses_none():
    data = midi(line("E5:1 F5 G5 E5") + line("G4:4"), "C3:4")
    notes = voiced(data, max_voices=1)
    assert written(notes, notes.staff == 0) == meant("G4+E5:1 F5 G5 E5")


def test_a_run_that_the_hands_share_within_a_beat_is_one_voice_across_the_staves():
    chance = random.Random(3)
    hands = [
        [n._replace(length=n.length * chance.uniform(0.6, 1)) for n in line(words * 8)]
        for words in ("r:1/2 E4:1/4 G4 ", "C3:1/4 G3 r:1/2 ")
    ]
    notes = voiced(midi(*hands))
    assert len(set(notes.voice_number.tolist())) == 1
    assert notes.printed_staff.tolist() == [1, 1, 0, 0] * 8


def test_a_split_point_fixes_the_staves():
    notes = voiced(midi(line(TUNE) + line(BROKEN_CHORDS)), split_point="C4")
    assert (notes.staff == (notes.pitch < 60)).all()
    assert not notes.crossed.any()


def test_a_note_between_the_hands_is_more_doubtful_than_the_outer_ones():
    notes = voiced(midi("F2+C4+A5:2 G2+D4+G5 | C3+E4+G5 F2+C4+A5 | " * 2))
    doubt = notes.doubts[:, Doubt.STAFF]
    middle = (notes.pitch > 55) & (notes.pitch < 70)
    assert doubt[middle].mean() > 5 * doubt[~middle].mean()


def random_piano(seed, count):
    chance, onset, notes = random.Random(seed), Fraction(0), {}
    for _ in range(count):
        onset += chance.choice([0, 0, Fraction(1, 2), Fraction(1, 2), 1, Fraction(1, 4)])
        pitch = chance.randint(30, 95)
        notes[onset, pitch] = music.Note(onset, chance.choice([0.25, 0.5, 1, 1.5, 3, 7]), pitch)
    return list(notes.values())


@pytest.mark.parametrize("most", [1, 2, 4])
@pytest.mark.parametrize("seed", range(3))
def test_any_notes_make_sound_chords_and_voices_even_across_sections(seed, most, monkeypatch):
    monkeypatch.setattr(deciding, "SECTION", 60)
    monkeypatch.setattr(deciding, "CONTEXT", 10)
    played = random_piano(seed, 300)
    notes = voiced(midi(played), max_voices=most, timing="grid", time_signature="4/4")
    assert len(notes) == len(played)
    assert notes.voice.max() < most
    notes = notes.take(notes.grace == 0)
    assert (notes.value > 0).all()
    for number in set(notes.voice_number.tolist()):
        own = notes.take(notes.voice_number == number)
        chords = np.unique(np.column_stack([own.onset, own.value, own.crossed]), axis=0)
        assert (chords[:-1, 0] + chords[:-1, 1] <= chords[1:, 0]).all()
