"""The music that the voice network learns from, and how much of each kind it meets."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from midi2score import midi
from midi2score.options import Options
from midi2score.pipeline import Draft
from midi2score.voices.part import passage_of
from midi2score.voices.passage import BarTable, Passage
from training import cache, corpus, folders
from training.voices.examples import Take, excerpt, perform
from training.voices.textures import Texture, textures

# The folders of scores, by the kind of their piano parts; and that of the real performances.
SCORES = {"song": "train", "piano": "train-piano", "keyboard": "train-keyboard"}
PERFORMANCES = "train-hands"
SHARES = {"piano": 0.35, "keyboard": 0.17, "song": 0.28, "quartet": 0.1, "solo": 0.03, "real": 0.07}
PLAYER_SHARES = {"sequencer": 0.33, "pianist": 0.55, "pop": 0.12}
LENGTHS = (200, 620)  # notes in a take
LONGEST_COUNTED = 6000  # notes; a longer piece is drawn no more often

Pool = dict[str, list[Texture | Take]]  # by kind


def data_folders(data: Path) -> list[Path]:
    return [data / name for name in (*SCORES.values(), PERFORMANCES)]


def load(data: Path) -> tuple[Pool, Pool]:
    """The music to fit to, and that which is held out."""
    pools: tuple[Pool, Pool] = {}, {}
    rng = np.random.default_rng(0)
    for kind, name in SCORES.items():
        for piece in corpus.load(data / name):
            for texture in textures(piece, kind, rng):
                pools[piece.held_out].setdefault(texture.kind, []).append(texture)
    paths = folders.files(data / PERFORMANCES, "*.mid")
    for path, tables in zip(paths, cache.read_all(paths, _placed, "placed2"), strict=True):
        bars = BarTable(*tables.pop("bars").T)
        take = Take(Passage(**tables), bars, True, "real", None)
        pools[folders.Source(*folders.label(path)).held_out].setdefault("real", []).append(take)
    return pools


def _placed(path: Path) -> cache.Tables:
    """A real performance, with the rhythm that midi2score finds in it, mistakes and all."""
    (part,), rhythm = Draft(midi.read(path), Options(timing="free")).rhythm
    notes = rhythm.parts[0].take(rhythm.parts[0].grace == 0)
    passage = passage_of(part, notes, rhythm, part.staff[notes.source])
    return vars(passage) | {"bars": np.column_stack(list(vars(BarTable.of(rhythm.bars)).values()))}


def takes(
    pool: Pool,
    rng: np.random.Generator,
    shares: Mapping[str, float] = SHARES,
    players: Mapping[str, float] = PLAYER_SHARES,
) -> Iterator[Take]:
    """Stretches of the music without end. Long pieces are drawn more often, but not in step."""
    sizes = {
        kind: np.minimum(
            [len(p.passage if kind == "real" else p.notes) for p in pieces], LONGEST_COUNTED
        )
        ** 0.7
        for kind, pieces in pool.items()
    }
    while True:
        kind = rng.choice(list(shares), p=list(shares.values()))
        piece = pool[kind][rng.choice(len(sizes[kind]), p=sizes[kind] / sizes[kind].sum())]
        length = rng.integers(*LENGTHS) // (2 if kind == "solo" else 1)
        if kind == "real":
            yield excerpt(piece, length, rng)
        else:
            yield perform(piece, rng.choice(list(players), p=list(players.values())), length, rng)
