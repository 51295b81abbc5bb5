"""Very long stretches in which nothing happens, shortened by whole bars."""

import math
from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.performance import MetreEvent, Performance, TempoMap
from midi2score.model.signatures import QUARTER, Metre
from midi2score.reading.repairs import Repairs

# In bars, each counted as two quarter notes at least. All are judgements.
LONGEST_LEAD_IN = 8
LONGEST_STILLNESS = 32  # with no attack and no release
SHORTEST_COUNTED_BAR = 2.0  # quarter notes
BARS_KEPT = 2  # of a stillness
OVERHANG = 0.25  # quarter notes past a barline that do not count as another bar


@dataclass(frozen=True)
class _Cuts:
    """Stretches to take out, in rising order, in quarter notes or in seconds."""

    starts: Floats
    ends: Floats

    def move(self, times: Floats) -> Floats:
        """Where times fall afterwards. Those inside a cut fall at its start."""
        row = np.maximum(np.searchsorted(self.starts, times, "right") - 1, 0)
        lengths = self.ends - self.starts
        earlier = np.cumsum(lengths) - lengths
        moved: Floats = times - earlier[row] - np.clip(times - self.starts[row], 0, lengths[row])
        return moved

    def one(self, time: float) -> float:
        return float(self.move(np.array([time]))[0])


def shorten_silences(performance: Performance, repairs: Repairs) -> Performance:
    """The performance without its long lead-in, and with two bars of each long stillness."""
    notes = performance.notes
    moments = np.unique(np.concatenate([[0.0], notes.onset_quarters, notes.release_quarters]))
    bars = _Bars(performance.metres)
    cuts = []
    for row in np.flatnonzero(np.diff(moments) > LONGEST_LEAD_IN * SHORTEST_COUNTED_BAR):
        start, end = float(moments[row]), float(moments[row + 1])
        lead_in = end == notes.onset_quarters[0]
        allowed = LONGEST_LEAD_IN if lead_in else LONGEST_STILLNESS
        if end - start <= allowed * max(bars.length_at(start), SHORTEST_COUNTED_BAR):
            continue
        if lead_in:
            repairs.add("left out the long silence before the first note")
            first = 0.0
        else:
            repairs.add(
                f"shortened rests or held notes of more than {LONGEST_STILLNESS} bars"
                " in which nothing else happens"
            )
            first = bars.barline_before(start + (BARS_KEPT + 1) * bars.length_at(start) - OVERHANG)
        if (last := bars.barline_before(end)) > first:
            cuts.append((first, last))
    return _cut(performance, _Cuts(*np.array(cuts).T)) if cuts else performance


class _Bars:
    """The file's own barlines."""

    def __init__(self, metres: tuple[MetreEvent, ...]) -> None:
        events = (MetreEvent(0.0, Metre(4, 4)), *metres)
        self._starts = np.array([event.quarters for event in events])
        self._lengths = [event.metre.length / QUARTER for event in events]

    def _row(self, quarters: float) -> int:
        return int(np.searchsorted(self._starts, quarters, "right")) - 1

    def length_at(self, quarters: float) -> float:
        return self._lengths[self._row(quarters)]

    def barline_before(self, quarters: float) -> float:
        start, length = float(self._starts[self._row(quarters)]), self.length_at(quarters)
        return start + math.floor((quarters - start) / length) * length


def _cut(performance: Performance, quarters: _Cuts) -> Performance:
    old, notes = performance.tempo_map, performance.notes
    seconds = _Cuts(old.to_seconds(quarters.starts), old.to_seconds(quarters.ends))
    starts = quarters.move(old.quarters)
    last = np.append(np.diff(starts) > 1e-9, True)  # of the tempos that now fall together
    tempo_map = TempoMap(
        starts[last], seconds.move(old.seconds)[last], old.quarters_per_minute[last]
    )
    onset, release = quarters.move(notes.onset_quarters), quarters.move(notes.release_quarters)
    metres = {quarters.one(event.quarters): event.metre for event in performance.metres}
    keys = {seconds.one(event.seconds): event for event in performance.keys}
    pedal = (
        press._replace(
            down_seconds=seconds.one(press.down_seconds), up_seconds=seconds.one(press.up_seconds)
        )
        for press in performance.pedal
    )
    return replace(
        performance,
        notes=replace(
            notes,
            onset_quarters=onset,
            release_quarters=release,
            onset_seconds=tempo_map.to_seconds(onset),
            release_seconds=tempo_map.to_seconds(release),
        ),
        tempo_map=tempo_map,
        metres=tuple(MetreEvent(*event) for event in metres.items()),
        keys=tuple(event._replace(seconds=time) for time, event in keys.items()),
        pedal=tuple(press for press in pedal if press.up_seconds > press.down_seconds),
        syllables=tuple(s._replace(seconds=seconds.one(s.seconds)) for s in performance.syllables),
        markers=tuple(m._replace(seconds=seconds.one(m.seconds)) for m in performance.markers),
    )
