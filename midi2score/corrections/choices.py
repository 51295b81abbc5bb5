"""Turn what a user says of the page into a correction, which is about the notes as they sound.

`music` is the transcription before it is arranged, and `score` is the one that is printed.
"""

from collections.abc import Sequence

import numpy as np

from midi2score.arranging.transposition import MOST_ACCIDENTALS
from midi2score.corrections.checking import Found, key_of_bar, locate
from midi2score.corrections.kinds import HANDS, Correction, name_of
from midi2score.engraving.pitches import (
    DOUBLE_FLAT_F,
    DOUBLE_SHARP_B,
    ENHARMONIC,
    moved_key,
    written_shift,
)
from midi2score.errors import OptionError
from midi2score.model.transcription import Transcription
from midi2score.options import values

NAMES = range(DOUBLE_FLAT_F, DOUBLE_SHARP_B + 1)
CENTRE = 2  # fifths from a major key's tonic to the middle of its scale


def other_hand(music: Transcription, notes: Sequence[int]) -> list[Correction]:
    """A correction for each of the notes that is on a grand staff."""
    return _some(
        "only a part with two staves has another hand",
        [
            Correction(note, "hand", HANDS[1 - (part.notes.staff[row] ^ part.notes.crossed[row])])
            for note, (part, row, _) in locate(music, notes).items()
            if part.instrument.staves > 1 and part.notes.staff[row] < len(HANDS)
        ],
    )


def other_name(music: Transcription, notes: Sequence[int]) -> list[Correction]:
    """For each pitched note, the other name that is nearest to the key, in any transposition."""
    corrections = []
    for note, (part, row, bar) in locate(music, notes).items():
        if not part.instrument.drums:
            own, centre = int(part.fifths[row]), key_of_bar(music, bar).fifths + CENTRE
            others = [name for name in NAMES if name != own and (name - own) % ENHARMONIC == 0]
            nearest = others[np.abs(np.subtract(others, centre)).argmin()]
            corrections.append(Correction(note, "name", name_of(nearest)))
    return _some("a drum has no other name", corrections)


def _some(refusal: str, corrections: list[Correction]) -> list[Correction]:
    if not corrections:
        raise OptionError(refusal)
    return corrections


def printed_key(
    music: Transcription, score: Transcription, note: int, key: str, *, concert_pitch: bool
) -> Correction:
    """The correction that gives the note's staff this key from its bar."""
    wanted = values.key(Correction.checked(note, "key", key).value)
    part, _, bar = find(score, note)
    instrument = part.instrument.at_concert_pitch() if concert_pitch else part.instrument
    arranged = key_of_bar(score, bar)
    shift = arranged.fifths - key_of_bar(music, find(music, note).bar).fifths
    shift += written_shift(arranged, instrument)
    return Correction(note, "key", str(moved_key(wanted, -shift, MOST_ACCIDENTALS)))


def find(music: Transcription, note: int) -> Found:
    if found := locate(music, [note]).get(note):
        return found
    raise OptionError("the score has no such note")
