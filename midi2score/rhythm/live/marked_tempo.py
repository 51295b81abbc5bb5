"""Take the tempo from two barlines that a user marks in the opening bars.

If they are no whole number of bars apart, the beat itself was misheard. Later in a piece the
cause is more often a miscounted pause, which `mending` sees to.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from midi2score.model.windows import local_mean
from midi2score.rhythm.live.forms import Demands
from midi2score.rhythm.live.hearing import Hearing, spliced
from midi2score.rhythm.live.kinds import hear
from midi2score.rhythm.live.network import RhythmNetwork
from midi2score.rhythm.live.positions import LOG_PERIODS, Pulse
from midi2score.rhythm.live.reading import Reading

# Judgements. The first three are in bars, as they were heard.
OPENING_BARS = 4.5
LONGEST_BAR = 1.9  # further apart, they may have another between, unless it is taken out
LEAST_MISFIT = 0.2
FEWEST_EVENTS = 3  # in the bar; fewer may be a pause, or a chord that is tied over
TEMPO_CHANGE, TEMPO_RADIUS = 2.3, 40  # a factor, and the steps to each side that must show it


def at_marked_tempo(
    network: RhythmNetwork, demands: Demands, hearing: Hearing, reading: Reading
) -> tuple[Demands, Hearing] | None:
    """The music heard again, until its tempo or metre changes. The last two barlines count."""
    if demands.beat_seconds or len(demands.barlines) < 2:
        return None
    metre, steps = reading.forms[reading.form[hearing.nearest_step(demands.barlines[0])]]
    bars = hearing.onset / steps
    change = min((e for e in demands.metres if e > demands.barlines[0]), default=len(bars))
    opening = [event for event in demands.barlines if event < change and bars[event] < OPENING_BARS]
    pairs = [
        (first, second)
        for first, second in pairwise(opening)
        if bars[second] - bars[first] < LONGEST_BAR
        or any(first < event < second for event in demands.non_barlines)
    ]
    if not pairs:
        return None
    first, second = pairs[-1]
    apart = bars[second] - bars[first]
    if abs(apart - max(round(apart), 1)) < LEAST_MISFIT or second - first < FEWEST_EVENTS:
        return None
    seconds = float(network.events.seconds[second] - network.events.seconds[first])
    marked = hear(network, (metre,), seconds / Pulse.of(metre).beats)
    later = np.arange(len(bars)) >= min(change, _next_tempo(hearing, second))
    hearing = spliced([marked, hearing], later.astype(np.int64))
    return replace(demands, opening_bar=(seconds, int(np.sum(~later)))), hearing


def _next_tempo(hearing: Hearing, event: int) -> int:
    """The first later event at which the rhythm network hears quite another tempo."""
    period = local_mean(np.exp(hearing.period) @ LOG_PERIODS, TEMPO_RADIUS)[hearing.step]
    changed = np.abs(period[event:] - period[event]) > np.log(TEMPO_CHANGE)
    return event + int(np.append(changed, True).argmax())
