import numpy as np
import pytest

from midi2score.model.signatures import QUARTER
from tests.rhythm.planting import later
from tests.rhythm.tunes import MINUET
from training import corpus


@pytest.fixture(scope="module")
def minuet():
    music = sorted(MINUET + later(MINUET, 48), key=lambda note: (note.onset, note.pitch))
    onset, length, pitch, _ = np.array(music, float).T
    notes = np.zeros(len(music), corpus.NOTE)
    notes["pitch"], notes["onset"], notes["value"] = pitch, onset * QUARTER, length * QUARTER
    notes["staff"] = pitch < 60
    bars = np.array([(3 * bar * QUARTER, 3 * QUARTER, 3, 4, 0) for bar in range(32)], corpus.BAR)
    tempos = np.array([(0, 80)], corpus.TEMPO)
    return corpus.Piece("minuet", "minuet", notes, bars, tempos, (2,), ())
