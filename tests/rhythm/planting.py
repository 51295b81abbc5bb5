"""Take inline music through the rhythm stage alone."""

import random
from fractions import Fraction

import numpy as np
import pytest

from midi2score.midi import read
from midi2score.model.signatures import QUARTER
from midi2score.options.parsing import make_options
from midi2score.pipeline import Draft
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode.barlines import EIGHTH, Grid, by_step, stated_state


def misheard(reason):
    """Marks a case that the shipped network gets wrong."""
    return pytest.mark.xfail(strict=True, reason=reason)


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
    """That favours some steady readings: each a metre, the eighth of a barline, and its share."""
    grid = Grid()
    states = np.zeros((count, len(grid.offset)), np.float32)
    for metre, barline, share in shares:
        states[:, stated_state(grid, Constraint(metre=metre, tick=EIGHTH * barline))] = share
    return by_step(grid, EIGHTH * np.arange(count), states)
