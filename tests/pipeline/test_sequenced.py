"""Plant music, play it as a sequencer would, and find it again in the score."""

import random
from fractions import Fraction

import pytest

from midi2score import pipeline
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.options.parsing import make_options
from tests import rules
from tests.music import Note, line, midi

TUNE = "C5:1 D5:1/2 E5 F5:3/4 G5:1/4 E5:1 | D5:1/3 E5 F5 G5:1 C5:2 | " * 3


def run(data, **options):
    return pipeline.run(data, make_options(timing="grid", **options)).transcription


def written(part):
    rows = zip(part.notes.onset.tolist(), part.notes.value.tolist(), part.notes.pitch, strict=True)
    return sorted((Fraction(o, QUARTER), Fraction(v, QUARTER), int(p)) for o, v, p in rows)


def planted(*texts):
    return sorted(note[:3] for text in texts for note in line(text))


@pytest.mark.parametrize("gate", [1, 0.95, 0.8, 0.65, 0.5])
def test_values_survive_early_release(gate):
    (part,) = run(midi(line(TUNE, gate=gate), programs=[73])).parts
    assert written(part) == planted(TUNE)
    assert not part.notes.voice.any()


@pytest.mark.parametrize("count", [3, 5, 6, 7])
def test_tuplets_against_eighths(count):
    right = " ".join(f"{name}5:1/{count}" for name in "CDEFGAB"[:count] * 8)
    left = "C3:1/2 G3 " * 8
    (part,) = run(midi(right, left, tempo=60)).parts
    assert written(part) == planted(right, left)


def test_one_track_is_split_between_the_hands_wherever_they_are():
    right, left = "E6:1 G6 C7 G6 " * 4, "C4:1/2 G4 E4 G4 " * 8
    (part,) = run(midi(line(right) + line(left))).parts
    assert ((part.notes.pitch < 72) == part.notes.staff).all()


def test_a_split_point_overrules_the_hands():
    (part,) = run(midi(line(TUNE) + line("C3:4 " * 6)), split_point="F5").parts
    assert ((part.notes.pitch < 77) == part.notes.staff).all()


def test_a_held_note_over_a_moving_line_is_two_voices():
    upper, lower = "G5:4 A5 G5", "C5:1 D5 E5 D5 " * 3
    (part,) = run(midi(line(upper) + line(lower), "C3:4 F3 C3")).parts
    notes = part.notes.take(part.notes.staff == 0)
    assert (notes.voice == (notes.pitch < 79)).all()


def test_short_notes_among_full_ones_are_staccato():
    notes = line("C5:1 D5 E5 F5 G5:2 G5 " * 2, gate=0.9)
    notes += line("C5:1 D5 E5 F5", gate=0.5, start=16) + line("G5:4", gate=0.9, start=20)
    (part,) = run(midi(notes, programs=[73])).parts
    assert part.notes.onset[part.notes.signs == Sign.STACCATO].tolist() == [
        beat * QUARTER for beat in range(16, 20)
    ]


@pytest.mark.parametrize(
    ("text", "metre"), [("G4:1 C5:3 E5", {0: "1/4", 1: "3/4"}), ("r:2 G4:1 C5:3 E5", "3/4")]
)
def test_pickup_bar_is_short(text, metre):
    first = run(midi(text, metre=metre)).bars[0]
    assert (first.pickup, first.length, str(first.metre)) == (True, QUARTER, "3/4")


def test_a_played_out_trill_becomes_a_sign():
    (part,) = run(midi("C5:1 " + "D5:1/8 E5 " * 4 + "C5:2"), ornaments="signs").parts
    assert written(part) == planted("C5:1 D5 C5:2")
    assert part.notes.signs[1] == Sign.TRILL


def test_a_crushed_note_becomes_a_grace_note():
    (part,) = run(midi("C5:1 F5:1/10 E5:9/10 D5:2")).parts
    assert written(part) == sorted([*planted("C5:1 E5 D5:2"), (1, 0, 77)])


def test_a_spread_chord_is_rolled():
    chord = [Note(i / 10, 2 - i / 10, pitch) for i, pitch in enumerate((60, 64, 67, 72))]
    (part,) = run(midi(chord + line("D5:1 C5", start=2), programs=[24])).parts
    assert part.notes.onset[part.notes.signs == Sign.ROLLED].tolist() == [0] * 4


def test_swing_is_written_straight():
    swung = midi("C5:2/3 D5:1/3 E5:2/3 G5:1/3 " * 8)
    assert written(run(swung).parts[0]) == planted("C5:1/2 D5 E5 G5 " * 8)
    assert run(swung).swing
    assert not run(swung, swing="off").swing


def test_only_lasting_tempo_changes_are_marked():
    music = run(midi("C5:4 " * 16, tempo={0: 100, 12: 90, 14: 100, 32: 140}))
    assert [mark.per_minute for mark in music.tempos] == [100, 140]


def test_parts_are_named_and_in_score_order():
    parts = run(midi("C2", "C5", "E5", "G5", programs=[33, 40, 40, 71])).parts
    names = [part.instrument.name for part in parts]
    assert names == ["Clarinet in B♭", "Violin 1", "Violin 2", "Electric Bass"]


def test_dynamics_follow_lasting_changes_of_velocity():
    notes = [Note(beat, 1, 72, 49 if beat < 16 else 96) for beat in range(32)]
    assert [mark.text for mark in run(midi(notes)).parts[0].dynamics] == ["p", "f"]


@pytest.mark.parametrize("seed", range(25))
def test_every_note_of_random_music_is_written_once(seed):
    rng, notes = random.Random(seed), []
    for pitch in rng.sample(range(36, 96), 40):
        step = Fraction(1, rng.choice((1, 2, 3, 4, 5)))
        notes.append(
            Note(rng.randrange(12) + step * rng.randrange(3), step * rng.randint(1, 6), pitch)
        )
    metre = rng.choice(("4/4", "3/4", "6/8", "5/8", "2/2"))
    options = make_options(ornaments="notes", max_voices=rng.randint(1, 4))
    music = pipeline.run(midi(notes, metre=metre), options).transcription
    (xml,) = pipeline.render(music, options, "musicxml")
    rules.check(xml)
    assert sorted(pitch for _, pitch, _ in rules.attacks(xml)) == sorted(n.pitch for n in notes)
