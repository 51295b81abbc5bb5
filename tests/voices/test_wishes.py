"""A correction of a hand or a value holds, and the figure's returns follow it."""

import random
from dataclasses import replace

import numpy as np
import pytest

from midi2score import pipeline
from midi2score.model.corrections import Corrections
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Doubt
from midi2score.options.parsing import make_options
from midi2score.voices import deciding
from tests.music import line, midi
from tests.voices.test_part import TUNE, random_piano

# One bar on three degrees, then another figure, and then the first bar again.
RIGHT = "E4+C5:2 G5 | F4+D5 A5 | G4+E5 B5 | C5:1 D5 E5 F5 | E4+C5:2 G5 |"
LEFT = "C3:2 G3 | D3 A3 | E3 B3 | C3:4 | C3:2 G3 |"
LAYOUTS = {
    "merged": lambda: midi(line(RIGHT) + line(LEFT)),
    "tracks": lambda: midi(RIGHT, LEFT),
}


def part_of(data, hands=None, values=None, **options):
    said = Corrections(hands=hands or {}, values=values or {})
    result = pipeline.run(data, replace(make_options(**options), corrections=said))
    return result.transcription.parts[0]


def row_at(part, quarters, pitch):
    (row,) = np.flatnonzero((part.notes.onset == quarters * QUARTER) & (part.notes.pitch == pitch))
    return row


def id_of(part, row):
    return int(part.played.id[part.notes.source[row]])


@pytest.mark.parametrize("options", [{}, {"split_point": "C4"}])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_other_hand_is_followed_at_each_return_and_nowhere_else(layout, options):
    data = LAYOUTS[layout]()
    before = part_of(data, **options)
    returns = [row_at(before, *place) for place in ((0, 64), (4, 65), (8, 67), (16, 64))]
    other = 1 - int(before.notes.printed_staff[returns[1]])
    after = part_of(data, hands={id_of(before, returns[1]): other}, **options).notes
    assert np.flatnonzero(after.printed_staff != before.notes.printed_staff).tolist() == returns
    assert after.doubts[returns[1], Doubt.STAFF] == pytest.approx(0)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_value_is_followed_at_each_return_even_in_another_section(layout, monkeypatch):
    monkeypatch.setattr(deciding, "SECTION", 10)
    monkeypatch.setattr(deciding, "CONTEXT", 4)
    data = LAYOUTS[layout]()
    before = part_of(data)
    returns = [row_at(before, *place) for place in ((0, 48), (4, 50), (8, 52), (16, 48))]
    after = part_of(data, values={id_of(before, returns[1]): 4 * QUARTER}).notes
    assert np.flatnonzero(after.value != before.notes.value).tolist() == returns
    assert (after.value[returns] == 4 * QUARTER).all()
    assert after.doubts[returns[1], Doubt.VALUE] == pytest.approx(0)


def test_a_return_that_has_its_own_correction_keeps_it():
    data = LAYOUTS["merged"]()
    before = part_of(data)
    rows = [row_at(before, 4, 50), row_at(before, 8, 52)]
    said = {id_of(before, rows[0]): QUARTER, id_of(before, rows[1]): 3 * QUARTER}
    assert part_of(data, values=said).notes.value[rows].tolist() == list(said.values())


def test_a_chord_is_shortened_whole():
    data = midi("C4+E4+G4:2 D4+F4+A4 | C5:4", "C3:4 | C3")
    before = part_of(data)
    after = part_of(data, values={id_of(before, row_at(before, 0, 64)): QUARTER}).notes
    assert after.value[(after.onset == 0) & (after.staff == 0)].tolist() == [QUARTER] * 3


def test_a_long_value_gets_a_voice_although_the_option_allows_only_one():
    data = midi("C5:1 D5 E5 F5 | G5:4", "C3:4 | C3")
    before = part_of(data, max_voices=1)
    row = row_at(before, 0, 72)
    after = part_of(data, values={id_of(before, row): 4 * QUARTER}, max_voices=1).notes
    assert after.value[row] == 4 * QUARTER
    assert np.count_nonzero(after.voice) == 1


@pytest.mark.parametrize("timing", ["grid", "free"])
@pytest.mark.parametrize("seed", range(4))
def test_any_few_corrections_hold(seed, timing):
    chance, notes = random.Random(seed), random_piano(seed, 120)
    data = midi(notes) if seed % 2 else midi(notes[::2], notes[1::2])
    options = {"time_signature": "4/4", "timing": timing}
    before = part_of(data, **options)
    rows = chance.sample(np.flatnonzero(before.notes.grace[:-20] == 0).tolist(), 12)
    hands = {row: 1 - int(before.notes.printed_staff[row]) for row in rows[:8]}
    values = {row: chance.choice([1, 2, 3, 10]) * QUARTER // 2 for row in rows[6:]}
    said = ({id_of(before, row): what for row, what in table.items()} for table in (hands, values))
    after = part_of(data, *said, **options).notes
    assert {row: after.printed_staff[row] for row in hands} == hands
    assert {row: after.value[row] for row in values} == values


def test_a_grace_note_can_be_given_to_the_other_hand():
    data = midi("G4:1 E4:19/20 D4:1/20 E4:2 | " + TUNE, "C3:2 C4 | " + "C3:4 " * 8)
    before = part_of(data)
    (row,) = np.flatnonzero(before.notes.grace)
    other = 1 - int(before.notes.printed_staff[row])
    assert part_of(data, hands={id_of(before, row): other}).notes.printed_staff[row] == other


def test_a_drum_takes_a_value():
    data = midi("D2:1 D2 D2 D2 | D2 D2 D2 D2", programs=[0], channels=[9])
    after = part_of(data, values={id_of(part_of(data), 1): QUARTER // 2}).notes
    assert after.value[:3].tolist() == [QUARTER, QUARTER // 2, QUARTER]
