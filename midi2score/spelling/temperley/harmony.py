"""Choose each segment's root and names by a beam search, with all paths advanced as arrays.

Roots and names are places on the line of fifths. A *window* is twelve places in a row, known by
its flattest, and so names every pitch class.
"""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.spelling.names import place_from
from midi2score.spelling.temperley.segments import Segment

# Melisma's default parameters.
COMPATIBILITY = {0: 5, 1: 3, 4: 2, -3: 1, -2: -3, -5: -5, -6: -5}  # a second, by fifths above root
PITCH_VARIANCE = 0.3  # a second, for each squared fifth from the centre of the pitches
ROOT_VARIANCE = 3.0  # a second, for each fifth from the centre of the roots
VOICE_LEADING = 3.0  # for a remote note that moves a chromatic semitone
REMOTE = 4  # fifths from the centre of the pitches
WEAK_BEAT = (2.0, 1.5)  # a change of root costs the first over the beat's span, less the second
RESPELLING = 1000.0  # for giving a held note another name
HALF_LIFE = 2.0  # seconds, of both centres' memory
ROOT_REACH = 12  # fifths from the centre of the roots
BEAM = 10.0  # a path this far behind the best is dropped
BUCKETS = 5  # to the fifth: paths whose centres share buckets compete
WINDOWS = np.arange(-26, 22)
REST_WINDOW = -2
MOST_PATHS = 5000  # ours: bounds the work on dense atonal music

_ROOTS = np.arange(-64, 64)  # further than any root that a window's notes could attract
_NAMES = place_from(np.arange(12)[:, None], WINDOWS)  # by pitch class and window
_DEGREES = _NAMES[:, :, None] - _ROOTS
_FIT = np.sum([value * (degree == _DEGREES) for degree, value in COMPATIBILITY.items()], 0, float)
_ORNAMENTAL = 1.0 - np.isin(_DEGREES, list(COMPATIBILITY))


class Paths(NamedTuple):
    """The analyses in the running, the best first."""

    score: Floats
    root: Ints
    window: Ints
    pitch_centre: Floats
    root_centre: Floats


class Chord(NamedTuple):
    """The windows open to some pitch classes, and how they fare under each."""

    windows: Ints
    names: Ints  # by note and window
    total: Ints  # of the names, by window
    squares: Ints


def analyse(segments: list[Segment]) -> tuple[Ints, Ints]:
    """The root and the window of each segment."""
    first = segments[0]
    paths = _open(first)
    pitch_mass, root_mass = len(first.fresh) * first.seconds, first.seconds
    trail = [np.array([paths.root, paths.root, paths.window], np.int16)]  # parent, root, window
    for previous, segment in pairwise(segments):
        decay = 2 ** (-previous.seconds / HALF_LIFE)
        pitch_mass, root_mass = pitch_mass * decay, root_mass * decay
        parents, paths = _advance(paths, segment, pitch_mass, root_mass)
        trail.append(np.array([parents, paths.root, paths.window], np.int16))
        pitch_mass += (len(segment.fresh) + len(segment.held)) * segment.seconds
        root_mass += segment.seconds
    path, chosen = 0, []
    for step in reversed(trail):
        path, root, window = step[:, path].tolist()
        chosen.append((root, window))
    roots, windows = np.array(chosen[::-1]).T
    return roots, windows


@lru_cache(maxsize=4096)
def _chord(classes: tuple[int, ...]) -> Chord:
    names = _NAMES[list(classes)]
    usable = (names == WINDOWS).any(axis=0) if classes else WINDOWS == REST_WINDOW
    names = names[:, usable]
    return Chord(WINDOWS[usable], names, names.sum(axis=0), (names**2).sum(axis=0))


def _root_scores(segment: Segment, windows: Ints, low: int, high: int) -> tuple[Floats, Floats]:
    """By window and by root from `low` up to `high`: the score, and the cost if the root is new."""
    notes, fresh = segment.fresh + segment.held, len(segment.fresh)
    classes = np.array([note.pitch_class for note in notes], np.int64)[:, None]
    cells = classes, windows - WINDOWS[0], slice(low - _ROOTS[0], high - _ROOTS[0])
    ornaments = _ORNAMENTAL[cells] * np.array([note.ornament for note in notes])[:, None, None]
    weakness = max(0, WEAK_BEAT[0] / segment.beat_span - WEAK_BEAT[1])
    score = segment.seconds * _FIT[cells].sum(axis=0) - ornaments[:fresh].sum(axis=0)
    return score, ornaments[fresh:].sum(axis=0) + weakness


def _voice_leading(segment: Segment, chord: Chord, centre: Floats) -> Floats:
    """The cost by path and window, given the new centre of the pitches."""
    faults: Ints | int = sum(
        centre < names - REMOTE if note.leads > 0 else centre > names + REMOTE
        for note, names in zip(segment.fresh, chord.names, strict=False)
        if note.leads
    )
    return np.multiply(VOICE_LEADING, faults, dtype=float)


def _open(segment: Segment) -> Paths:
    """Every root, with every centre near it, under every window."""
    chord = _chord(tuple(note.pitch_class for note in segment.fresh))
    roots = np.repeat(np.arange(-6, 6), 12)
    centre = (roots + np.tile(np.arange(-5, 7), 12))[:, None] + segment.seconds * chord.total
    centre /= 1 + len(segment.fresh) * segment.seconds
    score = _root_scores(segment, chord.windows, -6, 6)[0].T[roots + 6]
    score -= _voice_leading(segment, chord, centre)
    row, column = np.unravel_index(np.argsort(-score, axis=None, kind="stable"), score.shape)
    root, window = roots[row], chord.windows[column]
    return Paths(score[row, column], root, window, centre[row, column], root.astype(float))


def _advance(
    paths: Paths, segment: Segment, pitch_mass: float, root_mass: float
) -> tuple[Ints, Paths]:
    """The paths one segment later, and the parent of each."""
    chord = _chord(tuple(note.pitch_class for note in segment.fresh + segment.held))
    base, centre = _window_scores(paths, segment, chord, pitch_mass)
    low = max(int(paths.root_centre.min() // 1) - ROOT_REACH, _ROOTS[0])
    high = min(int(paths.root_centre.max() // 1) + ROOT_REACH + 2, _ROOTS[-1])
    fit, change = _root_scores(segment, chord.windows, low, high)

    def extend(path: Ints, window: Ints, roots: Ints) -> Floats:
        """The scores of these pairs of path and window, each under all these roots."""
        drift = np.abs(roots + low - paths.root_centre[path, None])
        scores: Floats = base[path, window, None] + fit[:, roots][window]
        scores -= change[:, roots][window] * (roots + low != paths.root[path, None])
        scores -= np.where(drift < ROOT_REACH + 1, ROOT_VARIANCE * segment.seconds * drift, np.inf)
        return scores

    # Score the most promising pair in full. What cannot come within the beam of it is not tried.
    hope = base + fit.max(axis=1)
    path, window = np.divmod(hope.argmax(keepdims=True)[0], len(chord.windows))
    floor = extend(path, window, np.arange(high - low)).max() - BEAM
    path, window = np.nonzero(hope >= floor)
    (roots,) = np.nonzero((base.max(axis=0)[:, None] + fit).max(axis=0) >= floor)
    scores = extend(path, window, roots)

    pair, column = np.nonzero(scores >= scores.max() - BEAM)
    path, window, root = path[pair], window[pair], roots[column] + low
    root_centre = root_mass * paths.root_centre[path] + segment.seconds * root
    root_centre /= root_mass + segment.seconds
    new = Paths(
        scores[pair, column], root, chord.windows[window], centre[path, window], root_centre
    )
    kept = _distinct(new)[:MOST_PATHS]
    return path[kept], Paths._make(column[kept] for column in new)


def _window_scores(
    paths: Paths, segment: Segment, chord: Chord, pitch_mass: float
) -> tuple[Floats, Floats]:
    """By path and window: the score before a root is chosen, and the new centre of the pitches."""
    old, count = paths.pitch_centre[:, None], len(chord.names)
    if not count:
        return paths.score[:, None], old
    centre = (pitch_mass * old + segment.seconds * chord.total) / (
        pitch_mass + count * segment.seconds
    )
    variance = chord.squares + old * (count * old - 2 * chord.total)
    score = paths.score[:, None] - PITCH_VARIANCE * segment.seconds * variance
    score -= _voice_leading(segment, chord, centre)
    if segment.held:
        held, window = chord.names[len(segment.fresh) :], paths.window[:, None]
        score -= RESPELLING * ((window > held.min(axis=0)) | (window + 11 < held.max(axis=0)))
    return score, centre


def _distinct(paths: Paths) -> Ints:
    """The best path for each root, window and pair of buckets, the best of all first."""
    state = paths.root * 64 + paths.window
    for centre in (paths.pitch_centre, paths.root_centre):
        state = state * 1024 + (BUCKETS * (centre + 2)).astype(np.int64)
    ranked = np.argsort(-paths.score, kind="stable")
    distinct: Ints = ranked[np.sort(np.unique(state[ranked], return_index=True)[1])]
    return distinct
