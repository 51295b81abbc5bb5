"""Dynamics and hairpins, from velocities and from controllers."""

import random

import numpy as np
import pytest

from tests.marks.making import at_quarters, marked, scale, spans
from tests.music import Note, control, line, midi

VIOLIN = 40


def part(*events, program=VIOLIN, **options):
    return marked(midi(list(events), programs=[program]), **options).parts[0]


def shaped(points, count=48, value=1):
    return scale(count, value, lambda index: np.interp(index, list(points), list(points.values())))


def test_a_plain_tune_at_one_velocity_has_no_marks():
    bare = part(*scale(32), control(0, 7, 90), control(0, 11, 100))
    assert not any([bare.dynamics, bare.hairpins, bare.slurs, bare.pedal, bare.notes.signs.any()])


def test_steps_are_dynamics_and_not_hairpins():
    stepped = part(*shaped({15: 49, 16: 96, 31: 96, 32: 33}))
    assert at_quarters(stepped.dynamics) == [(0, "p"), (16, "f"), (32, "pp")]
    assert not stepped.hairpins


@pytest.mark.parametrize("middle", [20, 110])
def test_levels_are_relative_to_the_piece(middle):
    rng = random.Random(0)
    [(_, name)] = part(*scale(64, velocity=lambda _: middle + rng.gauss(0, 4))).dynamics
    assert name == ("p" if middle < 64 else "mf")


def test_a_rise_is_a_hairpin_with_no_dynamics_inside_it():
    rising = part(*shaped({16: 49, 24: 96}))
    assert spans(rising.hairpins) == [(16, 24, "crescendo")]
    assert at_quarters(rising.dynamics) == [(0, "p"), (24, "f")]


def test_a_swell_that_returns_is_two_hairpins():
    swelling = part(*shaped({16: 49, 20: 72, 24: 49}))
    assert spans(swelling.hairpins) == [(16, 20, "crescendo"), (20, 24, "diminuendo")]
    assert at_quarters(swelling.dynamics) == [(0, "p")]


def test_a_quick_rise_is_seen_within_the_beat():
    assert spans(part(*shaped({33: 49, 39: 96}, 64, "1/4")).hairpins) == [(8, 9.5, "crescendo")]


def test_a_long_fall_is_a_word():
    falling = part(*shaped({8: 96, 40: 49}))
    assert (at_quarters(falling.expressions), falling.hairpins) == ([(8, "dim.")], ())


@pytest.mark.parametrize("seed", range(4))
def test_an_uneven_touch_hides_no_change_and_makes_none(seed):
    rng = random.Random(seed)
    uneven = part(*scale(96, velocity=lambda i: (52 if i < 48 else 92) + rng.gauss(0, 6)))
    assert [round(onset / 4) for onset, _ in at_quarters(uneven.dynamics)] == [0, 12]
    assert not uneven.hairpins
    assert not uneven.notes.signs.any()


@pytest.mark.parametrize("controller", [1, 2, 7, 11])
def test_a_controller_gives_dynamics(controller):
    moved = part(*scale(32), control(0, controller, 50), control(16, controller, 105))
    [(_, soft), (onset, loud)] = at_quarters(moved.dynamics)
    assert onset == 16
    assert soft in ("pp", "p")
    assert loud in ("mf", "f", "ff")


def test_a_controller_swells_a_held_note():
    swell = [control(4 + step / 4, 11, 50 + 2 * step) for step in range(32)]
    held = part(*line("C5:4 D5:8 E5:4"), control(0, 11, 50), *swell)
    [(start, end, kind)] = spans(held.hairpins)
    assert kind == "crescendo"
    assert 3 <= start < 5
    assert 11 <= end <= 12
    assert [onset for onset, _ in at_quarters(held.dynamics)] == [0, 12]


def test_vibrato_is_no_dynamic():
    wheel = [control(at + late, 1, 90 * late) for at in range(0, 32, 4) for late in (0, 1)]
    wheel += [control(at + 2, 1, 0) for at in range(0, 32, 4)]
    assert part(*scale(32), *wheel).dynamics == ()


def test_breath_that_repeats_the_velocity_counts_once():
    notes = shaped({15: 64, 16: 80}, 32)
    both = part(*notes, control(0, 2, 64), control(16, 2, 80))
    assert at_quarters(both.dynamics) == [(0, "mp"), (16, "mf")]


def test_the_dynamic_is_given_again_after_a_long_rest():
    notes = shaped({7: 49, 8: 96}, 16)
    again = [note._replace(onset=note.onset + 48) for note in notes[8:]]
    assert at_quarters(part(*notes, *again).dynamics) == [(0, "p"), (8, "f"), (56, "f")]


def test_hairpins_and_dynamics_can_be_turned_off():
    notes = shaped({16: 49, 24: 96})
    without = part(*notes, hairpins=False)
    assert (without.hairpins, without.dynamics[-1].text) == ((), "f")
    assert part(*notes, dynamics=False).hairpins + part(*notes, dynamics=False).dynamics == ()


def test_a_louder_drum_is_no_change_of_dynamic():
    hats = [Note(eighth / 2, 0.25, 42, 60) for eighth in range(64)]
    crashes = [Note(beat, 0.25, 49, 120) for beat in range(16, 32)]
    assert marked(midi(hats + crashes, programs=[0], channels=[9])).parts[0].dynamics == ()
