"""Edits of when notes begin: earlier or later, on another grid, and as grace notes or not."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from midi2score.corrections.voicing import Slot, Voicing
from midi2score.model.columns import Floats, Ints
from midi2score.model.rhythm import Clock, bar_at
from midi2score.model.signatures import QUARTER, Bar

# Judgements.
CHORD_SECONDS = 0.04  # notes that are struck within this stay together
KEEPS_ITS_PLACE = 0.6  # steps from where it was played, within which a note on the grid stays
FORMER_GRACE = QUARTER // 4  # the value that a grace note gets as a plain one


def played_ticks(seconds: Floats, clock: Clock, bars: Sequence[Bar]) -> Floats:
    """When each note was struck, if the pace is even within each beat."""
    beats = [range(bar.start, bar.end, bar.metre.beat) for bar in bars]
    ticks = np.array([*(tick for own in beats for tick in own), bars[-1].end], float)
    order = np.argsort(seconds, kind="stable")
    chord = np.cumsum(np.diff(seconds[order], prepend=-np.inf) > CHORD_SECONDS) - 1
    together = np.empty(len(seconds))
    together[order] = (np.bincount(chord, seconds[order]) / np.bincount(chord))[chord]
    played: Floats = np.interp(together, clock.to_seconds(ticks), ticks)
    return played


def set_graces(voicing: Voicing, graces: Collection[int], plain: Collection[int]) -> None:
    notes = voicing.notes
    for row in sorted(plain):
        if place := int(notes.grace[row]):
            main, staff = voicing.place_of(row).onset, int(notes.printed_staff[row])
            earlier = notes.onset[voicing.full() & (notes.voice_number == notes.voice_number[row])]
            room, step = main - earlier[earlier < main].max(initial=0), FORMER_GRACE
            while place * step >= room > 0 and step > FORMER_GRACE // 8:
                step //= 2
            voicing.lift(rows := np.array([row]))
            voicing.put(rows, Slot(max(main - place * step, 0), step, staff), merge=True)
    wanted = [row for row in graces if voicing.full()[row]]
    for rows in voicing.chords(wanted):
        voicing.lift(rows, must_close=True)
    for rows in reversed(list(voicing.chords(wanted))):
        row = rows[0]
        later = np.flatnonzero(voicing.full() & (notes.onset >= notes.onset[row]))
        own = later[notes.voice_number[later] == notes.voice_number[row]]
        near = own[notes.onset[own] <= notes.onset[row] + notes.value[row]]
        later = near if len(near) else later[notes.onset[later] > notes.onset[row]]
        if not len(later):
            voicing.present[rows] = True  # there is nothing to lead to
            continue
        later = later[notes.onset[later] == notes.onset[later].min()]
        main = later[np.abs(notes.pitch[later] - notes.pitch[row]).argmin()]
        group = voicing.present & (notes.onset == notes.onset[main])
        notes.grace[rows] = notes.grace[group].max() + 1
        notes.value[rows], voicing.present[rows] = 0, True
        for row in rows:
            voicing.lead_to(row, main)


def set_onsets(
    voicing: Voicing,
    moves: Mapping[int, int],
    grids: Mapping[int, int],
    played: Floats,
    bars: Sequence[Bar],
) -> None:
    """Both tables are by row. A note keeps its end, unless it moves there or past it."""
    notes = voicing.notes
    onset, end = notes.onset.copy(), notes.onset + notes.value
    for row, step in grids.items():
        nearest, finish = (_on_grid(tick, step, bars) for tick in (played[row], end[row]))
        stays = _on_grid(onset[row], step, bars) == onset[row]
        if not (stays and abs(played[row] - onset[row]) < KEEPS_ITS_PLACE * step):
            onset[row] = nearest
        end[row] = max(finish, onset[row] + step)
    for row, ticks in moves.items():
        onset[row] += ticks
    value = np.where((end > onset) & ~voicing.fixed, end - onset, notes.value)
    wanted = voicing.full() & (onset >= 0) & (onset < bars[-1].end)
    wanted &= (onset != notes.onset) | (value != notes.value)
    chords = list(voicing.chords(np.flatnonzero(wanted).tolist(), onset, value))
    for rows in chords:
        voicing.lift(rows, must_close=onset[rows[0]] > notes.onset[rows[0]])
    graces = [_graces_of(voicing, rows[0]) for rows in chords]
    for rows, leading in zip(chords, graces, strict=True):
        row = rows[0]
        place = Slot(int(onset[row]), int(value[row]), int(notes.printed_staff[row]))
        voicing.put(rows, place, merge=True)
        for grace in leading:
            voicing.lead_to(grace, row)


def _graces_of(voicing: Voicing, row: int) -> Ints:
    """The grace notes that lead to a lifted note, unless part of its chord stays."""
    notes = voicing.notes
    own = (notes.onset == notes.onset[row]) & (notes.voice_number == notes.voice_number[row])
    return np.flatnonzero(own & (notes.grace > 0) & ~(own & voicing.full()).any())


def _on_grid(tick: float, step: int, bars: Sequence[Bar]) -> int:
    bar = bars[int(bar_at(bars, np.array(tick)))]
    nearest = bar.downbeat + step * int((tick - bar.downbeat) / step + 0.5)
    return bar.end if bar.end - tick <= abs(nearest - tick) else max(nearest, bar.start)
