"""Give the notes of one staff their values and voices, from the network's beliefs.

From left to right, the notes of each onset are grouped into chords, each chord takes the value
that suits its notes best, and the chords take the voices that cost least together. A chord may
take a voice that is still sounding, at the cost of cutting that voice's last chord short.

Costs are in nats. Their weights are judgements.
"""

from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from midi2score.model.columns import Ints
from midi2score.voices.features import NEIGHBOURS
from midi2score.voices.networks import Beliefs
from midi2score.voices.passage import Passage

NUMBER_WEIGHT = 1.0  # of the belief in a voice's number
LINK_WEIGHT = 0.5  # of the belief that a chord continues the voice's last one
CUT_WEIGHT = 1.0  # of the belief in a value, against a shorter one that frees the voice
CUT_COST = 1.0
UNLIKELY = -12.0  # the log probability of a value that the network was not offered
LEFT_OUT = -1  # the voice of a unison for which no voice is left


@dataclass(slots=True)
class _Chord:
    rows: list[int]  # rising in pitch
    onset: int
    value: int


class _Decoder:
    def __init__(self, notes: Passage, beliefs: Beliefs, max_voices: int) -> None:
        self.beliefs, self.max_voices = beliefs, max_voices
        self.pitch: list[int] = notes.pitch.tolist()
        self.onset: list[int] = notes.onset.tolist()
        self.numbers: list[list[float]] = beliefs.voices.tolist()
        self.same: list[list[float]] = beliefs.same_voice.tolist()
        best = beliefs.value_scores.argmax(axis=1)
        self.value: list[int] = beliefs.values[np.arange(len(notes)), best].tolist()
        self.voice = [LEFT_OUT] * len(notes)
        self.last: list[_Chord | None] = [None] * max_voices

    def place(self, start: int, end: int) -> None:
        """Decide the rows `start` to `end`, which share an onset."""
        onset = self.onset[start]
        groups = [[start]] if end - start == 1 else self._group(start, end)
        chords = [_Chord(rows, onset, self._shared_value(rows)) for rows in groups]
        cuts = [
            self._cut_cost(last, onset) if last and last.onset + last.value > onset else 0.0
            for last in self.last
        ]
        costs = [self._voice_costs(chord, cuts) for chord in chords]
        if len(chords) == 1:
            voices: tuple[int, ...] = (costs[0].index(min(costs[0])),)
        else:
            voices = min(
                permutations(range(self.max_voices), len(chords)),
                key=lambda voices: sum(map(list.__getitem__, costs, voices)),
            )
        for chord, voice in zip(chords, voices, strict=True):
            last = self.last[voice]
            if last and last.onset + last.value > onset:
                for row in last.rows:
                    self.value[row] = onset - last.onset
            for row in chord.rows:
                self.value[row], self.voice[row] = chord.value, voice
            self.last[voice] = chord

    def _group(self, start: int, end: int) -> list[list[int]]:
        groups = [[start]]
        for row in range(start + 1, end):
            best, best_odds = None, 0.0 if len(groups) < self.max_voices else -np.inf
            for group in groups:
                if self.pitch[group[-1]] != self.pitch[row]:
                    odds = self._odds(row, group[-1])
                    if self.value[row] != self.value[group[-1]]:
                        odds -= self._disagreement(row, group[-1])
                    if odds > best_odds:
                        best, best_odds = group, odds
            if best:
                best.append(row)
            elif len(groups) < self.max_voices:
                groups.append([row])
        return groups

    def _odds(self, row: int, earlier: int) -> float:
        """The log odds that two notes share a voice; 0 where they are too far apart to tell."""
        return self.same[row][row - earlier - 1] if row - earlier <= NEIGHBOURS else 0.0

    def _score(self, row: int, value: int) -> float:
        values = self.beliefs.values[row].tolist()
        if value not in values:
            return UNLIKELY
        return max(UNLIKELY, float(self.beliefs.value_scores[row, values.index(value)]))

    def _regret(self, row: int, value: int) -> float:
        return self._score(row, self.value[row]) - self._score(row, value)

    def _disagreement(self, row: int, other: int) -> float:
        return min(self._regret(row, self.value[other]), self._regret(other, self.value[row])) / 2

    def _shared_value(self, rows: list[int]) -> int:
        values = {self.value[row] for row in rows}
        if len(values) == 1:
            return self.value[rows[0]]
        return max(sorted(values), key=lambda value: sum(self._score(row, value) for row in rows))

    def _cut_cost(self, chord: _Chord, onset: int) -> float:
        regret = sum(self._regret(row, onset - chord.onset) for row in chord.rows)
        return CUT_COST + CUT_WEIGHT * max(regret, 0.0)

    def _voice_costs(self, chord: _Chord, cuts: list[float]) -> list[float]:
        low, top = chord.rows[0], chord.rows[-1]
        costs = []
        for voice, last in enumerate(self.last):
            number = (self.numbers[low][voice] + self.numbers[top][voice]) / 2
            link = self._odds(top, last.rows[-1]) if last else 0.0
            costs.append(cuts[voice] - NUMBER_WEIGHT * number - LINK_WEIGHT * link)
        return costs


def decode_lines(notes: Passage, beliefs: Beliefs, max_voices: int) -> tuple[Ints, Ints]:
    """Each note's value in ticks, and its voice."""
    decoder = _Decoder(notes, beliefs, max_voices)
    starts = np.flatnonzero(np.diff(notes.onset, prepend=-1)).tolist()
    for start, end in pairwise([*starts, len(notes)]):
        decoder.place(start, end)
    return np.array(decoder.value), np.array(decoder.voice)
