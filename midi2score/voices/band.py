"""In a band's parts, a rest begins on a sixteenth or a triplet eighth, however short the note."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import groups
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import VoicedNotes


def with_plain_releases(notes: VoicedNotes, bars: Sequence[Bar]) -> VoicedNotes:
    """A note that ends between those points lasts to the next, or to its voice's next note."""
    end = notes.onset + notes.value
    bar = bar_at(bars, np.maximum(end - 1, notes.onset))
    downbeat, barline = np.array([(own.downbeat, own.end) for own in bars])[bar].T
    since = end - downbeat
    plain = (since % (QUARTER // 4) == 0) | (since % (QUARTER // 3) == 0) | (notes.grace > 0)
    step = np.where(since % (QUARTER // 32), QUARTER // 3, QUARTER // 4)
    later = np.minimum(end + -since % step, barline)
    for rows in groups(notes.voice_number):
        onsets = np.append(notes.onset[rows], bars[-1].end)
        later[rows] = np.minimum(later[rows], onsets[onsets.searchsorted(onsets[:-1], "right")])
    return replace(notes, value=np.where(plain, end, later) - notes.onset)
