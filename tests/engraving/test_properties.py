"""Whatever the transcription, the score passes every rule and holds every note."""

from fractions import Fraction

import pytest

from midi2score.model.signatures import QUARTER
from tests import rules
from tests.engraving.generated import generate
from tests.engraving.making import musicxml


@pytest.mark.parametrize("seed", range(75))
def test_every_note_is_written_once_at_its_time(seed):
    music = generate(seed, crossing=seed >= 55)
    written = rules.attacks(musicxml(music, concert_pitch=seed % 2))
    meant = sorted(
        (Fraction(int(onset), QUARTER), pitch, Fraction(int(value), QUARTER))
        for part in music.parts
        for onset, pitch, value in zip(
            part.notes.onset, part.notes.pitch, part.notes.value, strict=True
        )
    )
    assert [note[:2] for note in written] == [note[:2] for note in meant]
    if not any(part.instrument.drums for part in music.parts):
        assert written == meant


@pytest.mark.parametrize("seed", range(25))
def test_unwritable_times_lose_no_note(seed):
    music = generate(seed, wild=True, bar_count=3)
    written = rules.attacks(musicxml(music))
    meant = [pitch % 12 for part in music.parts for pitch in part.notes.pitch.tolist()]
    assert sorted(note.pitch % 12 for note in written) == sorted(meant)
