"""Set the simulated player beside real pianists, on the same music.

python -m training.live.compare DATA
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from midi2score.model.windows import local_mean
from midi2score.rhythm.live.positions import FILLING, WRITTEN
from training import corpus, performances
from training.live.aligned import aligned_takes
from training.live.excerpts import Excerpt
from training.live.player import Playing, play

SIMULATED_TAKES = 4  # for each real one
QUANTILES = (0.1, 0.5, 0.9)


def habits(playing: Playing) -> dict[str, float]:
    """Figures of timing, chord spread, touch and pedal."""
    written = playing.role == WRITTEN
    notes = playing.notes.take(written)
    ticks, row, sizes = np.unique(playing.onset[written], return_inverse=True, return_counts=True)
    times = np.bincount(row, notes.onset_seconds) / sizes
    gaps = np.maximum(np.diff(times), 0.01)
    pace = np.log(gaps / np.diff(ticks))
    unevenness = np.abs(np.diff(pace))[np.diff(ticks, 2) == 0]
    rubato = pace - local_mean(pace, 12)
    downbeat, on_beat = (ticks % unit == 0 for unit in (playing.pulse.length, playing.pulse.beat))
    late = np.abs(notes.onset_seconds - times[row])[sizes[row] > 1]
    loudest = np.zeros(len(ticks))
    np.maximum.at(loudest, row, notes.velocity)
    accent = loudest - local_mean(loudest, 6)
    held = np.log((notes.release_seconds - notes.onset_seconds) / np.append(gaps, 1)[row])
    changes = np.searchsorted(times, playing.pedal[:, 0] - 0.03) - 1
    changes = changes[(changes >= 0) & (changes < len(times) - 1)]
    figures = {
        "equal values differ, median (%)": 100 * np.median(unevenness),
        "equal values differ, ninth decile (%)": 100 * np.quantile(unevenness, 0.9),
        "equal values differ, 99th centile (%)": 100 * np.quantile(unevenness, 0.99),
        "tempo drifts (%)": 100 * local_mean(pace, 12).std(),
        "time taken before a barline (%)": 100 * rubato[downbeat[1:]].mean(),
        "time taken after a barline (%)": 100 * rubato[downbeat[:-1]].mean(),
        "chord spread, median (ms)": 1000 * np.median(late),
        "chord spread, 95th centile (ms)": 1000 * np.quantile(late, 0.95),
        "accent on downbeats": accent[downbeat].mean(),
        "accent on other beats": accent[on_beat & ~downbeat].mean(),
        "unevenness of touch": accent.std(),
        "log of held over gap, first decile": np.quantile(held, 0.1),
        "log of held over gap, median": np.median(held),
        "notes not in the score (%)": 100 * np.mean(playing.role == FILLING),
    }
    if len(changes) > 8:
        figures["pedal changes a second"] = len(changes) / np.ptp(times)
        figures["pedal changes just after a downbeat (%)"] = 100 * downbeat[changes].mean()
    return figures


def _at_its_tempo(stretch: Excerpt, take: Playing) -> Excerpt:
    period = np.ptp(take.notes.onset_seconds) / np.ptp(take.onset) * take.pulse.beat
    return replace(stretch, tempo_ticks=np.zeros(1), periods=np.array([period]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data, rng = parser.parse_args().data, np.random.default_rng(0)
    scores = corpus.load(data / "train-piano") + corpus.load(data / "train-keyboard")
    real, simulated = [], []
    for _, stretch, take in aligned_takes(performances.load_hands(data / "train-hands"), scores):
        real.append(habits(take))
        simulated += [
            habits(play(_at_its_tempo(stretch, take), rng)) for _ in range(SIMULATED_TAKES)
        ]
    print(f"| over takes, at {QUANTILES} | real | simulated |\n|---|---|---|")
    for name in max(real, key=len):
        sides = ([take[name] for take in takes if name in take] for takes in (real, simulated))
        cells = (" ".join(f"{q:.1f}" for q in np.quantile(side, QUANTILES)) for side in sides)
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
