"""Meredith's ps13 and its two relatives. Letters are 0 to 6, for C to B."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from midi2score.model.columns import Bools, Ints
from midi2score.spelling.protocol import Notes
from midi2score.spelling.settings import Between

# Letters above the tonic, for each semitone of the harmonic chromatic scale.
STEPS = np.array([0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6])
FIRST_LETTER = np.array([0, 0, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6])  # by the first note's pitch class
NATURAL_CLASS = np.array([0, 2, 4, 5, 7, 9, 11])
NATURAL_PLACE = np.array([0, 2, 4, -1, 1, 3, 5])
ANCHOR = -1  # F: a respelling pays its distance from here on the line of fifths
MARGIN = 1e-9  # by which a respelling must win
PAIRS_AT_ONCE = 1 << 14  # of notes, so that the tables stay in the cache

# For each pitch class, a bit for each class a semitone or a tone away.
_NEIGHBOURS = np.array([sum(1 << (c + step) % 12 for step in (-2, -1, 1, 2)) for c in range(12)])

Before = Annotated[int, Between(0, 10_000), "notes in the window before the one being spelt"]
After = Annotated[int, Between(1, 10_000), "notes in the window from that one on"]
Chord = list[tuple[int, int]]  # each note's pitch class and letter, from the bass up
Respelling = dict[tuple[int, int], int]  # a new letter for each pitch class and old letter


@dataclass(frozen=True)
class Ps13s1:
    """Lets each nearby note vote as a tonic: the first stage of ps13."""

    source: ClassVar[str] = "Meredith, US patent application 10/821,962, stage 1"
    kpre: Before = 10
    kpost: After = 42

    def spell(self, notes: Notes) -> Ints:
        return _places(notes, _vote(notes, self.kpre, self.kpost))


@dataclass(frozen=True)
class Ps13:
    """Lets each nearby note vote as a tonic, then corrects neighbour and passing notes."""

    source: ClassVar[str] = "Meredith, US patent application 10/821,962"
    kpre: Before = 33
    kpost: After = 23

    def spell(self, notes: Notes) -> Ints:
        return _places(notes, _correct_steps(notes, _vote(notes, self.kpre, self.kpost)))


@dataclass(frozen=True)
class Ps1303(Ps13):
    """ps13, then respells notes that lie far from their neighbours on the line of fifths."""

    source: ClassVar[str] = "Meredith and Wiggins, Comparing pitch spelling algorithms, ISMIR 2005"
    min_unit: Annotated[
        float, Between(0, 60), "least unit of time, in seconds; 0 is the paper's"
    ] = 0.06

    def spell(self, notes: Notes) -> Ints:
        fifths = super().spell(notes)
        gaps = np.diff(notes.onset)
        unit = max(self.min_unit, gaps[gaps > 0].min()) if gaps.any() else 1.0
        # What each note would add to its distances by moving a diminished second either way.
        sharper = np.abs(fifths + 12.0 - ANCHOR)
        flatter = np.abs(fifths - 12.0 - ANCHOR)
        before, after = min(self.kpre, len(notes)), min(self.kpost - 1, len(notes))
        width = before + 1 + after
        places = sliding_window_view(np.pad(fifths.astype(float), (before, after)), width)
        times = sliding_window_view(
            np.pad(notes.onset, (before, after), constant_values=np.inf), width
        )
        size, movable = PAIRS_AT_ONCE // width + 1, _far_from_a_neighbour(fifths, before, after)
        for rows in (movable[first : first + size] for first in range(0, len(movable), size)):
            weight = unit / np.maximum(unit, np.abs(times[rows] - notes.onset[rows, None]))
            weight[:, before] = 0  # the note itself
            above = places[rows] - places[rows, before, None]
            whole = 12 * weight.sum(axis=1)
            sharper[rows] += whole - 2 * np.vecdot(weight, above.clip(0, 12))
            flatter[rows] += whole + 2 * np.vecdot(weight, above.clip(-12, 0))
        return fifths + np.where(sharper < -MARGIN, 12, np.where(flatter < -MARGIN, -12, 0))


def _far_from_a_neighbour(fifths: Ints, before: int, after: int) -> Ints:
    """The rows with a note in their window that lies more than 6 fifths away. No other can move."""
    extremes = np.pad([fifths, -fifths], [(0, 0), (before, after)], "edge")
    width, covered = before + 1 + after, 1
    while covered < width:
        reach = min(covered, width - covered)
        extremes = np.maximum(extremes[:, :-reach], extremes[:, reach:])
        covered += reach
    return np.flatnonzero((extremes[0] - fifths > 6) | (extremes[1] + fifths > 6))


def _places(notes: Notes, letters: Ints) -> Ints:
    alteration = (notes.pitch - NATURAL_CLASS[letters] + 6) % 12 - 6
    places: Ints = NATURAL_PLACE[letters] + 7 * alteration
    return places


def _vote(notes: Notes, before: int, after: int) -> Ints:
    """Stage 1: the letter that most notes of the window imply, each taken as the tonic."""
    classes, index, tonics = notes.pitch % 12, np.arange(len(notes)), np.arange(12)
    seen = np.zeros((len(notes) + 1, 12), np.int32)
    np.cumsum(classes[:, None] == tonics, axis=0, out=seen[1:])
    window = seen[np.minimum(index + after, len(notes))] - seen[np.maximum(index - before, 0)]
    steps = (STEPS[(tonics[:, None] - tonics) % 12] - STEPS[(classes[0] - tonics) % 12]) % 7
    ballots = np.eye(7, dtype=np.int32)[steps]  # by pitch class, tonic and step
    letters = np.full(len(notes), FIRST_LETTER[classes[0]])
    for pitch_class in tonics:
        rows = classes == pitch_class
        letters[rows] += (window[rows] @ ballots[pitch_class]).argmax(axis=1)
    return letters % 7


def _correct_steps(notes: Notes, letters: Ints) -> Ints:
    """Stage 2: three sweeps over all runs of three chords."""
    bounds = notes.chord_bounds()
    for sign in (0, -1, 1):
        rule = partial(_passing, sign) if sign else _neighbours
        suspects = _suspects(notes, letters, bounds, sign)
        letters = _sweep(notes, letters, bounds, suspects, rule)
    return letters


def _suspects(notes: Notes, letters: Ints, bounds: Ints, sign: int) -> Bools:
    """The chords that a rule might change, as the letters stand. Sign 0 is for neighbour notes."""
    classes = notes.pitch % 12
    chord = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    held = np.zeros((len(bounds) + 1, 7), np.int64)  # class bits by letter; row 1 is chord 0
    np.bitwise_or.at(held, (chord + 1, letters), 1 << classes)
    before, after = held[chord, letters], held[chord + 2, letters]
    if sign:
        others = ~(1 << classes)
        hits = (before & others) * held[chord + 2, (letters + 2 * sign) % 7]
        hits |= (after & others) * held[chord, (letters - 2 * sign) % 7]
    else:
        hits = before & after & _NEIGHBOURS[classes]
    return np.bincount(chord[hits != 0], minlength=len(bounds) - 1) > 0


def _sweep(
    notes: Notes,
    letters: Ints,
    bounds: Ints,
    suspects: Bools,
    rule: Callable[[Chord, Respelling, Chord], None],
) -> Ints:
    """Apply a rule to each suspect chord, and to each chord that follows a change."""
    if not suspects.any():
        return letters
    pitch, letter, edge = notes.pitch.tolist(), letters.tolist(), bounds.tolist()

    def chord(number: int) -> Chord:
        rows = range(edge[number], edge[number + 1])
        return [(p % 12, name) for p, name in dict.fromkeys((pitch[i], letter[i]) for i in rows)]

    done = 0
    for middle in np.flatnonzero(suspects).tolist():
        while done < middle < len(edge) - 2:
            done = middle
            new = {note: note[1] for note in chord(middle)}
            rule(chord(middle - 1), new, chord(middle + 1))
            if any(old != now for (_, old), now in new.items()):
                for i in range(edge[middle], edge[middle + 1]):
                    letter[i] = new[pitch[i] % 12, letter[i]]
                middle += 1
    return np.array(letter)


def _neighbours(before: Chord, middle: Respelling, after: Chord) -> None:
    """A note a step from a repeated note takes the next letter."""
    for outer_class, outer_letter in before:
        if (outer_class, outer_letter) in after:
            for note, letter in middle.items():
                rise = (note[0] - outer_class + 6) % 12 - 6
                if letter == outer_letter and 0 < abs(rise) <= 2:
                    middle[note] = (letter + (1 if rise > 0 else -1)) % 7


def _passing(sign: int, before: Chord, middle: Respelling, after: Chord) -> None:
    """A note inside a third takes the letter between, unless another pitch class has it."""
    for first_class, first_letter in before:
        between = (first_letter + sign) % 7
        for last_class, last_letter in after:
            if last_letter != (between + sign) % 7:
                continue
            span = sign * (last_class - first_class) % 12
            for note, letter in middle.items():
                if (
                    letter in (first_letter, last_letter)
                    and 0 < sign * (note[0] - first_class) % 12 < span
                    and all(now != between or c == note[0] for (c, _), now in middle.items())
                ):
                    middle[note] = between
