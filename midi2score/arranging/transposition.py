"""Move the whole piece by an interval. Every name moves alike, so the spelling is kept.

Where a signature would pass seven sharps or flats, its passage takes the enharmonic key.
"""

from dataclasses import replace

import numpy as np

from midi2score.engraving.pitches import moved_key, nameable
from midi2score.errors import OptionError
from midi2score.model.columns import Ints
from midi2score.model.signatures import Key
from midi2score.model.transcription import ChordSymbol, KeyChange, Transcription, WrittenPart
from midi2score.options.arranging import Interval, Tonic, Transposition

MOST_ACCIDENTALS = 7
HIGHEST_PITCH = 127


def transposed(music: Transcription, to: Transposition) -> tuple[Transcription, list[str]]:
    """A key is reached from the opening one, by the shorter way. Drums stay as they are."""
    opening = music.keys[0].key
    interval = _interval(opening, to)
    keys = tuple(
        KeyChange(bar, moved_key(key, interval.fifths, MOST_ACCIDENTALS)) for bar, key in music.keys
    )
    shifts = np.array(
        [new.key.fifths - old.key.fifths for old, new in zip(music.keys, keys, strict=True)]
    )
    parts = tuple(
        _moved(part, interval.semitones, shifts[music.key_at(part.notes.onset)])
        for part in music.parts
    )
    chord_shifts = shifts[music.key_at([chord.onset for chord in music.chords])].tolist()
    chords = tuple(
        ChordSymbol(onset, harmony.shifted(fifths))
        for (onset, harmony), fifths in zip(music.chords, chord_shifts, strict=True)
    )
    warnings = []
    if isinstance(to, Key) and to.mode != opening.mode:
        warnings.append(
            f"the piece is in {opening}, so it was moved to {keys[0].key}, "
            f"which has the signature of {to}"
        )
    return replace(music, parts=parts, keys=keys, chords=chords), warnings


def _interval(opening: Key, to: Transposition) -> Interval:
    if isinstance(to, Interval):
        return to
    fifths = to.fifths - (opening.tonic if isinstance(to, Tonic) else opening.fifths)
    return Interval(fifths, (7 * fifths + 6) % 12 - 6)


def _moved(part: WrittenPart, semitones: int, shifts: Ints) -> WrittenPart:
    if part.instrument.drums:
        return part
    pitch, fifths = part.notes.pitch + semitones, part.fifths + shifts
    if pitch.min() < 0 or pitch.max() > HIGHEST_PITCH:
        raise OptionError(
            f"--transpose would take {part.instrument.name} past MIDI's "
            f"{'highest' if semitones > 0 else 'lowest'} note; go the other way"
        )
    return replace(part, notes=replace(part.notes, pitch=pitch), fifths=nameable(fifths))
