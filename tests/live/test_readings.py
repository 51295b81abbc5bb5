"""Free playing: its metres and sections, and what the user says of them."""

from dataclasses import replace

import numpy as np
import pytest

from midi2score.model.corrections import Corrections
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Metre
from tests.live.test_planted import hear, play, quarters_a_minute, share_right
from tests.music import Note, line
from tests.rhythm.planting import later, misheard
from tests.rhythm.tunes import JIG, MARCH, MINUET, POP, WALTZ

CHORDS = (("C3", "E4+G4"), ("F2", "F4+A4"), ("G2", "D4+B4"), ("C3", "E4+C5"))
FIVE = line("".join(f"{b}:1 {c} {c} {b} {c} |" for b, c in CHORDS) * 5) + line(
    "E5:3 D5:1 C5 | A5:3 G5:1 F5 | G5:3 F5:1 D5 | C5:5 |" * 5
)
SEVEN = line("".join(f"{b}:1/2 {c} {b} {c} {b} {c} {c} |" for b, c in CHORDS) * 6) + line(
    "E5:1 D5 C5:3/2 | A5:1 G5 F5:3/2 | G5:1 F5 D5:3/2 | C5:7/2 |" * 6
)


def played(music, **how):
    """Like `play`, with the rows as the notes' ids."""
    performance, part, planted = play(music, rubato=0.05, **how)
    notes = replace(part.notes, id=np.arange(len(planted)))
    return replace(performance, notes=notes), replace(part, notes=notes), planted


def downbeats(rhythm, planted):
    """The planted times, in quarters, of the notes that begin bars."""
    notes = rhythm.parts[0]
    starts = np.array([bar.downbeat for bar in rhythm.bars])[bar_at(rhythm.bars, notes.onset)]
    return (np.unique(planted[notes.source[notes.onset == starts]]) / QUARTER).tolist()


def note_at(planted, quarters):
    return int(np.flatnonzero(planted == quarters * QUARTER)[0])


@pytest.mark.parametrize(("music", "metre", "tempo"), [(FIVE, "5/4", 132), (SEVEN, "7/8", 120)])
def test_odd_metres_are_found(music, metre, tempo):
    performance, part, planted = played(music, tempo=tempo)
    rhythm = hear(performance, part)
    assert {str(bar.metre) for bar in rhythm.bars} == {metre}
    assert share_right(rhythm, planted) > 0.98


@misheard("the minuet is barred like the music before it")
def test_the_metre_changes_where_the_music_does():
    music = POP + later(POP, 64) + later(MINUET, 128) + later(MINUET, 176)
    performance, part, planted = played(music, tempo=104)
    rhythm = hear(performance, part)
    assert [str(bar.metre) for bar in rhythm.bars] == ["4/4"] * 32 + ["3/4"] * 32
    assert share_right(rhythm, planted) > 0.99


def test_a_pause_makes_no_odd_bar():
    performance, part, _ = played(MINUET + later(MINUET, 49.4), tempo=112)
    rhythm = hear(performance, part)
    assert [str(bar.metre) for bar in rhythm.bars] == ["3/4"] * 32


def test_an_added_half_bar_changes_no_note():
    music = POP + line("G2+G4:1/2 G3+A4 G2+B4 G3+D5", start=64) + later(POP, 66)
    performance, part, planted = played(music, tempo=90)
    assert share_right(hear(performance, part), planted) == 1


@misheard("the network is sure of this march")
def test_a_close_reading_is_offered_with_its_tempo():
    performance, part, _ = played(MARCH, tempo=112)
    rhythm = hear(performance, part)
    rival = next(rival for rival in rhythm.runners_up if rival.time_signature)
    other = hear(performance, part, time_signature=rival.time_signature, tempo=rival.tempo)
    beats = quarters_a_minute(other) * QUARTER / rival.time_signature.beat
    assert other.bars != rhythm.bars
    assert beats == pytest.approx(rival.tempo, rel=0.05)


@pytest.mark.parametrize("tapped", [False, True])
@pytest.mark.parametrize("quarters", [1, 26])
def test_the_bars_follow_a_corrected_barline(quarters, tapped):
    performance, part, planted = played(MINUET, tempo=112)
    taps = np.interp(np.arange(46) * QUARTER, np.sort(planted), part.notes.onset_seconds)
    corrections = Corrections(barlines={note_at(planted, quarters): True})
    rhythm = hear(performance, part, corrections=corrections, beats=tuple(taps) if tapped else None)
    struck = set((planted / QUARTER).tolist())
    expected = [time for time in range(quarters, 48, 3) if time in struck]
    assert [time for time in downbeats(rhythm, planted) if time >= quarters] == expected


def test_a_corrected_metre_holds_from_its_note():
    performance, part, planted = played(POP, tempo=90)
    corrections = Corrections(metres={note_at(planted, 32): Metre(2, 4)})
    bars = hear(performance, part, corrections=corrections).bars
    assert [str(bar.metre) for bar in bars] == ["4/4"] * 8 + ["2/4"] * 16


def test_an_opening_metre_leaves_the_pickup_open():
    performance, part, _ = played([Note(0, 0.5, 67), *later(JIG, 0.5)], tempo=150)
    corrections = Corrections(metres={0: Metre(6, 4)})
    bars = hear(performance, part, corrections=corrections).bars
    assert {bar.metre for bar in bars} == {Metre(6, 4)}
    assert (bars[0].pickup, bars[0].length) == (True, QUARTER)


@pytest.mark.parametrize(("music", "beats", "tempo"), [(WALTZ, 3, 150), (POP, 4, 80)])
def test_a_barline_too_many_doubles_the_bars(music, beats, tempo):
    performance, part, planted = played(music, tempo=tempo)
    corrections = Corrections(non_barlines={note_at(planted, beats): True})
    rhythm = hear(performance, part, corrections=corrections)
    assert downbeats(rhythm, planted) == list(range(0, 16 * beats, 2 * beats))


def test_a_bar_keeps_its_given_metre_when_the_next_is_joined_to_it():
    performance, part, planted = played(MINUET, tempo=112)
    said = Corrections(
        metres={note_at(planted, 12): Metre(3, 4)}, non_barlines={note_at(planted, 15): True}
    )
    rhythm = hear(performance, part, corrections=said)
    assert downbeats(rhythm, planted) == [0, 3, 6, 9, 12, *range(18, 48, 3)]
    assert {bar.metre for bar in rhythm.bars} == {Metre(3, 4)}


def test_two_opening_barlines_give_the_length_of_all_bars():
    pitches = np.tile([60, 64, 67, 64], 96).tolist()
    music = [Note(row / 4, 1 / 4, pitch) for row, pitch in enumerate(pitches)]
    performance, part, planted = played(music, tempo=100)
    marked = dict.fromkeys([note_at(planted, 0), note_at(planted, 3)], True)
    found = downbeats(hear(performance, part, corrections=Corrections(barlines=marked)), planted)
    assert found[:8] == list(range(0, 24, 3))


def test_a_beat_too_many_gets_its_own_bar_until_that_is_joined_to_the_last():
    music = MINUET + later(MINUET, 48)
    music = [note._replace(onset=note.onset + (note.onset >= 15)) for note in music]
    performance, part, planted = played(music + line("G3+B4:1", start=15), tempo=112)
    said = Corrections(metres={0: Metre(3, 4)}, barlines={note_at(planted, 16): True})
    rhythm = hear(performance, part, corrections=said)
    assert {0, 3, 6, 9, 12, *range(16, 97, 3)} <= set(downbeats(rhythm, planted))
    said = replace(said, non_barlines={note_at(planted, 15): True})
    rhythm = hear(performance, part, corrections=said)
    assert downbeats(rhythm, planted) == [0, 3, 6, 9, 12, *range(16, 97, 3)]


@misheard("barred half a bar out")
@pytest.mark.parametrize("short", [Metre(2, 4), Metre(4, 4)])
def test_a_short_bar_near_the_opening_changes_no_tempo(short):
    music = [note for note in POP if note.onset < 6] + later(POP, 6)
    performance, part, planted = played(music, tempo=90)
    metres = {0: Metre(4, 4), note_at(planted, 4): short, note_at(planted, 6): Metre(4, 4)}
    rhythm = hear(performance, part, corrections=Corrections(metres=metres))
    assert downbeats(rhythm, planted)[:5] == [0, 4, 6, 10, 14]
    assert share_right(rhythm, planted) > 0.98


@pytest.mark.parametrize("seed", range(6))
def test_any_corrected_barlines_hold(seed):
    rng = np.random.default_rng(seed)
    performance, part, planted = played(JIG + later(MINUET, 48), tempo=120)
    marked = [note_at(planted, tick / QUARTER) for tick in rng.choice(planted, 4)]
    metres = {marked[0]: Metre(int(rng.integers(2, 13)), int(rng.choice([2, 4, 8, 16])))}
    corrections = Corrections(barlines=dict.fromkeys(marked, True), metres=metres)
    rhythm = hear(performance, part, corrections=corrections)
    assert set(planted[marked] / QUARTER) <= set(downbeats(rhythm, planted))
    assert [bar.start for bar in rhythm.bars[1:]] == [bar.end for bar in rhythm.bars[:-1]]
    assert rhythm.bars[-1].metre == metres[marked[0]]
    assert len(rhythm.bar_doubts) == len(rhythm.bars)
