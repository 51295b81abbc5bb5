"""Each option that overrules a guess changes the music as it says."""

from fractions import Fraction

import pytest

from midi2score import pipeline
from midi2score.errors import OptionError
from midi2score.model.signatures import QUARTER, Metre
from midi2score.options import Options
from midi2score.options.parsing import make_options
from midi2score.options.tracks import TrackOptions
from tests.music import Note, line, midi

TUNE = "C5:1 D5:1/4 E5 F5 G5 A5:1/3 G5 F5 E5:1 | " * 3


def run(data, **options):
    return pipeline.run(data, make_options(**options)).transcription


def test_time_signature_and_pickup_move_the_barlines():
    bars = run(midi(TUNE), time_signature="3/4", pickup=1).bars
    assert [bar.length // QUARTER for bar in bars] == [1, 3, 3, 3, 3]
    assert bars[0].pickup


def test_a_metre_given_by_bar_holds_over_the_files_own():
    data = midi("r:3 G4:1 " + TUNE * 2, metre={0: "4/4", 16: "2/4"})
    options = Options(later_metres=((3, Metre(3, 4)), (5, Metre(5, 8))))
    bars = pipeline.run(data, options).transcription.bars
    assert [bar.length / QUARTER for bar in bars] == [1, 4, 4, 3, 3, 2.5, 2.5, 2.5, 2.5]


def test_a_tempo_given_by_bar_follows_the_files_own():
    options = Options(later_tempos=((3, 60),))
    marks = pipeline.run(midi(TUNE * 2), options).transcription.tempos
    assert [(mark.onset // QUARTER, mark.per_minute) for mark in marks] == [(0, 100), (8, 60)]


def test_one_track_has_a_grid_of_its_own():
    options = Options(track_options=(TrackOptions(track=3, grid=QUARTER // 2),))
    music = "C5:1 D5:3/4 E5:1/4 G5:2 | " * 3
    flute, oboe = pipeline.run(midi(music, music, programs=[73, 68]), options).transcription.parts
    assert (flute.notes.onset % (QUARTER // 2)).any()
    assert not (oboe.notes.onset % (QUARTER // 2)).any()


def test_a_coarse_grid_takes_the_nearest_plain_values_and_no_tuplets():
    scale = "C5:1/8 D5 E5 F5 G5 A5 B5 C6 B5 A5 G5 F5 E5 D5 C5 B4 C5:1/3 E5 G5 C5:1 | " * 3
    (part,) = run(midi(scale, programs=[73], tempo=60), grid=16).parts
    in_bar = part.notes.onset % (4 * QUARTER)
    assert set(in_bar[in_bar < 2 * QUARTER]) == set(range(0, 2 * QUARTER, QUARTER // 4))
    assert 7 * QUARTER // 3 in in_bar


@pytest.mark.parametrize("timing", ["auto", "free"])
def test_a_pickup_longer_than_the_bar_is_refused(timing):
    with pytest.raises(OptionError, match="does not fit in a bar of"):
        run(midi(TUNE * 4, metre="3/4"), pickup=4 if timing == "auto" else 7, timing=timing)


def test_tempo_replaces_the_mark():
    assert [mark.per_minute for mark in run(midi(TUNE), tempo=72).tempos] == [72]


def test_grid_and_tuplets_bound_the_rhythm_and_lose_no_note():
    (part,) = run(midi(TUNE), grid=8, tuplets="none").parts
    assert len(part.notes) == len(line(TUNE))
    assert not (part.notes.onset % (QUARTER // 2)).any()
    assert not (part.notes.value % (QUARTER // 2)).any()


def test_tracks_choose_the_parts():
    duet = midi(TUNE, "C3:4 G2 C3", programs=[73, 42])
    assert [part.instrument.name for part in run(duet, tracks="3").parts] == ["Cello"]
    with pytest.raises(OptionError, match="no track 9"):
        run(duet, tracks="9")


def test_a_tapped_track_gives_the_beat_and_stays_off_the_page():
    text, stretch = "C5:1 D5:1/2 E5 F5:1 G5 | E5:2 C5 | " * 4, Fraction(137, 100)
    played = [Note(n.onset * stretch, n.length * stretch, n.pitch) for n in line(text)]
    taps = [Note(beat * stretch, 0.1, 76) for beat in range(33)]
    (part,) = run(midi(played, taps, programs=[73, 115]), beat_track=3).parts
    onsets = part.notes.onset - part.notes.onset[0]
    assert onsets.tolist() == [note.onset * QUARTER for note in line(text)]


def test_a_guess_between_six_sharps_and_six_flats_names_the_other_key():
    data = midi("F#4:1 G#4 A#4 B4 | C#5 A#4 F#4 C#4 | D#4 F4 G#4 F4 | F#4:4 | " * 4)
    (warning,) = pipeline.run(data, make_options()).warnings
    assert "--key" in warning
    assert not pipeline.run(data, make_options(key="Gb")).warnings
