"""The music that both networks for live playing are fitted to, drawn by kind."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from training import corpus, performances, pop
from training.live.drumming import drum_stretches
from training.live.excerpts import Excerpt, pop_stretches, stretches

FOLDERS = ("train", "train-piano", "train-keyboard", "train-pop", "train-drums")

Music = Mapping[str, Sequence[Excerpt]]  # by kind


def load(data: Path) -> tuple[Music, Music]:
    """The stretches that are fitted to, and those that are held back."""
    music = {}, {}
    for piece in corpus.load(data / "train"):
        kind = "songs" if max(piece.staves) > 1 else "quartets"
        music[piece.held_back].setdefault(kind, []).extend(stretches(piece))
    for kind, read, cut_up in (
        ("piano", corpus.load, stretches),
        ("keyboard", corpus.load, stretches),
        ("pop", pop.load, pop_stretches),
        ("drums", performances.load_drums, drum_stretches),
    ):
        for piece in read(data / f"train-{kind}"):
            music[piece.held_back].setdefault(kind, []).extend(cut_up(piece))
    return music


class Shelf:
    """Draws each kind in its share. A long stretch comes more often, but not in proportion."""

    def __init__(self, music: Music, shares: Mapping[str, float], rng: np.random.Generator) -> None:
        self.rng = rng
        self.stretches = [stretch for kind in shares for stretch in music[kind]]
        chances = []
        for kind, share in shares.items():
            sizes = np.array([len(np.unique(s.notes["onset"])) for s in music[kind]]) ** 0.75
            chances.append(share * sizes / sizes.sum())
        self.edges = np.cumsum(np.concatenate(chances))

    def draw(self) -> Excerpt:
        return self.stretches[self.edges.searchsorted(self.rng.uniform(0, self.edges[-1]))]
