"""Take inline music through the rhythm stage alone."""

import random
from fractions import Fraction

import numpy as np

from midi2score.midi import read
from midi2score.model.signatures import QUARTER
from midi2score.options.parsing import make_options
from midi2score.pipeline import Draft
from midi2score.rhythm.metre.evidence import DOWNBEATS, METRE_OF, METRES


def rhythm_of(data, **options):
    return Draft(read(data), make_options(**options)).rhythm[1]


def onsets(rhythm, part=0):
    return [Fraction(tick, QUARTER) for tick in rhythm.parts[part].onset.tolist()]


def planted(notes):
    return sorted(note.onset for note in notes)


def bar_lengths(rhythm):
    return [Fraction(bar.length, QUARTER) for bar in rhythm.bars]


def metres(rhythm):
    return {str(bar.metre) for bar in rhythm.bars}


def later(notes, quarters):
    return [note._replace(onset=note.onset + Fraction(quarters)) for note in notes]


def stretched(notes, factor):
    return [note._replace(onset=note.onset * factor, length=note.length * factor) for note in notes]


def jittered(notes, most, seed=0):
    """Each onset moved by up to `most` quarter notes either way."""
    chance = random.Random(seed)
    return [note._replace(onset=note.onset + chance.uniform(-most, most)) for note in notes]


def evidence(*shares, count=96):
    """Chances that favour some steady readings: each a metre, its first eighth, and its share."""
    chances = np.zeros((count, len(METRE_OF)))
    for metre, first, share in shares:
        places = (np.arange(count) + first) % (2 * metre.upper * 4 // metre.lower)
        chances[np.arange(count), DOWNBEATS[METRES.index(metre)] + places] = share
    return chances
