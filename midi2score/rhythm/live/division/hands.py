"""Guess which hand struck each note, before its rhythm is known.

The guess only tells the search which notes may share a rhythm. The staves are settled later, from
the written notes. `training/division/hands.py` fits the network: a few convolutions over the notes.
"""

from collections.abc import Sequence

import numpy as np

from midi2score.fitted.network import convolve, linear
from midi2score.fitted.weights import load_weights
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.windows import Features
from midi2score.rhythm.live.events import Events

NEIGHBOURS = np.array([*range(-12, 0), *range(1, 13)])  # notes that each note is compared with
NEAR_SECONDS = (0.04, 0.2, 0.8)
REACHES = (0, 7, 14)  # semitones: any distance, one that moves the hand, one that no hand spans


def lower_hand(parts: Sequence[PlayedPart], events: Events, order: Ints) -> Bools:
    """For each note of the events, whether it goes with the left hand or with the accompaniment.

    `order` gives each of those notes' row among the notes of all the parts. Of several parts, the
    highest is set against the rest.
    """
    notes = events.notes
    if len(parts) > 1:
        heights = [np.mean(part.notes.pitch * ~part.notes.drum) for part in parts]
        others = np.arange(len(parts)) != np.argmax(heights)
        return np.repeat(others, [len(part.notes) for part in parts])[order]
    if parts[0].staff is not None:
        return parts[0].staff[order] > 0
    if parts[0].instrument.staves == 1:
        return np.zeros(len(notes), bool)
    return guess_left(events)


def guess_left(events: Events) -> Bools:
    notes, weights = events.notes, load_weights("live_hands")
    order = np.lexsort((notes.pitch, events.of_note))
    held = notes.release_seconds - notes.onset_seconds
    features = describe(notes.pitch[order], events.seconds[events.of_note], held[order])
    odds = linear(weights, "answer", convolve(weights, "body", features))[:, 0]
    return odds[np.argsort(order)] > 0


def describe(pitch: Ints, seconds: Floats, held: Floats) -> Features:
    """Of notes in the order of time and then of pitch. The notes of a chord share their time."""
    rows = np.arange(len(pitch))[:, None] + NEIGHBOURS
    exists = (rows >= 0) & (rows < len(pitch))
    above = pitch.take(rows, mode="clip") - pitch[:, None]
    later = seconds.take(rows, mode="clip") - seconds[:, None]
    overlap = np.where(later < 0, held.take(rows, mode="clip"), held[:, None]) - np.abs(later)
    nearness = [np.exp(-np.abs(later) / scale) for scale in NEAR_SECONDS] + [overlap > 0.08]
    weight = np.stack(nearness, axis=1).astype(np.float32) * exists[:, None]
    sides = [way * above > reach for reach in REACHES for way in (-1, 1)] + [np.abs(above) <= 2]
    crowds = weight @ np.stack(sides, axis=2).astype(np.float32)
    adjacent = np.abs(NEIGHBOURS) <= 2
    return np.column_stack(
        [
            np.tanh((pitch[:, None] - np.array([48, 60, 72])) / 10),
            np.log(np.clip(held, 0.04, 3) / 0.3),
            np.log1p(crowds.reshape(len(pitch), -1)),
            np.tanh(above[:, adjacent] / 12),
            np.tanh(np.abs(above[:, adjacent]) / 7),
            np.exp(-np.abs(later[:, adjacent]) / 0.15),
        ]
    ).astype(np.float32)
