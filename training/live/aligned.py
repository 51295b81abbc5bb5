"""Real playing with known answers: the performances of `train-hands` whose scores we have too."""

from collections.abc import Iterator, Sequence

import numpy as np

from midi2score.model.performance import PlayedNotes
from midi2score.rhythm.live.events import Events, gather
from midi2score.rhythm.live.positions import FILLING, GRACE, WRITTEN
from training.corpus import Piece
from training.live.excerpts import Excerpt, stretches
from training.live.player import Playing, played_notes
from training.performances import PianoPerformance

# Judgements. The first are costs in the search.
STRANGE_NOTE, MISSING_NOTE = 2.0, 0.5
STAY, SKIP, JUMP, LOST = 1.5, 2.5, 14.0, 2.2
FEWEST_EVENTS = 100
LEAST_FOUND = 0.85  # of the notes of a take, in the score


def aligned_takes(
    performances: Sequence[PianoPerformance], scores: Sequence[Piece]
) -> Iterator[tuple[PianoPerformance, Excerpt, Playing]]:
    """The stretches of playing that follow a score of the same work without a break."""
    for performance in performances:
        for score in (score for score in scores if score.work == performance.work):
            for stretch in stretches(score):
                yield from ((performance, stretch, take) for take in _takes(performance, stretch))


def _takes(performance: PianoPerformance, stretch: Excerpt) -> Iterator[Playing]:
    notes, bar = stretch.notes, stretch.pulse.length
    events = gather(played_notes(performance.notes))
    onsets, row = np.unique(notes["onset"], return_inverse=True)
    keys = np.zeros((2, len(onsets), 128), bool)  # the full notes of each onset, and its graces
    keys[(notes["value"] == 0).astype(int), row, notes["pitch"]] = True
    step = _follow(events, keys)
    moves = np.diff(step, prepend=step[0])
    jumps = (moves < 0) | (moves > 2)
    breaks = (step == len(onsets)) | jumps
    pedal = np.column_stack([performance.pedal["down_seconds"], performance.pedal["up_seconds"]])
    for run in np.split(np.arange(len(events)), np.flatnonzero(breaks)):
        if len(run) < FEWEST_EVENTS:
            continue
        rows = np.flatnonzero((events.of_note >= run[0]) & (events.of_note <= run[-1]))
        played = events.notes.take(rows)
        at, role = _match(played, step[events.of_note[rows]], keys)
        if np.mean(role != FILLING) >= LEAST_FOUND:
            onset = onsets[at] - onsets[at].min() // bar * bar
            yield Playing(played, onset, role, pedal, None, stretch.metre, opening=at.min() == 0)


def _follow(events: Events, keys: np.ndarray) -> np.ndarray:
    """For each event, the written onset that it plays; one past the last where it plays none."""
    count = keys.shape[1]
    struck = np.zeros((len(events), 128), np.float32)
    struck[events.of_note, events.notes.pitch] = 1
    found, full = struck @ keys.any(axis=0).T, struck @ keys[0].T
    sizes = struck.sum(axis=1, keepdims=True)
    costs = STRANGE_NOTE * (sizes - found) + MISSING_NOTE * (keys[0].sum(axis=1) - full)
    costs = np.hstack([costs, LOST * sizes**0.7])
    # An onset is reached from itself, from the two before it, or from being lost.
    sources = np.column_stack([np.arange(count)[:, None] - [1, 0, 2], np.full(count, count)])
    sources = np.vstack([sources.clip(-1), [count, -1, -1, -1]])
    moves = np.vstack([np.tile([0, STAY, SKIP, JUMP], (count, 1)), np.zeros(4)])

    totals, trail = costs[0], []
    for row in costs[1:]:
        sources[-1, 1], moves[-1, 1] = totals[:-1].argmin(), 1
        arrivals = np.append(totals, np.inf)[sources] + moves
        trail.append(sources[np.arange(count + 1), arrivals.argmin(axis=1)].astype(np.int32))
        totals = arrivals.min(axis=1) + row
    path = [totals.argmin()]
    for came_from in reversed(trail):
        path.append(came_from[path[-1]])
    return np.array(path[::-1])


def _match(
    played: PlayedNotes, step: np.ndarray, keys: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each note's written onset and role. A note may be played a step early or late."""
    at, role, free = step.copy(), np.full(len(step), FILLING), keys.copy()
    for shift, kind in ((0, WRITTEN), (0, GRACE), (1, GRACE), (1, WRITTEN), (-1, WRITTEN)):
        for row in np.flatnonzero(role == FILLING):
            cell = kind, np.clip(step[row] + shift, 0, keys.shape[1] - 1), played.pitch[row]
            if free[cell]:
                free[cell], at[row], role[row] = False, cell[1], kind
    return at, role
