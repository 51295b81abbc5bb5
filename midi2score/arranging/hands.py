"""Give a reduction's notes to two hands, from chord to chord, as far as they reach."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints, groups
from midi2score.model.transcription import VoicedNotes

TUNE, BASS, INNER = range(3)  # a note's role
RIGHT, LEFT = range(2)
# Judgements.
REACH = 12  # semitones
MOST_NOTES = (4, 3)  # in each hand
MOST_WITH_A_DOUBLED_NOTE = (3, 2)
LOWEST_RIGHT, HIGHEST_LEFT, SPLIT = 52, 69, 59  # for the filling, which leans right above `SPLIT`
SPLITS_OF_TWO = (54, 64)  # of an alto and a tenor, each hand takes one
MUDDY_BELOW, LEAST_LOW_INTERVAL = 48, 7  # under C3, nothing closer than a fifth to the bass
SHORTEST_CHORD_SECONDS = 0.14  # from one chord of the filling to the next, in one hand


@dataclass
class _Hand:
    held: list[int] = field(default_factory=list)  # rows
    filled: float = -1.0  # when it last struck a note of the filling


class _Player:
    def __init__(self, notes: VoicedNotes, role: Ints, seconds: Floats) -> None:
        self.pitch, self.role, self.seconds = notes.pitch.tolist(), role.tolist(), seconds.tolist()
        self.onset, self.end = notes.onset.tolist(), (notes.onset + notes.value).tolist()
        self.hands, self.staff = (_Hand(), _Hand()), [-1] * len(notes)

    def lift(self, tick: int) -> None:
        for hand in self.hands:
            hand.held = [row for row in hand.held if self.end[row] > tick]

    def _cut(self, side: int, row: int, tick: int) -> None:
        self.hands[side].held.remove(row)
        self.end[row] = tick
        if self.onset[row] == tick:
            self.staff[row] = -1

    def insist(self, row: int, side: int) -> None:
        """Play the note, and let go of what is in its way."""
        pitch, way = self.pitch[row], 1 if side == RIGHT else -1
        for other in list(self.hands[side].held):
            apart = way * (pitch - self.pitch[other])
            follows = self.role[other] == self.role[row] != INNER
            covers = apart <= 0 and self.role[row] != INNER
            if follows or covers or not 0 < abs(apart) <= REACH:
                self._cut(side, other, self.onset[row])
        for other in list(self.hands[1 - side].held):
            if self.pitch[other] == pitch and self.role[other] == INNER:
                self._cut(1 - side, other, self.onset[row])
        if len(self.hands[side].held) >= MOST_NOTES[side]:
            self._cut(side, self.hands[side].held[0], self.onset[row])
        self._take(row, side)

    def _take(self, row: int, side: int) -> None:
        self.hands[side].held.append(row)
        self.staff[row] = side

    def doubles(self, row: int) -> bool:
        return any((self.pitch[row] - self.pitch[o]) % 12 == 0 for h in self.hands for o in h.held)

    def offer(self, row: int, split: int) -> None:
        """Play a note of the filling, if a hand can. That hand's earlier filling ends."""
        pitch, tick = self.pitch[row], self.onset[row]
        for side in (RIGHT, LEFT) if pitch > split else (LEFT, RIGHT):
            hand = self.hands[side]
            earlier = [o for o in hand.held if self.role[o] == INNER and self.onset[o] < tick]
            if self._fits(row, side, [own for own in hand.held if own not in earlier]):
                for other in earlier:
                    self._cut(side, other, tick)
                self._take(row, side)
                hand.filled = self.seconds[row]
                return

    def _fits(self, row: int, side: int, held: list[int]) -> bool:
        pitch, tick = self.pitch[row], self.onset[row]
        own = [self.pitch[other] for other in held]
        across = [self.pitch[other] for other in self.hands[1 - side].held]
        outer = {self.role[o]: self.pitch[o] for h in self.hands for o in h.held}
        begun = any(self.onset[other] == tick and self.role[other] == INNER for other in held)
        hurried = own and self.seconds[row] - self.hands[side].filled < SHORTEST_CHORD_SECONDS
        most = (
            MOST_WITH_A_DOUBLED_NOTE if pitch % 12 in {p % 12 for p in own + across} else MOST_NOTES
        )
        if side == RIGHT:
            placed = pitch >= LOWEST_RIGHT and pitch > max(across, default=0)
        else:
            muddy = pitch < MUDDY_BELOW and any(abs(pitch - p) < LEAST_LOW_INTERVAL for p in own)
            placed = pitch <= HIGHEST_LEFT and pitch < min(across, default=128) and not muddy
        return (
            placed
            and outer.get(BASS, -1) < pitch < outer.get(TUNE, 128)
            and pitch not in own
            and len(own) < most[side]
            and all(abs(pitch - other) <= REACH for other in own)
            and (begun or not hurried)
        )


def share_out(
    notes: VoicedNotes, role: Ints, offered: Bools, seconds: Floats, wishes: Mapping[int, int]
) -> tuple[Ints, Ints]:
    """Each note's staff, or -1 if no hand has it, and its value. `wishes` are staves, by row."""
    player, rows = _Player(notes, role, seconds), np.flatnonzero(offered)
    for chord in groups(notes.onset[rows]):
        own = sorted(rows[chord].tolist(), key=lambda row: -player.pitch[row])
        player.lift(player.onset[own[0]])
        filling = [row for row in own if role[row] == INNER and row not in wishes]
        for row in sorted(set(own) - set(filling), key=lambda row: (-role[row], row)):
            player.insist(row, wishes.get(row, LEFT if role[row] == BASS else RIGHT))
        # First the notes that the chord lacks, and then those that only thicken it.
        for row in filling if len(own) > 4 else ():
            if not player.doubles(row):
                player.offer(row, SPLIT)
        for row in filling:
            if player.staff[row] < 0:
                player.offer(row, SPLITS_OF_TWO[row != filling[0]] if len(filling) == 2 else SPLIT)
    return np.array(player.staff), np.array(player.end) - notes.onset
