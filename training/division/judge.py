"""Fit the judges that choose among the readings of a beat, and the judge of runs.

    python -m training.division.judge DATA

DATA holds the folders of `training.live.music`, and train-hands for a check on real playing. The
judges weigh the answers of the live rhythm network, so fit them again after it.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.rhythm.live.division.dividing import RUN_COST
from midi2score.rhythm.live.division.judging import FIRST, RUNS, SECOND
from training import corpus, loop, performances
from training.division.examples import Example, Question, draw, example_of, hear
from training.live import music
from training.live.aligned import aligned_takes
from training.live.examples import SHARES
from training.live.player import Playing

PERFORMANCES, HELD_BACK = 600, 80
WIDTH = 32
STEPS, BATCH, RATE = 1200, 384, 0.02
HIDDEN_PENALTY = 5e-4  # on its squared weights: the hidden layer must not learn the simulator
WRONG_NOTE = 4.0  # nats by which each misplaced note makes a reading less of an answer


class Judge(nn.Module):
    def __init__(self, evidence: torch.Tensor) -> None:
        super().__init__()
        self.register_buffer("mean", evidence.mean(0))
        self.register_buffer("deviation", evidence.std(0) + 0.05)
        self.direct = nn.Linear(evidence.shape[1], 1, bias=False)
        self.hidden = nn.Linear(evidence.shape[1], WIDTH)
        self.cost = nn.Linear(WIDTH, 1, bias=False)
        nn.init.zeros_(self.direct.weight)

    def forward(self, evidence: torch.Tensor) -> torch.Tensor:
        scaled = (evidence - self.mean) / self.deviation
        return (self.direct(scaled) + self.cost(self.hidden(scaled).relu()))[:, 0].float()

    def size(self) -> torch.Tensor:
        return HIDDEN_PENALTY * (
            self.hidden.weight.square().sum() + self.cost.weight.square().sum()
        )


class Table:
    """The readings of many beats, end to end."""

    def __init__(self, questions: Sequence[Question]) -> None:
        asked = [question for question in questions if len(question.rank)]
        evidence, ranks, wrong = map(np.concatenate, zip(*asked, strict=True))
        self.evidence, self.wrong = torch.from_numpy(evidence), torch.from_numpy(wrong).float()
        self.firsts = np.flatnonzero(ranks == 0)
        self.sizes = np.diff(self.firsts, append=len(ranks))
        least, most = (extreme.reduceat(wrong, self.firsts) for extreme in (np.minimum, np.maximum))
        self.open = np.flatnonzero(most > least)  # the beats where the choice matters

    def judged(self, model: Judge, beats: np.ndarray) -> tuple[torch.Tensor, torch.Tensor]:
        """(beats, readings): the costs, and the notes misplaced beyond the fewest possible."""
        beat, rank = np.nonzero(np.arange(self.sizes.max()) < self.sizes[beats, None])
        rows = self.firsts[beats][beat] + rank
        absent = torch.full((len(beats), self.sizes.max()), 1e4)
        cells = torch.from_numpy(beat), torch.from_numpy(rank)
        wrong = absent.index_put(cells, self.wrong[rows])
        return absent.index_put(cells, model(self.evidence[rows])), wrong - wrong.amin(1, True)


def fit(run: loop.Run, fitted: Sequence[Example], checks: Mapping[str, Sequence[Example]]) -> None:
    for name, fit_one in ((FIRST, _fit_choice), (SECOND, _fit_choice), (RUNS, _fit_runs)):
        unseen = {kind: Table([e.question(name) for e in own]) for kind, own in checks.items()}
        fit_one(run, name, Table([example.question(name) for example in fitted]), unseen)


def _fit_choice(run: loop.Run, name: str, table: Table, checks: Mapping[str, Table]) -> None:
    model = Judge(table.evidence)

    def losses() -> dict[str, torch.Tensor]:
        costs, wrong = table.judged(model, run.random.choice(table.open, BATCH))
        choice = (-costs).logsumexp(1) - (-costs - WRONG_NOTE * wrong).logsumexp(1)
        return {"choice": choice.mean(), "size": model.size()}

    def share_right(unseen: Table) -> float:
        costs, wrong = unseen.judged(model, unseen.open)
        return (wrong.gather(1, costs.argmin(1, keepdim=True)) == 0).float().mean()

    def check() -> dict[str, float]:
        return {kind: share_right(unseen) for kind, unseen in checks.items()}

    loop.fit(run, name, model, losses, check, steps=STEPS, rate=RATE)


def _fit_runs(run: loop.Run, name: str, table: Table, checks: Mapping[str, Table]) -> None:
    model = Judge(table.evidence)

    def losses() -> dict[str, torch.Tensor]:
        rows = run.random.integers(len(table.wrong), size=BATCH)
        costs, wrong = model(table.evidence[rows]), table.wrong[rows]
        return {
            "run": functional.binary_cross_entropy_with_logits(costs, wrong),
            "size": model.size(),
        }

    def check() -> dict[str, float]:
        figures = {}
        for kind, unseen in checks.items():
            taken, true = model(unseen.evidence) < -RUN_COST, unseen.wrong == 0
            figures[f"{kind} runs"] = true.sum()
            figures[f"{kind} found"], figures[f"{kind} false"] = (
                (taken & true).sum(),
                (taken & ~true).sum(),
            )
        return figures

    loop.fit(run, name, model, losses, check, steps=STEPS, rate=RATE)


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    data = arguments.data
    run = loop.start(arguments, [data / name for name in music.FOLDERS])

    def heard(playing: Playing) -> Example:
        return example_of(hear(playing, run.random), playing.onset, playing.role)

    fitted, kept_back = (music.Shelf(part, SHARES, run.random) for part in music.load(data))
    scores = corpus.load(data / "train-piano") + corpus.load(data / "train-keyboard")
    takes = aligned_takes(performances.load_hands(data / "train-hands"), scores)
    checks = {
        "simulated": [heard(draw(kept_back)) for _ in range(HELD_BACK)],
        "real": [heard(playing) for *_, playing in takes],
    }
    fit(run, [heard(draw(fitted)) for _ in range(PERFORMANCES)], checks)


if __name__ == "__main__":
    main()
