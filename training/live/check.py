"""Measure the whole search for free playing on held-back music, to choose among fits and costs.

    python -m training.live.check DATA

The music is simulated playing of held-back scores, and the real playing that `aligned` finds. The
figures follow the referee's. Set MIDI2SCORE_WEIGHTS to measure weights that are not shipped.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from midi2score.model.rhythm import bar_at
from midi2score.options import Options
from midi2score.rhythm.live.by_ear import by_ear
from midi2score.rhythm.live.events import Events, gather
from midi2score.rhythm.live.network import RhythmNetwork
from midi2score.rhythm.live.positions import WRITTEN
from training import corpus, performances
from training.live import music
from training.live.aligned import aligned_takes
from training.live.player import Playing, play
from training.live.textures import vary_lightly

TAKES = {"piano": 26, "keyboard": 22, "quartets": 10, "songs": 6, "pop": 8}
FEWEST_ONSETS, MOST_ONSETS = 180, 600
FEWEST_REAL_NOTES = 300
SCALES = (1, 0.5, 2, 0.25, 4)  # by which all values may differ from the written ones


class Truth(NamedTuple):
    """A row for each written note of a take."""

    event: np.ndarray
    onset: np.ndarray  # in ticks as written
    downbeat: np.ndarray
    upper: np.ndarray  # figure of the time signature

    @classmethod
    def of(cls, take: Playing, events: Events) -> "Truth":
        written = take.role == WRITTEN
        plain, bar = take.onset[written], take.pulse.length
        upper = np.full(len(plain), take.metre.upper)
        return cls(
            events.of_note[written], plain * take.metre.length / bar, plain % bar == 0, upper
        )

    def rhythm_right(self, onset: np.ndarray) -> np.ndarray:
        """For each of `SCALES`, the share of the notes at their distance from the chord before."""
        ticks, first, chord = np.unique(self.onset, return_index=True, return_inverse=True)
        before = np.maximum(chord - 1, 0)
        gaps, true_gaps = onset - onset[first][before], self.onset - ticks[before]
        return np.mean(np.abs(gaps - np.outer(SCALES, true_gaps)) < 2, axis=1)


def simulated(held_back: music.Music) -> Iterator[tuple[str, Playing]]:
    rng = np.random.default_rng(0)
    for kind, count in TAKES.items():
        long = [s for s in held_back[kind] if len(np.unique(s.notes["onset"])) >= FEWEST_ONSETS]
        for row in rng.permutation(len(long))[:count]:
            notes = long[row].notes
            notes = notes[notes["onset"] <= np.unique(notes["onset"])[:MOST_ONSETS][-1]]
            excerpt = vary_lightly(replace(long[row], notes=notes), rng)
            yield "pop" if kind == "pop" else "scores", play(excerpt, rng)


def real(data: Path) -> Iterator[tuple[str, Playing]]:
    scores = corpus.load(data / "train-piano") + corpus.load(data / "train-keyboard")
    for *_, take in aligned_takes(performances.load_hands(data / "train-hands"), scores):
        if len(take.notes) >= FEWEST_REAL_NOTES:
            yield "real", take


def figures(take: Playing) -> dict[str, float]:
    """In per cent of the written notes, or of the downbeats."""
    events = gather(take.notes)
    truth = Truth.of(take, events)
    placing = by_ear(RhythmNetwork(events, take.pedal), Options())
    onset = placing.onset[truth.event]
    right = truth.rhythm_right(onset)
    bars = [placing.bars[row] for row in bar_at(placing.bars, onset)]
    found = onset == [bar.downbeat for bar in bars]
    return {
        "rhythm": 100 * right.max(),
        "metre": 100 * np.mean([bar.metre.upper for bar in bars] == truth.upper),
        "bars": 200 * np.sum(found & truth.downbeat) / (found.sum() + truth.downbeat.sum()),
        "level": 100.0 * (right.argmax() == 0),
    }


def report(takes: list[tuple[str, Playing]]) -> None:
    for kind in dict.fromkeys(kind for kind, _ in takes):
        rows = [figures(take) for own, take in takes if own == kind]
        means = (f"{name} {np.mean([row[name] for row in rows]):.1f}" for name in rows[0])
        print(f"{kind} ({len(rows)}): {', '.join(means)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    report([*simulated(music.load(data)[1]), *real(data)])


if __name__ == "__main__":
    main()
