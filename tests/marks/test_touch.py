"""Accents, slurs and pedals."""

import random
from itertools import pairwise

import numpy as np
import pytest

from midi2score.marks.pedals import pedal_marks
from midi2score.midi import read
from midi2score.model.rhythm import Sign
from midi2score.options import Options
from midi2score.pipeline import Draft
from tests.marks.making import marked, scale, spans
from tests.music import Note, control, line, midi

FLUTE, GUITAR, PIANO = 73, 24, 0


def part(notes, program=FLUTE, **options):
    return marked(midi(notes, programs=[program]), **options).parts[0]


def accented(written):
    return np.flatnonzero(written.notes.signs & Sign.ACCENT).tolist()


def test_a_note_struck_harder_than_its_neighbours_has_an_accent():
    notes = scale(32, velocity=lambda index: 92 if index in (5, 16, 27) else 64)
    assert accented(part(notes)) == [5, 16, 27]
    assert len(part(notes).dynamics) == 1
    assert accented(part(notes, accents=False)) == []


def test_the_stress_of_every_downbeat_is_no_accent():
    assert accented(part(scale(64, "1/2", lambda index: 64 if index % 8 else 100))) == []


def test_a_strong_syncopation_is_accented_however_often_it_comes():
    notes = scale(64, "1/2", lambda index: 100 if index % 8 == 3 else 64)
    assert accented(part(notes)) == list(range(3, 64, 8))


def test_each_drum_is_compared_with_itself():
    hats = [Note(eighth / 2, 0.25, 42, 110 if eighth == 13 else 60) for eighth in range(32)]
    snares = [Note(beat, 0.25, 38, 115) for beat in range(1, 16, 2)]
    kit = marked(midi(hats + snares, programs=[0], channels=[9])).parts[0]
    assert kit.notes.pitch[accented(kit)].tolist() == [42]


def two_slurred_groups(legato, detached):
    return scale(24, gate=lambda index: legato if index in (4, 5, 6, 12, 13) else detached)


@pytest.mark.parametrize(("legato", "detached"), [(1, 0.9), (1, 0.5), (1.06, 0.55)])
def test_legato_among_detached_notes_is_slurred(legato, detached):
    assert part(two_slurred_groups(legato, detached)).slurs == ((4, 7), (12, 14))


@pytest.mark.parametrize("gate", [1, 0.95, 1.05, 0.5])
def test_one_touch_throughout_gets_no_slurs(gate):
    assert part(scale(16, gate=lambda _: gate)).slurs == ()


def test_a_touch_that_shades_between_legato_and_detached_gets_no_slurs():
    gates = [1.06, 1.06, 1.06, 0.55, 0.85, 0.55, 0.55, 0.85]
    assert part(scale(48, gate=lambda index: gates[index % 8])).slurs == ()


def test_a_player_who_is_mostly_legato_gets_no_stray_slur():
    detached = (40, 41, 42, 43, 46, 47, 48, 49)
    assert part(scale(96, gate=lambda index: 0.55 if index in detached else 1.06)).slurs == ()


def test_a_fixed_gap_makes_no_slurs_of_the_long_notes():
    notes = line("C5:2 D5 E5 F5:1/4 G5 A5 G5 F5 E5 D5 E5 C5:2 D5 C5:4")
    assert part([note._replace(length=note.length - 0.02) for note in notes]).slurs == ()


def test_no_slurs_on_a_guitar_under_the_pedal_or_when_turned_off():
    notes = two_slurred_groups(1, 0.5)
    assert part(notes, GUITAR).slurs == part(notes, slurs=False).slurs == ()
    assert part([*notes, control(0, 64, 127), control(24, 64, 0)], PIANO).slurs == ()


def presses(controller, *times):
    return [control(at, controller, 0 if index % 2 else 127) for index, at in enumerate(times)]


def test_each_pedal_has_its_own_marks():
    pedals = presses(64, 0.2, 4, 4.2, 8) + presses(66, 8.3, 12) + presses(67, 3.7, 11.8)
    assert spans(part([*scale(16), *pedals], PIANO).pedal) == [
        (0, 4, "sustain"),
        (4, 8, "sustain"),
        (4, 12, "una corda"),
        (8, 12, "sostenuto"),
    ]
    assert part([*scale(16), *pedals], PIANO, pedal=False).pedal == ()
    assert part([*scale(16), *pedals], FLUTE).pedal == ()


def test_dabs_at_the_soft_pedal_make_one_passage_or_none():
    dabs = presses(67, 3.9, 6, 7, 9, 10, 11.9, 24, 25, 36, 37)
    assert spans(part([*scale(48), *dabs], PIANO).pedal) == [(4, 12, "una corda")]


@pytest.mark.parametrize(
    "pedal", [presses(67, 3.9, 15.9, 31.9, 79.9), presses(64, 4.1, 4.9, 32.1, 34)]
)
def test_a_live_players_pedal_is_marked_only_if_it_is_held_for_long(pedal):
    draft = Draft(read(midi([*scale(96), *pedal])), Options())
    [played], rhythm = draft.rhythm
    marks = [pedal_marks(played, draft.voices[0], rhythm.clock, live=v) for v in (False, True)]
    assert [[start for start, _, _ in spans(own)] for own in marks] == [[4, 32], [32]]


@pytest.mark.parametrize("seed", range(3))
def test_starts_and_stops_alternate_though_each_hand_has_its_own_pedalling(seed):
    rng = random.Random(seed)
    hands = [
        [*notes, *presses(64, *sorted(rng.uniform(0, 32) for _ in range(20)))]
        for notes in (scale(32), line("C3:2 G2 " * 8))
    ]
    [piano] = marked(midi(*hands, programs=[PIANO, PIANO], names=["Right hand", "Left hand"])).parts
    assert len(piano.pedal) > 2
    assert all(a.start < a.end <= b.start for a, b in pairwise(piano.pedal))
