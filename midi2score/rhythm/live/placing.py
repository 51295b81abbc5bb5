"""Written onsets and bars for the events, and how they are found against a click."""

from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.guesses import RunnerUp
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.bars import (
    Barring,
    file_bars,
    file_clock,
)
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.known_beats import snap
from midi2score.rhythm.live.network import Predictions, RhythmNetwork
from midi2score.rhythm.live.positions import Pulse
from midi2score.rhythm.timing import follows_a_player


@dataclass(frozen=True, eq=False)
class Placing:
    onset: Ints  # of each event, in ticks
    bars: tuple[Bar, ...]  # they reach well past the last onset
    beats: Clock  # even within each beat
    heard: Predictions  # the network's last answers
    beat_ticks: Ints  # of the beats that it counted in; the last lies past every onset
    compound: Bools  # for each of those beats
    doubt: Floats
    steady: bool = False  # whether the beats are a click's, which did not follow the player
    bar_doubts: tuple[float, ...] = ()  # as in `Rhythm`, for the first bars or for all
    runners_up: tuple[RunnerUp, ...] = ()


def on_grid(
    network: RhythmNetwork, performance: Performance, barring: Barring, options: Options
) -> Placing:
    """Place events that were played to the file's own click."""
    events = network.events
    tempo_map = performance.tempo_map
    quarters = tempo_map.to_quarters(events.seconds)
    ticks = QUARTER * quarters
    last = round(events.notes.release_quarters.max() * QUARTER) + 8 * QUARTER
    first = int(ticks[0] + QUARTER / 8)
    bars, origin = file_bars(barring, replace(options, pickup=None), first, last)

    pulses = [Pulse.of(bar.metre) for bar in bars]
    starts = origin + np.array([bar.start for bar in bars])
    downbeats = origin + np.array([bar.downbeat for bar in bars])
    lengths = np.array([bar.metre.length for bar in bars])
    counts = np.array([pulse.beats for pulse in pulses])
    # Every beat's tick, from a few before the first bar, and the bar that it belongs to.
    marks = [
        (tick, row)
        for row, (bar, step) in enumerate(zip(bars, lengths // counts, strict=True))
        for tick in range(downbeats[row] - (2 * step if row == 0 else 0), origin + bar.end, step)
        if row == 0 or tick >= starts[row]
    ]
    beat_ticks, bar_of_beat = np.array(marks).T
    beats = np.interp(ticks, beat_ticks, np.arange(len(marks)))
    row = bar_of_beat[beats.astype(int)]
    compound = np.array([pulse.compound for pulse in pulses])[row]
    step = (lengths // counts)[row]
    later, earlier = (tempo_map.to_seconds((ticks + way * step) / QUARTER) for way in (1, -1))
    heard = network.predict(
        Hints(
            beats_in_bar=counts[row],
            compound=compound,
            period=(later - earlier) / 2,
            beats=beats,
            bars=(ticks - downbeats[row]) / lengths[row],
        )
    )
    steady = not follows_a_player(tempo_map, quarters)
    beat, phase = snap(heard, beats, (later - earlier) / 2, compound)
    beat = np.clip(beat, 0, len(marks) - 1)
    plain = np.where(compound, Pulse(1, True).beat, QUARTER)
    onset = beat_ticks[beat] + phase * (lengths // counts)[bar_of_beat[beat]] // plain
    onset = np.maximum(onset, min(origin, 0))
    bars, origin = file_bars(barring, options, int(onset.min()), last)
    kinds = np.array([pulse.compound for pulse in pulses])[bar_of_beat]
    doubt = heard.gap_doubts(
        np.diff(beat, prepend=beat[0]) * plain + np.diff(phase, prepend=phase[0])
    )
    clock = file_clock(performance, origin)
    return Placing(onset - origin, bars, clock, heard, beat_ticks - origin, kinds, doubt, steady)
