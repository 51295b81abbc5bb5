"""The spellers beside their published results, and how their time grows with the piece.

    python -m benchmarks.spellers DATA [--without temperley] [--only published|others|growth]

DATA holds `meredith`. Exits with 1 if a target is missed.
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from midi2score.spelling import get_speller, spell
from midi2score.spelling.comparison.corpus import find_pieces, read_pieces
from midi2score.spelling.comparison.report import align
from midi2score.spelling.comparison.scoring import PAPER, SpellerResult, evaluate
from midi2score.spelling.registry import BUILT_IN

ACCURACY_TARGETS = {
    "ps1303": 99.42,
    "ps13": 99.30,
    "ps13s1": 99.43,
    "chew-chen": 99.14,
    "cambouropoulos": 99.14,
    "tpr1": 99.0,
    "compactness": 99.0,
    "longuet-higgins": 98.2,
    "temperley": 97.7,
}
SPEED_TARGET = 100_000  # notes a second, for ps1303
COMPARISON_TARGET = 180  # seconds, for the paper's table without temperley
GROWTH_TARGET = 2  # most that the time for a note may multiply in a piece eight times as long
OTHERS = [
    "ps1303",
    "ps13s1",
    "chew-chen:method=cumulative",
    "chew-chen:method=sliding",
    *(f"compactness:n={n}" for n in range(1, 6)),
    "compactness",
    "compactness:n=7",
    "key-chromatic",
    "key-diatonic",
]
HEADINGS = ["speller", "published", "its SD", "ours", "SD", "errors", "strict", "Haydn mended"]
HEADINGS += ["diatonic", "other", "notes/s", "target"]
# Where Haydn writes C sharp major for D flat major: the movement, and seconds into it.
ENHARMONIC_CHANGE = "haydndoversyms-10004m.opnd-m", 166.166


def without_enharmonic_change(result):
    """The paper's bracketed accuracy."""
    rescored = SpellerResult(result.speller)
    for piece, fifths, _ in result.answers:
        if piece.name == ENHARMONIC_CHANGE[0]:
            piece = replace(piece, fifths=piece.fifths - 12 * (piece.onset >= ENHARMONIC_CHANGE[1]))
        rescored.add(piece, fifths)
    return rescored.paper.accuracy


def accuracy(labels, pieces):
    rows = [HEADINGS]
    misses, seconds = [], 0
    for label in labels:
        result = evaluate(label, get_speller(label), pieces)
        target = ACCURACY_TARGETS.get(label)
        rows.append(
            [
                label,
                *PAPER.get(label, (None, None)),
                result.paper.accuracy,
                result.style_dependence,
                result.paper.errors,
                result.strict.accuracy,
                without_enharmonic_change(result),
                result.diatonic.accuracy,
                result.other.accuracy,
                result.notes_per_second,
                target,
            ]
        )
        if target and result.paper.accuracy < target:
            misses.append(f"{label} is below {target}%")
        if label == "ps1303" and result.notes_per_second < SPEED_TARGET:
            misses.append(f"{label} is below {SPEED_TARGET:,} notes a second")
        seconds += 0 if label.startswith("temperley") else result.seconds
    print(align(rows), f"\nWithout temperley: {seconds:.0f} s of processor time\n", flush=True)
    return misses + [f"the table took over {COMPARISON_TARGET} s"] * (seconds > COMPARISON_TARGET)


def growth(names, pieces):
    """Time a movement, and the same played eight times over, once the caches are warm."""
    piece = max(pieces, key=len)
    length = np.ceil((piece.onset + piece.duration).max())
    rows, misses = [["µs a note", f"{len(piece):,} notes", f"{8 * len(piece):,} notes"]], []
    for name in names:
        costs = []
        for times in (1, 1, 8):
            onset = (piece.onset + length * np.arange(times)[:, None]).ravel()
            pitch, duration, voice = np.tile([piece.pitch, piece.duration, piece.voice], times)
            start = time.process_time()
            spell(pitch, onset, duration, voice, name)
            costs.append(1e6 * (time.process_time() - start) / len(pitch))
        rows.append([name, *costs[1:]])
        if costs[2] > GROWTH_TARGET * costs[1]:
            misses.append(f"{name} grows faster than the piece")
    print(align(rows))
    return misses


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--without", action="append", default=[], choices=BUILT_IN)
    parser.add_argument("--only", choices=("published", "others", "growth"))
    arguments = parser.parse_args()
    corpus = arguments.data / "meredith"
    if not corpus.is_dir():
        parser.exit(1, f"{corpus} is missing\n")
    pieces, misses = read_pieces(corpus, find_pieces(corpus))
    parts = (
        ("published", accuracy, PAPER),
        ("others", accuracy, OTHERS),
        ("growth", growth, BUILT_IN),
    )
    for part, measure, labels in parts:
        if arguments.only in (None, part):
            kept = [label for label in labels if label.partition(":")[0] not in arguments.without]
            misses += measure(kept, pieces)
    sys.exit("Missed: " + "; ".join(misses) if misses else 0)


if __name__ == "__main__":
    main()
