"""Make chords and voices, and give each chord the value that its voice allows.

A chord has one value, and ends by the next onset of its voice. So the voices decide what values
are possible, and the network's beliefs about values decide between voices. A beam search weighs
both, with what the page pays in rests and extra voices. Most bars need no search: there the
likeliest voice and value of each note already agree.

Costs are in nats.
"""

from collections.abc import Iterator
from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.voices.network import IMPOSSIBLE, ValueBeliefs, VoiceBeliefs
from midi2score.voices.relations import HAND_GAP, NEIGHBOURS, Relations

LEFT_OUT = -1  # the voice of a unison for which no voice is left
SURE_COST = 0.5  # a bar with no dearer note needs no search
BEAM, BEAM_COST = 4, 3.0  # readings that are kept, and how much dearer than the best they may be


class Costs(NamedTuple):
    """The defaults were chosen on held-out works."""

    in_turn: float = 0.7  # weight of the belief in a voice, given the voices before
    alone: float = 0.2  # and of that whatever they are
    rest: float = 0.1  # for a rest within a voice, or before its entry in a bar
    voice: tuple[float, float] = (0.0, 0.0)  # in each hand, for a chord outside its first voice


class Lines(NamedTuple):
    voice: Ints
    value: Ints  # ticks
    voice_doubt: Floats
    value_doubt: Floats


def choose_lines(
    notes: Relations, voices: VoiceBeliefs, values: ValueBeliefs, most: int, costs: Costs
) -> Lines:
    """Each note's voice, below `most`, and its value."""
    voice = voices.alone[:, :most].argmax(axis=1)
    value, score = _chord_values(notes, voice, values, costs)
    best = np.maximum.reduceat(values.score, np.flatnonzero(np.diff(values.row, prepend=-1)))
    unsure = best - score - voices.alone[np.arange(len(voice)), voice] > SURE_COST
    unsure |= np.take(costs.voice, notes.notes.hand) * voice > SURE_COST
    unsure[1:] |= (np.diff(notes.time) == 0) & (np.diff(notes.pitch) == 0)
    if unsure.any():
        search = _Search(notes, voices, values, most, costs, voice.tolist())
        for rows in _stretches(notes, unsure, _likeliest(values, best)):
            search.decide(*rows)
        voice = np.array(search.voice)
        value, score = _chord_values(notes, voice, values, costs)
    sure = voices.alone[np.arange(len(voice)), voice].astype(float)
    return Lines(voice, value, 1 - np.exp(sure), 1 - np.exp(score))


def _stretches(notes: Relations, unsure: Bools, value: Ints) -> Iterator[tuple[int, int, int]]:
    """The rows to search: the first that may still sound as they start, the start, and the stop.

    The voices are numbered afresh in each bar, but a note that is held over binds later bars.
    """
    bar = notes.bar + HAND_GAP * notes.notes.hand
    last_bar = notes.bars.bar_of(notes.notes.onset + value - 1) + HAND_GAP * notes.notes.hand
    reach = bar.searchsorted(last_bar, "right")
    sounding = np.maximum.accumulate(reach)
    stop = 0
    for start in np.unique(bar.searchsorted(bar[unsure])).tolist():
        if start >= stop:
            stop = int(reach[start])
            while (further := int(reach[start:stop].max())) > stop:
                stop = further
            first = min(int(sounding.searchsorted(start, "right")), start - 3 * NEIGHBOURS)
            yield max(0, first), start, stop


def _likeliest(values: ValueBeliefs, best: Floats) -> Ints:
    value = np.zeros(len(best), np.int64)
    top = values.score == best[values.row]
    value[values.row[top]] = values.value[top]
    return value


def _chord_values(
    notes: Relations, voice: Ints, values: ValueBeliefs, costs: Costs
) -> tuple[Ints, Floats]:
    """The best value for each note's chord, and the note's log probability of it."""
    times, chord = np.unique(notes.time + 2 * HAND_GAP * (voice + 1), return_inverse=True)
    room = np.diff(times, append=16 * HAND_GAP)
    first = np.zeros(len(times), np.int64)
    first[chord] = np.arange(len(chord))
    bar_end = notes.bars.ends[notes.bar[first]] - notes.notes.onset[first]
    owner = chord[values.row]
    fits = (values.value <= room[owner]) & (values.score > IMPOSSIBLE)
    # Running on to the next chord, or else to the barline, is always possible.
    fallback = np.where(room < bar_end + notes.bars.lengths[notes.bar[first]], room, bar_end)
    keys = np.append(owner[fits], np.arange(len(times))) * HAND_GAP
    keys, choice = np.unique(keys + np.append(values.value[fits], fallback), return_inverse=True)
    gains = np.maximum(values.score[fits] + values.worst[values.row[fits]], 0.01)
    totals = np.bincount(choice[: len(gains)], gains, len(keys))
    of, value = np.divmod(keys, HAND_GAP)
    totals -= costs.rest * (value < np.minimum(room, bar_end)[of])
    value = value[np.lexsort((-totals, of))[np.flatnonzero(np.diff(of, prepend=-1))]][chord]
    score = -values.worst
    chosen = values.value == value[values.row]
    score[values.row[chosen]] = values.score[chosen]
    return value, score


Chord = tuple[int, ...]  # rows, from the lowest
Open = tuple[Chord, ...]  # each voice's last chord, if it still matters
Trail = tuple[int, "Trail"] | None  # the voices chosen, the last first


class _Search:
    def __init__(
        self,
        notes: Relations,
        voices: VoiceBeliefs,
        values: ValueBeliefs,
        most: int,
        costs: Costs,
        voice: list[int],
    ) -> None:
        self.voice, self._beliefs, self._most, self._costs = voice, voices, most, costs
        self._time: list[int] = notes.time.tolist()
        self._pitch: list[int] = notes.notes.pitch.tolist()
        into_bar = notes.notes.onset - notes.bars.starts[notes.bar]
        self._barline: list[int] = (notes.time - into_bar).tolist()
        self._left: list[int] = (notes.bars.ends[notes.bar] - notes.notes.onset).tolist()
        gains = values.score + values.worst[values.row]
        likely = gains > 0
        self._worst: list[float] = values.worst.tolist()
        self._bounds: list[int] = values.row[likely].searchsorted(range(len(voice) + 1)).tolist()
        self._values: list[int] = values.value[likely].tolist()
        self._gains: list[float] = gains[likely].tolist()
        self._known: dict[Chord, list[tuple[float, int]]] = {(): [(0.0, 0)]}

    def decide(self, first: int, start: int, stop: int) -> None:
        """Choose the voices of the rows from `start`, given those from `first`."""
        rows, beliefs = slice(start, stop), self._beliefs
        own = self._costs.alone * -beliefs.alone[rows]
        tables = (own, beliefs.in_turn[rows], beliefs.link[rows], beliefs.unheard[rows])
        readings: dict[Open, tuple[float, Trail]] = {self._open(first, start): (0.0, None)}
        for row, *known in zip(range(start, stop), *(t.tolist() for t in tables), strict=True):
            readings = self._extend(readings, row, *known)
        trail = min(readings.values(), key=_cost)[1]
        while trail:
            stop -= 1
            self.voice[stop], trail = trail

    def _open(self, first: int, start: int) -> Open:
        chords: list[Chord] = [()] * self._most
        for row in range(first, start):
            if (voice := self.voice[row]) != LEFT_OUT:
                last = chords[voice]
                joins = last and self._time[last[0]] == self._time[row]
                chords[voice] = (*last, row) if joins else (row,)
        return tuple(chords)

    def _extend(
        self,
        readings: dict[Open, tuple[float, Trail]],
        row: int,
        own: list[float],
        in_turn: list[float],
        link: list[float],
        unheard: list[float],
    ) -> dict[Open, tuple[float, Trail]]:
        """Try each voice for one more note, in each reading."""
        now, weights, time = self._time[row], self._costs, self._time
        found: dict[Open, tuple[float, Trail]] = {}
        limit = inf
        for chords, (so_far, trail) in readings.items():
            scores = [
                in_turn[voice]
                + (
                    link[row - last[-1] - 1]
                    if last and row - last[-1] <= NEIGHBOURS and now - time[last[0]] < HAND_GAP // 2
                    else unheard[voice]
                )
                for voice, last in enumerate(chords)
            ]
            so_far += weights.in_turn * log(sum(map(exp, scores)))
            for voice, last in enumerate(chords):
                cost = so_far - weights.in_turn * scores[voice] + own[voice]
                if cost > limit:
                    continue
                if last and time[last[0]] == now:
                    if self._pitch[last[-1]] == self._pitch[row]:
                        continue
                    chord = (*last, row)
                    cost += self._choices(chord)[0][0] - self._choices(last)[0][0]
                else:
                    chord = (row,)
                    cost += self._choices(chord)[0][0] + self._entry_cost(last, row)
                    cost += weights.voice[now // HAND_GAP] * (voice > 0)
                after = (*chords[:voice], chord, *chords[voice + 1 :])
                if cost < limit and (after not in found or cost < found[after][0]):
                    found[after] = cost, (voice, trail)
                    limit = min(limit, cost + BEAM_COST)
        if not found:
            return {key: (cost, (LEFT_OUT, trail)) for key, (cost, trail) in readings.items()}
        return self._pruned(found, row, limit) if len(found) > 1 else found

    def _pruned(
        self, found: dict[Open, tuple[float, Trail]], row: int, limit: float
    ) -> dict[Open, tuple[float, Trail]]:
        """The cheapest readings, and of those that differ only in what is long over, the best."""
        kept: dict[Open, tuple[float, Trail]] = {}
        for chords, reading in sorted(found.items(), key=lambda item: item[1][0]):
            if reading[0] > limit or len(kept) == BEAM:
                break
            live = tuple(() if c and self._is_over(c, row) else c for c in chords)
            kept.setdefault(live, reading)
        return kept

    def _is_over(self, chord: Chord, row: int) -> bool:
        if row - chord[-1] < NEIGHBOURS:
            return False
        return self._time[chord[0]] + self._choices(chord)[0][1] < self._time[row]

    def _choices(self, chord: Chord) -> list[tuple[float, int]]:
        """The cost of each value of a chord, the cheapest first."""
        if (known := self._known.get(chord)) is None:
            worst = sum([self._worst[row] for row in chord])
            costs = {0: worst}
            for row in chord:
                for index in range(self._bounds[row], self._bounds[row + 1]):
                    value = self._values[index]
                    costs[value] = costs.get(value, worst) - self._gains[index]
            known = self._known[chord] = sorted(zip(costs.values(), costs, strict=True))
        return known

    def _entry_cost(self, last: Chord, row: int) -> float:
        """Of ending a voice's last chord in time for this row, and of any rest between them."""
        now, rest = self._time[row], self._costs.rest
        if not last:
            return rest * (now > self._barline[row])
        room, choices = now - self._time[last[0]], self._choices(last)
        flush = room if now > self._barline[row] else min(room, self._left[last[0]])
        cost = inf
        for own, value in choices:
            if own >= cost:
                break
            if value <= room:
                cost = min(cost, own + rest * (value < flush))
        return cost - choices[0][0]


def _cost(reading: tuple[float, Trail]) -> float:
    return reading[0]
