"""Notes that lie on or near the file's own grid."""

import numpy as np
import pytest

from midi2score.model.performance import PlayedNotes
from midi2score.rhythm.timed import timed_notes
from tests.music import line, midi
from tests.rhythm.planting import bar_lengths, jittered, later, metres, onsets, planted, rhythm_of

TUNE = line("C5:1 D5:1/2 E5 F5:3/4 G5:1/4 E5:1 | D5:1/2 E5 G5:1 C5:2 | " * 6, gate=0.9)
BASS = line("C3:2 G2:1 C3 | G2:1/2 G2 G2:1 C3:2 | " * 12, gate=0.9)


def test_a_late_track_is_moved_back():
    rhythm = rhythm_of(midi(later(TUNE, 0.18), BASS, programs=[73, 42]))
    assert onsets(rhythm) == planted(TUNE)
    assert rhythm.loose == set()


def test_a_track_played_over_exact_ones_is_read_loosely():
    rhythm = rhythm_of(midi(jittered(TUNE, 0.07), BASS, programs=[73, 42]))
    assert (rhythm.timing, rhythm.loose) == ("sequenced", {0})
    assert onsets(rhythm) == planted(TUNE)


def test_a_bar_split_at_a_repeat_keeps_its_metre():
    rhythm = rhythm_of(midi(TUNE, metre={0: "4/4", 8: "3/4", 11: "1/4", 12: "4/4"}))
    assert bar_lengths(rhythm)[:5] == [4, 4, 3, 1, 4]
    assert metres(rhythm) == {"4/4"}


def test_a_brief_note_just_before_the_beat_is_a_grace_note():
    notes = rhythm_of(midi(line("C5:1 D5:19/20 F5:1/20 E5:2") + later(TUNE, 4))).parts[0]
    assert notes.pitch[np.flatnonzero(notes.grace)].tolist() == [77]


@pytest.mark.parametrize("delay", [1 / 6, 0.0625, -0.12])
def test_tracks_with_delays_of_their_own_meet(delay):
    data = midi(later(TUNE, 4.21 + delay), later(BASS, 4.21), programs=[73, 42])
    rhythm = rhythm_of(data, barlines="file")
    start = onsets(rhythm)[0]
    assert onsets(rhythm, 0) == planted(later(TUNE, start))
    assert onsets(rhythm, 1) == planted(later(BASS, start))


def test_swung_offbeats_alone_are_no_delay():
    offbeats = line("r:2/3 E4:1/3 " * 48)
    rhythm = rhythm_of(midi(offbeats, line("C3:1/3 G3 E3 " * 48), programs=[73, 42]), swing="off")
    assert onsets(rhythm) == planted(offbeats)


@pytest.mark.parametrize("triplet", ["A5:1/3 B5 E5 C5:1", "A5:2/3 B5 E5"])
@pytest.mark.parametrize(("long", "short"), [("2/3", "1/3"), ("3/5", "2/5")])
def test_a_real_triplet_does_not_undo_swing(triplet, long, short):
    swung, even = f"C5:{long} D5:{short} E5:{long} G5:{short} ", "C5:1/2 D5 E5 G5 "
    rhythm = rhythm_of(midi(f"{swung} {triplet} {swung * 2}" * 6, programs=[65]), barlines="file")
    assert rhythm.swing
    assert onsets(rhythm) == planted(line(f"{even} {triplet} {even * 2}" * 6))


def test_a_passage_left_as_played_is_put_on_the_grid_and_exact_32nds_stay():
    exact = line("C5:1/8 D5 E5 F5 G5:1/2 E5:1 D5:1/2 E5 C5:1 | " * 30, gate=0.9)
    meant = line("C5:1/2 E5 G5 E5 F5:1 D5 | " * 4, gate=0.9, start=120)
    errors = [-0.07, -0.05, 0.04, -0.09, -0.06, 0.05] * 4
    played = [n._replace(onset=n.onset + error) for n, error in zip(meant, errors, strict=True)]
    assert onsets(rhythm_of(midi(exact + played, tempo=70), barlines="file")) == planted(
        exact + meant
    )


def test_very_quick_grace_notes_never_put_one_pitch_twice_in_a_chord():
    seconds, zeros = np.array([0, 0.017, 0.034, 0.07]), np.zeros(4, np.int64)
    pitch, grace = np.array([40, 41, 40, 41]), np.array([True, True, True, False])
    played = PlayedNotes(pitch, zeros, *[seconds] * 4, *[zeros] * 3, zeros > 0)
    notes = timed_notes(
        played, np.arange(4), zeros, zeros + 100.0, grace=grace, signs=zeros, doubt=zeros * 0.0
    )
    assert len(set(zip(notes.pitch.tolist(), notes.grace.tolist(), strict=True))) == 4
