"""The values that each note might have, and what the network sees of each."""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Ints
from midi2score.model.signatures import QUARTER
from midi2score.voices.features import Column, bounded, near, stacked
from midi2score.voices.passage import EIGHTH_WEIGHT, WEIGHTS
from midi2score.voices.relations import FAR, HAND_GAP, LINKS, NEIGHBOURS, Relations

NEXT_CHORDS = 4  # a note may end at any of these, or at one near its release
PLAIN_VALUES = (QUARTER * np.array([3, 6, 8, 12, 18, 24, 36, 48, 72, 96])) // 24
# A value is at most so many times as long as the key was held, and at least so short, unless it
# ends at one of the next chords. A hand is much freer than a sequencer.
SEQUENCED_RANGE, PLAYED_RANGE = (0.45, 2.4), (0.2, 12.0)


class Candidates(NamedTuple):
    """Values to choose among: one or more for each note, in the order of the notes, and rising."""

    row: Ints
    value: Ints  # ticks
    follower: Ints  # the nearest pitch that the hand strikes as the value ends, or -1
    features: Matrix


def value_choices(notes: Relations, settled: Ints | None = None) -> Candidates:
    """A note that has a `settled` value, and not 0, is offered no other."""
    ends = np.sort(_possible_ends(notes), axis=1)
    if settled is not None:
        ends = np.where(settled[:, None], (notes.notes.onset + settled)[:, None], ends)
    fresh = np.ones(ends.shape, bool)
    fresh[:, 1:] = ends[:, 1:] != ends[:, :-1]
    row, end = np.nonzero(fresh)[0], ends[fresh]
    time = end + HAND_GAP * notes.notes.hand[row]
    reached = notes.times.searchsorted(time)
    chord = np.minimum(reached, len(notes.times) - 1)
    nearest = notes.nearest(chord, notes.notes.pitch[row])
    follower = np.where(notes.times[chord] == time, nearest, -1)
    value = end - notes.notes.onset[row]
    return Candidates(row, value, follower, _features(notes, row, value, follower, reached))


def _possible_ends(notes: Relations) -> Ints:
    """(notes, choices), with repeats."""
    passage, bars = notes.notes, notes.bars
    onset, last = passage.onset[:, None], bars.ends[-1]
    release = passage.onset + notes.meant
    released = notes.times.searchsorted(notes.time + notes.meant.astype(np.int64))
    following = notes.chord[:, None] + np.arange(1, NEXT_CHORDS + 1)
    line = notes.chord[notes.links[LINKS.index("line after")]]
    chords = np.column_stack([following, line, released[:, None] + np.arange(-1, 2)])
    chords, real = notes.in_hand(chords, passage.hand[:, None])
    struck = np.where(real, notes.times[chords] % HAND_GAP, last)

    downbeat, beat = bars.downbeats[notes.bar], bars.beats[notes.bar]
    grids = ((QUARTER // 16, 0.5), (QUARTER // 6, 0.5), (QUARTER // 2, 0.3), (beat, 0.15))
    rounded = [
        downbeat + step * np.ceil((release - downbeat) / step - slack).astype(np.int64)
        for step, slack in grids[2 if notes.touch.by_hand else 0 :]
    ]
    free = np.column_stack([onset + PLAIN_VALUES, *rounded, bars.ends[notes.bar]])
    free = np.minimum(free, last)
    low, high = PLAYED_RANGE if notes.touch.by_hand else SEQUENCED_RANGE
    times_held = (free - onset) / notes.meant[:, None]
    usable = (times_held > low) & (times_held < high)
    # Among quintuplets and the like, a plain value would leave a crumb of a rest.
    odd = bars.weight(notes.times % HAND_GAP) == WEIGHTS - 1
    if odd.any():
        after = notes.times.searchsorted(free + HAND_GAP * passage.hand[:, None])
        among_odd = np.append(odd, False)[after] | odd[notes.chord, None]
        usable &= ~among_odd | (bars.weight(free) <= EIGHTH_WEIGHT)
    usable = np.hstack([real & (struck > onset), usable])
    ends = np.hstack([struck, free])
    fallback = np.where(real[:, 0], struck[:, 0], bars.ends[notes.bar])
    return np.where(usable, ends, fallback[:, None])


def _features(notes: Relations, row: Ints, value: Ints, follower: Ints, reached: Ints) -> Matrix:
    passage, bars, after = notes.notes, notes.bars, notes.after
    end = passage.onset[row] + value
    passed = (reached - notes.chord[row] - 1).astype(np.float32)
    meets = follower >= 0
    step = np.where(meets, np.abs(notes.pitch[follower] - notes.pitch[row]), FAR)
    # The nearest pitch that is struck on the way to the end.
    nearest = np.minimum.accumulate(np.where(after.apart, after.distance, FAR))
    reach = np.append(notes.firsts, len(passage))[reached] - row - 2
    between = np.where(passed > 0, nearest[np.minimum(reach, NEIGHBOURS - 1), row], FAR)
    onsets = np.unique(passage.onset)

    log_value = np.log(value / QUARTER).astype(np.float32)
    misfit = notes.log_meant[row] - log_value
    rings_on = notes.log_sounds[row] - log_value
    octaves = log_value / np.float32(np.log(2))
    columns: list[Column] = [
        bounded(misfit, -3, 3),
        np.minimum(np.abs(misfit), 2),
        near(misfit, 0.03),
        near(misfit, 0.12),
        near(misfit + np.float32(np.log(2 * notes.touch.gate)), 0.05),
        np.tanh(((value - passage.held[row]) * passage.pace[row] * 8).astype(np.float32)),
        bounded(octaves, -4, 4) / 2,
        near(octaves - np.rint(octaves), 0.01),
        near(octaves - np.floor(octaves) - np.float32(np.log2(1.5)), 0.01),
        value == QUARTER,
        value == QUARTER // 2,
        meets,
        onsets[np.minimum(onsets.searchsorted(end), len(onsets) - 1)] == end,
        passed == 0,
        np.log1p(passed),
        np.sqrt(np.minimum(step, FAR)) / 2,
        np.sqrt(between) / 2,
        between == 0,
        end > bars.ends[notes.bar][row],
        bars.weight(end) == np.arange(WEIGHTS)[:, None],
        np.tanh(4 * rings_on),
        near(rings_on, 0.12),
    ]
    return stacked(columns, value.shape)
