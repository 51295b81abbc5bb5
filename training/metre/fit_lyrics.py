"""Fit what lyrics add to the metre network, which stays as it is: fit that first.

python -m training.metre.fit_lyrics DATA/train
"""

from pathlib import Path

import numpy as np
import torch
from torch import nn

from midi2score.fitted.weights import weights_path
from midi2score.rhythm.metre.decoding import BEATS
from midi2score.rhythm.metre.evidence import EIGHTH_OF, LENGTHS, METRE_OF
from midi2score.rhythm.metre.features import EARLY
from midi2score.rhythm.metre.lyrics import COLUMNS, describe_lyrics, stress_slots
from training import loop, weights
from training.metre import excerpts, fit, lyrics
from training.metre.excerpts import Barred, Excerpts
from training.network import Stack

WIDTH = 24
REACHES = (1, 2, 4)
SHAPE = (8, 192)  # of a batch: excerpts, and eighths in each
STEPS = 1000


class Lyrics(nn.Module):
    """The twin of what `weigh_places` adds to the features of the notes."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.body = Stack(COLUMNS, WIDTH, REACHES)
        self.features = nn.Linear(WIDTH, features)
        nn.init.zeros_(self.features.weight)
        nn.init.zeros_(self.features.bias)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        return self.features(self.body(inputs))


def batch(drawn: list[Barred]) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """The columns of the lyrics, and what `fit.batch` gives, for the excerpts that have any."""
    sung = [music for music in drawn if music.sung]
    tables = [torch.from_numpy(describe_lyrics(m.sung, m.notes, len(m.places))) for m in sung]
    return nn.utils.rnn.pad_sequence(tables, batch_first=True), *fit.batch(sung)


def _strengths(song: Barred) -> np.ndarray:
    """Of each syllable's place: 0 between the eighths, and up to 4 on a downbeat."""
    eighth = (song.syllables["eighth"] + EARLY).astype(int)
    place = song.places.take(eighth, mode="clip").clip(0)
    in_bar, length, beat = EIGHTH_OF[place], LENGTHS[METRE_OF[place]], BEATS[METRE_OF[place]]
    levels = 1 + (in_bar % beat == 0) * (1 + (2 * in_bar % length == 0) + (in_bar == 0))
    return levels * (song.syllables["eighth"] - eighth < EARLY)


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    arguments = parser.parse_args()
    run = loop.start(arguments, arguments.folders)
    songs = [music for music in excerpts.load(arguments.folders) if len(music.syllables)]
    stress = lyrics.stress_table(
        (stress_slots(lyrics.as_syllables(song.syllables)), _strengths(song))
        for song in songs
        if not song.held_back
    )
    run.save("stress", {"stress": stress})
    songs = [excerpts.with_lyrics(song) for song in songs]
    source = Excerpts([song for song in songs if not song.held_back], run.random)
    held_back = batch([excerpts.cut(s, 0, fit.CHECKED_EIGHTHS) for s in songs if s.held_back])
    metre = fit.Network(held_back[1].shape[-1]).requires_grad_(False)
    weights.read_into(metre, weights_path("metre"))
    model = Lyrics(held_back[1].shape[-1])

    def loss(words: torch.Tensor, features: torch.Tensor, places: torch.Tensor) -> torch.Tensor:
        return fit.loss(metre(features + model(words)), places)

    def losses() -> dict[str, torch.Tensor]:
        return {"place": loss(*batch([source.draw(SHAPE[1]) for _ in range(SHAPE[0])]))}

    def check() -> dict[str, float]:
        without = fit.loss(metre(held_back[1]), held_back[2])
        return {"loss": loss(*held_back).item(), "without lyrics": without.item()}

    loop.fit(run, "lyrics", model, losses, check, steps=STEPS)


if __name__ == "__main__":
    main()
