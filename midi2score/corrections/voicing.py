"""Take notes out of their voices and put them into others, disturbing as little as possible.

A neighbour's value changes only where the moved note needs its place or leaves one, and then only
towards the length for which that neighbour was held.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.rhythm import Sign, bar_at
from midi2score.model.signatures import Bar
from midi2score.model.transcription import VOICES_PER_STAFF, VoicedNotes

# Judgements, in the choice of a voice.
CHANGE_COST = 1.0  # for a value that changes towards what was played
NEW_VOICE_COST = 2.5
DAMAGE_COST = 10.0  # for a value that changes against the playing
OVERRULING_COST = 100.0  # for a corrected value that changes
OCTAVE_COST = 0.3  # from the voice's other notes in the bar


class Slot(NamedTuple):
    """Where a chord is to go."""

    onset: int
    value: int
    staff: int
    voice: int | None = None  # None for any


class _Gap(NamedTuple):
    """What a chord has left."""

    onset: int
    end: int
    staff: int
    voice: int
    must_close: bool  # else it closes only as far as the chord before it was held


class Voicing:
    """One part's notes while they are edited. `release` is the tick at which each was let go."""

    def __init__(self, notes: VoicedNotes, release: Floats, bars: Sequence[Bar]) -> None:
        self.notes = notes.take(np.arange(len(notes)))  # its columns are changed in place
        self.fixed = np.zeros(len(notes), bool)  # whose values the user has given
        self.pinned = np.zeros(len(notes), bool)  # whose voices the user has given
        self.present = np.ones(len(notes), bool)
        self._release, self._bars = release, bars
        self._gaps: list[_Gap] = []
        self._opened: set[tuple[Bar, int]] = set()  # bars and staves that have gained a voice

    def bar_of(self, tick: int) -> Bar:
        return self._bars[int(bar_at(self._bars, np.array(tick)))]

    def chords(self, rows: Sequence[int], *labels: Ints) -> Iterator[Ints]:
        """Those of the rows that share a chord and the labels, in order of time."""
        notes = self.notes
        found: dict[tuple[int, ...], list[int]] = {}
        for row in rows:
            columns = notes.onset, notes.voice_number, notes.value, *labels
            found.setdefault(tuple(int(column[row]) for column in columns), []).append(row)
        return (np.array(found[key]) for key in sorted(found))

    def place_of(self, row: int) -> Slot:
        notes = self.notes
        return Slot(int(notes.onset[row]), int(notes.value[row]), int(notes.printed_staff[row]))

    def full(self) -> Bools:
        full: Bools = self.present & (self.notes.grace == 0)
        return full

    def lift(self, rows: Ints, *, must_close: bool = False) -> None:
        """Take out some notes of one chord."""
        notes, row = self.notes, rows[0]
        self.present[rows] = False
        onset, voice = int(notes.onset[row]), (int(notes.staff[row]), int(notes.voice[row]))
        if notes.value[row]:
            self._gaps.append(_Gap(onset, onset + int(notes.value[row]), *voice, must_close))

    def put(self, rows: Ints, place: Slot, *, merge: bool = False) -> None:
        """Put lifted notes back as one chord. With `merge`, their own voice gives way to them."""
        notes, own = self.notes, int(self.notes.voice[rows[0]])
        place = place._replace(value=min(place.value, self._bars[-1].end - place.onset))
        wanted = own if merge and place.voice is None else place.voice

        def rank(voice: int) -> tuple[float, bool]:
            cost = self._cost(rows, place._replace(voice=voice))
            return -1 if voice == wanted and cost < OVERRULING_COST else cost, voice != own

        voice = min(range(VOICES_PER_STAFF), key=rank)
        place = place._replace(voice=voice)
        before, chord, following = self._around(place)
        if not self._in_bar(place).any():
            self._opened.add((self.bar_of(place.onset), place.staff))
        notes.value[before] = np.minimum(notes.value[before], place.onset - notes.onset[before])
        value = min(place.value, following - place.onset)
        if len(chord) and not self.fixed[rows].any():
            value = int(notes.value[chord[0]])
        notes.onset[rows], notes.staff[rows], notes.voice[rows] = place.onset, place.staff, voice
        notes.value[rows] = notes.value[chord] = value
        notes.crossed[rows] = notes.crossed[chord] = False
        notes.grace[rows], self.present[rows] = 0, True

    def lengthen(self, rows: Ints) -> None:
        """Let a chord last until the next of its voice, or the barline, if it was held so long."""
        place = self.place_of(rows[0])._replace(voice=int(self.notes.voice[rows[0]]))
        _, chord, following = self._around(place)
        if len(chord) == len(rows):
            self._extend(rows, min(following, self.bar_of(place.onset).end))

    def finish(self) -> VoicedNotes:
        """All the notes, in their first order. Those that are not `present` are to be dropped."""
        notes = self.notes
        for gap in sorted(self._gaps):
            place = Slot(gap.onset, 0, gap.staff, gap.voice)
            before, chord, following = self._around(place)
            if len(chord):
                if (notes.signs[chord] & Sign.SECOND).all():  # a tremolo has lost its first half
                    notes.signs[chord] &= ~Sign.SECOND.value
            elif len(before):
                onset, end = notes.onset[before[0]], (notes.onset + notes.value)[before[0]]
                if end == gap.onset and onset >= self.bar_of(gap.onset).start:
                    self._extend(before, min(gap.end, following), anyway=gap.must_close)
        for bar, staff in self._opened:
            self._upper_voice_first(bar, staff)
        self._attach_graces()
        return replace(notes)

    def _extend(self, chord: Ints, end: int, *, anyway: bool = False) -> None:
        onset, value = self.notes.onset[chord[0]], self.notes.value[chord[0]]
        held = anyway or self._suits(chord, end, onset + value)
        if end > onset + value and held and not self.fixed[chord].any():
            self.notes.value[chord] = end - onset

    def _suits(self, chord: Ints, end: int, other: int) -> bool:
        """Whether the chord was let go nearer to that end than to the other."""
        release = self._release[chord].mean()
        return bool(abs(release - end) <= abs(release - other))

    def _in_voice(self, place: Slot) -> Bools:
        own: Bools = (self.notes.staff == place.staff) & (self.notes.voice == place.voice)
        return own & self.full()

    def _in_bar(self, place: Slot) -> Bools:
        notes, bar = self.notes, self.bar_of(place.onset)
        sounds: Bools = (notes.onset < bar.end) & (notes.onset + notes.value > bar.start)
        return sounds & self._in_voice(place)

    def _around(self, place: Slot) -> tuple[Ints, Ints, int]:
        """In the voice: the chord before the place, the one at it, and the onset of the next."""
        rows = np.flatnonzero(self._in_voice(place))
        onsets = self.notes.onset[rows]
        earlier = onsets[onsets < place.onset].max(initial=-1)
        following = onsets[onsets > place.onset].min(initial=self._bars[-1].end)
        return rows[onsets == earlier], rows[onsets == place.onset], int(following)

    def _cost(self, rows: Ints, place: Slot) -> float:
        notes, end = self.notes, place.onset + place.value
        before, chord, following = self._around(place)

        def change(changed: Ints, old: int, new: int) -> float:
            if old == new:
                return 0
            if self.fixed[changed].any():
                return OVERRULING_COST
            return CHANGE_COST if self._suits(changed, new, old) else DAMAGE_COST

        others = notes.pitch[self._in_bar(place)]
        cost = NEW_VOICE_COST
        if len(others):
            cost = OCTAVE_COST * min(abs(others.mean() - notes.pitch[rows].mean()) / 12, 3)
        if len(before):
            old = int(notes.onset[before[0]] + notes.value[before[0]])
            elsewhere = notes.onset[before[0]] < self.bar_of(place.onset).start
            cut = change(before, old, min(old, place.onset))
            cost += cut + DAMAGE_COST * bool(cut and (elsewhere or self.fixed[rows].any()))
        if not len(chord):
            return cost + change(rows, end, min(end, following))
        if np.isin(notes.pitch[chord], notes.pitch[rows]).any():
            return np.inf
        theirs = place.onset + int(notes.value[chord[0]])
        cost += OVERRULING_COST * notes.crossed[chord].any()
        if not self.fixed[rows].any():
            return cost + change(rows, end, theirs)
        cost += change(rows, end, min(end, following))
        return cost + change(chord, theirs, end) + DAMAGE_COST * (theirs != end)

    def _upper_voice_first(self, bar: Bar, staff: int) -> None:
        """The first voice has its stems up, so it should lie above the second."""
        notes = self.notes
        first, second = (self._in_bar(Slot(bar.start, 0, staff, voice)) for voice in (0, 1))
        both = first | second
        tied = (notes.onset < bar.start) | (notes.onset + notes.value > bar.end)
        onset, end = notes.onset, notes.onset + notes.value
        together = (onset[first, None] < end[second]) & (onset[second] < end[first, None])
        above = np.sign(notes.pitch[second] - notes.pitch[first, None])
        if (above * together).sum() > 0 and not (tied | self.pinned)[both].any():
            notes.voice[both] ^= 1

    def _attach_graces(self) -> None:
        """A grace note whose chord has left its voice goes with the nearest note at its onset."""
        notes, full = self.notes, self.full()
        for row in np.flatnonzero(self.present & (notes.grace > 0)).tolist():
            mains = np.flatnonzero(full & (notes.onset == notes.onset[row]))
            if len(mains) and notes.voice_number[row] not in notes.voice_number[mains]:
                self.lead_to(row, mains[np.abs(notes.pitch[mains] - notes.pitch[row]).argmin()])

    def lead_to(self, row: int, main: int) -> None:
        """Put a grace note in the voice of a full one."""
        notes = self.notes
        for column in (notes.onset, notes.staff, notes.voice, notes.crossed):
            column[row] = column[main]
