"""The PyTorch form of `midi2score.voices.network`, and its losses."""

from collections.abc import Iterator

import torch
from torch import nn
from torch.nn import functional

from midi2score.voices.network import ANSWERS, QUESTIONS
from midi2score.voices.relations import GROUPS, LINKS, REMEMBERED
from training.graph import Graph
from training.voices.examples import UNKNOWN, Example, join_examples

WIDTH, MESSAGE, HIDDEN, HEAD_WIDTH = 96, 24, 144, 32
DROPOUT = 0.08
BATCH_NOTES = 2600
# For each layer, the links that it hears, both before and after where they go both ways, and the
# groups.
PLAN = (
    (("row", "line", "chord", "release"), ("chord",)),
    (("row", "2 chords", "beat", "other hand"), ("figure",)),
    (("chord", "line", "bar"), ("bar", "role")),
    (("row", "chord", "4 chords", "release"), ("hand",)),
    (("line", "beat", "2 bars", "other hand"), ("figure",)),
    (("row", "chord", "bar"), ("chord", "role")),
    (("row", "line", "2 chords"), ("beat", "figure")),
    (("chord", "line", "bar"), ("bar", "role")),
    (("row", "chord", "release", "other hand"), ("hand",)),
    (("line", "beat", "2 bars"), ("chord", "figure")),
    (("row", "line", "bar"), ("beat", "role")),
)
QUESTION_WEIGHTS = {"hand": 1.0, "staff": 1.0, "played hand": 0.6, "crossed": 1.0, "rest": 0.4}

Tensors = dict[str, torch.Tensor]


class Voices(nn.Module):
    def __init__(self, example: Example, layers: int = len(PLAN)) -> None:
        super().__init__()
        kinds = [link.removesuffix(" before").removesuffix(" after") for link in LINKS]
        plan = [
            ([i for i, kind in enumerate(kinds) if kind in links], list(map(GROUPS.index, groups)))
            for links, groups in PLAN[:layers]
        ]
        self.body = Graph(example["notes"].shape[-1], WIDTH, MESSAGE, HIDDEN, plan, DROPOUT)
        self.answers = nn.Linear(WIDTH, sum(ANSWERS))
        self.heads = nn.Linear(WIDTH, 5 * HEAD_WIDTH)
        self.pair = nn.Linear(example["pairs"].shape[-1], HEAD_WIDTH, bias=False)
        self.ties = nn.Linear(HEAD_WIDTH, 1 + len(QUESTIONS))
        self.choice = nn.Linear(example["choices"].shape[-1], HEAD_WIDTH, bias=False)

    def forward(self, batch: Tensors) -> Tensors:
        state = self.body(batch["notes"], batch["links"].T, batch["groups"].T)
        earlier, later, ending, following, taste = self.heads(state).chunk(5, dim=1)

        before = batch["before"]
        hidden = earlier.index_select(0, before.flatten()).view(*before.shape, -1)
        ties = self.ties((hidden + self.pair(batch["pairs"]) + later[:, None]).relu_())

        row = batch["choice_row"]
        hidden = torch.addmm(ending.index_select(0, row), batch["choices"], self.choice.weight.T)
        hidden += functional.pad(following, (0, 0, 1, 0)).index_select(0, batch["follower"] + 1)
        scores = (hidden.relu_() * taste.index_select(0, row)).sum(1).float()
        top = scores.new_full((len(state),), -1e9).scatter_reduce(0, row, scores.detach(), "amax")
        scores = scores - top[row]
        values = scores - torch.zeros_like(top).index_add(0, row, scores.exp()).log()[row]
        return {"answers": self.answers(state).float(), "ties": ties.float(), "values": values}


def draw_batch(examples: Iterator[Example]) -> Tensors:
    drawn, count = [], 0
    while count < BATCH_NOTES:
        drawn.append(next(examples))
        count += len(drawn[-1]["notes"])
    return {name: torch.from_numpy(array) for name, array in join_examples(drawn).items()}


def losses(outputs: Tensors, batch: Tensors) -> Tensors:
    """In nats a note. Answers in turn are given the true ones for the rows before."""
    alone, in_turn, voice_alone, voice_in_turn, unheard = outputs["answers"].split(ANSWERS, dim=1)
    link, pull = outputs["ties"][..., 0], outputs["ties"][:, :REMEMBERED, 1:]
    # A question's odds are the sum of its own and those of the questions that it builds on.
    sums = alone.new_tensor([[name in parts for parts in QUESTIONS.values()] for name in QUESTIONS])
    in_turn = in_turn @ sums + (pull @ sums * batch["answers_before"]).sum(1)
    weights = (batch["answers"] != UNKNOWN) * alone.new_tensor(
        [QUESTION_WEIGHTS[s] for s in QUESTIONS]
    )

    def of_answers(odds: torch.Tensor) -> torch.Tensor:
        truth = batch["answers"].clamp(min=0).float()
        return functional.binary_cross_entropy_with_logits(odds, truth, weights, reduction="sum")

    def of_voice(scores: torch.Tensor) -> torch.Tensor:
        return functional.cross_entropy(scores, batch["voice"], reduction="sum")

    heard = batch["last"] >= 0
    voice_in_turn = voice_in_turn + link.gather(1, batch["last"] * heard).where(heard, unheard)
    totals = {
        "answers": of_answers(alone @ sums),
        "answers in turn": of_answers(in_turn),
        "voice": 0.25 * of_voice(voice_alone),
        "voice in turn": 0.5 * of_voice(voice_in_turn),
        "value": -outputs["values"][batch["right"]].sum(),
    }
    return {name: total / len(alone) for name, total in totals.items()}
