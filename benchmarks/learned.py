"""The learned speller's accuracy, kinds of error, confidence and speed.

    python -m benchmarks.learned DATA

DATA holds `meredith`, `spelling-songs` and `spelling-piano`. Scoring is strict, with notes pooled.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from midi2score.spelling.comparison.opnd import read_opnd
from midi2score.spelling.comparison.report import align
from midi2score.spelling.running import spell_arrays

SETS = ("meredith", "spelling-songs", "spelling-piano")
KINDS = ("right", "whole piece", "passage", "single")
PASSAGE_NOTES = 25
JITTER_SECONDS = 0.03
CONFIDENCE_BANDS = (0.6, 0.8, 0.95, 0.99)


def kinds_of_error(right: np.ndarray) -> np.ndarray:
    """For each note of a piece, its index in `KINDS`, by whether most notes around are wrong."""
    around = np.convolve(~right, np.ones(PASSAGE_NOTES))[PASSAGE_NOTES // 2 :][: len(right)]
    kind = 1 if right.mean() < 0.5 else np.where(around > PASSAGE_NOTES / 2, 2, 3)
    return kind * ~right


def run(folder: Path, jitter: float = 0) -> tuple[np.ndarray, np.ndarray, float]:
    """The kind of each note's error, its confidence, and the seconds of CPU."""
    pieces = [read_opnd(path) for path in sorted(folder.glob("*.opnd-m"))]
    if not pieces:
        raise SystemExit(f"no .opnd-m files in {folder}")
    random, start = np.random.default_rng(0), time.process_time()
    kinds, confidence = [], []
    for piece in pieces:
        onset = piece.onset + random.uniform(-jitter, jitter, len(piece.onset))
        answer = spell_arrays(piece.pitch, onset, piece.duration, None, "learned")
        kinds.append(kinds_of_error(answer.fifths == piece.fifths))
        confidence.append(answer.confidence)
    return np.concatenate(kinds), np.concatenate(confidence), time.process_time() - start


def print_calibration(right: np.ndarray, confidence: np.ndarray, unit: str = "notes") -> None:
    band = np.searchsorted(CONFIDENCE_BANDS, confidence)
    print(f"\n{unit:>8}  mean confidence  share right")
    for rows in (band == index for index in np.unique(band)):
        print(f"{rows.sum():8}{confidence[rows].mean():17.3f}{right[rows].mean():13.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    results = {name: run(data / name) for name in SETS}
    results["meredith, onsets moved"] = run(data / "meredith", JITTER_SECONDS)
    rows = [["% of notes", *KINDS, "% of errors in the least sure 1%", "notes a second"]]
    for name, (kinds, confidence, seconds) in results.items():
        shares = 100 * np.bincount(kinds, minlength=len(KINDS)) / len(kinds)
        doubtful = kinds[np.argsort(confidence)[: len(kinds) // 100]]
        caught = 100 * np.count_nonzero(doubtful) / max(1, np.count_nonzero(kinds))
        rows.append([name, *shares.tolist(), caught, round(len(kinds) / seconds)])
    print(align(rows))
    kinds, confidence = (np.concatenate([results[name][n] for name in SETS]) for n in (0, 1))
    print_calibration(kinds == 0, confidence)
    flipped = confidence[kinds == KINDS.index("whole piece")]
    print(f"\nmean confidence where the whole piece is on the other side: {flipped.mean():.2f}")


if __name__ == "__main__":
    main()
