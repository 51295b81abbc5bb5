"""A first place for each event, among beats that are known. `division` then looks at each hand."""

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.rhythm.live.division.places import BEAT_TICKS, SHARE, TICKS
from midi2score.rhythm.live.division.readings import likeliest
from midi2score.rhythm.live.division.strikes import Strikes
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import FILLING


def snap(heard: Predictions, beats: Floats, period: Floats, compound: Bools) -> tuple[Ints, Ints]:
    """Each event's beat and its plain ticks into that beat, from its unrounded count of beats.

    The filling of an ornament waits at the onset before it.
    """
    waits = (heard.role.argmax(axis=1) == FILLING) & (heard.gap.argmax(axis=1) == 0)
    waits[0] = False
    event = np.flatnonzero(~waits)
    beat = np.floor(beats[event]).astype(np.int64)
    seconds = np.cumsum(np.diff(beats, prepend=beats[0]) * period)
    unknown = np.zeros(len(event), np.int64)
    strikes = Strikes(
        pitch=unknown,
        event=event,
        lower=unknown > 0,
        size=unknown,
        seconds=seconds[event],
        held=np.zeros(len(event)),
        beat=beat - beat[0],
        share=beats[event] - beat,
        period=np.maximum(period[event], 1e-3),
        compound=compound[event].astype(np.int64),
        origin=unknown,
        guess=unknown,
    )
    place = likeliest(strikes, heard, np.ones((len(event), len(TICKS)), bool), alone=False)
    latest = np.cumsum(~waits) - 1
    return (beat + (SHARE[place] == 1))[latest], (TICKS[place] % BEAT_TICKS[strikes.compound])[
        latest
    ]
