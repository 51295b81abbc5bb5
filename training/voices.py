"""Fit the two networks of `midi2score.voices`.

    python -m training.voices hands ../shared/data/train
    python -m training.voices lines ../shared/data/train

Each example is a stretch of a training score, transposed, at a random tempo, with its keys held as
a simulated sequencer or pianist would hold them. The held-back scores give the closing figures.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.voices import features, networks
from midi2score.voices.passage import Passage, Setting
from training import corpus, touch
from training.network import Stack, fit
from training.textures import Texture, textures

SHARES = {
    "hands": {"piano": 0.66, "song": 0.14, "quartet": 0.2},
    "lines": {"piano": 0.58, "song": 0.1, "quartet": 0.24, "solo": 0.08},
}
LIVE_SHARE = {"hands": 0.55, "lines": 0.62}
STEPS = {"hands": 3500, "lines": 3000}
STRETCH = 400  # notes in an example
ROW, ROWS = 256, 16  # the shape of a batch
POOL, REUSE = 1024, 2  # rows waiting to be drawn, and how often each is drawn on average
WIDTH, HEAD_WIDTH = 96, 32
REACHES = (1, 2, 4, 8, 16, 1, 3, 9, 27, 1)

Example = dict[str, np.ndarray]


def perform(
    texture: Texture, live: bool, rng: np.random.Generator
) -> tuple[np.ndarray, Passage, Setting]:
    """A stretch of the texture: its true notes, and what the voicing stage would be given."""
    start = rng.integers(-STRETCH // 4, max(1, len(texture.notes) - STRETCH // 2))
    notes = texture.notes[max(0, start) : start + STRETCH].copy()
    notes["pitch"] += rng.integers(-4, 5)
    if rng.random() < 0.25:  # solo pianists range further than accompanists
        notes["pitch"] += np.where(notes["staff"], rng.choice([-12, 0, 0]), rng.choice([0, 12]))
    end = (notes["onset"] + notes["value"]).max()
    bars = [bar for bar in texture.bars if bar.end > notes["onset"][0] and bar.start < end]
    bars[-1] = replace(bars[-1], length=max(bars[-1].length, end - bars[-1].start))
    usual_gap = np.median(np.diff(np.unique(notes["onset"])))
    pace = np.clip(
        np.exp(rng.normal(np.log(0.22), 0.55)) / usual_gap, 0.15 / QUARTER, 2.5 / QUARTER
    )
    values = notes["value"] * pace
    if live:
        keys = touch.pianist(notes, notes["onset"] * pace, values, rng)
        if rng.random() < 0.3:
            bars = _misjudged(bars, rng)
    else:
        keys = touch.sequencer(notes, values, rng)
    passage = Passage(
        notes["pitch"].astype(np.int64),
        notes["onset"].copy(),
        keys.held / pace,
        np.full(len(notes), pace),
        keys.pedalled,
    )
    return notes, passage, Setting.of(passage, bars, live=live)


def _misjudged(bars: list[Bar], rng: np.random.Generator) -> list[Bar]:
    """The bars that a beat tracker might find instead."""
    metre = Metre(int(rng.choice([2, 3, 4])), int(rng.choice([4, 4, 4, 2, 8])))
    start = bars[0].downbeat - int(rng.integers(0, metre.upper)) * metre.unit
    return [Bar(tick, metre.length, metre) for tick in range(start, bars[-1].end, metre.length)]


def hands_examples(texture: Texture, live: bool, rng: np.random.Generator) -> Iterator[Example]:
    notes, passage, setting = perform(texture, live, rng)
    before = features.Neighbours(passage, setting, -1)
    yield {
        "notes": features.note_features(passage, setting, before, -1),
        "staff": notes["staff"].astype(np.float32),
    }


def lines_examples(texture: Texture, live: bool, rng: np.random.Generator) -> Iterator[Example]:
    both, whole, setting = perform(texture, live, rng)
    for staff in np.unique(both["staff"]):
        notes, passage = both[both["staff"] == staff], whole.take(both["staff"] == staff)
        before = features.Neighbours(passage, setting, -1)
        values = features.possible_values(passage, setting)
        rows, columns = features.distinct(values)
        found = features.value_features(passage, setting, rows, values[rows, columns])
        choices = np.zeros((*values.shape, found.shape[1]), np.float32)
        choices[rows, columns] = found
        offered = np.zeros(values.shape, bool)
        offered[rows, columns] = True
        right = values == notes["value"][:, None]
        role = -1 if texture.kind == "solo" else staff
        yield {
            "notes": features.note_features(passage, setting, before, role),
            "pairs": features.pair_features(before).transpose(1, 0, 2),
            "real": before.real.T,
            "same": (notes["voice"][before.rows] == notes["voice"]).T.astype(np.float32),
            "voice": notes["voice"].astype(np.int64),
            "choices": choices,
            "offered": offered,
            "value": np.where(right.any(axis=1), right.argmax(axis=1), -100),
        }


def rows_of(
    network: str, pool: list[Texture], live_share: float, rng: np.random.Generator
) -> Iterator[Example]:
    """Examples end to end, cut into rows of one length."""
    examples = {"hands": hands_examples, "lines": lines_examples}[network]
    # The square root keeps a few long quartets from standing for all of them.
    sizes = np.sqrt([len(texture.notes) for texture in pool])
    kinds = np.array([texture.kind for texture in pool])
    chances = sum(
        s * sizes * (kinds == k) / sizes[kinds == k].sum() for k, s in SHARES[network].items()
    )
    rest: list[Example] = []
    while True:
        texture = pool[rng.choice(len(pool), p=chances)]
        rest += examples(texture, rng.random() < live_share, rng)
        joined = {name: np.concatenate([example[name] for example in rest]) for name in rest[0]}
        whole = len(joined["notes"]) // ROW * ROW
        for start in range(0, whole, ROW):
            yield {name: array[start : start + ROW] for name, array in joined.items()}
        rest = [{name: array[whole:] for name, array in joined.items()}]


def batches(rows: Iterator[Example], rng: np.random.Generator) -> Iterator[dict[str, torch.Tensor]]:
    def tensors() -> dict[str, torch.Tensor]:
        row = {name: torch.tensor(array) for name, array in next(rows).items()}
        return {name: t.bfloat16() if t.is_floating_point() else t for name, t in row.items()}

    pool = [tensors() for _ in range(POOL)]
    while True:
        drawn = rng.choice(POOL, ROWS, replace=False)
        yield {name: torch.stack([pool[i][name] for i in drawn]) for name in pool[0]}
        for i in drawn[: ROWS // REUSE]:
            pool[i] = tensors()


class Hands(nn.Module):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self.body = Stack(example["notes"].shape[-1], WIDTH, REACHES)
        self.lower = nn.Linear(WIDTH, 1)

    def forward(self, batch: dict[str, torch.Tensor]) -> tuple[dict, dict]:
        odds = self.lower(self.body(batch["notes"]))[..., 0].float()
        loss = functional.binary_cross_entropy_with_logits(odds, batch["staff"].float())
        return {"staff": loss}, {"staff": (odds > 0) == batch["staff"]}


class Lines(nn.Module):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self.body = Stack(example["notes"].shape[-1], WIDTH, REACHES)
        self.voice = nn.Linear(WIDTH, 4)
        self.later, self.earlier = nn.Linear(WIDTH, HEAD_WIDTH), nn.Linear(WIDTH, HEAD_WIDTH)
        self.pair = nn.Linear(example["pairs"].shape[-1], HEAD_WIDTH, bias=False)
        self.same = nn.Linear(HEAD_WIDTH, 1)
        self.note, self.taste = nn.Linear(WIDTH, HEAD_WIDTH), nn.Linear(WIDTH, HEAD_WIDTH)
        self.choice = nn.Linear(example["choices"].shape[-1], HEAD_WIDTH, bias=False)

    def forward(self, batch: dict[str, torch.Tensor]) -> tuple[dict, dict]:
        state = self.body(batch["notes"])
        voice = self.voice(state).float().flatten(0, 1)

        padded = functional.pad(self.earlier(state), (0, 0, features.NEIGHBOURS, 0))
        starts = range(features.NEIGHBOURS - 1, -1, -1)
        earlier = torch.stack([padded[:, start : start + ROW] for start in starts], dim=2)
        hidden = (self.pair(batch["pairs"]) + earlier + self.later(state)[:, :, None]).relu()
        same = self.same(hidden)[..., 0].float()

        hidden = (self.choice(batch["choices"]) + self.note(state)[:, :, None]).relu()
        value = (hidden * self.taste(state)[:, :, None]).sum(-1).float()
        value = value.masked_fill(~batch["offered"], -1e4).flatten(0, 1)
        losses = {
            "value": functional.cross_entropy(value, batch["value"].flatten()),
            "voice": 0.5 * functional.cross_entropy(voice, batch["voice"].flatten()),
            "same": functional.binary_cross_entropy_with_logits(
                same, batch["same"].float(), batch["real"].float()
            ),
        }
        hits = {
            "value": value.argmax(-1) == batch["value"].flatten(),
            "voice": voice.argmax(-1) == batch["voice"].flatten(),
            "same": ((same > 0) == batch["same"])[batch["real"]],
        }
        return losses, hits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("network", choices=SHARES)
    parser.add_argument("scores", type=Path)
    parser.add_argument("--steps", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path, help="by default, the package's own weights")
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(args.seed)
    rng = np.random.default_rng(args.seed)
    pools: dict[bool, list[Texture]] = {False: [], True: []}
    for piece in corpus.load(args.scores):
        pools[piece.held_back] += textures(piece, rng)

    rows = rows_of(args.network, pools[False], LIVE_SHARE[args.network], rng)
    model = {"hands": Hands, "lines": Lines}[args.network](next(rows))
    stream = batches(rows, rng)
    path = args.output or networks.weights_path(args.network)
    fit(model, lambda: model(next(stream))[0], args.steps or STEPS[args.network], path)

    for name, live_share in (("sequenced", 0), ("live", 1)):
        rng = np.random.default_rng(0)
        stream = batches(rows_of(args.network, pools[True], live_share, rng), rng)
        totals: Counter[str] = Counter()
        with torch.no_grad(), torch.autocast("cpu", torch.bfloat16):
            for _ in range(100):
                hits = model(next(stream))[1]
                totals.update({head: hit.float().mean().item() for head, hit in hits.items()})
        print(f"held back, {name}:", *(f"{head} {total:.2f}" for head, total in totals.items()))


if __name__ == "__main__":
    main()
