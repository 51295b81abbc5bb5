"""Play the chords of an excerpt as one plays from a songbook: in one plain figure throughout.

Every figure, probability and tempo here is a judgement.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.labels import Pulse
from training.simulate.excerpts import FEWEST_ONSETS, Excerpt
from training.simulate.harmony import ADDED_LINE, climb, new_notes, pitch_classes, triads

EIGHTH = QUARTER // 2
TUNE_SHARE, HALF_BAR_SHARE, STEADY_SHARE = 0.6, 0.15, 0.5
FEWEST_BARS = 12


class Style(NamedTuple):
    metre: Metre
    beats_a_minute: tuple[int, int]
    strums: tuple[tuple[int, ...], ...]  # the eighths on which a chord or its bass is struck
    contours: tuple[tuple[int, ...], ...]  # of broken chords, in rungs above the root


COMMON = Style(
    Metre(4, 4),
    (60, 170),
    ((0,), (0,), (0, 4), (0, 2, 4, 6), (0, 2, 4, 6), (0, 3), (0, 3, 6), (0, 3, 4), (0, 2, 3, 6)),
    ((0, 2, 3, 2), (0, 2, 1, 2), (0, 1, 2, 1), (0, 2, 3, 4, 5, 4, 3, 2), (0, 2, 3, 2, 4, 2, 3, 2)),
)
SIXES = ((0, 2, 3, 4, 3, 2), (0, 1, 2, 3, 2, 1))
STYLES = {
    Pulse(2, False): COMMON,
    Pulse(4, False): COMMON,
    Pulse(3, False): Style(
        Metre(3, 4), (76, 190), ((0,), (0, 4), (0, 2, 4)), ((0, 2, 4, 2, 4, 2), *SIXES)
    ),
    Pulse(2, True): Style(
        Metre(6, 8), (46, 126), ((0,), (0, 3), (0, 2, 3, 5)), ((0, 1, 2), (0, 2, 3), *SIXES)
    ),
}


class Chords(NamedTuple):
    """A row for each eighth."""

    root: np.ndarray  # a pitch in the bass
    triad: np.ndarray  # pitch classes, rising
    scale: np.ndarray  # likewise
    place: np.ndarray  # eighths since the barline
    age: np.ndarray  # eighths since the chord could last change

    def notes(self, struck: np.ndarray, pitch: np.ndarray, line: int) -> np.ndarray:
        """On the eighths that are `struck`, each held until the next or until a new chord."""
        rows, ends = np.flatnonzero(struck), np.flatnonzero(np.append(struck | (self.age == 0), 1))
        lengths = ends[ends.searchsorted(rows, "right")] - rows
        return new_notes(pitch[rows], rows * EIGHTH, lengths * EIGHTH, line)

    def bass(self, struck: np.ndarray, rungs: np.ndarray | int = 0) -> np.ndarray:
        pitch = climb(self.triad, self.root, rungs + np.zeros_like(self.age))
        return self.notes(struck, pitch, ADDED_LINE + 1)

    def blocks(self, struck: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
        lowest, rungs = rng.integers(52, 61), range(rng.integers(2, 4))
        pitches = (climb(self.triad, lowest, np.full_like(self.age, rung)) for rung in rungs)
        return [self.notes(struck, pitch, ADDED_LINE) for pitch in pitches]


def from_a_songbook(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt | None:
    """A figure on the chords, perhaps under the tune, if the metre is a usual one."""
    notes = excerpt.notes[(excerpt.notes["value"] > 0) & ~excerpt.notes["drum"]]
    style = STYLES.get(excerpt.pulse)
    if not style or len(notes) < FEWEST_ONSETS or excerpt.swung:
        return None
    notes["onset"] -= notes["onset"].min() // excerpt.pulse.length * excerpt.pulse.length
    for field in ("onset", "value"):
        notes[field] = notes[field] * style.metre.length // excerpt.pulse.length
    if notes["onset"].max() < FEWEST_BARS * style.metre.length:
        return None
    figure = rng.choice([_strummed, _broken, _bass_and_chord, _walking], p=[0.36, 0.3, 0.16, 0.18])
    layers = figure(_chords(notes, style.metre, rng), style, rng)
    if rng.random() < TUNE_SHARE:
        layers.append(_tune(notes, style.metre, rng))
    played = np.concatenate(layers)
    return replace(
        excerpt,
        notes=played[np.argsort(played["onset"], kind="stable")],
        metre=style.metre,
        tempo_ticks=np.zeros(1),
        periods=60 / np.exp(rng.uniform(*np.log(style.beats_a_minute), 1)),
        popular=rng.random() < STEADY_SHARE,
    )


def _chords(notes: np.ndarray, metre: Metre, rng: np.random.Generator) -> Chords:
    bar = metre.length // EIGHTH
    span = bar // 2 if metre.upper != 3 and rng.random() < HALF_BAR_SHARE else bar
    found = triads(notes, span * EIGHTH).repeat(span, axis=0)
    eighth, lowest = np.arange(len(found)), rng.integers(33, 49)
    scale = pitch_classes(notes, 8 * metre.length, 7)[eighth // (8 * bar)]
    root = lowest + (found[:, 0] - lowest) % 12
    return Chords(root, np.sort(found, axis=1), scale, eighth % bar, eighth % span)


def _strummed(chords: Chords, style: Style, rng: np.random.Generator) -> list[np.ndarray]:
    upper, lower = (
        np.isin(chords.place, style.strums[row]) | (chords.age == 0)
        for row in rng.integers(len(style.strums), size=2)
    )
    return [
        *chords.blocks(upper, rng),
        chords.bass(lower if rng.random() < 0.5 else chords.age == 0),
    ]


def _broken(chords: Chords, style: Style, rng: np.random.Generator) -> list[np.ndarray]:
    contour = np.array(style.contours[rng.integers(len(style.contours))])
    step = 1 if style.metre.compound or rng.random() < 0.75 else 2
    line = chords.bass(chords.age % step == 0, contour[chords.age // step % len(contour)])
    line["pitch"] += 12 * (rng.random() < 0.4)
    return [line]


def _bass_and_chord(chords: Chords, style: Style, rng: np.random.Generator) -> list[np.ndarray]:
    step, group = 1 if style.metre.compound else 2, 2 if style is COMMON else 3
    on_step, low = chords.place % step == 0, chords.place % (step * group) == 0
    bass = chords.bass(low, rng.choice([-1, 0, 2]) * (chords.age > 0))
    layers = [bass, *chords.blocks(on_step & ~low, rng)]
    for layer in layers:
        layer["value"] = step * EIGHTH
    return layers


def _walking(chords: Chords, style: Style, rng: np.random.Generator) -> list[np.ndarray]:
    """A bass note on each beat, which leaves each root by step or by leap."""
    beat, ladder = style.metre.beat // EIGHTH, chords.scale if rng.random() < 0.6 else chords.triad
    moves = rng.choice([-2, -1, 1, 2], (rng.integers(1, 5), 4), p=[0.1, 0.3, 0.45, 0.15])
    contours = np.cumsum(moves, axis=1) - moves[:, :1] * (rng.random() < 0.85)
    which = rng.integers(len(moves), size=len(chords.age))[np.cumsum(chords.place == 0) - 1]
    pitch = climb(ladder, chords.root, contours[which, chords.age // beat])
    bass = chords.notes(chords.place % beat == 0, pitch, ADDED_LINE + 1)
    return [bass, *(chords.blocks(chords.age == 0, rng) if rng.random() < 0.25 else [])]


def _tune(notes: np.ndarray, metre: Metre, rng: np.random.Generator) -> np.ndarray:
    """The top line in eighths or in beats: of the notes nearest to each, the highest."""
    tune = notes[notes["line"] == notes["line"].min()]
    grid = EIGHTH if rng.random() < 0.6 else metre.beat
    slot = np.rint(tune["onset"] / grid).astype(int)
    order = np.lexsort((-tune["pitch"], np.abs(tune["onset"] - slot * grid), slot))
    rows = order[np.diff(slot[order], prepend=-1) > 0]
    value = np.diff(slot[rows], append=slot.max() + 2) * grid
    return new_notes(tune["pitch"][rows], slot[rows] * grid, value.clip(max=metre.length), line=0)
