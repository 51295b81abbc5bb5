"""What the key network sees: a row for each *span* of a few chords, a column for each pitch class.

Notes are sorted by onset, and times are in seconds.
"""

from dataclasses import dataclass

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.keys import chords
from midi2score.keys.line import circle
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.editing import runs

SPAN_CHORDS = 4
CONTEXT_REACHES = (4, 16, 64)  # spans each way over which pitch classes are counted
EDGE_SPANS = (1, 3, 12)  # how much of the opening and of the close every span is shown
FEATURES = 17 + 4 * len(CONTEXT_REACHES) + 4 * len(EDGE_SPANS)


@dataclass(frozen=True, eq=False)
class Spans:
    chord: Ints  # of each note
    span: Ints  # of each note
    firsts: Ints  # the first note of each span
    downbeat: Bools  # whether each span is known to open a bar

    def __len__(self) -> int:
        return len(self.firsts)


def cut_spans(onset: Floats, bar: Ints | None = None) -> Spans:
    """Cut the notes into spans. Given each note's bar, no span crosses a barline."""
    chord = chords.group_chords(onset)
    if bar is None:
        span = chord // SPAN_CHORDS
        return Spans(chord, span, runs(span)[0], np.zeros(span[-1] + 1, bool))
    firsts, ends = runs(bar)
    opening = chord[firsts]
    lengths = chord[ends - 1] - opening + 1
    shares = np.maximum((lengths + SPAN_CHORDS // 2) // SPAN_CHORDS, 1)
    before = np.cumsum(shares) - shares
    row = np.repeat(np.arange(len(firsts)), ends - firsts)
    span = before[row] + (chord - opening[row]) * shares[row] // lengths[row]
    downbeat = np.zeros(span[-1] + 1, bool)
    downbeat[before] = True
    return Spans(chord, span, runs(span)[0], downbeat)


def span_features(pitch: Ints, onset: Floats, duration: Floats, spans: Spans) -> Matrix:
    """Describe each pitch class of each span: spans x 12 x FEATURES."""
    span, firsts, count = spans.span, spans.firsts, len(spans)
    cell = 12 * span + circle(pitch)

    def total(weights: Floats | Bools) -> Matrix:
        return np.bincount(cell, weights, 12 * count).reshape(-1, 12).astype(np.float32)

    chord_firsts = runs(spans.chord)[0]
    weight = np.sqrt(np.clip(duration, 0.03, 4))
    lowest = np.minimum.reduceat(pitch, firsts)[span]
    chord_bass = pitch == np.minimum.reduceat(pitch, chord_firsts)[spans.chord]
    chord_top = pitch == np.maximum.reduceat(pitch, chord_firsts)[spans.chord]
    opens = spans.chord == spans.chord[firsts][span]
    closes = spans.chord == np.maximum.reduceat(spans.chord, firsts)[span]
    heard, bass = total(weight), total(weight * (pitch <= lowest + 2))
    marks = [pitch == lowest, opens, opens & chord_bass, closes, closes & chord_bass]
    planes = [np.minimum(total(mark), 1) for mark in marks]
    planes += [np.minimum(8 * heard, 1), chords.root_shares(heard)]
    planes += [chords.root_shares(total(weight * edge)) for edge in (chord_bass, chord_top)]
    for table in (heard, bass):
        planes.extend(chords.shares_around(table, CONTEXT_REACHES))
        parts = [slice(None), *map(slice, EDGE_SPANS), *(slice(-n, None) for n in EDGE_SPANS)]
        planes.extend(chords.root_shares(np.array([table[part].sum(0) for part in parts])))

    starts = onset[firsts]
    log_length = np.log(np.clip(np.diff(starts, append=(onset + duration).max()), 0.1, 20))
    gap = np.diff(onset, prepend=onset[0])[firsts]
    rows = np.arange(count)
    flags = [
        spans.downbeat,
        log_length - log_length.mean(),
        np.log1p(4 * np.minimum(gap / np.exp(log_length.mean()), 4)),
        np.log(np.diff(firsts, append=len(pitch)) * count / len(pitch)) / 2,
        8 / (8 + rows),
        8 / (8 + rows[::-1]),
    ]
    cells = np.empty((FEATURES, count, 12), np.float32)
    for plane, values in zip(cells, [*planes, *(flag[:, None] for flag in flags)], strict=True):
        plane[:] = values
    return cells.transpose(1, 2, 0)
