"""Fit the spelling network: each chord's local key, and each note's name given that key."""

from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.spelling.learned import chords, line
from midi2score.spelling.learned.names import DEGREES, degree_entries
from midi2score.spelling.learned.sides import keys_around
from training.tonal import trunk
from training.tonal.music import Movement, vary

WIDTH, NOTE_WIDTH = 48, 96
REACHES = (1, 2, 4, 8, 16, 1, 3, 9, 1)
BATCH_CHORDS, EXCERPT_NOTES = 1536, 450
STEPS = 5000
# How often a note is drawn. The corpus is mostly Romantic; most MIDI files are plainer than that.
CLASSICAL_WEIGHT, SONG_WEIGHT, QUARTET_WEIGHT = 1.5, 1.2, 0.8
KEY_LOSS_WEIGHT, GIVEN_KEY_LOSS_WEIGHT = 0.1, 0.3


class SpellingNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.trunk = trunk.Trunk(chords.CELL_FEATURES, WIDTH, REACHES)
        self.keys = nn.Linear(WIDTH, 2)
        self.note = nn.Linear(WIDTH + chords.NOTE_FEATURES, NOTE_WIDTH)
        self.degrees = nn.Linear(NOTE_WIDTH, 2 * DEGREES)
        self.names = nn.Linear(NOTE_WIDTH, 36)
        with torch.no_grad():
            self.degrees.weight *= 0.1
            self.names.weight *= 0.1
            degree = torch.arange(DEGREES) - DEGREES // 2
            self.degrees.bias[:] = -0.7 * torch.cat([degree - 2.5, degree - 0.5]).abs()

    def loss(self, cells, features, notes: np.ndarray, chord: np.ndarray) -> torch.Tensor:
        state = self.trunk(cells, BATCH_CHORDS)
        sounds = self.keys(state).float().flatten(1).log_softmax(1)
        own = state.flatten(0, 1)[torch.from_numpy(12 * chord + line.circle(notes["pitch"]))]
        hidden = functional.relu(self.note(torch.cat([own, features.to(own.dtype)], 1)))

        # Each of the 24 keys is taken on the side that is nearest to the labelled key.
        keys = keys_around(notes["key"])
        names = line.candidates(notes["pitch"])
        index = degree_entries(names, keys)
        scores = self.degrees(hidden).float().gather(1, torch.from_numpy(index).flatten(1))
        plain = self.names(hidden).float().gather(1, torch.from_numpy(names - line.FLATTEST))
        scores = (scores.view(-1, 3, 24) + plain[:, :, None]).log_softmax(1)
        rows = torch.arange(len(notes))
        given = scores[rows, torch.from_numpy((notes["fifths"] - line.FLATTEST) // 12)]
        chances = sounds[torch.from_numpy(chord)].gather(1, torch.from_numpy(line.KEY_SOUND[keys]))
        labelled = rows, torch.from_numpy(notes["key"] - keys[:, 0])
        return -(
            (given + chances).logsumexp(1).mean()
            + GIVEN_KEY_LOSS_WEIGHT * given[labelled].mean()
            + KEY_LOSS_WEIGHT * chances[labelled].mean()
        )


def train(movements: list[Movement], target: Path, seed: int, steps: int = STEPS) -> None:
    torch.manual_seed(seed)
    random = np.random.default_rng(seed)
    model = SpellingNetwork()
    weights = np.array([len(movement.notes) * _weight(movement) for movement in movements])
    weights /= weights.sum()

    def loss() -> torch.Tensor:
        tables, excerpts, rows, count = [], [], [], 0
        while count < BATCH_CHORDS:
            notes = movements[random.choice(len(movements), p=weights)].notes
            first = random.integers(-EXCERPT_NOTES // 2, len(notes) - EXCERPT_NOTES // 2)
            notes = vary(notes[max(first, 0) : max(first + EXCERPT_NOTES, 40)], random)
            chord = chords.group_chords(notes["onset"])
            tables.append(
                chords.chord_features(notes["pitch"], notes["onset"], notes["duration"], chord)
            )
            excerpts.append(notes)
            rows.append(chord + count)
            count += chord[-1] + 1
        chord = np.concatenate(rows)
        kept = np.searchsorted(chord, BATCH_CHORDS) // 256 * 256
        return model.loss(
            [table.cells for table in tables],
            trunk.stack([table.notes for table in tables], kept),
            np.concatenate(excerpts)[:kept],
            chord[:kept],
        )

    trunk.fit(model, loss, steps, target, rate=0.002, decay=0.1)


def _weight(movement: Movement) -> float:
    if movement.classical:
        return CLASSICAL_WEIGHT
    return SONG_WEIGHT if movement.name.startswith("song") else QUARTET_WEIGHT
