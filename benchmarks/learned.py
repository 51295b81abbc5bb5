"""The learned speller beside its targets: accuracy, doubts, loose timing and speed.

    python -m benchmarks.learned

Reads ../shared/data. Scoring is strict, with notes pooled. Exits with 1 if a target is missed.
"""

import sys
import time
from pathlib import Path

import numpy as np

from midi2score.spelling.comparison.opnd import read_opnd
from midi2score.spelling.running import spell_arrays

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
ACCURACY_TARGETS = {"meredith": 99.88, "spelling-songs": 97.3, "spelling-piano": 94.5}
SPEED_TARGET = 20_000  # notes a second
CAUGHT_TARGET = 50  # per cent of the errors that lie in the least confident 1% of the notes
JITTER_SECONDS, JITTER_LOSS_TARGET = 0.03, 0.05
CONFIDENCE_BANDS = (0.6, 0.8, 0.95, 0.99)


def run(name: str, jitter: float = 0) -> tuple[np.ndarray, np.ndarray, float]:
    """Whether each note of a set is right, its confidence, and the seconds of CPU."""
    pieces = [read_opnd(path) for path in sorted((DATA / name).glob("*.opnd-m"))]
    if not pieces:
        raise SystemExit(f"no .opnd-m files in {DATA / name}")
    random, start = np.random.default_rng(0), time.process_time()
    right, confidence = [], []
    for piece in pieces:
        onset = piece.onset + random.uniform(-jitter, jitter, len(piece.onset))
        answer = spell_arrays(piece.pitch, onset, piece.duration, None, "learned")
        right.append(answer.fifths == piece.fifths)
        confidence.append(answer.confidence)
    return np.concatenate(right), np.concatenate(confidence), time.process_time() - start


def report(label: str, figure: float, target: float) -> bool:
    print(f"{label:44}{figure:10.2f}  at least {target:g}{'' if figure >= target else '  MISSED'}")
    return figure >= target


def main() -> int:
    results = {name: run(name) for name in ACCURACY_TARGETS}
    met = [report(name, 100 * results[name][0].mean(), t) for name, t in ACCURACY_TARGETS.items()]
    right, confidence, seconds = results["meredith"]
    doubtful = np.argsort(confidence)[: len(right) // 100]
    caught = 100 * (~right[doubtful]).sum() / (~right).sum()
    change = 100 * (run("meredith", JITTER_SECONDS)[0].mean() - right.mean())
    met += [
        report("meredith: % of errors in the least sure 1%", caught, CAUGHT_TARGET),
        report("meredith: change with onsets moved", change, -JITTER_LOSS_TARGET),
        report("meredith: notes a second", len(right) / seconds, SPEED_TARGET),
    ]
    right, confidence = (np.concatenate([r[column] for r in results.values()]) for column in (0, 1))
    band = np.searchsorted(CONFIDENCE_BANDS, confidence)
    print("\n   notes  mean confidence  share right")
    for rows in (band == index for index in np.unique(band)):
        print(f"{rows.sum():8}{confidence[rows].mean():17.3f}{right[rows].mean():13.3f}")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
