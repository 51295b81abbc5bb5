"""Train the grid network, which finds the bars of files that have a grid.

    python -m training.rhythm.grid DATA

Every share here is a judgement.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from midi2score.model.signatures import Metre
from midi2score.network.grid import MODEL
from midi2score.network.grid_features import (
    EARLY,
    GridNotes,
    Sung,
    count_eighths,
    grid_features,
)
from midi2score.network.labels import METRES
from midi2score.rhythm.decode.barlines import EIGHTH
from training import loop
from training.network import Stack
from training.rhythm import dataset, lyrics
from training.rhythm.examples import EASY, LYRICS_SHARE, TUNES, Examples, Family
from training.simulate.player import Take

WIDTH = 64
DILATIONS = (1, 2, 3, 4, 6, 8, 12, 24, 1, 16, 24)  # eighths, chosen to match beats and bars
STEPS, RATE = 10000, 2e-3
BATCH, LENGTH = 12, 192  # examples, and the most eighths in each
FRESH, KEPT = 5, 2000  # simulating is slow, so a batch is drawn from so many of the latest examples
VALIDATION_EXAMPLES = 600

SCORES = {
    **{"songs": 0.22, "piano": 0.14, "keyboard": 0.13, "quartets": 0.1, "salon": 0.08},
    **{"salon songs": 0.04, "pop": 0.18, "drums": 0.03, "guitar": 0.02, "choirs": 0.03},
    "hymns": 0.03,
}
PLAYERS = (0.85, 0.15, 0, 0)  # sequencers, and people who play to a click
MIX = {
    "scores": Family(0.56, PLAYERS, (), SCORES),
    "melodies": Family(0.12, PLAYERS, (), {"pop": 0.7, "songs": 0.2, "hymns": 0.1}),
    "bars": Family(0.1, PLAYERS, (), SCORES),
    "tunes": Family(0.1, PLAYERS, (), TUNES),
    "made up": Family(0.07, PLAYERS, ()),
    "easy": Family(0.05, PLAYERS, (), EASY),
}
NO_TEMPO_SHARE = 0.25  # of the files leave it at the default

FIRST_PLACE = np.cumsum([0, *(metre.length // EIGHTH for metre in METRES)])
SAME_BARS = {Metre(4, 8): Metre(2, 4), Metre(4, 2): Metre(2, 2), Metre(2, 1): Metre(2, 2)}
UNKNOWN = -100  # the place of an eighth that only pads a batch

Example = tuple[np.ndarray, np.ndarray]  # features and places, a row for each eighth


class Network(nn.Module):
    """The PyTorch form of `place_probabilities`, short of its softmax."""

    def __init__(self, features: int, stress: np.ndarray) -> None:
        super().__init__()
        self.body = Stack(features, WIDTH, DILATIONS)
        self.places = nn.Linear(WIDTH, FIRST_PLACE[-1])
        self.register_buffer("stress", torch.from_numpy(stress).float())

    def forward(self, features: Tensor) -> Tensor:
        return self.places(self.body(features))


def labelled(take: Take, stress: np.ndarray, rng: np.random.Generator) -> Example | None:
    """None if the network does not know the metre."""
    if (metre := SAME_BARS.get(take.metre, take.metre)) not in METRES:
        return None
    presses, scale = take.presses, take.metre.length / take.pulse.length / EIGHTH
    first = np.floor(scale * take.click.to_ticks(presses["seconds"]).min() + EARLY)

    def eighths(seconds: np.ndarray) -> np.ndarray:
        return scale * take.click.to_ticks(seconds) - first

    onset, release = (eighths(presses["seconds"] + after) for after in (0, presses["held"]))
    velocity = presses["velocity"].clip(1, 127).round()
    notes = GridNotes(presses["pitch"], onset, release, velocity, presses["drum"])
    count = count_eighths(notes)
    seconds = np.ptp(take.click.to_seconds(np.array([0, 1 / scale])))
    seconds *= rng.random() > NO_TEMPO_SHARE
    rows = (presses["lyric"][:, 0] > 0) & (rng.random() < LYRICS_SHARE)
    sung, pedal = Sung(onset[rows], presses["lyric"][rows]), eighths(take.pedal[:, 0])
    features = grid_features(notes, pedal, np.full(count, seconds), sung, stress)
    in_bar = (int(first) + np.arange(count)) % (metre.length // EIGHTH)
    return features, FIRST_PLACE[METRES.index(metre)] + in_bar


def examples(
    music: dataset.Dataset, stress: np.ndarray, rng: np.random.Generator
) -> Iterator[Example]:
    source = Examples(music, rng, MIX)
    while True:
        if example := labelled(source.take(source.family())[0], stress, rng):
            yield example


def batch(drawn: Sequence[Example], rng: np.random.Generator) -> tuple[Tensor, Tensor]:
    """Some of each example, with its opening as often as not."""
    features, places = [], []
    for own, labels in drawn:
        start = rng.integers(max(1, len(labels) - LENGTH)) * (rng.random() < 0.5)
        features.append(torch.from_numpy(own[start : start + LENGTH]))
        places.append(torch.from_numpy(labels[start : start + LENGTH]))
    return (
        nn.utils.rnn.pad_sequence(features, batch_first=True),
        nn.utils.rnn.pad_sequence(places, batch_first=True, padding_value=UNKNOWN),
    )


def loss(scores: Tensor, places: Tensor) -> Tensor:
    return functional.cross_entropy(scores.flatten(0, 1), places.flatten(), ignore_index=UNKNOWN)


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the train* folders")
    arguments = parser.parse_args()
    folders = [*dataset.SCORES, "train-pop", "train-drums"]
    run = loop.start(arguments, [arguments.data / name for name in folders])
    music, unseen = dataset.load(arguments.data)
    stress, fixed = lyrics.stress_table(music.scores["songs"]), np.random.default_rng(0)
    held_out, answers = batch(
        list(islice(examples(unseen, stress, fixed), VALIDATION_EXAMPLES)), fixed
    )
    source, latest = examples(music, stress, run.random), deque[Example](maxlen=KEPT)
    model = Network(held_out.shape[-1], stress)

    def losses() -> dict[str, Tensor]:
        latest.extend(islice(source, FRESH if latest else KEPT // 4))
        rows = run.random.integers(len(latest), size=BATCH)
        features, places = batch([latest[row] for row in rows], run.random)
        return {"place": loss(model(features), places)}

    def check() -> dict[str, float]:
        scores = model(held_out)
        right = (scores.argmax(-1) == answers)[answers >= 0]
        return {"loss": loss(scores, answers).item(), "right": right.float().mean().item()}

    loop.fit(run, MODEL, model, losses, check, steps=STEPS, rate=RATE)


if __name__ == "__main__":
    main()
