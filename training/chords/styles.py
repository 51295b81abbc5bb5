"""Made-up songs in styles that piano arrangements of pop lack: hymns, bands, dances and jazz.

They teach the network quick changes, the rarer kinds of chord, and that a bass which walks or
alternates makes no slash chord. Times here are in beats.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from midi2score.marks.beats import beats_of
from midi2score.marks.chords.kinds import KINDS
from midi2score.model.signatures import QUARTER, Bar, Metre
from training.chords.songs import Song

BARS = 24
SUFFIXES = [kind.suffix for kind in KINDS]
MAJOR, MINOR = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10)
# Semitones from the tonic, the plain chord, the same with a seventh, and how common it is.
IN_MAJOR = (
    (0, "", "maj7", 24), (7, "", "7", 14), (7, "7", "7", 6), (5, "", "maj7", 13),
    (9, "m", "m7", 9), (2, "m", "m7", 9), (4, "m", "m7", 4), (11, "dim", "m7b5", 2),
    (2, "", "7", 3), (4, "", "7", 2), (9, "", "7", 2), (0, "7", "7", 2), (5, "m", "m7", 1),
    (10, "", "7", 1), (6, "dim7", "dim7", 1), (1, "dim7", "dim7", 0.5), (7, "sus4", "7sus4", 1),
    (0, "aug", "aug", 0.5), (7, "aug", "aug", 0.5),
)  # fmt: skip
IN_MINOR = (
    (0, "m", "m7", 24), (7, "", "7", 14), (7, "7", "7", 4), (5, "m", "m7", 12), (8, "", "maj7", 8),
    (3, "", "maj7", 8), (10, "", "7", 8), (2, "dim", "m7b5", 4), (11, "dim7", "dim7", 2),
    (7, "m", "m7", 2), (0, "", "7", 2), (5, "", "7", 2), (7, "sus4", "7sus4", 1),
)  # fmt: skip
IN_BLUES = ((0, "", "7", 5), (5, "", "7", 3), (7, "", "7", 2))

Note = tuple[float, float, int]  # onset, length, pitch


class Chord(NamedTuple):
    start: int
    length: int
    root: int
    kind: int
    bass: int
    tonic: int
    scale: tuple[int, ...]

    @property
    def classes(self) -> list[int]:
        return [(self.root + step) % 12 for step in KINDS[self.kind].semitones]

    def above(self, lowest: int) -> list[int]:
        """The chord in close position."""
        return sorted(_from(lowest, own) for own in self.classes)

    def step(self, pitch: int, way: int) -> int:
        """The next note of the scale, as the chord alters it."""
        scale = {(self.tonic + step) % 12 for step in self.scale}
        altered = set(self.classes) - scale
        scale -= {(own + side) % 12 for own in altered for side in (-1, 1)}
        pitch += way
        while pitch % 12 not in scale | set(self.classes):
            pitch += way
        return pitch


def made_up_song(rng: Random) -> Song:
    style = rng.choice([_hymn, _hymn, _band, _band, _dance, _broken])
    bar = rng.choice([3, 3, 4, 2] if style is _dance else [4, 4, 4, 3])
    chords = list(_progression(rng, bar, quick=style is _hymn))
    notes = list(style(rng, chords, bar))
    if style is not _hymn and rng.random() < 0.8:
        notes += _tune(rng, chords)
    onset, length, pitch = np.array(notes).T
    release = onset + length * rng.uniform(0.75, 1)
    metre = Metre(bar, 4)
    beats = beats_of([Bar(i * metre.length, metre.length, metre) for i in range(BARS)])
    named = np.repeat([chord[2:5] for chord in chords], [chord.length for chord in chords], axis=0)
    seconds = rng.uniform(0.5, 1) if style is _hymn else rng.uniform(0.3, 0.7)
    return Song(pitch.astype(int), onset * QUARTER, release * QUARTER, beats, seconds, named)


def _progression(rng: Random, bar: int, *, quick: bool) -> Iterator[Chord]:
    tonic = rng.randrange(12)
    modes = [(IN_MAJOR, MAJOR), (IN_MINOR, MINOR), (IN_BLUES, MAJOR)]
    table, scale = rng.choices(modes, [6, 3, 0 if quick else 1.5])[0]
    sevenths = rng.choice([0, 0.1] if quick else [0, 0, 0.2, 0.9])
    inversions = 0.3 if quick else rng.choice([0, 0, 0.15])
    halves = [[bar], [bar - bar // 2, bar // 2], [1] * bar]
    pace = [1, 2, rng.choice([1, 10])] if quick else [6, rng.choice([0, 1, 4]), 0]
    start, last = 0, None
    for _ in range(BARS):
        for length in rng.choices(halves, pace)[0]:
            if last is None or rng.random() > (0.1 if quick else 0.25):
                step, plain, full, _ = rng.choices(table, [row[3] for row in table])[0]
                kind = SUFFIXES.index(full if rng.random() < sevenths else plain)
                root = bass = (tonic + step) % 12
                if rng.random() < inversions and SUFFIXES[kind] in ("", "m", "7", "dim"):
                    bass = (root + KINDS[kind].semitones[rng.choice([1, 1, 1, 1, 2, -1])]) % 12
                last = root, kind, bass
            yield Chord(start, length, *last, tonic, scale)
            start += length


def _from(lowest: int, pitch_class: int) -> int:
    return lowest + (pitch_class - lowest) % 12


def _hymn(rng: Random, chords: list[Chord], bar: int) -> Iterator[Note]:
    """Four parts, with passing notes and suspensions."""
    lowest, busy = rng.randint(40, 46), rng.uniform(0, 0.25)
    before: list[int] = []
    for chord in chords:
        beat = chord.start
        while beat < chord.start + chord.length:
            length = rng.choice([1, 1, chord.start + chord.length - beat])
            upper = [own for own in chord.classes if own != chord.bass]
            upper = rng.sample([*upper, rng.choice([chord.root, *upper])][:3], 3)
            pitches = [_from(lowest, chord.bass)]
            pitches += [_from(low, own) for low, own in zip((53, 59, 65), upper, strict=True)]
            for voice, pitch in enumerate(pitches):
                luck = rng.random()
                if luck < busy:
                    yield beat, length - 0.5, pitch
                    yield beat + length - 0.5, 0.5, chord.step(pitch, rng.choice([-1, 1]))
                elif luck < 1.4 * busy and voice and chord.step(pitch, 1) in before:
                    yield beat, 0.5, chord.step(pitch, 1)
                    yield beat + 0.5, length - 0.5, pitch
                else:
                    yield beat, length, pitch
            before, beat = pitches, beat + length


def _band(rng: Random, chords: list[Chord], bar: int) -> Iterator[Note]:
    """A bass under one or two instruments that hold or strike the chords."""
    yield from rng.choice([_walking, _riff, _riff])(rng, chords, rng.randint(26, 33))
    for _ in range(rng.randint(1, 2)):
        lowest, length = rng.randint(48, 62), rng.choice([0.25, 0.5, 0.5, None])
        hits = [eighth / 2 for eighth in range(2 * bar) if rng.random() < 0.45] or [0]
        rootless = rng.random() < 0.3
        for chord in chords:
            pitches = chord.above(lowest)
            if rootless and len(pitches) > 3:
                pitches = [p if p % 12 != chord.root else chord.step(p, 1) for p in pitches]
            onsets = [chord.start - chord.start % bar + hit for hit in hits]
            onsets = [at for at in onsets if 0 <= at - chord.start < chord.length]
            for onset in onsets if length and onsets else [chord.start]:
                yield from ((onset, length or chord.length, pitch) for pitch in pitches)


def _walking(rng: Random, chords: list[Chord], lowest: int) -> Iterator[Note]:
    for chord, following in zip(chords, [*chords[1:], chords[0]], strict=True):
        pitch, way = _from(lowest, chord.bass), rng.choice([-1, 1, 1])
        for beat in range(chord.length):
            if beat and beat == chord.length - 1 and rng.random() < 0.5:
                pitch = _from(lowest, following.bass) + rng.choice([-1, 1, 2])
            elif beat:
                pitch = rng.choice([chord.step(pitch, way), rng.choice(chord.above(lowest))])
            yield chord.start + beat, 1, pitch


def _riff(rng: Random, chords: list[Chord], lowest: int) -> Iterator[Note]:
    """One figure for every chord, of its bass, its fifth and the octave."""
    figure = [0, *(rng.choice([None, None, None, 0, 0, 0, 1, 2]) for _ in range(7))]
    for chord in chords:
        bass = _from(lowest, chord.bass)
        fifth = _from(lowest, chord.classes[2]) if chord.bass == chord.root else bass
        for eighth, choice in enumerate(figure[: 2 * chord.length]):
            if choice is not None:
                yield chord.start + eighth / 2, 0.5, (bass, fifth, bass + 12)[choice]


def _dance(rng: Random, chords: list[Chord], bar: int) -> Iterator[Note]:
    """Bass notes and chords in turn. The bass goes to the fifth while the chord stays."""
    lowest, middle, turn, last = rng.randint(33, 42), rng.randint(50, 58), 0, None
    unit = 1 if bar == 3 or (bar == 4 and rng.random() < 0.6) else 0.5
    for chord in chords:
        turn, last = turn * (chord[2:5] == last), chord[2:5]
        for count in range(int(chord.length / unit)):
            onset = chord.start + count * unit
            if count % (3 if bar == 3 else 2) == 0:
                fifth = turn % 2 and chord.bass == chord.root
                yield onset, unit, _from(lowest, chord.classes[2] if fifth else chord.bass)
                turn += 1
            if count % (3 if bar == 3 else 2) or chord.length == unit:
                yield from ((onset, unit / 2, pitch) for pitch in chord.above(middle))


def _broken(rng: Random, chords: list[Chord], bar: int) -> Iterator[Note]:
    """One line that runs through each chord."""
    lowest, unit = rng.randint(40, 55), rng.choice([0.5, 0.5, 0.25, 1 / 3])
    figure = rng.choice([(0, 2, 1, 2), (0, 1, 2, 3), (0, 1, 2, 3, 4, 3, 2, 1), (0, 2, 3, 1)])
    for chord in chords:
        pitches = chord.above(_from(lowest, chord.bass))
        pitches += [pitch + 12 for pitch in pitches]
        for count in range(round(chord.length / unit)):
            yield chord.start + count * unit, unit, pitches[figure[count % len(figure)]]


def _tune(rng: Random, chords: list[Chord]) -> Iterator[Note]:
    """Steps, drawn to the chord on beats and long notes."""
    lowest = rng.randint(60, 70)
    pitch, values = lowest + 7, rng.choice([(0.5, 0.5, 1, 1, 2), (0.25, 0.5, 0.5, 1), (1, 1, 2)])
    for chord in chords:
        onset: float = chord.start
        while (left := chord.start + chord.length - onset) > 0:
            length = min(rng.choice(values), left)
            if rng.random() < (0.7 if onset % 1 == 0 or length > 1 else 0.2):
                pitch = rng.choice(chord.above(min(max(pitch - 5, lowest), lowest + 7)))
            else:
                pitch = chord.step(pitch, rng.choice([-1, 1]))
            if rng.random() < 0.9:
                yield onset, length, pitch
            onset += length
