"""Voices and values for a drum part: hands up and feet down.

How long a drum's key was held says nothing. A hit lasts until the next one of its voice, or to
the end of its beat. A roll lasts as long as it was played.
"""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.rhythm import Sign, TimedNotes
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import Doubt, VoicedNotes
from midi2score.parts.drums import STANDARD, drum

ROLL_STEP = QUARTER // 2  # a roll ends on a multiple of this


def voice_drums(timed: TimedNotes, bars: Sequence[Bar], kit: int = STANDARD) -> VoicedNotes:
    """One staff, with the hands in voice 0 and the feet in voice 1."""
    onset = timed.onset
    feet = [number for number in np.unique(timed.pitch).tolist() if drum(number, kit).foot]
    voice = np.isin(timed.pitch, feet).astype(np.int64)
    grace = _with_flams(timed, voice)
    end = _ends_of_beats(onset, bars)
    rolled = timed.signs & Sign.TREMOLO > 0
    end[rolled] = onset[rolled] + ROLL_STEP * np.ceil(timed.held[rolled] / ROLL_STEP - 0.25).clip(1)
    chord = np.unique(2 * onset + voice, return_inverse=True)[1]
    for limb in (voice == 0, voice == 1):
        hits = np.append(onset[limb], bars[-1].end)
        end[limb] = np.minimum(end[limb], hits[np.searchsorted(hits, onset[limb], "right")])
    # A hit that is struck with a roll shares its stem, and so its value.
    roll_ends = np.zeros_like(end)
    np.maximum.at(roll_ends, chord, end * rolled)
    end = np.where(roll_ends[chord], roll_ends[chord], end)
    notes = VoicedNotes(
        pitch=timed.pitch,
        source=timed.source,
        onset=onset,
        value=np.where(grace > 0, 0, end - onset),
        grace=grace,
        staff=np.zeros_like(onset),
        voice=voice,
        signs=timed.signs & (Sign.TREMOLO | Sign.IN_16THS).value,
    ).doubting(Doubt.ONSET, timed.doubt)
    return notes.take(np.lexsort((timed.pitch, -grace, onset)))


def _with_flams(timed: TimedNotes, voice: Ints) -> Ints:
    """Each hit's place as a grace note. A drum that is struck twice at one onset has a flam."""
    grace = timed.grace.copy()
    # A grace note needs a full hit to lead to, in its own voice.
    slot = 2 * timed.onset + voice
    grace[~np.isin(slot, slot[grace == 0])] = 0
    order = np.lexsort((-timed.source, grace, timed.pitch, timed.onset))
    same = (np.diff(timed.onset[order]) == 0) & (np.diff(timed.pitch[order]) == 0)
    for place in np.flatnonzero(same):
        row, earlier = order[place], order[place + 1]
        grace[earlier] = max(grace[earlier], grace[row] + 1)
    return grace


def _ends_of_beats(onset: Ints, bars: Sequence[Bar]) -> Ints:
    table = np.array([(bar.start, bar.end, bar.downbeat, _pulse(bar)) for bar in bars])
    _, end, downbeat, pulse = table[np.searchsorted(table[:, 0], onset, "right") - 1].T
    ends: Ints = np.minimum(end, onset + pulse - (onset - downbeat) % pulse)
    return ends


def _pulse(bar: Bar) -> int:
    """The beat, but a quarter in 6/4 and in 7/8, where a drummer reads quarters."""
    metre = bar.metre
    return metre.beat if metre.compound == (metre.lower >= 8) else QUARTER
