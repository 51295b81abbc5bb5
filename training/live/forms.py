"""Fit the weights that choose among the hearings of free playing and the forms of their bars.

    python -m training.live.forms DATA

DATA holds the folders of `training.live.music`. The evidence comes from the rhythm network and the
bar network, so fit the weights again after either.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn.utils.rnn import pad_sequence

from midi2score.rhythm.live.bar_network import METRES
from midi2score.rhythm.live.events import Events, gather
from midi2score.rhythm.live.forms import Demands, possible_forms
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.judging import (
    STEP_WEIGHT,
    WEIGHTS,
    describe_forms,
    describe_hearing,
    tempo_costs,
)
from midi2score.rhythm.live.kinds import rival_hearings
from midi2score.rhythm.live.network import RhythmNetwork
from training import loop
from training.live import music
from training.live.bar_examples import OPENING_SHARE, SHARES
from training.live.check import SCALES, Truth
from training.live.excerpts import cut
from training.live.player import play
from training.live.textures import vary_for_bars

TAKES, HELD_BACK, FEWEST_ONSETS = 1500, 200, 120
STEPS, RATE = 400, 0.03
# Judgements.
FIGURES = {"rhythm": 8.0, "metre": 4.0, "bars": 4.0, "level": 2.0}  # the nats that each is worth
BARS_RIGHT = {1: 1, 2: 0.66, 3: 0.5, 4: 0.4}  # where they are so many times too long or too short
OTHER_BARS_RIGHT = 0.25
SIZE_PENALTY = 1e-3
LICENCE = 1.5  # times the rubato that the networks know: real playing is strange to them too

FORMS = possible_forms(Demands())


class Readings(NamedTuple):
    """Of one take: a row for each form of each hearing."""

    evidence: dict[str, np.ndarray]  # the means
    tempo_cost: np.ndarray  # which is not fitted
    figures: np.ndarray  # about what the referee would give, from 0 to 1


def readings(events: Events, hearings: Sequence[Hearing], truth: Truth) -> Readings:
    evidence, costs = [], []
    for hearing in hearings:
        by_form = describe_forms(hearing, FORMS, Demands())
        own = describe_hearing(hearing, events.seconds)
        evidence.append(
            {name: table[hearing.step].mean(axis=0) for name, table in by_form.items()}
            | {name: np.full(len(FORMS), column.mean()) for name, column in own.items()}
        )
        costs.append(tempo_costs(hearing, FORMS, Demands())[hearing.step].mean(axis=0))
    return Readings(
        {name: np.concatenate([one[name] for one in evidence]) for name in evidence[0]},
        np.concatenate(costs) / STEP_WEIGHT,
        np.array([row for hearing in hearings for row in _figures(hearing, truth)]),
    )


def _figures(hearing: Hearing, truth: Truth) -> Iterator[tuple[float, ...]]:
    """For each form, if its barlines were placed as well as they could be."""
    onset = hearing.onset[truth.event]
    firsts = np.unique(truth.onset, return_index=True)[1]
    bar_steps = np.diff(onset[firsts[truth.downbeat[firsts]]])
    for metre, steps in FORMS:
        factor = np.maximum(bar_steps / steps, steps / np.maximum(bar_steps, 1e-3))
        near = [np.abs(factor / whole - 1) < 0.1 for whole in BARS_RIGHT]
        bars = np.select(near, list(BARS_RIGHT.values()), OTHER_BARS_RIGHT)
        rhythm = truth.rhythm_right(onset * metre.length / steps)
        signed = np.mean(truth.upper == metre.upper)
        yield rhythm.max(), signed, bars.sum() / max(len(bars), 1), rhythm[SCALES.index(1)]


def draw(shelf: music.Shelf) -> Readings:
    while True:
        excerpt = vary_for_bars(cut(shelf.draw(), shelf.rng, OPENING_SHARE), shelf.rng)
        if len(np.unique(excerpt.notes["onset"])) >= FEWEST_ONSETS:
            take = play(excerpt, shelf.rng, LICENCE)
            events = gather(take.notes)
            hearings = rival_hearings(RhythmNetwork(events, take.pedal), METRES, None)
            return readings(events, hearings, Truth.of(take, events))


class Table:
    """The readings of many takes, side by side."""

    def __init__(self, takes: Sequence[Readings]) -> None:
        def padded(rows: Sequence[np.ndarray], value: float = 0) -> torch.Tensor:
            return pad_sequence([torch.from_numpy(row).float() for row in rows], True, value)

        self.evidence = {n: padded([t.evidence[n] for t in takes]) for n in takes[0].evidence}
        self.tempo_cost = padded([take.tempo_cost for take in takes], 1e4)
        self.figures = padded([take.figures for take in takes])

    def judged(self, weights: nn.ParameterDict) -> dict[str, torch.Tensor]:
        """The loss, and the mean figures of the readings that win."""
        scores = sum(weights[name] * self.evidence[name] for name in weights) - self.tempo_cost
        worth = self.figures @ torch.tensor(list(FIGURES.values()))
        loss = worth.amax(1) - (scores.log_softmax(1) + worth).logsumexp(1)
        won = self.figures[torch.arange(len(scores)), scores.argmax(1)].mean(0)
        return {"loss": loss.mean(), **dict(zip(FIGURES, won, strict=True))}


def fit(run: loop.Run, fitted: Table, held_back: Table) -> None:
    weights = nn.ParameterDict({name: torch.zeros(()) for name in fitted.evidence})

    def losses() -> dict[str, torch.Tensor]:
        size = sum(weight**2 for weight in weights.values())
        return {"choice": fitted.judged(weights)["loss"], "size": SIZE_PENALTY * size}

    loop.fit(
        run, WEIGHTS, weights, losses, lambda: held_back.judged(weights), steps=STEPS, rate=RATE
    )


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    run = loop.start(arguments, [arguments.data / name for name in music.FOLDERS])
    fitted, unseen = (music.Shelf(part, SHARES, run.random) for part in music.load(arguments.data))
    fit(
        run,
        Table([draw(fitted) for _ in range(TAKES)]),
        Table([draw(unseen) for _ in range(HELD_BACK)]),
    )


if __name__ == "__main__":
    main()
