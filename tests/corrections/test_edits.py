"""A correction of a note changes that note, and only what must change in its bar."""

import random
from dataclasses import replace

import numpy as np
import pytest

from midi2score import pipeline
from midi2score.model.corrections import Corrections
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Doubt
from midi2score.options.parsing import make_options
from midi2score.options.values import pitch_name
from tests.corrections.correcting import At, corrected, not_met
from tests.music import Note, line, midi
from tests.voices.test_part import TUNE, random_piano

# One bar on three degrees, then another figure, and then the first bar again.
RIGHT = "E4+C5:2 G5 | F4+D5 A5 | G4+E5 B5 | C5:1 D5 E5 F5 | E4+C5:2 G5 |"
LEFT = "C3:2 G3 | D3 A3 | E3 B3 | C3:4 | C3:2 G3 |"
LAYOUTS = {
    "merged": lambda: midi(line(RIGHT) + line(LEFT)),
    "tracks": lambda: midi(RIGHT, LEFT),
}


def part_of(data, hands=None, values=None, tables=None, **options):
    said = Corrections(**{"hands": hands or {}, "values": values or {}, **(tables or {})})
    result = pipeline.run(data, replace(make_options(**options), corrections=said))
    return result.transcription.parts[0]


def row_at(part, quarters, pitch):
    (row,) = np.flatnonzero((part.notes.onset == quarters * QUARTER) & (part.notes.pitch == pitch))
    return row


def id_of(part, row):
    return int(part.played.id[part.notes.source[row]])


@pytest.mark.parametrize("options", [{}, {"split_point": "C4"}])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_hand_of_a_figure_is_followed_at_each_return_and_nowhere_else(layout, options):
    data = LAYOUTS[layout]()
    before = part_of(data, **options)
    returns = [row_at(before, *place) for place in ((0, 64), (4, 65), (8, 67), (16, 64))]
    other = 1 - int(before.notes.printed_staff[returns[1]])
    after = part_of(
        data, tables={"figure_hands": {id_of(before, returns[1]): other}}, **options
    ).notes
    assert np.flatnonzero(after.printed_staff != before.notes.printed_staff).tolist() == returns
    assert after.doubts[returns[1], Doubt.STAFF] == pytest.approx(0)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_value_of_a_figure_is_followed_at_each_return(layout):
    data = LAYOUTS[layout]()
    before = part_of(data)
    returns = [row_at(before, *place) for place in ((0, 48), (4, 50), (8, 52), (16, 48))]
    after = part_of(data, tables={"figure_values": {id_of(before, returns[1]): 4 * QUARTER}}).notes
    assert np.flatnonzero(after.value != before.notes.value).tolist() == returns
    assert (after.value[returns] == 4 * QUARTER).all()
    assert after.doubts[returns[1], Doubt.VALUE] == pytest.approx(0)


def test_a_return_that_has_its_own_correction_keeps_it():
    data = LAYOUTS["merged"]()
    before = part_of(data)
    rows = [row_at(before, 4, 50), row_at(before, 8, 52)]
    said = {id_of(before, rows[0]): QUARTER, id_of(before, rows[1]): 3 * QUARTER}
    assert part_of(data, tables={"figure_values": said}).notes.value[rows].tolist() == list(
        said.values()
    )


def test_the_value_of_a_figure_shortens_its_chord_whole():
    data = midi("C4+E4+G4:2 D4+F4+A4 | C5:4", "C3:4 | C3")
    before = part_of(data)
    after = part_of(
        data, tables={"figure_values": {id_of(before, row_at(before, 0, 64)): QUARTER}}
    ).notes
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


def voices(data, *said, **options):
    """Each voice as "staff.voice: pitch@onset:value ...", in quarters."""
    draft = corrected(data, *said, **options)
    assert not_met(draft) == []
    notes, found = draft.score.parts[0].notes, {}
    for row in range(len(notes)):
        note = f"{pitch_name(notes.pitch[row])}@{notes.onset[row] / QUARTER:.3g}"
        found.setdefault(f"{notes.staff[row]}.{notes.voice[row]}", []).append(
            f"{note}:{notes.value[row] / QUARTER:.3g}"
        )
    return [f"{voice}: {' '.join(own)}" for voice, own in sorted(found.items())]


FLUTE = {"programs": [73], "metre": "4/4"}
SCALE = midi("C5:1 D5 E5 F5 | G5:4", **FLUTE)


def test_a_note_joins_the_figure_of_its_new_hand_and_its_returns_stay():
    left = [
        Note(n, 1, pitch) for n, pitch in ((0, 48), (1, 55), (3, 55), (4, 48), (5, 55), (7, 55))
    ]
    data = midi([*line("G5:4 | G5:4"), Note(2, 1, 64), Note(6, 1, 64)], left, metre="4/4")
    assert voices(data, (At(2, "E4"), "hand left")) == [
        "0.0: G5@0:4 G5@4:4",
        "0.1: E4@6:1",
        "1.0: C3@0:1 G3@1:1 E4@2:1 G3@3:1 C3@4:1 G3@5:1 G3@7:1",
    ]


def test_a_held_note_gets_a_voice_over_its_new_hand():
    data = midi("E4+C5:4 | C5:4", "C3:2 G3 | C3:4", metre="4/4")
    assert voices(data, (At(0, "E4"), "hand left")) == [
        "0.0: C5@0:4 C5@4:4",
        "1.0: E4@0:4 C3@4:4",
        "1.1: C3@0:2 G3@2:2",
    ]


def test_a_note_that_a_slip_had_cut_short_gets_its_value_back():
    data = midi([*line("C5:1 D5 E5 F5 | G5:4"), Note(1.5, 0.5, 75)], **FLUTE)
    assert "D5@1:0.5" in voices(data, max_voices=1)[0]
    assert voices(data, (At(1.5, 75), "remove"), max_voices=1) == voices(SCALE)
    assert voices(SCALE, (At(2, "E5"), "remove")) == ["0.0: C5@0:1 D5@1:1 F5@3:1 G5@4:4"]


@pytest.mark.parametrize(
    ("words", "written"),
    [
        ("move +1/8", ["0.0: C5@0:1 D5@1:1.5 E5@2.5:0.5 F5@3:1 G5@4:4"]),
        ("move -1/8", ["0.0: C5@0:1 D5@1:0.5 E5@1.5:1.5 F5@3:1 G5@4:4"]),
        ("move +1/4", ["0.0: C5@0:1 D5@1:2 E5@3:1 F5@3:1 G5@4:4"]),
        ("grace", ["0.0: C5@0:1 D5@1:2 E5@3:0 F5@3:1 G5@4:4"]),
        ("voice 2", ["0.0: C5@0:1 D5@1:1 F5@3:1 G5@4:4", "0.1: E5@2:1"]),
        ("value 1/8", ["0.0: C5@0:1 D5@1:1 E5@2:0.5 F5@3:1 G5@4:4"]),
        ("value 1/2", ["0.0: C5@0:1 D5@1:1 F5@3:1 G5@4:4", "0.1: E5@2:2"]),
    ],
)
def test_each_kind_of_edit(words, written):
    assert voices(SCALE, (At(2, "E5"), words)) == written


def test_a_grace_note_becomes_a_16th_before_its_main_note():
    data = midi("G4:1 E4:19/20 D4:1/20 E4:2 | " + TUNE, programs=[73])
    assert "D4@2:0 " in voices(data)[0]
    assert "E4@1:0.75 D4@1.75:0.25 E4@2:2" in voices(data, (At(1.95, "D4"), "no-grace"))[0]


def test_a_passage_takes_a_simpler_or_a_finer_rhythm():
    data = midi("C5:2/3 D5:1/3 E5:2/3 F5:1/3 G5:2 | G5:4", **FLUTE)
    passage = [At(0, "C5"), At(2 / 3, "D5"), At(1, "E5"), At(5 / 3, "F5")]

    def on_grid(step, **options):
        return voices(data, *((note, f"grid {step}") for note in passage), **options)[0]

    assert on_grid("1/8").startswith("0.0: C5@0:0.5 D5@0.5:0.5 E5@1:0.5 F5@1.5:0.5 G5@2:2")
    finer = on_grid("1/16", grid="1/8", tuplets="none")
    assert finer.startswith("0.0: C5@0:0.75 D5@0.75:0.25 E5@1:0.75 F5@1.75:0.25 G5@2:2")
