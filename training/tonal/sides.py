"""Train the costs of the enharmonic sides, given what the key and spelling networks find."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.keys import Pitched, guessing, line, sides
from midi2score.keys.network import weigh_evidence
from midi2score.keys.side_features import ACCIDENTAL_FEATURES, describe_runs
from midi2score.keys.spans import cut_spans
from midi2score.spelling import fitting
from midi2score.spelling.learned.network import run_network
from training import loop
from training.tonal import checks
from training.tonal.music import Movement

# Chosen by cross-validation on the training scores.
SIDE_WIDTH, STEP_WIDTH, DROPOUT = 32, 12, 0.2
STEPS, BATCH, RATE, WEIGHT_COST = 400, 60, 0.01, 3e-5
USUAL_SPANS = 200  # a longer movement counts by the square root of its length


class Example(NamedTuple):
    """A row for each run of a movement. The last run's step leads nowhere."""

    sides: torch.Tensor
    steps: torch.Tensor
    lengths: torch.Tensor
    continues: torch.Tensor
    stakes: torch.Tensor  # what the flat side loses against the sharp, in spans of wrong names


class Cost(nn.Module):
    """A weighted sum, which starts as a count of the first features, and a small correction."""

    def __init__(self, features: int, width: int, outputs: int, counted: int, cost: float) -> None:
        super().__init__()
        self.direct = nn.Linear(features, outputs, bias=False)
        self.entry, self.exit = nn.Linear(features, width), nn.Linear(width, outputs, bias=False)
        with torch.no_grad():
            self.direct.weight[:] = cost * (torch.arange(features) < counted)
            self.exit.weight *= 0.3

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        hidden = functional.dropout(self.entry(features).relu(), DROPOUT, self.training)
        return (self.direct(features) + self.exit(hidden)).float()


class SideNetwork(nn.Module):
    def __init__(self, like: Example) -> None:
        super().__init__()
        self.sides = Cost(like.sides.shape[-1], SIDE_WIDTH, 2, ACCIDENTAL_FEATURES, 0.2)
        self.steps = Cost(like.steps.shape[-1], STEP_WIDTH, 1, 2, 0.6)

    def forward(self, runs: Example) -> torch.Tensor:
        """The log odds of each run's sharp side."""
        priced = self.sides(runs.sides)
        own = -(priced[..., 0] + priced[..., 1] * runs.lengths[:, None] / 4)
        moves = -self.steps(runs.steps)[..., 0] * runs.continues[:, None, None]
        before = _log_sums(moves.roll(1, 0) + own[:, None])
        after = _log_sums((moves.transpose(1, 2) + own[:, None]).flip(0)).flip(0)
        return (before + after - own).diff()[:, 0]


def _log_sums(steps: torch.Tensor) -> torch.Tensor:
    """From (runs, old, new) to the log sum of the ways into each side, over the last 64 runs."""
    for reach in (1, 2, 4, 8, 16, 32):
        first, second = steps[:-reach], steps[reach:]
        ways = (first[:, :, middle, None] + second[:, None, middle] for middle in (0, 1))
        steps = torch.cat([steps[:reach], torch.logaddexp(*ways)])
    return steps.logsumexp(1)


def examples(movement: Movement) -> Iterator[Example]:
    """As a conversion meets it, with its signatures, and as the learned speller does alone."""
    notes = movement.notes
    pitched = checks.in_keys(notes, guess=False)
    if sides.plain_keys(pitched.evidence, pitched.signature[pitched.spans.firsts]) is not None:
        return
    yield example(pitched, notes["fifths"], printed=True)
    columns, spans = (notes["pitch"], notes["onset"], notes["duration"]), cut_spans(notes["onset"])
    evidence = weigh_evidence(*columns, spans)
    guess, opening = guessing.free_search(evidence, spans).signatures(), notes["signature"][0]
    if abs(guess[0] - opening) == 12:  # the side of the whole piece is not this model's choice
        guess[guess == guess[0]] = opening
    evidence = evidence._replace(sounds=run_network(*columns, spans.chord).span_sounds(spans))
    alone = replace(pitched, signature=guess[spans.span], spans=spans, evidence=evidence)
    yield example(alone, notes["fifths"], printed=False)


def example(notes: Pitched, published: np.ndarray, *, printed: bool) -> Example:
    spans, flattest = notes.spans, line.candidates(notes.pitch)[:, 0]
    shares, signature = sides.class_shares(notes.pitch, spans.span), notes.signature[spans.firsts]
    runs = describe_runs(notes.evidence, shares, signature, printed=printed)
    flat, sharp = (
        np.bincount(
            spans.span, flattest + 12 * fitting.probabilities_in(key, notes).argmax(1) != published
        )
        for key in line.both_sides(notes.evidence.sounds.argmax(1)).T
    )
    stakes = np.add.reduceat((flat - sharp) / np.bincount(spans.span), runs.firsts)
    columns = (
        runs.sides,
        np.pad(runs.steps, [(0, 1), (0, 0), (0, 0), (0, 0)]),
        runs.lengths,
        runs.firsts < runs.firsts[-1],
        stakes / max(1, len(spans) / USUAL_SPANS) ** 0.5,
    )
    return Example(*(torch.from_numpy(column).float() for column in columns))


def joined(batch: list[Example]) -> Example:
    return Example(*map(torch.cat, zip(*batch, strict=True)))


def figures(model: SideNetwork, runs: Example) -> dict[str, torch.Tensor]:
    """The log loss and the per cent of wrong sides, each run counting by what is at stake."""
    margins, weights = model(runs) * runs.stakes.sign(), runs.stakes.abs() / runs.stakes.abs().sum()
    return {
        "side": weights @ functional.softplus(-margins),
        "wrong": 100 * weights[margins < 0].sum(),
    }


def fit(run: loop.Run, seen: list[Example], unseen: list[Example]) -> None:
    model = SideNetwork(seen[0])

    def losses() -> dict[str, torch.Tensor]:
        batch = joined([seen[index] for index in run.random.integers(len(seen), size=BATCH)])
        size = sum(weights.square().sum() for weights in model.parameters())
        return {"side": figures(model, batch)["side"], "weights": WEIGHT_COST * size}

    check = partial(figures, model, joined(unseen))
    loop.fit(run, "sides", model, losses, check, steps=STEPS, rate=RATE)


def train(run: loop.Run, training: list[Movement], validation: list[Movement]) -> None:
    """Needs both networks and the counts."""
    seen, unseen = (
        [one for movement in movements if movement.kind != "pop" for one in examples(movement)]
        for movements in (training, validation)
    )
    fit(run, seen, unseen)
    print("validation:", loop.shown(checks.learned_names(validation)))
