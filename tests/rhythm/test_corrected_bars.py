"""Barlines and metres that a user ties to notes, and the readings that came second."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from midi2score.midi import read
from midi2score.model.corrections import Corrections
from midi2score.model.signatures import QUARTER, Metre
from midi2score.options.parsing import make_options
from midi2score.pipeline import Draft
from midi2score.rhythm.bars import Barring, lay_out
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode.reading import Reading
from tests.music import Note, line, midi
from tests.rhythm.planting import evidence, jittered, later, metres, onsets, rhythm_of
from tests.rhythm.tunes import JIG, MARCH, POP, WALTZ

SCALES = line("C4:1 D4 E4 F4 G4 F4 E4 D4 " * 12)


def corrected(data, starts=(), metres=None, no_bar=(), **options):
    """The corrections are given by the quarter note at which their notes are played."""
    performance = read(data)

    def note(quarters):
        return int(
            performance.notes.id[np.abs(performance.notes.onset_quarters - quarters).argmin()]
        )

    said = Corrections(
        barlines={note(at): True for at in starts},
        non_barlines={note(at): True for at in no_bar},
        metres={note(at): Metre(*map(int, m.split("/"))) for at, m in (metres or {}).items()},
    )
    return Draft(performance, replace(make_options(**options), corrections=said)).rhythm[1]


def barlines(rhythm):
    """In quarter notes from the first onset."""
    first = min(notes.onset[0] for notes in rhythm.parts)
    return [Fraction(int(bar.start - first), QUARTER) for bar in rhythm.bars if not bar.pickup]


def signatures(rhythm):
    changes = zip((None, *rhythm.bars), rhythm.bars, strict=False)
    return [str(bar.metre) for last, bar in changes if not last or last.metre != bar.metre]


@pytest.mark.parametrize("stated", [None, "4/4"])
@pytest.mark.parametrize("options", [{}, {"barlines": "file"}, {"time_signature": "4/4"}])
def test_a_barline_moves_the_later_ones_whatever_the_music_says(stated, options):
    rhythm = corrected(midi(MARCH, metre=stated), [34], **options)
    assert barlines(rhythm) == [*range(0, 33, 4), *range(34, 64, 4)]
    assert (signatures(rhythm), rhythm.warnings) == (["4/4", "2/4", "4/4"], ())


def test_a_barline_in_the_first_bar_moves_them_all():
    rhythm = corrected(midi(MARCH), [2])
    assert (barlines(rhythm), metres(rhythm)) == (list(range(2, 64, 4)), {"4/4"})


def test_a_barline_that_is_there_changes_nothing():
    music = MARCH + line("G2+G4:2", start=64) + later(MARCH + later(MARCH, 64), 66)
    assert corrected(midi(music), [8]).bars == rhythm_of(midi(music)).bars


@pytest.mark.parametrize(("second", "odd"), [(41, "1/4"), (42, "2/4"), (43, "3/4")])
def test_the_bar_before_a_second_barline_takes_up_the_difference(second, odd):
    rhythm = corrected(midi(MARCH), [0, second])
    assert signatures(rhythm) == ["4/4", odd, "4/4"]
    assert barlines(rhythm)[-3:] == list(range(second, 64, 4))[-3:]


def test_a_few_barlines_in_a_row_change_a_guessed_metre_but_not_a_stated_one():
    assert signatures(corrected(midi(SCALES, metre=None), [0, 3, 6, 9])) == ["3/4"]
    assert signatures(corrected(midi(SCALES, metre="2/2"), [0, 3, 6, 9])) == ["3/4", "2/2"]


@pytest.mark.parametrize("metre", ["3/4", "7/4", "9/16", "2/2"])
@pytest.mark.parametrize("stated", [None, "4/4"])
def test_a_metre_holds_from_its_note(metre, stated):
    rhythm = corrected(midi(MARCH, metre=stated), metres={32: metre})
    assert (signatures(rhythm), barlines(rhythm)[8]) == (["4/4", metre], 32)


def test_the_opening_metre_leaves_the_pickup_open():
    rhythm = corrected(midi(line("G4:1") + later(WALTZ, 1), metre=None), metres={0: "6/4"})
    assert (metres(rhythm), barlines(rhythm)[0] % 3, rhythm.guessed) == ({"6/4"}, 1, frozenset())


def test_a_files_later_signatures_stand():
    data = midi(SCALES, metre={0: "4/4", 48: "3/4", 72: "4/4"})
    rhythm = corrected(data, [0, 18])
    assert signatures(rhythm) == ["4/4", "2/4", "4/4", "2/4", "3/4", "4/4"]
    assert {18, 22, 46, 48, 51, 72} <= set(barlines(rhythm))
    assert signatures(corrected(data, metres={0: "2/2"})) == ["2/2", "3/4", "4/4"]


def test_a_new_metre_holds_through_a_split_bar():
    data = midi(SCALES, metre={0: "4/4", 16: "3/4", 19: "1/4", 20: "4/4"})
    assert metres(corrected(data, metres={0: "2/2"})) == {"2/2"}


@pytest.mark.parametrize("at", [2, 8])
def test_a_forbidden_barline_joins_short_bars_in_pairs(at):
    rhythm = corrected(midi(MARCH, metre="2/4"), no_bar=[at], barlines="file")
    assert barlines(rhythm) == [*range(0, at - 2, 2), *range(at - 2, 64, 4)]
    assert signatures(rhythm)[-1] == "4/4"


def test_a_forbidden_barline_joins_just_two_long_bars():
    rhythm = corrected(midi(MARCH), no_bar=[16])
    assert barlines(rhythm) == [0, 4, 8, 12, *range(20, 64, 4)]


def test_a_forbidden_barline_overrules_the_option_for_it():
    rhythm = corrected(midi(SCALES), no_bar=[10], time_signature="4/4", bar_at="3:3")
    assert barlines(rhythm)[:5] == [0, 4, 8, 12, 16]
    assert "a correction says the opposite" in rhythm.warnings[0]


@pytest.mark.parametrize(("at", "left"), [(16, ["4/4", "6/4", "4/4"]), (18, ["4/4", "6/4", "4/4"])])
def test_a_forbidden_barline_joins_a_short_bar_to_its_neighbour(at, left):
    data = midi(SCALES, metre={0: "4/4", 16: "2/4", 18: "4/4"})
    assert signatures(corrected(data, no_bar=[at])) == left


@pytest.mark.parametrize(
    ("music", "stated", "values", "metre", "bars"),
    [
        (MARCH, "4/4", "halved", "4/4", 8),
        (WALTZ, "3/4", "halved", "3/8", 16),
        (JIG, "6/8", "doubled", "6/4", 16),
    ],
    ids=["march", "waltz", "jig"],
)
def test_note_values_can_be_halved_or_doubled(music, stated, values, metre, bars):
    rhythm = rhythm_of(midi(music, metre=stated), note_values=values, barlines="file")
    assert (metres(rhythm), len(rhythm.bars)) == ({metre}, bars)


def test_a_correction_beats_an_option():
    data = midi(MARCH)
    assert barlines(corrected(data, [1], pickup=3))[:2] == [1, 5]
    rhythm = corrected(data, [0, 41], time_signature={1: "4/4", 5: "3/4"})
    assert {16, 19, 41, 44} <= set(barlines(rhythm))


def test_the_last_note_of_a_rolled_chord_stands_for_the_chord():
    roll = [Note(9 + i * 0.09, 0.9 - i * 0.09, p) for i, p in enumerate((48, 55, 60, 64))]
    rhythm = corrected(midi([n for n in SCALES if n.onset != 9] + roll), [0, 9.27])
    assert barlines(rhythm)[:4] == [0, 4, 8, 9]


def test_a_bar_may_start_between_the_eighths():
    rhythm = corrected(midi(line("C4:1/4 " * 20 + "E4:1 " * 4)), [0.75])
    assert barlines(rhythm) == [0.75, 4.75, 8.75]


def test_playing_to_a_click_is_corrected_too():
    chance = random.Random(0)
    played = [n._replace(velocity=chance.randint(40, 100)) for n in jittered(later(POP, 4), 0.06)]
    rhythm = corrected(midi(played, tempo=84), [22], {38: "3/4"})
    assert (rhythm.timing, signatures(rhythm)) == ("click", ["4/4", "2/4", "4/4", "3/4"])
    assert {0, 16, 18, 34, 37} <= set(barlines(rhythm))


def test_a_late_downbeat_is_written_on_its_barline():
    chance = random.Random(0)
    late = [note._replace(onset=20.22) if note.onset == 20 else note for note in later(POP, 4)]
    played = [n._replace(velocity=chance.randint(40, 100)) for n in jittered(late, 0.06)]
    rhythm = corrected(midi(played, tempo=84), [20.22])
    assert (rhythm.timing, onsets(rhythm).count(16)) == ("click", 4)


def test_two_short_bars_that_are_fixed_are_no_split_bar():
    assert {16, 18, 20} <= set(barlines(corrected(midi(SCALES, metre="2/2"), [16, 18, 20])))


@pytest.mark.parametrize("seed", range(5))
def test_every_fixed_barline_holds_under_any_signatures(seed):
    chance = random.Random(seed)
    kinds = [Metre(4, 4), Metre(4, 4), Metre(3, 4), Metre(6, 8), Metre(2, 2), Metre(1, 4)]
    for _ in range(200):
        stated, tick = [], 0
        for metre in chance.choices(kinds, k=chance.randint(1, 6)):
            stated.append((tick, metre))
            tick += metre.length * chance.choice([1, 1, 5])
        onset = np.arange(0.0, 60 * QUARTER, QUARTER // 4)
        rows = sorted(chance.sample(range(160), chance.randint(1, 5)))
        said = [Constraint(row=row, metre=chance.choice([None] * 6 + kinds)) for row in rows]
        before = []
        for count in range(len(said) + 1):
            reading = Reading(onset, Barring(stated, found=seed % 2 == 0))
            reading.constrain(said[:count], [])
            bars, origin = lay_out(reading.barring, 0, 60 * QUARTER)
            assert [bar.start for bar in bars[1:]] == [bar.end for bar in bars[:-1]]
            starts = [origin + bar.start for bar in bars]
            assert set(onset[rows[:count]]) <= set(starts)
            if count:
                tick = onset[rows[count - 1]]
                assert [t for t in starts if 0 < t < tick] == [t for t in before if 0 < t < tick]
            before = starts
        metre = bars[starts.index(tick)].metre
        cut = any(0 < t - tick < 8 * QUARTER for t, _ in stated)
        assert said[-1].metre in (None, metre) or cut


def test_close_metres_and_pickups_are_offered_and_can_be_taken(monkeypatch):
    heard = evidence((Metre(3, 4), 0, 0.5), (Metre(6, 8), 0, 0.2), (Metre(3, 4), 4, 0.3))
    monkeypatch.setattr("midi2score.rhythm.weigh_on_grid", lambda *_: heard)
    data = midi("C4:1/2 " * 96, metre=None)
    rhythm = rhythm_of(data)
    metre, pickup = rhythm.runners_up
    assert (metre.time_signature, metre.probability) == (Metre(6, 8), pytest.approx(0.2))
    assert (pickup.pickup, pickup.probability) == (2 * QUARTER, pytest.approx(0.3))
    assert barlines(rhythm_of(data, pickup=2))[:2] == [2, 5]
    assert rhythm.bar_doubts == pytest.approx([0] + [0.3] * 15)


def test_plain_music_has_no_runners_up():
    assert rhythm_of(midi(WALTZ, metre="3/4")).runners_up == ()


@pytest.mark.parametrize(("swung", "other"), [(6, "on"), (10, "off")])
def test_a_few_swung_beats_offer_the_other_choice(swung, other):
    rhythm = rhythm_of(midi("C4:2/3 D4:1/3 " * swung + "E4:1 " * 8), barlines="file")
    assert [rival.swing for rival in rhythm.runners_up] == [other]


def test_a_stray_note_offers_a_coarser_grid():
    rhythm = rhythm_of(midi([*SCALES, Note(2.41, 0.1, 72)]), barlines="file")
    assert QUARTER // 2 in [rival.grid for rival in rhythm.runners_up]


def test_music_on_its_own_beat_offers_the_files():
    music = [n._replace(onset=n.onset * 1.13, length=n.length * 1.13) for n in MARCH]
    assert "grid" in [rival.timing for rival in rhythm_of(midi(music, tempo=120)).runners_up]
