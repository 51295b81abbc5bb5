"""Each kind of correction, from the file to the score, in each kind of timing and arrangement."""

import random
from fractions import Fraction

import mido
import pytest

from midi2score import InputError, api
from midi2score.corrections.checking import ids_of, key_of_bar
from midi2score.model.signatures import QUARTER, Key, Metre
from midi2score.pipeline import Draft
from tests.corrections.correcting import At, corrected, not_met, written
from tests.music import Event, Note, line, midi

FLUTE, CLARINET, BASS = 73, 71, 33
RIGHT = "E5:1 G5 F#5 G5 | A5:2 G5:1 E5 | D5:1 F5 E5 D5 | C5:2 C4:1 E4 | "
LEFT = "C3:2 G3 | F3 C3 | G2 B2 | C3:4 | "
BEAT = "C2:1 D2 C2 D2 | "
PIANO = midi(line(RIGHT * 4) + line(LEFT * 4))
BAND = midi(RIGHT * 4, LEFT * 4, BEAT * 16, programs=[CLARINET, BASS, 0], channels=[0, 1, 9])


def played(stretch):
    """The piano piece with a player's errors, and each note's place by its planted one."""
    rng, notes, places = random.Random(3), [], {}
    for onset, length, pitch, _ in line(RIGHT * 4) + line(LEFT * 4):
        start = 4 + stretch(float(onset)) + rng.gauss(0, 0.035)
        notes.append(Note(start, 0.9 * stretch(float(length)), pitch, rng.randrange(55, 90)))
        places[At(onset, pitch).id] = At(start, pitch)
    return midi(notes), lambda *place: places[At(*place).id]


TIMINGS = {
    "sequenced": (PIANO, At),
    "click": played(lambda quarters: quarters),
    "free": played(lambda quarters: 1.13 * quarters + quarters**2 / 900),
}


@pytest.fixture(params=TIMINGS)
def piece(request):
    """A function that gives a draft in which all corrections hold, and one that finds a note."""
    data, at = TIMINGS[request.param]

    def correct(*said):
        draft = corrected(data, *said)
        assert draft.result().timing == request.param and not_met(draft) == []
        return draft.score

    return correct, at


def starts_bar(music, at):
    found = written(music, at)
    return found.onset == music.bars[found.bar].downbeat


def test_a_bar_starts_at_the_note(piece):
    correct, at = piece
    assert not starts_bar(correct(), at(33, "G5"))
    assert starts_bar(correct((at(33, "G5"), "bar")), at(33, "G5"))


def test_no_bar_starts_at_the_note(piece):
    correct, at = piece
    assert starts_bar(correct(), at(32, "E5"))
    assert not starts_bar(correct((at(32, "E5"), "no-bar")), at(32, "E5"))


def test_the_metre_changes_at_the_note_and_the_later_bars_follow(piece):
    correct, at = piece
    music = correct((at(32, "E5"), "metre 3/4"))
    first = written(music, at(32, "E5")).bar
    assert starts_bar(music, at(32, "E5"))
    assert [bar.metre for bar in music.bars[first : first + 3]] == [Metre(3, 4)] * 3


def test_key_name_hand_value_and_removal_hold_together(piece):
    correct, at = piece
    music = correct(
        (at(33, "G5"), "key Eb"),
        (at(2, "F#5"), "name Gb"),
        (at(4, "F3"), "hand right"),
        (at(20, "A5"), "value 1/8"),
        (at(7, "E5"), "remove"),
    )
    assert key_of_bar(music, written(music, at(33, "G5")).bar) == Key(-3) != music.keys[0].key
    (part,) = music.parts
    assert part.fifths[written(music, at(2, "F#5")).row] == -6
    assert part.notes.printed_staff[written(music, at(4, "F3")).row] == 0
    assert part.notes.value[written(music, at(20, "A5")).row] == QUARTER // 2
    assert len(part.notes) == 4 * 21 - 1 and at(7, "E5").id not in ids_of(part)


@pytest.mark.parametrize(
    "options",
    [{}, {"repeats": True}, {"lead_sheet": True}, {"transpose": "M2"}, {"tracks": 2}],
    ids=str,
)
def test_corrections_outlive_a_change_of_options(options):
    draft = corrected(
        BAND,
        (At(49, "D2", 4, 9), "bar"),
        (At(0, "C3", 3, 1), "key F"),
        (At(2, "F#5"), "name Gb"),
        (At(20, "A5"), "value 1/4"),
        (At(7, "E5"), "remove"),
        **options,
    )
    music, shift = draft.score, 2 * ("transpose" in options)
    assert not_met(draft) == [] and music.keys[0].key == Key(shift - 1)
    assert starts_bar(draft.marks, At(49, "G5"))
    assert music.parts[0].fifths[written(music, At(2, "F#5")).row] == shift - 6
    assert music.parts[0].notes.value[written(music, At(20, "A5")).row] == QUARTER
    assert At(7, "E5").id not in ids_of(music.parts[0])


def test_drums_alone_take_a_metre_and_no_key():
    first, later = At(0, "C2", 2, 9), At(8, "C2", 2, 9)
    draft = corrected(midi(BEAT * 4, channels=[9]), (first, "key D"), (later, "metre 2/4"))
    assert [str(bar.metre) for bar in draft.score.bars] == ["4/4"] * 2 + ["2/4"] * 4
    assert not_met(draft) == ["drums have no key"]


def test_a_drum_takes_a_shorter_value():
    crash = At(0, "C#3", 2, 9)
    draft = corrected(midi("C#3:4 C#3", channels=[9]), (crash, "value 1/8"))
    assert draft.score.parts[0].notes.value[0] == QUARTER // 2 and not_met(draft) == []


def test_bar_at_counts_in_the_score_that_the_earlier_ones_gave():
    def draft(*places):
        return Draft.of(PIANO, api.check_options({"bar_at": list(places)}))

    once = draft("9:2")
    assert starts_bar(once.score, At(33, "G5")) and not_met(once) == []
    assert once.score.bars == corrected(PIANO, (At(33, "G5"), "bar")).score.bars
    number = written(once.score, At(33, "G5")).bar + (not once.score.bars[0].pickup)
    twice = draft("9:2", (number, 3))
    assert starts_bar(twice.score, At(33, "G5")) and starts_bar(twice.score, At(35, "G5"))
    assert not_met(draft("2:2", "1:5", "99:1")) == ["no note begins there"] * 3


def test_a_removed_note_no_longer_misleads_the_earlier_stages():
    strays = [Note(n, 1, 36) for n in range(0, 16, 2)]
    data = midi(line(RIGHT) + strays)
    assert corrected(data).parts[0].instrument.staves == 2
    result = corrected(data, *((At(note.onset, 36), "unplayed") for note in strays)).result()
    clean = corrected(midi(RIGHT)).score
    assert result.transcription.parts[0].instrument == clean.parts[0].instrument
    assert result.warnings == ("left out 8 notes that the corrections remove",)


def test_a_copied_track_does_not_bring_a_removed_note_back():
    (part,) = corrected(midi(RIGHT * 2, RIGHT * 2), (At(1, "G5"), "remove")).score.parts
    assert len(part.notes) == 27 and QUARTER not in part.notes.onset


def test_a_unison_of_another_player_stays():
    duet = midi("C5:1 D5 E5 F5", "A4:1 D5 C5 A4", programs=[FLUTE, CLARINET])
    parts = corrected(duet, (At(1, "D5"), "remove")).score.parts
    assert [len(part.notes) for part in parts] == [3, 4]


@pytest.mark.parametrize(("gone", "left"), [(0, [74, 76]), (1, [72, 76])])
def test_the_notes_that_a_bend_makes_are_removed_one_by_one(gone, left):
    wheel = [Event(t, mido.Message("pitchwheel", pitch=p)) for t, p in [(2, 8191), (4, 0)]]
    data = midi([*line("C5:4 E5"), *wheel], programs=[FLUTE])
    draft = corrected(data, (At(2 * gone, "C5"), "remove"))
    assert draft.score.parts[0].notes.pitch.tolist() == left and not_met(draft) == []


def test_a_part_goes_with_its_last_note_but_the_score_cannot():
    duet = midi("C5:4", "A4:4", programs=[FLUTE, CLARINET])
    assert corrected(duet, (At(0, "C5"), "remove")).result().summary.notes == 1
    with pytest.raises(InputError, match="the corrections remove every note"):
        corrected(duet, (At(0, "C5"), "remove"), (At(0, "A4", 3, 1), "remove")).result()


GRACED = midi([Note(Fraction(39, 10), Fraction(1, 10), 83), *line(RIGHT * 2)], programs=[FLUTE])
TRILLED = midi("C5:1 " + "D5:1/8 E5 " * 7 + "D5:1/4 C5:1 | " + RIGHT * 8, programs=[FLUTE])


@pytest.mark.parametrize(
    ("data", "said", "reason"),
    [
        (PIANO, [(At(1, "A0"), "bar")], "the file has no such note"),
        (PIANO, [(At(1, "A0"), "remove")], "the file has no such note"),
        (PIANO, [(At(1, "G5"), "remove"), (At(1, "G5"), "bar")], "another correction removes"),
        (PIANO, [(At(1, "G5"), "name F#")], "the note sounds as G"),
        (PIANO, [(At(4, "A5"), "key D"), (At(7, "E5"), "key F")], "another correction gives"),
        (PIANO, [(At(4, "A5"), "metre 3/4"), (At(4, "F3"), "metre 2/4")], "another correction"),
        (PIANO, [(At(6, "G5"), "bar"), (At(6, "C3"), "no-bar")], "another correction"),
        (PIANO, [(At(4, "A5"), "metre 3/4"), (At(6, "G5"), "bar")], "another correction ends"),
        (BAND, [(At(1, "G5"), "hand left")], "its part has one staff"),
        (BAND, [(At(1, "D2", 4, 9), "name D")], "a drum has no name"),
        (GRACED, [(At(3.9, 83), "value 1/4")], "it is a grace note"),
        (TRILLED, [(At(1.125, "E5"), "name Fb")], "the note is left out, or is part of an orn"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_correction_that_does_not_hold_gets_its_reason(data, said, reason):
    (given,) = not_met(corrected(data, *said))
    assert given.startswith(reason)


def test_a_warning_names_the_note_and_a_long_list_is_counted():
    said = [(At(note.onset, note.pitch), "hand left") for note in line(RIGHT)]
    warnings = corrected(BAND, *said).result().warnings
    assert warnings[0] == (
        "the correction 'hand left' in bar 1 (track 2, tick 0, channel 1, E5) is not met: "
        "its part has one staff"
    )
    assert warnings[10:] == ("further corrections that are not met: 4",)


def test_a_correction_overrules_an_option_and_says_so():
    said = (At(0, "E5"), "key D"), (At(16, "E5"), "metre 2/4"), (At(32, "E5"), "key F")
    result = corrected(PIANO, *said, key="G,13:F", time_signature="5:3/4").result()
    assert (result.summary.key, result.transcription.bars[4].metre) == ("D major", Metre(2, 4))
    assert result.warnings == (
        "the metre given for bar 5 gives way to a correction",
        "the key given for bar 1 gives way to a correction",
    )
