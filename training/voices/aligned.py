"""Real touch beside true values: the few real performances whose scores are in the training data.

They are too few to fit a network to. They show where the simulated pianist differs from real ones.
"""

from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from midi2score import midi
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import local_mean, true_runs
from midi2score.options import Options
from midi2score.parts import find_parts
from midi2score.voices.part import sustained_ticks
from midi2score.voices.passage import BarTable, Passage
from training import corpus, folders
from training.copies import CHORD_SPREAD_SECONDS
from training.voices.examples import Take
from training.voices.music import PERFORMANCES, SCORES
from training.voices.textures import Texture, textures

WINDOW_SECONDS = 0.2  # from where a note is expected
LEAST_FOUND, NEAR_NOTES = 0.8, 15  # a take goes on while this share of the near notes is played
FEWEST_NOTES = 80
SKIP = 6  # times the usual pace: the player took a repeat, or made a cut


def aligned_takes(data: Path) -> list[Take]:
    """Each stretch of a score that its performance follows closely."""
    pairs = [line.split("\t") for line in folders.COPIES.read_text("utf-8").splitlines()]
    played = {score: first for first, score in pairs if first.startswith(f"{PERFORMANCES}/")}
    found: list[Take] = []
    for kind, folder in SCORES.items():
        for piece in corpus.load(data / folder):
            if name := played.get(f"{folder}/{piece.name}"):
                (part,), _ = find_parts(midi.read(data / f"{name}.mid"), Options())
                texture = textures(piece, kind, np.random.default_rng(0))[0]
                found += _takes(texture, part)
    return found


def _takes(texture: Texture, part: PlayedPart) -> Iterator[Take]:
    notes, played = texture.notes, part.notes
    notes = notes[np.diff(notes["onset"] * 128 + notes["pitch"], prepend=-1) != 0]
    clock = _clock(notes, part)
    expected = clock.to_seconds(notes["onset"])
    misses = np.abs(played.onset_seconds - expected[:, None])
    misses[played.pitch != notes["pitch"][:, None]] = np.inf
    source, found = misses.argmin(axis=1), misses.min(axis=1) < WINDOW_SECONDS
    pace = (clock.to_seconds(notes["onset"] + QUARTER) - expected) / QUARTER
    found &= pace < SKIP * np.median(pace)
    held = np.maximum(clock.to_ticks(played.release_seconds[source]) - notes["onset"], QUARTER / 64)
    sustained = sustained_ticks(part, source, clock)
    whole = Passage(notes["pitch"], notes["onset"], held, pace, sustained, notes["hand"])
    for start, end in true_runs(local_mean(found, NEAR_NOTES) >= LEAST_FOUND):
        rows = start + np.flatnonzero(found[start:end])
        if len(rows) >= FEWEST_NOTES:
            last = (notes["onset"] + notes["value"])[rows].max()
            bars = [b for b in texture.bars if b.end > notes["onset"][rows[0]] and b.start < last]
            bars[-1] = replace(bars[-1], length=max(bars[-1].length, last - bars[-1].start))
            yield Take(whole.take(rows), BarTable.of(bars), True, texture.kind, notes[rows])


def _clock(notes: np.ndarray, part: PlayedPart) -> Clock:
    """Through the runs of pitches that the score and the performance have in common."""
    seconds = part.notes.onset_seconds
    chord = np.cumsum(np.diff(seconds, prepend=0) > CHORD_SPREAD_SECONDS)
    order = np.lexsort((part.notes.pitch, chord))
    pitches = notes["pitch"].tolist(), part.notes.pitch[order].tolist()
    blocks = SequenceMatcher(None, *pitches, autojunk=False).get_matching_blocks()
    rows, sources = np.array([(a + n, b + n) for a, b, size in blocks for n in range(size)]).T
    ticks, onset = np.unique(notes["onset"][rows], return_inverse=True)
    means = np.bincount(onset, seconds[order[sources]]) / np.bincount(onset)
    rising = np.diff(np.maximum.accumulate(means), prepend=-np.inf) > 0
    return Clock(means[rising], ticks[rising].astype(float))
