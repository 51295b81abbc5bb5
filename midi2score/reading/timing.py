"""Ticks as quarter notes and seconds, and the signatures that a file states."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import MetreEvent, PlayedNotes, TempoMap
from midi2score.model.signatures import Key, Metre
from midi2score.reading.chunks import Division

USUAL_TEMPO = 500_000  # microseconds in a quarter note where a file states none: MIDI's default


@dataclass(frozen=True)
class Timing:
    division: Division
    tempo_map: TempoMap

    @classmethod
    def of(cls, division: Division, tempos: list[tuple[int, int]]) -> Self:
        """From the tempo events of all tracks. Of several on one tick, the last holds."""
        ticks, microseconds = np.array(sorted(({0: USUAL_TEMPO} | dict(tempos)).items())).T
        changes = np.diff(microseconds, prepend=0) != 0
        times, pace = ticks[changes] / division.ticks, microseconds[changes] / 1e6
        if division.in_frames:
            seconds, quarters = times, np.append(0.0, np.cumsum(np.diff(times) / pace[:-1]))
        else:
            quarters, seconds = times, np.append(0.0, np.cumsum(np.diff(times) * pace[:-1]))
        return cls(division, TempoMap(quarters, seconds, 60 / pace))

    @property
    def has_grid(self) -> bool:
        return not self.division.in_frames

    def quarters(self, ticks: Ints) -> Floats:
        times = ticks / self.division.ticks
        return times if self.has_grid else self.tempo_map.to_quarters(times)

    def second(self, tick: int) -> float:
        return float(self.tempo_map.to_seconds(self.quarters(np.array([tick])))[0])

    def metres(self, stated: list[tuple[int, Metre]]) -> tuple[MetreEvent, ...]:
        """One metre for each tick that has any. A repeat stays, for it starts a new bar."""
        metres = sorted(dict(stated).items())
        quarters = self.quarters(np.array([tick for tick, _ in metres], np.int64)).tolist()
        return tuple(MetreEvent(at, metre) for at, (_, metre) in zip(quarters, metres, strict=True))


def key_signatures(stated: list[tuple[int, int, Key]], notes: PlayedNotes) -> list[tuple[int, Key]]:
    """The changes of key. Where tracks disagree, as transposing parts may, the most win."""
    drums_only = set(notes.track[notes.drum].tolist()) - set(notes.track[~notes.drum].tolist())
    votes: dict[int, dict[int, Key]] = defaultdict(dict)
    for tick, track, key in stated:
        if track not in drums_only:
            votes[tick][track] = key
    changes: list[tuple[int, Key]] = []
    for tick in sorted(votes):
        key = Counter(votes[tick].values()).most_common(1)[0][0]
        if not changes or key != changes[-1][1]:
            changes.append((tick, key))
    return changes
