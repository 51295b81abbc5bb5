"""Where each note stands on the staff: transposition, written keys and drum positions."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.parts import Instrument
from midi2score.model.signatures import Key
from midi2score.model.transcription import Transcription, WrittenPart
from midi2score.parts.drums import STANDARD, Drum, drum, layout_of

ENHARMONIC = 12  # fifths between two names of one pitch
DOUBLE_FLAT_F, DOUBLE_SHARP_B = -15, 19  # the ends of the line of fifths
MOST_ACCIDENTALS = 6  # in a transposed signature; past that, the enharmonic key is written
LOWEST, HIGHEST = 12, 131  # MIDI numbers of C0 and B9, the limits of MusicXML
SECOND_DRUMS = {35: 36, 40: 38}  # a kit's other bass drum and snare, and the usual ones
LETTER_SEMITONES = np.array([0, 2, 4, 5, 7, 9, 11])


def _fifths_up(instrument: Instrument) -> int:
    """From a sounding name to the written one."""
    return 12 * instrument.steps - 7 * instrument.semitones


def moved_key(key: Key, shift: int, most_accidentals: int) -> Key:
    """The key so many fifths up, or the enharmonic one if that would have too many accidentals."""
    fifths = key.fifths + shift
    while abs(fifths) > most_accidentals:
        fifths -= ENHARMONIC if fifths > 0 else -ENHARMONIC
    return Key(fifths, key.mode)


def written_key(key: Key, instrument: Instrument) -> Key:
    shift = _fifths_up(instrument)
    return moved_key(key, shift, MOST_ACCIDENTALS) if shift else key


def nameable(fifths: Ints) -> Ints:
    """The names, with the enharmonic one for any that would need a triple accidental."""
    turns: Ints = (fifths < DOUBLE_FLAT_F).astype(int) - (fifths > DOUBLE_SHARP_B)
    return fifths + ENHARMONIC * turns


def written_shift(key: Key, instrument: Instrument) -> int:
    """The fifths from a sounding name to the written one, in a key."""
    return written_key(key, instrument).fifths - key.fifths


def written_shifts(
    music: Transcription, instrument: Instrument, ticks: Sequence[int] | Ints
) -> Ints:
    """`written_shift` at each time."""
    return np.array([written_shift(key, instrument) for _, key in music.keys])[music.key_at(ticks)]


def drums_as_drawn(part: WrittenPart) -> dict[int, Drum]:
    """For each drum in use, the one whose place and head it has.

    A part's only snare or bass drum looks like the usual one, whichever of the two it is.
    """
    used, kit = set(part.notes.pitch.tolist()), part.instrument.program
    stand_ins = {second: first for second, first in SECOND_DRUMS.items() if first not in used}
    if layout_of(kit) != STANDARD:
        stand_ins = {}
    return {number: drum(stand_ins.get(number, number), kit) for number in used}


def places(part: WrittenPart, instrument: Instrument, music: Transcription) -> tuple[Ints, Ints]:
    """Each note's written step, and its alteration in semitones."""
    pitch = part.notes.pitch
    if instrument.drums:
        step_of = {number: own.step for number, own in drums_as_drawn(part).items()}
        steps = np.array([step_of[number] for number in pitch.tolist()], np.int64)
        return steps, np.zeros_like(steps)
    fifths = nameable(part.fifths + written_shifts(music, instrument, part.notes.onset))
    written = pitch - instrument.semitones
    written += 12 * np.maximum(0, -((written - LOWEST) // 12))
    written -= 12 * np.maximum(0, -((HIGHEST - written) // 12))
    natural = written - (fifths + 1) // 7  # B sharp and C flat can stray out of the octaves
    fifths += ENHARMONIC * ((natural > HIGHEST).astype(int) - (natural < LOWEST))
    alter, letter = (fifths + 1) // 7, 4 * fifths % 7
    octave = (written - alter - LETTER_SEMITONES[letter]) // 12 - 1
    return 7 * octave + letter, alter
