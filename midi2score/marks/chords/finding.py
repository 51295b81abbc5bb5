"""Tell the chords from the notes.

A network gives, for each beat, the probability of each chord, of each bass and of a change. The
best path through the triads fixes where the harmony changes. Sevenths and basses are then chosen
for each stretch, and printed only where they sound.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.fitted.network import convolve, linear, softmax
from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.marks.beats import Beats
from midi2score.marks.chords.features import Heard
from midi2score.marks.chords.kinds import KINDS, TRIAD_OF, TRIADS
from midi2score.model.columns import Floats

FIFTH = 7  # semitones

# Chosen on the validation songs.
CHANGE_WEIGHT = 0.5  # of the network's log odds against a change
CHANGE_COST = 0.7
# Judgements.
LEAST_SEVENTH, LEAST_SLASH = 0.5, 0.6  # probabilities
HELD_BASS = 0.85  # of a stretch, for a bass that is no note of the chord
LEAST_TOGETHER = 0.05  # of a piece's sounding beats; with fewer, it is a single line
LEAST_FIT = 0.9  # of a single line's time, spent on the notes of its chords
LEAST_THIRDS = 0.7  # of a single line's chords, those whose triad sounds whole
LEAST_SILENT_BARS = 2  # without harmony, for "N.C."


class ChordSpan(NamedTuple):
    """A chord over the beats from `start` to `end`. Root and bass are pitch classes."""

    start: int
    end: int
    root: int
    kind: int | None  # the place in `KINDS`; None for no chord
    bass: int


class Probabilities(NamedTuple):
    chord: Matrix  # (beats, roots, kinds)
    bass: Matrix  # (beats, 12)
    change: Floats  # (beats,), as log odds


def _probabilities(heard: Heard) -> Probabilities:
    weights = load_weights("chords")
    hidden = (convolve(weights, "stack", heard.from_root(root)) for root in range(12))
    scores = np.stack([linear(weights, "answers", layer) for layer in hidden], axis=1)
    kinds = scores[:, :, : len(KINDS)]
    chord = softmax(kinds.reshape(len(kinds), -1)).reshape(kinds.shape)
    change = (chord.sum(axis=2) * scores[:, :, -1]).sum(axis=1, dtype=float)
    return Probabilities(chord, softmax(scores[:, :, -2]), change)


def _shared_by_like_bars(predicted: Probabilities, heard: Heard, beats: Beats) -> Probabilities:
    """Bars that sound alike get their mean probabilities, so each verse has the same chords."""
    starts = np.union1d(0, np.flatnonzero(beats.first)).tolist()
    sounds = np.hstack([heard.sounding, heard.lowest])
    seen: dict[bytes, int] = {}
    model = np.arange(len(sounds))  # for each beat, its counterpart in the first such bar
    for start, end in pairwise([*starts, len(sounds)]):
        if heard.together[start:end].any():  # a bare tune takes its chords from its surroundings
            model[start:end] += seen.setdefault(sounds[start:end].tobytes(), start) - start
    counts = np.bincount(model)[model]
    shared = []
    for values in predicted:
        sums = np.zeros_like(values)
        np.add.at(sums, model, values)
        shared.append((sums[model].T / counts.astype(values.dtype)).T)
    return Probabilities(*shared)


def find_chords(heard: Heard, beats: Beats) -> list[ChordSpan]:
    """The changes of chord. A tune with no harmony has none, unless it is all broken chords."""
    predicted = _shared_by_like_bars(_probabilities(heard), heard, beats)
    stretches = [_name(predicted, heard, *stretch) for stretch in _stretches(predicted, beats)]
    sounds = heard.sounding.sum(axis=1)
    if np.sum(heard.together > 0.5) < LEAST_TOGETHER * np.count_nonzero(sounds):
        stretches = [found for found in stretches if sounds[found.start : found.end].any()]
        if not _broken_chords(stretches, heard):
            return []
    else:
        stretches = [found for found in stretches if _evident(found, heard)]
    return _joined(stretches, beats)


def _stretches(predicted: Probabilities, beats: Beats) -> Iterator[tuple[int, int, int, int]]:
    """Start, end, root and triad. A triad is cut where its seventh or bass may change."""
    triads = predicted.chord @ (TRIAD_OF[:, None] == np.arange(TRIADS)).astype(np.float32)
    costs = -np.log(triads.reshape(len(triads), -1) + 1e-6)
    transition_costs = np.maximum(CHANGE_COST - CHANGE_WEIGHT * predicted.change[1:], 0)
    path = best_path(costs, np.zeros((12 * TRIADS, 12 * TRIADS)), transition_costs)
    cuts = (np.diff(path, prepend=-1) != 0) | beats.first | (beats.middle & (predicted.change > 0))
    for start, end in pairwise([*np.flatnonzero(cuts).tolist(), len(path)]):
        yield start, end, *divmod(int(path[start]), TRIADS)


def _name(
    predicted: Probabilities, heard: Heard, start: int, end: int, root: int, triad: int
) -> ChordSpan:
    sounding = heard.sounding[start:end].mean(axis=0)
    kinds = predicted.chord[start:end, root].sum(axis=0) * (triad == TRIAD_OF)
    kind = int(kinds.argmax())
    seventh = (root + KINDS[kind].semitones[-1]) % 12
    if kinds[kind] < LEAST_SEVENTH * kinds.sum() or not sounding[seventh]:
        kind = triad
    basses, lowest = predicted.bass[start:end].mean(axis=0), heard.lowest[start:end].mean(axis=0)
    bass = int(basses.argmax())
    inverted = (bass - root) % 12 in KINDS[kind].semitones and basses[bass] >= LEAST_SLASH
    alternates = (bass - root) % 12 == FIFTH and lowest[root] > lowest[bass] / 2
    if alternates or not (inverted and lowest[bass]):
        bass = int(lowest.argmax())
        foreign = (bass - root) % 12 not in KINDS[kind].semitones
        if not (foreign and end - start > 1 and lowest[bass] >= HELD_BASS):
            bass = root
    return ChordSpan(start, end, root, kind, bass)


def _own_notes(found: ChordSpan, heard: Heard) -> Floats:
    """For how many beats each note of the chord sounds."""
    classes = (found.root + np.array(KINDS[found.kind or 0].semitones)) % 12
    beats: Floats = heard.sounding[found.start : found.end, classes].sum(axis=0)
    return beats


def _evident(found: ChordSpan, heard: Heard) -> bool:
    """Whether there is more to a chord than a tune: notes sound together, or spell it out."""
    own, span = _own_notes(found, heard), slice(found.start, found.end)
    if heard.together[span].any() or heard.deep[span].any():
        return bool(own.any())
    return bool(own[:3].all() and own.sum() >= LEAST_FIT * heard.sounding[span].sum())


def _broken_chords(stretches: list[ChordSpan], heard: Heard) -> bool:
    own = [_own_notes(found, heard) for found in stretches]
    fit = sum(beats.sum() for beats in own) / heard.sounding.sum()
    return bool(fit >= LEAST_FIT and np.mean([beats[:3].all() for beats in own]) >= LEAST_THIRDS)


def _goes_on(last: ChordSpan, found: ChordSpan) -> bool:
    """A bass that goes from the root to the fifth, or to the third for one beat, is no change."""
    if (last.root, last.kind) != (found.root, found.kind):
        return False
    passing = (found.bass - found.root) % 12 == FIFTH or found.end - found.start == 1
    return found.bass == last.bass or (last.bass == last.root and passing)


def _joined(stretches: list[ChordSpan], beats: Beats) -> list[ChordSpan]:
    """Each chord once for as long as it lasts, and "no chord" where the harmony stops for long."""
    chords: list[ChordSpan] = []
    for found in stretches:
        if chords and beats.first[chords[-1].end : found.start].sum() >= LEAST_SILENT_BARS:
            silent = chords[-1].end + int(beats.first[chords[-1].end :].argmax())
            chords.append(ChordSpan(silent, found.start, 0, None, 0))
        if chords and _goes_on(chords[-1], found):
            chords[-1] = chords[-1]._replace(end=found.end)
        else:
            chords.append(found)
    return chords
