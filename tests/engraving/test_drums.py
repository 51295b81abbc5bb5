"""Drum parts, from timed hits to the page."""

from fractions import Fraction

import numpy as np

from midi2score.model.rhythm import Sign, TimedNotes
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import WrittenPart
from midi2score.parts.drums import KIT as DRUMS
from midi2score.parts.drums import drum
from midi2score.voices.drums import voice_drums
from tests import rules
from tests.engraving.making import (
    KIT,
    bars_for,
    events,
    found,
    musicxml,
    part,
    piece,
    voices,
    with_signs,
)

KICK, SNARE, HAT = 36, 38, 42


def kit(hits):
    """A piece from (quarter note, drum) pairs."""
    onset, pitch = np.array(
        sorted((round(Fraction(at) * QUARTER), number) for at, number in hits)
    ).T
    zeros = np.zeros_like(onset)
    timed = TimedNotes(pitch, np.arange(len(onset)), onset, zeros + 50.0, zeros, zeros, zeros * 0.0)
    return piece(WrittenPart(KIT, voice_drums(timed, bars_for(onset[-1] + 1)), zeros))


def test_a_rock_beat_has_hands_up_and_feet_down():
    hats = [(eighth / 2, HAT) for eighth in range(8)]
    music = kit([*hats, (1, SNARE), (3, SNARE), (0, KICK), (2, KICK), (2.5, KICK)])
    assert voices(music) == [
        r"\voiceOne hh8[ hh8 <sna hh>8 hh8] hh8[ hh8 <sna hh>8 hh8]",
        r"\voiceTwo bd4 r4 bd8[ bd8] r4",
    ]


def test_drums_are_never_tied():
    music = kit([(0, SNARE), (5 / 8, SNARE), (3.5, SNARE), (5, SNARE)])
    assert not found(music, "//tie")
    assert len(rules.attacks(musicxml(music))) == 4


def test_a_roll_is_tied_for_as_long_as_it_lasts():
    music = piece(with_signs(part("r:3/2 D2:9/2 D2:5/8", instrument=KIT), Sign.TREMOLO, 0))
    assert [note.value for note in rules.attacks(musicxml(music))] == [4.5, 0.5]
    assert len(found(music, "//tremolo")) == 3


def test_a_drum_struck_twice_at_once_is_a_flam():
    assert voices(kit([(0, SNARE), (0, SNARE)])) == [
        r"\voiceOne \slashedGrace sna8 sna4 \oneVoice r4 r2"
    ]


def test_every_drum_keeps_its_identity_even_in_a_chord():
    music = kit([(number // 4, number) for number in range(128)])
    assert [note.pitch for note in rules.attacks(musicxml(music))] == list(range(128))
    assert set(found(music, "//midi-channel/text()")) == {"10"}


def test_the_only_snare_and_bass_drum_look_like_the_usual_ones():
    def looks(*numbers):
        heads = [head for event in events(kit(enumerate(numbers))) for head in event.heads]
        return {head.drum: (head.step, bool(head.marks and head.marks.plain)) for head in heads}

    assert looks(35, 40) == {35: (drum(KICK).step, False), 40: (drum(SNARE).step, True)}
    assert looks(35, 36, 38, 40) == {n: (drum(n).step, False) for n in (35, 36, 38, 40)}


def test_no_two_drums_look_alike_or_share_a_name():
    distinct = [one for one in DRUMS.values() if "Edge" not in one.name]
    assert len({(one.place, one.head) for one in distinct}) == len(distinct)
    assert len({drum(number).short_name for number in range(128)}) == 128
