"""Read pop arrangements together with their corrected bars, keys and chords.

`NAME.mid` is an arrangement as published, whose barlines are often wrong. `NAME-labels.mid` has the
same notes on the corrected grid, with the metre and keys, and the chords as a last track.

The labels' beats are sound, but in about two songs of five their barlines disagree with their own
chords. `training.chord_bars` takes barlines from the chords.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from midi2score import midi
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.model.signatures import QUARTER, Metre
from training import cache, corpus, folders
from training.performances import ON_FILE_GRID, PLAYED, note_table, pedal_table

VERSION = "pop1"  # of the tables in the cache
ROLES = ("MELODY", "BRIDGE", "PIANO")  # the tracks' names: tune, second tune and accompaniment
SAME_NOTE_QUARTERS = 0.15  # the labels move a note by less than this, apart from their shift

NOTE = np.dtype(
    [
        *PLAYED,
        *ON_FILE_GRID,
        ("role", "i2"),  # an index of ROLES, or -1
        ("onset", "i8"),  # ticks on the corrected grid; a note that was off the grid still is
        ("held", "i8"),  # ticks until the release, which is no written value
        ("labelled", "?"),  # the labels hold the note; if not, its onset is a guess, maybe below 0
    ]
)
KEY = np.dtype([("onset", "i8"), ("fifths", "i2"), ("minor", "?")])
CHORD = np.dtype(
    [
        ("onset", "i8"),
        ("end", "i8"),
        ("root", "i2"),  # a pitch class, C being 0
        ("bass", "i2"),
        ("kind", "i2"),  # an index of KINDS, or -1 for other notes; then the root is the bass
        ("pitch_classes", "i2"),  # a bit for each, C being the lowest
    ]
)
# MusicXML's names. Where the notes allow two readings, the one with its root in the bass is taken,
# and then the earlier.
KINDS = {
    "major": {0, 4, 7},
    "minor": {0, 3, 7},
    "diminished": {0, 3, 6},
    "augmented": {0, 4, 8},
    "suspended-fourth": {0, 5, 7},
    "suspended-second": {0, 2, 7},
    "dominant": {0, 4, 7, 10},
    "major-seventh": {0, 4, 7, 11},
    "minor-seventh": {0, 3, 7, 10},
    "half-diminished": {0, 3, 6, 10},
    "diminished-seventh": {0, 3, 6, 9},
    "major-minor": {0, 3, 7, 11},
    "major-sixth": {0, 4, 7, 9},
    "minor-sixth": {0, 3, 7, 9},
}


@dataclass(frozen=True)
class Arrangement(folders.Source):
    path: Path  # of the file as published
    notes: np.ndarray  # of NOTE, in the order that `midi2score.midi.read` gives them
    pedal: np.ndarray  # of `performances.PEDAL`, from all tracks
    bars: np.ndarray  # of `corpus.BAR`; like keys and chords, on the corrected grid
    keys: np.ndarray  # of KEY; the first also holds before its onset
    chords: np.ndarray  # of CHORD; may be empty


def load(folder: Path) -> list[Arrangement]:
    """Every arrangement of a folder like `train-pop`, but those that their labels do not fit."""
    labels = folders.files(folder, "*-labels.mid")
    return [
        Arrangement(*folders.label(_published(path)), _published(path), **tables)
        for path, tables in zip(labels, cache.read_all(labels, _read, VERSION), strict=True)
        if tables["notes"]["labelled"].mean() > 0.5
    ]


def _published(labels: Path) -> Path:
    return labels.with_stem(labels.stem.removesuffix("-labels"))


def _read(path: Path) -> cache.Tables:
    played, labels = midi.read(_published(path)), midi.read(path)
    in_chords = labels.notes.track > labels.notes.track.min()
    notes = note_table(played, NOTE)
    roles = [ROLES.index(name) if name in ROLES else -1 for name in played.track_names]
    notes["role"] = np.array(roles)[played.notes.track]
    quarters, notes["labelled"] = _corrected_onsets(played.notes, labels.notes.take(~in_chords))
    notes["onset"] = _ticks(quarters)
    notes["held"] = _ticks(notes["release_quarters"] - notes["onset_quarters"])
    key_onsets = _ticks(labels.tempo_map.to_quarters(np.array([k.seconds for k in labels.keys])))
    keys = [
        (onset, event.key.fifths, event.key.mode == "minor")
        for onset, event in zip(key_onsets, labels.keys, strict=True)
    ]
    return {
        "notes": notes,
        "pedal": pedal_table(played),
        "bars": _bars(labels, notes["onset"].max()),
        "keys": np.array(keys, KEY),
        "chords": _chords(labels.notes.take(in_chords)),
    }


def _ticks(quarters: np.ndarray) -> np.ndarray:
    return np.rint(quarters * QUARTER).astype(np.int64)


def _corrected_onsets(played: PlayedNotes, labelled: PlayedNotes) -> tuple[np.ndarray, np.ndarray]:
    """Each note's onset in the labels, and whether it was found there.

    The labels shift a file, and not always by one amount. A note's shift is first guessed from the
    notes around it whose pitch and velocity occur equally often in both files, and so pair off.
    """
    ours, theirs = (128 * notes.pitch + notes.velocity for notes in (played, labelled))
    even = np.bincount(ours, minlength=1 << 14) == np.bincount(theirs, minlength=1 << 14)
    rows, partners = (np.argsort(kinds, kind="stable") for kinds in (ours, theirs))
    rows, partners = rows[even[ours[rows]]], partners[even[theirs[partners]]]
    guess = played.onset_quarters.copy()
    if len(rows):
        order = np.argsort(rows)
        times = guess[rows[order]]
        guess += np.interp(guess, times, labelled.onset_quarters[partners[order]] - times)
    distance = np.abs(guess[:, None] - labelled.onset_quarters)
    distance[played.pitch[:, None] != labelled.pitch] = np.inf
    found = distance.min(axis=1) < SAME_NOTE_QUARTERS
    return np.where(found, labelled.onset_quarters[distance.argmin(axis=1)], guess), found


def _bars(labels: Performance, last_onset: int) -> np.ndarray:
    metres = {0: Metre(4, 4)} | {round(e.quarters * QUARTER): e.metre for e in labels.metres}
    ends = [*list(metres)[1:], None]
    bars = []
    for (first, metre), end in zip(metres.items(), ends, strict=True):
        for start in range(first, end or last_onset + 1, metre.length):
            length = min(metre.length, end - start) if end else metre.length
            bars.append((start, length, metre.upper, metre.lower, False))
    return np.array(bars, corpus.BAR)


def _chords(notes: PlayedNotes) -> np.ndarray:
    onsets, ends = _ticks(notes.onset_quarters), _ticks(notes.release_quarters)
    chords = []
    for onset in np.unique(onsets):
        pitches = notes.pitch[onsets == onset].tolist()
        classes, bass = {pitch % 12 for pitch in pitches}, min(pitches) % 12
        root, kind = name_chord(classes, bass)
        bits = sum(1 << pitch_class for pitch_class in classes)
        chords.append((onset, ends[onsets == onset].max(), root, bass, kind, bits))
    return np.array(chords, CHORD)


def name_chord(pitch_classes: set[int], bass: int) -> tuple[int, int]:
    """The root, and the index of the kind."""
    for roots in ([bass], sorted(pitch_classes)):
        for kind, intervals in enumerate(KINDS.values()):
            for root in roots:
                if {(pitch_class - root) % 12 for pitch_class in pitch_classes} == intervals:
                    return root, kind
    return bass, -1
