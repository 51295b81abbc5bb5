"""All the music that the rhythm network learns from, split for training and validation."""

import zlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from training import corpus, folders, performances, pop
from training.rhythm import lyrics, real
from training.simulate.drumming import drum_stretches
from training.simulate.excerpts import Excerpt, pop_stretches, stretches
from training.simulate.player import Take

SCORES = {
    "train": "songs",
    "train-piano": "piano",
    "train-keyboard": "keyboard",
    "train-polish-keyboard": "salon",
    "train-polish-songs": "salon songs",
    "train-hymnal": "hymns",
    "train-mutopia-choir": "choirs",
    "train-mutopia-guitar": "guitar",
}
FOLDERS = (*SCORES, "train-pop", "train-drums", "train-aligned", "train-jazz")


@dataclass(frozen=True)
class Dataset:
    """By kind of music."""

    scores: dict[str, list[Excerpt]] = field(default_factory=lambda: defaultdict(list))
    takes: dict[str, list[Take]] = field(default_factory=lambda: defaultdict(list))


def load(data: Path) -> tuple[Dataset, Dataset]:
    """For training and for validation, which has half of the aligned works and their scores."""
    split = Dataset(), Dataset()
    scores = {folder: corpus.load(data / folder) for folder in SCORES}
    works = {piece.name: piece.work for pieces in scores.values() for piece in pieces}
    validating = set()
    for path in folders.files(data / "train-aligned", "*.mid"):
        work = works[path.stem.rpartition("-take")[0]]
        if folders.is_held_out(work) or zlib.crc32(work.encode()) % 2:
            validating.add(work)
        split[work in validating].takes["aligned"] += real.aligned_takes(path)
    for path in folders.files(data / "train-jazz", "*.mid"):
        split[folders.is_held_out(folders.label(path)[1])].takes["jazz"] += real.jazz_takes(path)
    words = dict(
        zip((piece.name for piece in scores["train"]), lyrics.load(data / "train"), strict=True)
    )
    for folder, pieces in scores.items():
        for piece in pieces:
            sung = lyrics.on_notes(piece, words[piece.name]) if folder == "train" else None
            kind = "quartets" if folder == "train" and max(piece.staves) == 1 else SCORES[folder]
            split[piece.held_out or piece.work in validating].scores[kind] += stretches(piece, sung)
    for song in pop.load(data / "train-pop"):
        split[song.held_out].scores["pop"] += pop_stretches(song)
    for take in performances.load_drums(data / "train-drums"):
        split[take.held_out].scores["drums"] += drum_stretches(take)
    return split


class Sampler:
    """Draws each kind in its share. A long stretch comes more often, but not in proportion."""

    def __init__(self, dataset: Dataset, shares: Mapping[str, float]) -> None:
        kinds = {kind: share for kind, share in shares.items() if dataset.scores.get(kind)}
        self.stretches = [stretch for kind in kinds for stretch in dataset.scores[kind]]
        weights = []
        for kind, share in kinds.items():
            sizes = (
                np.array([len(np.unique(s.notes["onset"])) for s in dataset.scores[kind]]) ** 0.6
            )
            weights.append(share * sizes / sizes.sum())
        self.edges = np.cumsum(np.concatenate(weights))

    def draw(self, rng: np.random.Generator) -> Excerpt:
        return self.stretches[self.edges.searchsorted(rng.uniform(0, self.edges[-1]))]
