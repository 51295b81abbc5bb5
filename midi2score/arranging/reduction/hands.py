"""Give a reduction's notes to two hands, from chord to chord, as far as they reach."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Bools, Ints, groups
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import VoicedNotes

TUNE, BASS, INNER = range(3)  # a note's role
RIGHT, LEFT = range(2)
# Judgements.
REACH = 12  # semitones
MOST_NOTES = (4, 3)  # in each hand
MOST_WITH_A_DOUBLED_NOTE = (3, 2)
LOWEST_RIGHT, HIGHEST_LEFT, SPLIT = 52, 69, 59  # for the filling, which leans right above `SPLIT`
SPLITS_OF_TWO = (54, 64)  # of an alto and a tenor, each hand takes one
# Where a note that the chord lacks is tried next: a hand, and a change of octave.
ELSEWHERE = ((RIGHT, 1), (RIGHT, -1), (LEFT, 0), (LEFT, -1), (LEFT, 1), (RIGHT, 2), (RIGHT, -2))
SHORTEST_DOUBLED = 2 * QUARTER
MUDDY_BELOW, LEAST_LOW_INTERVAL = 48, 7  # under C3, nothing closer than a fifth to the bass


class _Player:
    def __init__(self, notes: VoicedNotes, role: Ints, line: Ints) -> None:
        self.line = line.tolist()
        self.last: dict[int, int] = {}  # by line, its latest note of the filling
        self.pitch, self.role = notes.pitch.tolist(), role.tolist()
        self.onset, self.end = notes.onset.tolist(), (notes.onset + notes.value).tolist()
        self.staff = [-1] * len(notes)
        self.hands: tuple[list[int], list[int]] = [], []  # the rows that each holds

    def lift(self, tick: int) -> None:
        for hand in self.hands:
            hand[:] = [row for row in hand if self.end[row] > tick]

    def _cut(self, side: int, row: int, tick: int) -> None:
        self.hands[side].remove(row)
        self.end[row] = tick
        if self.onset[row] == tick:
            self.staff[row] = -1

    def insist(self, row: int, side: int) -> None:
        """Play the note, and let go of what is in its way."""
        pitch, way = self.pitch[row], 1 if side == RIGHT else -1
        for other in list(self.hands[side]):
            apart = way * (pitch - self.pitch[other])
            follows = self.role[other] == self.role[row] != INNER
            covers = apart <= 0 and self.role[row] != INNER
            if follows or covers or not 0 < abs(apart) <= REACH:
                self._cut(side, other, self.onset[row])
        for other in list(self.hands[1 - side]):
            if self.pitch[other] == pitch and self.role[other] == INNER:
                self._cut(1 - side, other, self.onset[row])
        if len(self.hands[side]) >= MOST_NOTES[side]:
            self._cut(side, self.hands[side][0], self.onset[row])
        self._take(row, side)

    def _take(self, row: int, side: int) -> None:
        self.hands[side].append(row)
        self.staff[row] = side

    def fill(self, rows: list[int]) -> None:
        """Play what the hands can of a chord's filling, given from the top.

        Four-part harmony is played as it stands. Of a thicker one, the notes that the chord lacks
        come first, and only long ones are doubled.
        """
        if not rows:
            return
        tick, thin = self.onset[rows[0]], len(rows) <= len(SPLITS_OF_TWO)
        for side, hand in enumerate(self.hands if not thin else ()):
            for row in self._earlier(hand, tick):
                self._cut(side, row, tick)
        # Chords over a held bass are better all in the right hand.
        over_bass = not thin and any(self.onset[row] < tick for row in self.hands[LEFT])
        for place, row in enumerate(rows):
            split = SPLITS_OF_TWO[place] if len(rows) == len(SPLITS_OF_TWO) else SPLIT
            if thin:
                self._offer(row, self._sides(row, split))
            elif not self._doubles(row):
                self._offer(row, (RIGHT,) if over_bass else (RIGHT, LEFT))
        for row in rows:
            pitch = self.pitch[row]
            for side, octaves in (
                ELSEWHERE if self.staff[row] < 0 and not self._doubles(row) else ()
            ):
                self.pitch[row] = pitch + 12 * octaves
                if self.pitch[row] >= MUDDY_BELOW and self._offer(row, (side,)):
                    break
                self.pitch[row] = pitch
        for row in rows:
            if self.staff[row] < 0 and self.end[row] - tick >= SHORTEST_DOUBLED:
                self._offer(row, self._sides(row, SPLIT))

    def _sides(self, row: int, split: int) -> tuple[int, int]:
        """The hand that had the line's last short note, or else the nearer."""
        side, last = int(self.pitch[row] <= split), self.last.get(self.line[row])
        if (
            last is not None
            and self.staff[last] >= 0
            and self.onset[row] - self.onset[last] < QUARTER
        ):
            side = self.staff[last]
        return side, 1 - side

    def _earlier(self, hand: list[int], tick: int) -> list[int]:
        return [row for row in hand if self.role[row] == INNER and self.onset[row] < tick]

    def _doubles(self, row: int) -> bool:
        return any((self.pitch[row] - self.pitch[o]) % 12 == 0 for h in self.hands for o in h)

    def _offer(self, row: int, sides: tuple[int, ...]) -> bool:
        """Play a note of the filling, if a hand can. That hand's earlier filling ends."""
        tick = self.onset[row]
        for side in sides:
            hand = self.hands[side]
            earlier = self._earlier(hand, tick)
            if self._fits(row, side, [own for own in hand if own not in earlier]):
                for other in earlier:
                    self._cut(side, other, tick)
                self._take(row, side)
                self.last[self.line[row]] = row
                return True
        return False

    def _fits(self, row: int, side: int, held: list[int]) -> bool:
        pitch = self.pitch[row]
        own = [self.pitch[other] for other in held]
        across = [self.pitch[other] for other in self.hands[1 - side]]
        outer = {self.role[o]: self.pitch[o] for h in self.hands for o in h}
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
        )


def share_out(
    notes: VoicedNotes,
    role: Ints,
    line: Ints,
    offered: Bools,
    wishes: Mapping[int, int],
) -> VoicedNotes:
    """The notes with their staves, or -1, and with the values and octaves that the hands allow.

    `wishes` are staves, by row.
    """
    player, rows = _Player(notes, role, line), np.flatnonzero(offered)
    for chord in groups(notes.onset[rows]):
        own = sorted(rows[chord].tolist(), key=lambda row: -player.pitch[row])
        player.lift(player.onset[own[0]])
        filling = [row for row in own if role[row] == INNER and row not in wishes]
        for row in sorted(set(own) - set(filling), key=lambda row: (-role[row], row)):
            player.insist(row, wishes.get(row, LEFT if role[row] == BASS else RIGHT))
        player.fill(filling)
    pitch, staff, end = map(np.array, (player.pitch, player.staff, player.end))
    crossed = np.zeros(len(notes), bool)
    return replace(notes, pitch=pitch, staff=staff, value=end - notes.onset, crossed=crossed)
