"""Train the spelling network: each chord's local key, and each note's name given that key."""

from functools import partial

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.keys import line
from midi2score.keys.chords import group_chords
from midi2score.spelling.learned.features import CELL_FEATURES, NOTE_FEATURES, chord_features
from midi2score.spelling.learned.network import DEGREES, degree_entries
from training import loop
from training.network import CircleStack
from training.tonal import checks
from training.tonal.batches import draws, excerpt_numbers, stack
from training.tonal.music import Movement, vary

WIDTH, NOTE_WIDTH = 48, 96
DILATIONS = (1, 2, 4, 8, 16, 1, 3, 9, 1)
BATCH_CHORDS, EXCERPT_NOTES = 1536, 450
STEPS, RATE, DECAY = 5000, 0.001, 0.1
# Of the excerpts. The scores are mostly Romantic; most MIDI files are plainer than that.
SHARES = {
    "song": 0.24,
    "classical": 0.17,
    "quartet": 0.12,
    "piano": 0.34,
    "keyboard": 0.1,
    "pop": 0.03,
}
KEY_LOSS_WEIGHT, GIVEN_KEY_LOSS_WEIGHT = 0.1, 0.3


class SpellingNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.body = CircleStack(CELL_FEATURES, WIDTH, DILATIONS)
        self.keys = nn.Linear(WIDTH, 2)
        self.note = nn.Linear(WIDTH + NOTE_FEATURES, NOTE_WIDTH)
        self.degrees = nn.Linear(NOTE_WIDTH, 2 * DEGREES)
        self.names = nn.Linear(NOTE_WIDTH, 36)
        with torch.no_grad():
            self.degrees.weight *= 0.1
            self.names.weight *= 0.1
            degree = torch.arange(DEGREES) - DEGREES // 2
            self.degrees.bias[:] = -0.7 * torch.cat([degree - 2.5, degree - 0.5]).abs()

    def losses(self, cells, features, notes, chord, named) -> dict[str, torch.Tensor]:
        """Notes that are not `named` teach only their key."""
        state = self.body(stack(cells, BATCH_CHORDS), excerpt_numbers(cells, BATCH_CHORDS))
        sounds = self.keys(state).float().flatten(1).log_softmax(1)
        own = state.flatten(0, 1)[torch.from_numpy(12 * chord + line.circle(notes["pitch"]))]
        hidden = functional.relu(self.note(torch.cat([own, features.to(own.dtype)], 1)))

        # Each of the 24 keys is taken on the side that is nearest to the labelled key.
        keys = line.keys_around(notes["key"])
        names = line.candidates(notes["pitch"])
        index = degree_entries(names, keys)
        scores = self.degrees(hidden).float().gather(1, torch.from_numpy(index).flatten(1))
        plain = self.names(hidden).float().gather(1, torch.from_numpy(names - line.FLATTEST))
        scores = (scores.view(-1, 3, 24) + plain[:, :, None]).log_softmax(1)
        rows = torch.arange(len(notes))
        given = scores[rows, torch.from_numpy((notes["fifths"] - line.FLATTEST) // 12)]
        probabilities = sounds[torch.from_numpy(chord)].gather(
            1, torch.from_numpy(line.KEY_SOUND[keys])
        )
        labelled = rows, torch.from_numpy(notes["key"] - keys[:, 0])
        return {
            "name": -((given + probabilities).logsumexp(1) * named).mean(),
            "given_key": -GIVEN_KEY_LOSS_WEIGHT * (given[labelled] * named).mean(),
            "key": -KEY_LOSS_WEIGHT * probabilities[labelled].mean(),
        }


def train(run: loop.Run, training: list[Movement], validation: list[Movement]) -> None:
    model, drawn = SpellingNetwork(), draws(training, SHARES, np.positive, run.random)

    def losses() -> dict[str, torch.Tensor]:
        tables, excerpts, rows, named, count = [], [], [], [], 0
        while count < BATCH_CHORDS:
            movement = next(drawn)
            first = run.random.integers(len(movement.notes)) - EXCERPT_NOTES // 2
            notes = vary(movement.notes[max(first, 0) : max(first + EXCERPT_NOTES, 40)], run.random)
            chord = group_chords(notes["onset"])
            tables.append(chord_features(notes["pitch"], notes["onset"], notes["duration"], chord))
            excerpts.append(notes)
            rows.append(chord + count)
            named.append(np.full(len(notes), movement.kind != "pop"))
            count += chord[-1] + 1
        chord = np.concatenate(rows)
        kept = np.searchsorted(chord, BATCH_CHORDS) // 256 * 256
        return model.losses(
            [table.cells for table in tables],
            stack([table.notes for table in tables], kept),
            np.concatenate(excerpts)[:kept],
            chord[:kept],
            stack(named, kept),
        )

    check = partial(checks.names_given_sides, validation)
    loop.fit(run, "speller", model, losses, check, steps=STEPS, rate=RATE, decay=DECAY)
