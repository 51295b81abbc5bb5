"""Train and export the rhythm network. A run that was stopped goes on from its checkpoint."""

import argparse
import copy
import json
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from midi2score.network.encoder import MODEL
from midi2score.network.features import COLUMNS
from midi2score.network.labels import HEADS
from training import folders, loop
from training.muon import Muon
from training.rhythm import dataset, export, lyrics
from training.rhythm.examples import Examples
from training.rhythm.model import LAYERS, WIDTH, Tagger
from training.weights import commit

# Judgements.
LOSS_WEIGHTS = {
    **{"metre": 0.45, "unit": 0.15, "gap": 1.5, "place": 0.6, "role": 0.7},
    **{"hand": 1.2, "value": 1.0, "swing": 0.25},
}
WARMUP_STEPS, DECAY_SHARE = 60, 0.7  # the learning rate falls through this share of the run
AVERAGING = 0.995  # of the weights' exponential moving average, which is what ships
SMALL_RATE_FACTOR = 3  # for embeddings, biases and heads, which Adam trains
VALIDATION_SEQUENCES, CHECKPOINT_STEPS = 64, 250


class Sequences(IterableDataset):
    def __init__(self, music: dataset.Dataset, length: int, seed: list[int]) -> None:
        self.music, self.length, self.seed = music, length, seed

    def __iter__(self) -> Iterator[np.ndarray]:
        worker = get_worker_info()
        rng = np.random.default_rng([*self.seed, worker.id if worker else 0])
        return Examples(self.music, rng).sequences(self.length)


def losses(model: Tagger, batch: Tensor) -> Tensor:
    """The mean cross-entropy of each head."""
    with loop.autocast(batch.device.type):
        outputs = model(batch[..., : len(COLUMNS)])
    means = []
    for output, label in zip(outputs, batch[..., len(COLUMNS) :].unbind(-1), strict=True):
        asked = ~label.isnan()
        chosen = output.gather(-1, label.nan_to_num(0).long()[..., None])[..., 0]
        # A head with few labels in a batch gets no more weight for each.
        means.append(-(chosen * asked).sum() / asked.sum().clamp(min=asked.numel() / 3))
    return torch.stack(means)


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the train* folders")
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("--start", type=Path, help="an exported network, or a checkpoint")
    parser.add_argument("--out", type=Path, default=Path("build/weights"), metavar="FOLDER")
    parser.add_argument("--device", default="cpu", help="cpu or cuda")
    parser.add_argument("--workers", type=int, default=0, help="processes that simulate playing")
    parser.add_argument("--compile", action="store_true", help="quicker, but needs a C++ compiler")
    parser.add_argument("--steps", type=int, default=2000)
    parser.add_argument("--batch", type=int, default=10, help="sequences")
    parser.add_argument("--length", type=int, default=512, help="notes in a sequence")
    parser.add_argument("--rate", type=float, default=3e-4, help="the highest learning rate")
    parser.add_argument("--dropout", type=float, default=0.0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--width", type=int, default=WIDTH)
    parser.add_argument("--layers", type=int, default=LAYERS)
    return parser


def train(arguments: argparse.Namespace, music: dataset.Dataset, unseen: dataset.Dataset) -> None:
    torch.manual_seed(arguments.seed)
    torch.set_flush_denormal(True)
    device, path = arguments.device, arguments.checkpoint
    model = Tagger(arguments.width, arguments.layers, arguments.dropout)
    record = {
        "command": " ".join(Path(word).name for word in sys.argv[1:]),
        "commit": commit(),
        "credits": sorted({folders.credit(arguments.data / name) for name in dataset.FOLDERS}),
    }
    if arguments.start:
        start, earlier = export.load(arguments.start)
        model.load_state_dict(start.state_dict())
        record["start"] = {key: value for key, value in earlier.items() if key != "credits"}
    model.stem.stress[:] = torch.from_numpy(lyrics.stress_table(music.scores["songs"]))
    average = copy.deepcopy(model.to(device)).requires_grad_(False).eval()
    matrices = {
        name: p
        for name, p in model.named_parameters()
        if name.startswith("blocks") and name.endswith("weight")
    }
    others = [p for name, p in model.named_parameters() if name not in matrices]
    rates = arguments.rate, SMALL_RATE_FACTOR * arguments.rate
    optimizers = (
        Muon(matrices.values(), rates[0], decay=0.03, precision=loop.precision(device)),
        torch.optim.AdamW(others, rates[1], betas=(0.9, 0.98), weight_decay=0.01, fused=True),
    )
    stateful = {"model": model, "average": average, "muon": optimizers[0], "adam": optimizers[1]}
    done = 0
    if path.exists():
        saved = torch.load(path, map_location=device)
        done = saved["record"]["steps"]
        for name, part in stateful.items():
            part.load_state_dict(saved[name])
    if arguments.compile:
        for block in model.blocks:
            block.compile(options={"pattern_matcher": False})  # which would fuse the attention

    validation = {"simulated": _validation(replace(unseen, takes={}), arguments)}
    if unseen.takes:
        validation["real"] = _validation(replace(unseen, scores={}), arguments)
    sequences = Sequences(music, arguments.length, [arguments.seed, done + 1])
    batches = DataLoader(sequences, arguments.batch, num_workers=arguments.workers)
    weights = torch.tensor([LOSS_WEIGHTS[head] for head in HEADS], device=device)
    began, recent = time.monotonic(), []
    for step, batch in zip(range(done + 1, arguments.steps + 1), batches, strict=False):
        loss = losses(model, batch.to(device))
        (loss @ weights).backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 2.0, foreach=True)
        share = min(1, step / WARMUP_STEPS, (1.02 - step / arguments.steps) / DECAY_SHARE)
        for optimizer, rate in zip(optimizers, rates, strict=True):
            optimizer.param_groups[0]["lr"] = rate * share
            optimizer.step()
        model.zero_grad()
        with torch.no_grad():
            for mean, now in zip(average.parameters(), model.parameters(), strict=True):
                mean.lerp_(now, max(1 - AVERAGING, 4 / (step + 3)))
        recent.append(loss.detach())
        if step % CHECKPOINT_STEPS == 0 or step == arguments.steps:
            figures = {
                name: _named(torch.stack([losses(average, batch) for batch in kept]).mean(0))
                for name, kept in validation.items()
            }
            record |= {"steps": step, "validation": figures}
            states = {name: part.state_dict() for name, part in stateful.items()}
            torch.save(states | {"record": record}, partial := path.with_suffix(".partial"))
            partial.replace(path)
            report = {"train": _named(torch.stack(recent).mean(0)), **figures}
            print(f"step {step}, {time.monotonic() - began:.0f} s", json.dumps(report), flush=True)
            recent = []
    export.export(path, arguments.out / MODEL)


def _validation(music: dataset.Dataset, arguments: argparse.Namespace) -> tuple[Tensor, ...]:
    sequences = list(islice(Sequences(music, arguments.length, [0]), VALIDATION_SEQUENCES))
    return torch.from_numpy(np.stack(sequences)).to(arguments.device).split(arguments.batch)


def _named(figures: Tensor) -> dict[str, float]:
    return {head: round(figure, 3) for head, figure in zip(HEADS, figures.tolist(), strict=True)}


if __name__ == "__main__":
    given = parser().parse_args()
    train(given, *dataset.load(given.data))
