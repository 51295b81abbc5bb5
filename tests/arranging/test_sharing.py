"""Tracks that share a staff, a track that is split, and a piano reduction."""

import io
import random
from collections import Counter

import pytest

import midi2score
from midi2score.errors import OptionError
from midi2score.model.signatures import QUARTER
from midi2score.options.parsing import make_options
from tests.music import SATB, Note, line, midi
from tests.parts.finding import BASS, TUNE, moved, on, pitches, scored, tracks

FLUTE, CLARINET, VIOLIN, VIOLA, CELLO, DOUBLE_BASS = 73, 71, 40, 41, 42, 43


def heard(music):
    return Counter(
        note
        for part in music.parts
        for note in zip(part.notes.onset.tolist(), part.notes.pitch.tolist(), strict=True)
    )


def test_two_players_have_chords_voices_a_unison_and_a_solo():
    first = "E5:1 F5 G5 A5 | G5:4 | C5:1 D5 E5 F5 | r:4"
    second = "C5:1 D5 E5 F5 | E5:2 D5 | C5:1 D5 E5 F5 | G5:4"
    (part,) = scored(midi(first, second, programs=[FLUTE] * 2), merge="2,3")[0].parts
    assert part.instrument.name == "Flute 1, 2"
    assert (part.notes.onset[part.notes.voice == 1] // QUARTER).tolist() == [4, 6]
    assert [(mark.onset // QUARTER, mark.text) for mark in part.techniques] == [
        (8, "a 2"),
        (12, "2."),
    ]
    assert len(part.notes) == 8 + 3 + 4 + 1


def test_instruments_that_transpose_differently_are_merged_as_they_sound():
    data = midi(TUNE, moved(line(TUNE), -9), programs=[FLUTE, CLARINET])
    (part,) = scored(data, merge=[2, 3])[0].parts
    assert (part.instrument.name, part.instrument.semitones) == ("Flute / Clarinet", 0)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"merge": "2,9"}, "track 9 has no notes"),
        ({"merge": "2,3"}, "drums cannot share"),
        ({"split": "2"}, "track 2 has one line"),
        ({"order": "7"}, "track 7 are not used"),
    ],
)
def test_what_cannot_be_done_gets_a_warning(options, warning):
    data = midi(TUNE, "C2 D2 " * 18, programs=[FLUTE, 0], channels=[0, 9])
    assert any(warning in said for said in scored(data, **options)[1])


@pytest.mark.parametrize("merge", ["2", ["2,3", "3,4"], "two"])
def test_a_wrong_merge_is_refused(merge):
    with pytest.raises(OptionError):
        make_options(merge=merge)


def random_lines(seed, count):
    chance, lines = random.Random(seed), []
    for _ in range(count):
        notes, time, pitch = [], 0, chance.randint(40, 80)
        while time < 24:
            length, pitch = chance.choice([0.5, 1, 1, 1.5, 2, 5]), pitch + chance.randint(-3, 3)
            notes += [Note(time, length, pitch)] * (not time or chance.random() > 0.15)
            time += length
        lines.append(notes)
    return lines


@pytest.mark.parametrize("seed", range(6))
def test_merging_and_splitting_lose_no_note(seed):
    lines = random_lines(seed, 2 + seed)
    data = midi(*lines, programs=[VIOLIN] * len(lines))
    meant = heard(scored(data)[0]).keys()
    merged, _ = scored(data, merge=f"2-{len(lines) + 1}")
    assert len(merged.parts) == 1 and heard(merged).keys() == meant
    split, _ = scored(midi([note for own in lines for note in own], programs=[VIOLIN]), split=2)
    assert len(split.parts) > 1 and heard(split).keys() == meant


def test_a_held_note_stays_in_its_line_while_another_crosses_it():
    held, moving = "G5:1 F5 E5:4 F5:2", "C5:1 B4 C5 D5 F5 C5 D5:2"
    music, _ = scored(midi(line(held) + line(moving), programs=[FLUTE]), split=2)
    meant = [[note.pitch for note in line(own)] for own in (held, moving)]
    assert [pitches(part) for part in music.parts] == meant


def test_a_reduction_keeps_the_tune_and_the_bass_without_their_doublings():
    tune, bass = line(TUNE), moved(line(BASS), 12)
    filling = "G4:2 E4 | F4 A4 | G4 E4 | " * 3
    data = midi(
        *(tune, tune, moved(tune, -12), filling, bass, moved(bass, -12)),
        programs=[FLUTE, VIOLIN, VIOLIN, VIOLA, CELLO, DOUBLE_BASS],
    )
    music, warnings = scored(data, piano_reduction=True)
    (piano,) = music.parts
    assert pitches(piano, staff=0, voice=0) == [note.pitch for note in tune]
    assert {(int(n.onset * QUARTER), n.pitch) for n in line(BASS)} <= heard(music).keys()
    assert len(piano.notes) <= len(tune) + len(bass) + len(line(filling)) + 3  # over each G1
    assert "doublings" in warnings[-1]


def test_a_reduction_of_a_hymn_has_every_note():
    data = midi(*SATB, programs=[0] * 4)
    music, _ = scored(data, piano_reduction=True, choir="open")
    assert [part.instrument.name for part in music.parts][-2:] == ["Bass", "Piano"]
    assert heard(scored(data, piano_reduction=True)[0]).keys() == heard(scored(data)[0]).keys()


def test_a_reduction_counts_what_no_hand_reaches():
    data = midi("C6:2 D6 E6 D6", "F#4:8", "C2:2 G1 C2 G1", programs=[FLUTE, VIOLA, DOUBLE_BASS])
    music, warnings = scored(data, piano_reduction=True)
    assert "octave of 1 note that no hand could reach" in warnings[-1]
    assert pitches(music.parts[0], onset=0) == [36, 78, 84]


def test_a_fast_strum_under_a_tune_is_a_chord_to_the_beat():
    strum = "E4+G4+C5:1/3 " * 24
    data = midi("G5:2 F5 E5 G5", strum, "C2:4 C2", programs=[FLUTE, 25, 33], tempo=150)
    music, _ = scored(data, piano_reduction=True)
    assert {onset for onset, _ in heard(music)} == set(range(0, 8 * QUARTER, QUARTER))


@pytest.mark.parametrize("seed", range(6))
def test_two_hands_can_play_any_reduction(seed):
    lines = random_lines(seed, 3 + seed)
    data = midi(*lines, programs=[VIOLIN] * len(lines))
    music, _ = scored(data, piano_reduction=True)
    notes = music.parts[0].notes
    classes = [{(at, pitch % 12) for at, pitch in heard(own)} for own in (music, scored(data)[0])]
    assert classes[0] <= classes[1] and notes.voice.max() <= 1
    for staff, tick in zip(notes.staff, notes.onset, strict=True):
        sounding = (
            (notes.staff == staff) & (notes.onset <= tick) & (tick < notes.onset + notes.value)
        )
        assert (
            sounding.sum() <= 4 and notes.pitch[sounding].max() - notes.pitch[sounding].min() <= 12
        )


def test_a_reduction_with_an_empty_hand_can_have_bar_repeats():
    data = midi("C5:1 D5 E5 G5 " * 8, programs=[FLUTE])
    page = io.BytesIO()
    midi2score.convert(
        data, page, format="ly", piano_reduction=True, bar_repeats=True, slashes=True
    )
    assert b"percent" in page.getvalue().lower()


def test_channels_of_one_track_are_merged_and_ordered():
    voices = (
        on(n, line(own), program)
        for n, (own, program) in enumerate(zip(SATB, (73, 68, 71, 70), strict=True))
    )
    music, _ = scored(
        tracks([event for own in voices for event in own]), merge="ch1,2", order="ch4"
    )
    assert [part.instrument.name for part in music.parts] == [
        "Bassoon",
        "Flute / Oboe",
        "Clarinet in B♭",
    ]
